"""The tables and findings of the notebook on break-even utilities."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

COLUMNS = {
    "description": ("utility", "Utility"),
    "value": ("base_value", "Value in use"),
    "preferred": ("base_choice", "Preferred at that value"),
    "break_even": ("break_even", "Break-even value"),
    "preferred_above": ("choice_above_it", "Preferred above it"),
}
DECIDING = {
    "u_surveillance": (
        "surgery and surveillance",
        "living on surveillance",
        "the reading of the harm of delay",
    ),
    "u_after_radiotherapy": (
        "adjuvant and salvage radiotherapy",
        "life after radiotherapy",
        "how long that utility lasts",
    ),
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
    run.leave_out(name)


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


def intervals(
    run: Run, men: Sequence[Decision], interval: Callable[[Decision, str], dict[str, float]]
) -> None:
    rows = [
        {"decision": man.name, "age": man.age, "health": man.health, "parameter": row.parameter}
        | {"utility": row.description, "value": row.value, "break_even": row.break_even}
        | interval(man, row.parameter)
        for man in men
        for row in man.break_even().itertuples()
        if np.isfinite(row.break_even) or row.parameter in DECIDING
    ]
    table = pd.DataFrame(rows)
    at_65 = (table["age"] == 65) & (table["health"] == "average")
    run.table(
        "break_even_intervals",
        pd.concat([table[at_65], table[~at_65]]).round(6),
        "Break-even utilities with 95% intervals",
        "The intervals carry the uncertainty of the risks, with the other utilities held. The break-even value is the"
        " base case's, which can lie outside its interval where an input's range is skewed. A man of 65 in average"
        " health comes first.",
        digits=3,
        headings={
            "age": "Age (years)",
            "value": "Value in use",
            "break_even": "Break-even value",
            "low": "Interval, from",
            "high": "Interval, to",
            "switches": "Draws in which some value switches the choice (%)",
        },
        rows=int(at_65.sum()),
    )
    for row in table[at_65 & table["parameter"].isin(DECIDING)].itertuples():
        choice, state, assumed = DECIDING[row.parameter]
        switch = f"switches at {row.break_even:.3f} (95% interval {row.low:.3f} to {row.high:.3f})"
        if np.isnan(row.break_even):
            switch = "is the same at any value"
        run.finding(
            f"The utility of {state} is {row.value:g} in the base case. For a man of 65 in average health, the"
            f" choice by QALYs between {choice} {switch}.",
            assumed=assumed,
        )
