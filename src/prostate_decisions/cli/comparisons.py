"""What the compare command prints."""

import json
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..analysis.scenarios import BASE_CASE
from ..errors import InputError, InputWarning, listed
from ..study.comparison import compare
from ..study.departures import notes_on
from ..study.locate import enclosing_study
from ..study.scenarios import Scenario, scenarios_of
from ..study.study import Study
from .text import aligned

_RELEASED = "released"


def print_comparison(names: list[str], age: float | None, health: str, as_json: bool) -> None:
    chosen = _chosen(names)
    with warnings.catch_warnings(
        action="ignore", category=InputWarning
    ):  # the notes say the same, by scenario
        table = compare(chosen, age=age, health=health)
    if as_json:
        print(json.dumps(table.astype(object).where(table.notna(), None).to_dict("records"), indent=2))
    else:
        for _, rows in table.groupby("decision", sort=False):
            print(_comparison(rows), end="\n\n")
    print(_sources(chosen), file=sys.stderr if as_json else sys.stdout)


def _chosen(names: list[str]) -> dict[str, Scenario]:
    chosen = {name: _scenario(name) for name in names}
    if len(chosen) < len(names):
        raise InputError("a study or scenario is named twice")
    if len(names) > 1:
        return chosen
    if not names or (Path(names[0]) / "params.yaml").is_file():
        own = scenarios_of(chosen[names[0]].study if names else _this_study())
        named = names and names[0] != "."
        chosen = {names[0] if named and name == BASE_CASE else name: each for name, each in own.items()}
    label = f"{_RELEASED} inputs" if _RELEASED in chosen else _RELEASED
    return {label: Scenario(Study.released(), {})} | chosen


def _this_study() -> Study:
    if folder := enclosing_study():
        return Study.open(folder)
    raise InputError(f"{Path.cwd()}: there is no params.yaml here; name the folders to compare")


def _scenario(name: str) -> Scenario:
    path, here = Path(name), enclosing_study()
    folder = path.parent if path.name == "params.yaml" else path
    own = scenarios_of(Study.open(here)) if here else {}
    if (folder / "params.yaml").is_file():
        if name in own:
            raise InputError(f"'{name}' is both a folder and a scenario; write ./{name} or .:{name}")
        return Scenario(Study.open(folder), {})
    if name == _RELEASED and name not in own:
        return Scenario(Study.released(), {})
    place, _, label = name.rpartition(":")
    if name not in own and place and (Path(place) / "params.yaml").is_file():
        own, name = scenarios_of(Study.open(place)), label
    if name not in own:
        known = f"; the scenarios are {listed(own)}" if own else ""
        raise InputError(f"'{name}' is neither a folder with a params.yaml nor a scenario{known}")
    return own[name]


def _sources(chosen: dict[str, Scenario]) -> str:
    """What each one's inputs are. After the first from a folder, only how the next differ from it."""
    firsts: dict[Path, tuple[str, list[str]]] = {}
    parts = []
    for name, scenario in chosen.items():
        lines = notes_on(scenario)
        first, shared = firsts.setdefault(scenario.study.root.resolve(), (name, lines))
        if first != name:
            subjects = {line.partition(" = ")[0] for line in lines}
            dropped = [f"not {line}" for line in shared[1:] if line.partition(" = ")[0] not in subjects]
            lines = [f"as {first}", *(line for line in lines[1:] if line not in shared), *dropped]
        parts.append(f"{name}: " + "\n  ".join(lines))
    return "\n".join(parts)


def _comparison(rows: Any) -> str:
    first = rows.iloc[0]

    def marking_changes(column: str) -> Callable[[str], str]:
        given = rows.loc[rows[column] != "", column]  # the released inputs have no costs, so no best value
        return lambda name: f"{name} (changed)" if name not in ("", given.iloc[0]) else name

    columns = {
        "incremental_qalys": ("QALYs", "{:+.3f}".format),
        "change": ("Change", "{:+.3f}".format),
        "incremental_life_years": ("Life-years", "{:+.3f}".format),
        "incremental_cancer_mortality": ("Cancer deaths, %", lambda share: f"{100 * share:+.2f}"),
        "preferred": ("More QALYs", marking_changes("preferred")),
    }
    if rows["cost_effectiveness"].any():
        columns |= {"incremental_costs": ("Costs", "{:+,.0f}".format), "cost_effectiveness": ("ICER", str)}
    if rows["incremental_net_benefit"].notna().any():
        columns["incremental_net_benefit"] = "Net benefit", lambda money: f"{money:+,.0f}".replace("+nan", "")
        columns["best_value"] = "Best value", marking_changes("best_value")
    if rows["whom"].nunique() > 1:
        columns["whom"] = "For", lambda whom: "" if whom == first["whom"] else whom
    lines = [["", *(heading for heading, _ in columns.values())]]
    lines += [
        [row["scenario"], *(show(row[column]) for column, (_, show) in columns.items())]
        for row in rows.to_dict("records")
    ]
    title = f"{first['comparison'].capitalize()}, for {first['whom']}; exact solutions."
    notes = [f"{row.scenario}: {row.horizon_note}" for row in rows.itertuples() if row.horizon_note]
    return "\n".join([title, aligned(lines), *notes])
