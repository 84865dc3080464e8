"""Thresholds and intervals of sensitivity analyses."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads scipy.optimize only when it is used, which most commands never do

from .arrays import Floats


def last_crossing(x: Floats, y: Floats) -> float:
    """Where `y` turns negative for good, by linear interpolation. NaN if it always is, or ends otherwise."""
    ahead = np.flatnonzero(y >= 0)
    if len(ahead) == 0 or ahead[-1] == len(y) - 1:
        return np.nan
    i = ahead[-1]
    return float(x[i] + (x[i + 1] - x[i]) * y[i] / (y[i] - y[i + 1]))


def holds_from(x: Floats, condition: Floats) -> float:
    """The first `x` from which `condition` holds to the end; NaN if it fails at the end."""
    failing = np.flatnonzero(np.logical_not(condition))
    first = failing[-1] + 1 if len(failing) else 0
    return float(x[first]) if first < len(x) else np.nan


def break_even(difference: Callable[[float], float], low: float, high: float) -> float:
    """The value from `low` to `high` at which `difference` is zero; NaN if it has one sign at both ends."""
    if difference(low) * difference(high) >= 0:
        return np.nan
    return float(scipy.optimize.brentq(difference, low, high, xtol=1e-10))


def cloud_interval(outcomes: Floats, level: float = 0.95) -> tuple[Floats, Floats]:
    """Range of each outcome (column) among the `level` share of draws nearest the standardised centre."""
    spread = outcomes.std(axis=0)
    distance = (((outcomes - outcomes.mean(axis=0)) / np.where(spread > 0, spread, 1)) ** 2).sum(axis=1)
    cloud = outcomes[np.argsort(distance, kind="stable")[: int(np.ceil(level * len(outcomes) - 1e-9))]]
    return cloud.min(axis=0), cloud.max(axis=0)


def rounding_effect(
    result: Callable[..., Any], values: Mapping[str, float], roundings: Mapping[str, float]
) -> Any:
    """How far `result` can move when each input is off by its rounding, to first order.

    `result(**changes)` returns a number, an array or a series; so does this.
    """
    base = result()
    effect = 0 * abs(base)
    for name, step in roundings.items():
        value = values[name]
        if step:
            effect = effect + abs(result(**{name: value - step if value >= step else value + step}) - base)
    return effect


class Line(NamedTuple):
    """A difference in QALYs as a function of one utility."""

    at_zero: float
    slope: float

    def at(self, utility: Any) -> Any:
        return self.at_zero + self.slope * utility

    @property
    def break_even(self) -> float:
        """The utility at which the difference is zero; NaN if none from 0 to 1 is."""
        return -self.at_zero / self.slope if self.at(0) * self.at(1) < 0 else np.nan


def utility_lines(
    values: Mapping[str, Any], difference: Callable[[dict[str, Floats]], Floats]
) -> dict[str, Line]:
    """`difference(draws)` against each utility in turn. Multiplied utilities make it a line, so two points suffice."""
    names = [name for name in values if name.startswith("u_")]
    draws = {name: np.full(2 * len(names), values[name]) for name in names}
    for place, name in enumerate(names):
        draws[name][2 * place : 2 * place + 2] = 0, 1
    ends = difference(draws).reshape(-1, 2).tolist()
    return {name: Line(zero, one - zero) for name, (zero, one) in zip(names, ends, strict=True)}
