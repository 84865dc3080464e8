"""What a probabilistic analysis drew, and why its mean may favour another strategy than the base case does."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from .costs import benefit


def drawn(decision: Any, inputs: pd.DataFrame) -> pd.DataFrame:
    """A row for each column of `inputs`: its base value, what it was drawn from, and how the draws fell."""
    about, rows = decision.parameters().set_index("parameter"), []
    for name, values in inputs.items():
        source = str(decision.model.distribution(name))
        if name in decision.model.joint:
            source = "a calibration's posterior, jointly"
        elif source == "fixed":
            source = "the values given"
        row = (
            name,
            about["description"].get(name, name),
            about["unit"].get(name, ""),
            decision.values[name],
            source,
        )
        rows.append((*row, values.mean(), *values.quantile([0.025, 0.975])))
    return pd.DataFrame(
        rows, columns=["parameter", "description", "unit", "value", "drawn_from", "mean", "low", "high"]
    )


def disagreement(decision: Any, result: Any, threshold: float | None) -> str:
    """Sentences that name the inputs responsible; empty if the base case and the mean of the draws agree."""

    def benefits(result: Any) -> pd.DataFrame:
        return benefit({"qalys": result.qalys, "costs": result.costs}, threshold)

    def solve(inputs: pd.DataFrame) -> pd.DataFrame:
        return benefits(decision.probabilistic(inputs))

    base = solve(pd.DataFrame(index=[0])).iloc[0]
    in_base_case, on_average = base.idxmax(), benefits(result).mean().idxmax()
    if base[in_base_case] - base[on_average] < 1e-9:
        return ""
    names, held = _responsible(solve, result.inputs, in_base_case, on_average)
    rows = drawn(decision, result.inputs[names]).itertuples()
    causes = "; ".join(
        f"{_in_a_sentence(row)} ({_number(row.value)} in the base case, {_number(row.mean)} on average)"
        for row in rows
    )
    measure = "By QALYs" if threshold is None else f"At {threshold:,.0f} a QALY"
    subject, held_there = ("these inputs are", "them") if len(names) > 1 else ("this input is", "it")
    return (
        f"{measure}, the base case favours {in_base_case}, but the mean of the draws favours {on_average}. That comes"
        f" from how {subject} drawn: {causes}. With {held_there} held as in the base case, {in_base_case} is best on"
        f" average, and in {(held.idxmax(axis=1) == in_base_case).mean():.0%} of the draws."
    )


def _responsible(
    solve: Callable[[pd.DataFrame], pd.DataFrame], inputs: pd.DataFrame, best: str, rival: str
) -> tuple[list[str], pd.DataFrame]:
    """Hold inputs at their base values, the most harmful to `best` first, until it is best on average too.

    An input's harm is measured with it alone drawn, at evenly spaced quantiles. Returns the names, and the benefits
    with them held.
    """
    levels, lead = [(step + 0.5) / 20 for step in range(20)], {}
    for name in inputs:
        alone = solve(inputs[[name]].quantile(levels, interpolation="nearest"))
        lead[name] = (alone[best] - alone[rival]).mean()
    names = []
    for name in sorted(lead, key=lead.__getitem__):
        names.append(name)
        held = solve(inputs.drop(columns=names))
        if held.mean().idxmax() == best:
            break
    return names, held


def _in_a_sentence(row: Any) -> str:
    text = row.description[0].lower() + row.description[1:]
    return f"the utility of {text}" if row.parameter.startswith("u_") and "utility" not in text else text


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
