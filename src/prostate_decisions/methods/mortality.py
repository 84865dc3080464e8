"""What human mortality looks like, and how bands of ages become single years."""

import math

import numpy as np

from .arrays import Floats, Integers
from .life_table import LifeTable

_STEEPEST = 0.2  # growth of the log hazard per year within a band


def level_of(ages: Floats, hazards: Floats) -> float | None:
    """Mortality from 55 to 90, as a multiple of the usual. None if no hazard is known there.

    The usual is only a yardstick: a Gompertz curve near men's mortality in rich countries around 2000.
    """
    adult, usual = (ages > 55) & (ages < 90) & ~np.isnan(hazards), 0.02 * np.exp(0.09 * (ages - 65))
    return float(np.median((hazards / usual)[adult])) if adult.any() else None


def hazards_of(risks: Floats) -> Floats:
    """The cumulative hazard behind each risk. That of certain death is kept finite."""
    return -np.log1p(-risks.clip(max=1 - 1e-9))


def single_years(widths: Integers, hazards: Floats, are_rates: bool = False) -> Floats:
    """The hazard in each year of consecutive bands, from each band's mean hazard or its death rate.

    Within a band the log hazard is a line, with the slope between the bands on either side, and its level keeps
    the band's own figure. A death rate weighs each year by the time lived in it, so it is met by iteration.
    """
    if (widths == 1).all():
        return hazards
    band, starts = np.repeat(np.arange(len(widths)), widths), np.cumsum(widths) - widths
    middles = starts + widths / 2
    logs = np.log(np.maximum(hazards, 1e-9))
    slopes = np.gradient(logs, middles).clip(-_STEEPEST, _STEEPEST)
    yearly = np.exp(slopes[band] * (np.arange(len(band)) + 0.5 - middles[band]))
    weights = np.ones(len(band))
    for _ in range(20 if are_rates else 1):
        mean = np.bincount(band, weights * yearly) / np.bincount(band, weights)
        yearly = np.maximum(yearly * (hazards / mean)[band], 1e-12)
        before = np.cumsum(yearly) - yearly
        weights = np.exp(before[starts][band] - before) * -np.expm1(-yearly) / yearly
    return yearly


def years_left(hazards: Floats, at_end: float) -> float:
    """Life expectancy under these yearly hazards, with `at_end` years for whoever outlives them."""
    alive = np.exp(-np.append(0.0, np.cumsum(hazards)))
    return float((alive[:-1] + alive[1:]).sum() / 2 + alive[-1] * at_end)


def with_tail(table: LifeTable, years: float) -> LifeTable:
    """The table up to 109, with its extrapolated hazards scaled to leave `years` after its last age."""
    tail, low, high = table.hazards[len(table.qx) :], 0.05, 20.0
    for _ in range(50):  # bisection, which stays at a bound where `years` is out of reach
        factor = math.sqrt(low * high)
        low, high = (factor, high) if years_left(factor * tail, 0) > years else (low, factor)
    added = -np.expm1(-factor * tail[: 109 - table.last_age])
    return LifeTable(table.first_age, (*table.qx, *added), table.name)
