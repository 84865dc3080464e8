"""The tables behind the verdicts on the papers' conclusions."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Decision, Run, plots
from support.gap_results import CONVENTIONS

CONDITIONS = {
    "ED": "erectile dysfunction",
    "UI": "incontinence",
    "UO": "obstruction",
    "BD": "bowel dysfunction",
}


def per_cent(share: float) -> str:
    """0% and 100% only for none and all."""
    return f"{min(max(round(100 * share), int(share > 0)), 100 - (share < 1))}%"


def label(run: Run, paper: str, name: str) -> str:
    """An input or a gap, in words."""
    if paper == "elliott2011":
        return "Utility with " + " and ".join(CONDITIONS.get(part, part) for part in name.split("+"))
    return (run.study.labels(paper) | CONVENTIONS).get(name, name)


def named_changes(run: Run, decision: Decision, changes: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    """Store and return salvage minus adjuvant under each change, in `qalys` and in `months` of life."""
    cases = {"Base case": decision} | {
        name: decision.with_values(**values) for name, values in changes.items()
    }
    rows = [(name, each.incremental(), 12 * each.incremental("life_years")) for name, each in cases.items()]
    table = pd.DataFrame(rows, columns=["change", "qalys", "months"])
    run.table(
        "conclusions_named_changes",
        table,
        "Changes to the radiotherapy model that one-at-a-time analysis misses",
        "Salvage minus adjuvant radiotherapy, so a negative value favours adjuvant. Months of life are neither"
        " discounted nor adjusted for quality.",
        digits=3,
        headings={"qalys": "Difference (QALYs)", "months": "Difference (months of life)"},
    )
    return table.set_index("change")


def left_out(run: Run, readings: pd.DataFrame, kept: pd.Series, mortality: pd.Series) -> None:
    table = pd.DataFrame(
        (
            name,
            rows.sum(),
            *100 * mortality[rows].agg(["min", "max"]),
            100 * (readings["margin"][rows] > 0).mean(),
        )
        for name, rows in {"Defensible": kept, "Left out": ~kept, "All": kept | ~kept}.items()
    ).set_axis(["readings", "count", "lowest_mortality", "highest_mortality", "per_cent_true"], axis=1)
    run.table(
        "conclusions_left_out",
        table,
        "The readings of Liu's model that we count, and those that we leave out",
        "Those left out give every delayed operation the full hazard ratio, and apply it to metastasis too."
        " Deaths from the cancer are under surveillance, for a man of 65 in average health"
        + (
            f"; the paper prints {run.printed('base_case.surveillance_mortality.as_written', 'liu2012'):g}%."
            if run.as_released
            else "."
        ),
        digits=3,
        headings={
            "lowest_mortality": "Fewest deaths from the cancer (%)",
            "highest_mortality": "Most (%)",
            "per_cent_true": "Readings in which surveillance wins for all the men tested (%)",
        },
    )


def by_option(run: Run, readings: Mapping[str, pd.DataFrame]) -> None:
    parts = []
    for paper, table in readings.items():
        true = table["margin"] > 0
        splits = {
            gap: true.groupby(table[gap], sort=False).agg(["size", "mean"]) for gap in table.columns[:-1]
        }
        for gap in sorted(
            splits, key=lambda gap: round(splits[gap]["mean"].min() - splits[gap]["mean"].max(), 9)
        ):
            parts += [
                (plots.words(paper), label(run, paper, gap), option, count, 100 * share)
                for option, count, share in splits[gap].itertuples()
            ]
    run.table(
        "conclusions_by_option",
        pd.DataFrame(parts, columns=["paper", "gap", "option", "readings", "per_cent_true"]),
        "Every gap and option, with the share of its readings in which the margin is above zero",
        "Within each paper, the gap that moves the share most comes first.",
        digits=3,
        headings={"per_cent_true": "Readings with a margin above zero (%)"},
        rows=12,
    )


def reversals(run: Run, nearest: Mapping[str, pd.DataFrame]) -> None:
    rows = [
        (plots.words(paper), label(run, paper, name), *numbers, 100 * distance)
        for paper, table in nearest.items()
        for name, *numbers, distance in table.head(3).itertuples(index=False)
    ]
    run.table(
        "conclusions_reversals",
        pd.DataFrame(rows, columns=["paper", "input", "value", "reversed_at", "low", "high", "distance"]),
        "The nearest values at which each margin changes sign",
        "Up to three for each paper, with one input changed at a time from the base case.",
        digits=3,
        headings={
            "value": "Value in use",
            "low": "Range from",
            "high": "Range to",
            "distance": "Change (% of the range)",
        },
    )
