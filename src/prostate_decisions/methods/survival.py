"""Kaplan-Meier estimates, and the censoring that a published curve implies."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from .arrays import Floats, Integers
from .compiled import inner
from .distributions import gamma_shape_rate


@inner
def kaplan_meier(events: Integers, censored: Integers, survival: Floats) -> None:
    """Fill `survival` at times 0, 1, ... from the counts at each time. A man censored at t is at risk at t."""
    at_risk = 0
    for time in range(len(events)):
        at_risk += events[time] + censored[time]
    estimate = 1.0
    for time in range(len(survival)):
        if at_risk > 0:
            estimate *= 1 - events[time] / at_risk
        survival[time] = estimate
        at_risk -= events[time] + censored[time]


@dataclass(frozen=True)
class Arm:
    """One arm of a trial: years since randomisation (from 0), event-free survival and numbers at risk.

    `at_risk` counts the men still followed after each time. `censored`, where the trial recorded it, counts
    those censored since the time before. `notes` says what the reader repaired or assumed, and `source` what
    it picked. `percent` tells that the file gave survival in per cent. After `curve_end`, survival is extrapolated.
    """

    name: str
    time: Floats
    survival: Floats
    at_risk: Floats
    censored: Floats | None = None
    notes: tuple[str, ...] = ()
    percent: bool = False
    source: str = ""
    curve_end: float = np.inf

    def thinned(self, years: float, most: int = 20) -> "Arm":
        """The arm as seen up to `years`. Of over `most` times after 0, the last of each of `most` spans stays."""
        kept = np.flatnonzero(self.time <= min(years, self.curve_end))
        if len(kept) > most + 1:
            ends = np.linspace(0, self.time[kept[-1]], most + 1) + 1e-9
            kept = np.unique(np.searchsorted(self.time, ends, side="right") - 1)
        censored = None if self.censored is None else np.diff(self.censored.cumsum()[kept], prepend=0)
        time, survival, at_risk = self.time[kept], self.survival[kept], self.at_risk[kept]
        return replace(self, time=time, survival=survival, at_risk=at_risk, censored=censored)


@dataclass(frozen=True)
class Censoring:
    """The censoring table of an arm, by column, and the moments (years) and gamma fit of its censoring time."""

    table: dict[str, Floats]
    mean: float
    sd: float
    shape: float
    rate: float
    warnings: tuple[str, ...]


def _events(arm: Arm) -> Floats:
    if arm.censored is not None:
        return np.append(0.0, -np.diff(arm.at_risk)) - arm.censored
    before = arm.survival[:-1]
    kept = np.divide(arm.survival[1:], before, out=np.ones_like(before), where=before > 0)
    return np.append(0.0, arm.at_risk[:-1] * (1 - kept))


def censored_between(arm: Arm) -> Floats:
    """The men censored since the time before: as recorded, or else implied, which can be negative."""
    implied = np.append(0.0, -np.diff(arm.at_risk)) - _events(arm)
    return np.where(np.abs(implied) < 1e-9, 0.0, implied)


def implied_censoring(arm: Arm) -> Censoring:
    """Men who leave the risk set beyond those whom the fall in survival explains were censored.

    They are placed at the end of their interval. Where survival falls by more than the risk set does, as in
    digitised curves, the interval's censoring is set to zero with a warning. Recorded censoring is used as it is.
    """
    events, lost, implied = _events(arm), np.append(0.0, -np.diff(arm.at_risk)), censored_between(arm)
    censored = np.maximum(implied, 0)
    if np.count_nonzero(censored) < 2:
        raise InputError(f"arm '{arm.name}': a gamma fit needs censoring in at least two intervals")
    mean = float(np.average(arm.time, weights=censored))
    sd = float(np.sqrt(np.average((arm.time - mean) ** 2, weights=censored)))
    table = {
        "time": arm.time,
        "survival": arm.survival,
        "at_risk": arm.at_risk,
        "event_free": arm.at_risk[0] * arm.survival,
        "events": events,
        "lost": lost,
        "censored": censored,
        "proportion": censored / arm.at_risk[0],
    }
    negative = np.flatnonzero(implied <= -0.005)  # less is rounding
    warnings = [
        f"arm '{arm.name}', interval ending at {arm.time[place]:g} years: the implied censoring is negative"
        f" ({implied[place]:.2f} men) and counts as 0"
        for place in negative[:5]
    ]
    if len(negative) > 5:
        warnings[-1] += (
            f", as in {len(negative) - 5} later intervals ({implied[negative].sum():.1f} men in all)"
        )
    if arm.at_risk[-1] > arm.at_risk[0] / 3:
        warnings.append(
            f"arm '{arm.name}': {arm.at_risk[-1]:g} of its {arm.at_risk[0]:g} men are still at risk at its end,"
            f" {arm.time[-1]:.3g} years. The paper's method leaves them out of the censoring fit, so the mean"
            " censoring time is too short. If follow-up ended there, add a later row with 0 at risk"
        )
    return Censoring(table, mean, sd, *gamma_shape_rate(mean, sd), (*arm.notes, *warnings))


def censoring_by_arm(arms: Iterable[Arm]) -> tuple[list[tuple[str, Censoring]], list[str]]:
    """Each arm's name and censoring, and all warnings. An arm that cannot be fitted is left out, unless all are."""
    fits, unfitted = [], []
    warnings: list[str] = []
    for arm in arms:
        try:
            fits.append((arm.name, implied_censoring(arm)))
            warnings += fits[-1][1].warnings
        except InputError as error:
            unfitted.append(str(error))
            warnings += [*arm.notes, f"{error}, so this arm has none and counts as uncensored"]
    if not fits:
        raise InputError("; ".join(unfitted))
    return fits, list(dict.fromkeys(warnings))
