"""The tables and findings of the notebook on break-even utilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots

COLUMNS = {
    "description": ("utility", "Utility"),
    "value": ("base_value", "Value in use"),
    "preferred": ("base_choice", "Preferred at that value"),
    "break_even": ("break_even", "Break-even value"),
    "preferred_above": ("choice_above_it", "Preferred above it"),
}


def utility_lines(men: Mapping[tuple[Any, ...], Decision], names: list[str]) -> pd.DataFrame:
    """`Decision.break_even` for each man, with the incremental QALYs `at_zero` and the strategy now `preferred`."""
    gains = {case: decision.incremental() for case, decision in men.items()}
    lines = pd.concat({case: decision.break_even() for case, decision in men.items()}, names=[*names, None])
    gain = np.repeat(list(gains.values()), len(lines) // len(men))
    preferred = [*map(next(iter(men.values())).preferred, gain)]
    lines = lines.assign(at_zero=gain - lines["slope"] * lines["value"], preferred=preferred)
    return lines.reset_index(names).reset_index(drop=True)


def _store(run: Run, name: str, lines: pd.DataFrame, cases: list[str], title: str, caption: str) -> None:
    table = lines[[*cases, *COLUMNS]].rename(columns={old: new for old, (new, _) in COLUMNS.items()})
    run.table(
        name,
        table.sort_values(["age", "health"], key=lambda column: ~column.isin([65, "average"]), kind="stable"),
        title,
        f"{caption}, with 65 in average health first. A cell is empty where no value from 0 to 1 switches the"
        " choice.",
        digits=3,
        headings=dict(COLUMNS.values()) | {"age": "Age (years)"},
        rows=lines["parameter"].nunique(),
    )


def surveillance(run: Run, lines: pd.DataFrame) -> None:
    title = "Break-even utilities: surgery or surveillance"
    _store(
        run,
        "break_even_surveillance",
        lines,
        ["reading", "age", "health"],
        title,
        "By reading, age and health",
    )


def radiotherapy(run: Run, lines: pd.DataFrame) -> None:
    title = "Break-even utilities: adjuvant or salvage radiotherapy"
    _store(run, "break_even_radiotherapy", lines, ["age", "health"], title, "By age at surgery and health")


def _at_65(lines: pd.DataFrame, parameter: str) -> pd.DataFrame:
    return lines[(lines["age"] == 65) & (lines["health"] == "average") & (lines["parameter"] == parameter)]


def _switch(row: pd.Series) -> str:
    return "never switches" if np.isnan(row["break_even"]) else f"switches at {row['break_even']:.3f}"


def surveillance_finding(run: Run, lines: pd.DataFrame) -> None:
    rows = _at_65(lines, "u_surveillance").set_index("reading")
    run.finding(
        f"As the utility of living on surveillance varies (it is {rows['value'].iloc[0]:g} in the base case), the"
        " choice of a man of 65 in average health "
        + ", and ".join(
            f"{_switch(rows.loc[reading])} under the reading “{plots.words(reading)}”"
            for reading in ("unweighted", "as_written")
        )
        + "."
    )


def radiotherapy_finding(run: Run, lines: pd.DataFrame) -> None:
    row = _at_65(lines, "u_after_radiotherapy").iloc[0]
    run.finding(
        f"As the utility after radiotherapy varies (it is {row['value']:g} in the base case), the choice of a man"
        f" of 65 in average health between adjuvant and salvage radiotherapy {_switch(row)}.",
        assumed="how long that utility lasts, and the stand-ins of the radiotherapy model",
    )
