"""Thresholds and intervals that the first release's notebooks import. Today's notebooks work them out themselves."""

import numpy as np

from ..methods.arrays import Floats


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


def cloud_interval(outcomes: Floats, level: float = 0.95) -> tuple[Floats, Floats]:
    """Range of each outcome (column) among the `level` share of draws nearest the standardised centre."""
    spread = outcomes.std(axis=0)
    distance = (((outcomes - outcomes.mean(axis=0)) / np.where(spread > 0, spread, 1)) ** 2).sum(axis=1)
    cloud = outcomes[np.argsort(distance, kind="stable")[: int(np.ceil(level * len(outcomes) - 1e-9))]]
    return cloud.min(axis=0), cloud.max(axis=0)
