"""The commands that describe and compare studies, with no run of the pipeline."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, listed, unknown_name
from .options import Health, Json, app, examples
from .text import aligned

if TYPE_CHECKING:
    from ..study.scenarios import Scenario

_RELEASED = "released"


@app.command(
    epilog=examples("compare", "compare study", "compare study other_study --age 60", "compare Anxious")
)
def compare(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[A B ...]",
            help="Study folders, scenarios of the study that you are in, or FOLDER:SCENARIO. One alone is set"
            " against the released inputs, and a folder alone brings its scenarios. Default: the study you are in.",
            show_default=False,
        ),
    ] = None,
    age: Annotated[
        float | None, typer.Option(help="The man's age. Default: 65, and the whole cohort for radiotherapy.")
    ] = None,
    health: Health = "average",
    as_json: Json = False,
) -> None:
    """Set studies or scenarios side by side, solved exactly."""
    import warnings

    from ..study.comparison import compare

    chosen = _chosen(names or [])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the notes below say the same, by scenario
        table = compare(chosen, age=age, health=health.strip().lower())
    if as_json:
        print(json.dumps(table.astype(object).where(table.notna(), None).to_dict("records"), indent=2))
    else:
        for _, rows in table.groupby("decision", sort=False):
            print(_comparison(rows), end="\n\n")
    print(_sources(chosen), file=sys.stderr if as_json else sys.stdout)


def _chosen(names: list[str]) -> dict[str, "Scenario"]:
    from ..analysis.scenarios import BASE_CASE
    from ..study.scenarios import Scenario, scenarios_of
    from ..study.study import Study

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


def _this_study() -> Any:
    from ..study.locate import enclosing_study
    from ..study.study import Study

    if folder := enclosing_study():
        return Study.open(folder)
    raise InputError(f"{Path.cwd()}: there is no params.yaml here; name the folders to compare")


def _scenario(name: str) -> "Scenario":
    from ..study.locate import enclosing_study
    from ..study.scenarios import Scenario, scenarios_of
    from ..study.study import Study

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


def _sources(chosen: dict[str, "Scenario"]) -> str:
    """What each one's inputs are. After the first from a folder, only how the next differ from it."""
    firsts: dict[Path, tuple[str, list[str]]] = {}
    parts = []
    for name, scenario in chosen.items():
        lines = _notes(scenario)
        first, shared = firsts.setdefault(scenario.study.root.resolve(), (name, lines))
        if first != name:
            subjects = {line.partition(" = ")[0] for line in lines}
            dropped = [f"not {line}" for line in shared[1:] if line.partition(" = ")[0] not in subjects]
            lines = [f"as {first}", *(line for line in lines[1:] if line not in shared), *dropped]
        parts.append(f"{name}: " + "\n  ".join(lines))
    return "\n".join(parts)


def _notes(scenario: "Scenario") -> list[str]:
    from ..study.cautions import cautions
    from ..study.departures import departures
    from ..study.inputs import PAPER_OF
    from ..study.study import Study

    study, man = scenario
    if study.root == Study.released().root:
        return ["the inputs as released."]
    lines = [f"{study.root / 'params.yaml'}", *(f"{key} = {value}" for key, value in man.items())]
    for decision in reversed(PAPER_OF):
        model, read = getattr(study, decision)(), study.life_table(decision)
        if read.table.qx != Study.released().life_table(decision).table.qx:
            lines.append(f"{decision}: life table {read.table.name}: {'; '.join(read.notes)}")
        lines += [f"{decision}: {text}" for text in departures(study, decision, model)]
        lines += [f"Warning: {text}" for text in cautions(study, decision, model)]
    return lines + [f"Warning: {text}" for text in study.calibration.warnings]


def _comparison(rows: Any) -> str:
    first = rows.iloc[0]
    columns = {
        "incremental_qalys": ("QALYs", "{:+.3f}".format),
        "change": ("Change", "{:+.3f}".format),
        "incremental_life_years": ("Life-years", "{:+.3f}".format),
        "incremental_cancer_mortality": ("Cancer deaths, %", lambda share: f"{100 * share:+.2f}"),
        "preferred": ("More QALYs", lambda name: name + " (changed)" * (name != first["preferred"])),
    }
    if rows["cost_effectiveness"].any():
        columns |= {"incremental_costs": ("Costs", "{:+,.0f}".format), "cost_effectiveness": ("ICER", str)}
    if rows["incremental_net_benefit"].notna().any():
        columns["incremental_net_benefit"] = "Net benefit", lambda money: f"{money:+,.0f}".replace("+nan", "")
    if rows["whom"].nunique() > 1:
        columns["whom"] = "For", lambda whom: "" if whom == first["whom"] else whom
    lines = [["", *(heading for heading, _ in columns.values())]]
    lines += [
        [row["scenario"], *(show(row[column]) for column, (_, show) in columns.items())]
        for row in rows.to_dict("records")
    ]
    return f"{first['comparison'].capitalize()}, for {first['whom']}; exact solutions.\n{aligned(lines)}"


@app.command(
    epilog=examples("parameters surveillance", "parameters radiotherapy --json", "parameters lorent")
)
def parameters(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="surveillance, radiotherapy, lorent or elliott.")
    ],
    as_json: Json = False,
) -> None:
    """List a model's parameters, each with its value, unit, range and source."""
    from ..study.inputs import PAPER_OF
    from ..study.locate import enclosing_study
    from ..study.study import Study

    folder, appendices = enclosing_study(), {"lorent": "lorent2019", "elliott": "elliott2011"}
    study = Study.open(folder) if folder else Study.released()
    if model in appendices:
        inputs, values, ranges = study.inputs(appendices[model]), study.shares(model, appendices[model]), {}
    elif model in PAPER_OF:
        built = getattr(study, model)()
        inputs, values, ranges = study.parameters(model), vars(built.parameters), study.ranges(model, built)
    else:
        raise InputError(unknown_name(model, [*PAPER_OF, *appendices], "model"))
    rows = [
        row.described(values[name], ranges.get(name), study.origin(model, name))
        for name, row in inputs.items()
    ]
    source = f"Values from {folder / 'params.yaml' if folder else 'the released inputs'}."
    if as_json:
        print(source, file=sys.stderr)
        print(json.dumps({row.pop("parameter"): row for row in rows}, indent=2))
        return
    for row in rows:
        value = "not set" if row["value"] is None else f"{row['value']:.6g} {row['unit']}"
        limits = "" if row["low"] is None else f", range {row['low']:g} to {row['high']:g}"
        print(f"{row['parameter']} = {value}{limits}")
        print(f"    {row['description']}. {row['status'].capitalize()}: {row['source']}")
    print(f"\n{source} Change one under {model}_overrides in params.yaml.")
