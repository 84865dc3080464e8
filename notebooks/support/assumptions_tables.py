"""The names of the scenarios, and the findings, for the notebook on our assumptions."""

from collections.abc import Mapping, Sequence

import pandas as pd

from prostate_decisions import Decision, Run, plots


def at_each_end(decision: Decision, ranges: Mapping[str, Sequence[float]]) -> dict[str, Decision]:
    """The decision with one input at a time at an end of its range, named as in "Discount rate: 0.05"."""
    labels = decision.parameters().set_index("parameter")["description"]
    return {
        f"{labels[name]}: {end:.3g}": decision.with_values(**{name: end})
        for name, ends in ranges.items()
        for end in ends
    }


def radiotherapy_finding(run: Run, scenarios: pd.DataFrame) -> None:
    gains = scenarios.set_index("scenario")["salvage_minus_adjuvant"]
    base, others = gains.iloc[0], gains.iloc[1:]
    switched = others.index[others * base < 0]
    verdict = "None of them changes the choice"
    if len(switched):
        verdict = f"The choice changes under {len(switched)} of them"
        verdict += f": “{switched[0]}”" if len(switched) == 1 else ""
    run.finding(
        f"Salvage minus adjuvant radiotherapy is {base:+.2f} QALYs, and from {others.min():+.2f} to"
        f" {others.max():+.2f} under {len(others)} other assumptions, taken one at a time. {verdict}."
    )


def surveillance_finding(run: Run, gains: pd.DataFrame) -> None:
    average = gains[gains["health"] == "average"]
    ahead = (average["surgery_minus_surveillance"] < 0).groupby(average["reading"], sort=False).sum()
    counts = ", ".join(f"{count} under “{plots.words(reading)}”" for reading, count in ahead.items())
    run.finding(
        f"Of {gains['scenario'].nunique()} scenarios for a man of 65 in average health, the number that favour"
        f" surveillance depends on the reading of Liu's text: {counts}."
    )
