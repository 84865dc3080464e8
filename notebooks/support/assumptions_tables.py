"""The names of the scenarios, and the finding, for the notebook on our assumptions."""

from collections.abc import Mapping, Sequence

import pandas as pd

from prostate_decisions import Decision, Run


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
    switched = [f"“{name}”" for name in others.index[others * base < 0]]
    run.finding(
        f"Under {len(others)} other assumptions, taken one at a time, salvage minus adjuvant radiotherapy runs from"
        f" {others.min():+.2f} to {others.max():+.2f} QALYs. "
        + (f"The choice changes under {', '.join(switched)}." if switched else "The choice never changes.")
    )
