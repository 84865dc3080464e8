"""Make an arm of a trial from what was recorded: a curve with numbers at risk, counts, or men's outcomes.

Every repair leaves a note on the arm. docs/files.md states the rules.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...methods.arrays import Floats, Integers
from ...methods.survival import Arm, censored_between
from ..files import Row
from ..tables import Table, first_true

JITTER = 0.02  # the most by which a digitiser's hand is taken to miss survival
_TIME_JITTER = 0.01  # and time, as a share of the curve's length
_SAME_TIME = 0.002  # a point this near a time of the risk table, as such a share, lies on it
_MOST_TIMES = 20_000  # one a day for 50 years
_SPANS = 40
_AT_ONCE = 1e-4  # years: what is recorded at time 0 comes just after entry
SEVERAL_CURVES = "If the rows are of several curves, give each row its curve's name, in a column headed arm"


class Points(NamedTuple):
    """One column of one arm against time in years, with the rows that it came from."""

    table: Table
    rows: list[Row]
    time: Floats
    value: Floats

    def taken(self, places: Integers) -> "Points":
        return Points(self.table, [self.rows[n] for n in places], self.time[places], self.value[places])

    def error(self, place: int, cause: str) -> InputError:
        return self.table.error(self.rows[place], cause)


def from_curve(name: str, curve: Points, risk: Points) -> Arm:
    """The arm at the times of its numbers at risk."""
    notes: list[str] = []
    time, survival = _falling(name, curve, notes)
    times, men = _risk_table(name, risk, time, survival, notes)
    if curve.table is not risk.table and not times[men > 0][-1] / 3 <= time[-1] <= 3 * times[-1]:
        cause = f"has numbers at risk up to {times[-1]:.3g} years, but a curve up to {time[-1]:.3g}"
        hint = "Give both in one unit, or name each one's in its heading, as in 'time (months)'"
        raise risk.error(len(risk.rows) - 1, f"arm '{name}' {cause}. {hint}")
    read, curve_end = _survival_at(times, men, time, survival, notes)
    arm = Arm(name, times, read, men)
    implied = censored_between(arm)
    if len(times) > _MOST_TIMES or (len(times) > _SPANS + 1 and -implied[implied < 0].sum() > 0.02 * men[0]):
        arm = arm.thinned(np.inf, _SPANS)
        cause = f"its {len(times):,} times are too close to tell events from censoring"
        notes.append(f"{cause}; {len(arm.time)} are kept")
    return noted(replace(arm, curve_end=curve_end), notes)


def _survival_at(
    times: Floats, men: Floats, time: Floats, survival: Floats, notes: list[str]
) -> tuple[Floats, float]:
    """The curve read as steps at the risk table's `times`, and the time after which it is extrapolated."""
    end, slack = time[-1], np.where(np.isin(times, time), 0, _SAME_TIME * time[-1])
    place = np.searchsorted(time, times + slack, side="right") - 1
    read = np.append(1.0, survival[place[1:]])
    after = np.minimum(place + 1, len(time) - 1)
    if (unsure := (time[place] < times - slack) & (read - survival[after] > 0.05)).any():
        notes.append(
            f"the curve has no point near {times[unsure][0]:.3g} years, and falls by over 5 points across that"
            " time; it is read as a step, at the earlier point"
        )
    if end > times[-1] * (1 + _TIME_JITTER):
        notes.append(f"the curve after {times[-1]:.3g} years is not used, as it has no numbers at risk")
    if (first := first_true(times > end * (1 + _TIME_JITTER))) is None:
        return read, np.inf
    if men[first - 1] == 0 or (men[first] == 0 and end > times[first - 1] + slack[first - 1]):
        notes.append(f"the curve ends at {end:.3g} years with the last man, and is held level from there")
        return read, np.inf
    start = max(first - 2, 0)
    yearly = (survival[-1] / max(read[start], 1e-12)) ** (1 / (end - times[start]))
    for n in range(first, len(times)):
        share = yearly ** (times[n] - max(times[n - 1], end))
        read[n] = read[n - 1] * (max(share, men[n] / men[n - 1]) if men[n - 1] else 1)
    notes.append(
        f"the risk table outlasts the curve, which ends at {end:.3g} years. For the censoring fit alone, events"
        " are taken to go on at their last rate"
    )
    return read, end


def _falling(name: str, curve: Points, notes: list[str]) -> tuple[Floats, Floats]:
    """Times from 0, and survival that never rises."""
    curve = curve.taken(np.lexsort((-curve.value, curve.time)))
    time, survival, slack = curve.time, curve.value, _TIME_JITTER * curve.time[-1]
    if time[0] < -slack or time[-1] <= 0:
        cause = "has a negative time" if time[0] < 0 else "has no time after 0; is its name mistyped?"
        raise curve.error(0, f"arm '{name}' {cause}")
    if (place := first_true((survival < -JITTER) | (survival > 1 + JITTER))) is not None:
        raise curve.error(place, f"survival is {survival[place]:g}, outside 0 to 1")
    if time[0] <= 0 and survival[time <= 0].max() < 1 - JITTER - 1e-9:
        hint = "; if this is the share with the event, give 1 minus it" if survival[0] < JITTER else ""
        raise curve.error(0, f"arm '{name}' must start with survival 1, not {survival[0]:g}{hint}")
    # The points of a vertical drop can come in any order, so only those well before this one count.
    lowest = np.append(np.inf, np.minimum.accumulate(survival))[np.searchsorted(time, time - slack)]
    if (place := first_true(survival > lowest + JITTER + 1e-9)) is not None:
        cause = f"survival in arm '{name}' rises from {lowest[place]:g} to {survival[place]:g}"
        raise curve.error(place, f"{cause}, more than the {JITTER:g} of a digitiser's hand. {SEVERAL_CURVES}")
    if ((steps := np.diff(survival)) > 0).any():
        rises = f"survival rises {np.count_nonzero(steps > 0)} times, by up to {steps.max():.2g}"
        notes.append(f"{rises}; as jitter or traced drops, the values are put in falling order")
    if time[0] > 0:
        notes.append("the curve has no point at time 0, so survival 1 is put there")
    elif time[0] < 0 or survival[0] != 1:
        notes.append(f"the first point, {survival[0]:g} at {time[0]:.2g} years, is taken as 1 at time 0")
    if (np.diff(time) == 0).any():
        notes.append("where the corners of a step share a time, the lower one counts")
    later = time > 0
    return np.append(0.0, time[later]), np.append(1.0, np.sort(survival.clip(0, 1))[::-1][later])


def _risk_table(
    name: str, risk: Points, time: Floats, survival: Floats, notes: list[str]
) -> tuple[Floats, Floats]:
    """Times from 0, and the men at risk."""
    risk = risk.taken(np.lexsort((-risk.value, risk.time)))
    if risk.time[0] < -_TIME_JITTER * time[-1]:
        raise risk.error(0, f"arm '{name}' has a negative time")
    times, men = risk.time.clip(0), risk.value
    if (place := first_true(np.diff(men) > 0)) is not None:
        cause = f"the number at risk in arm '{name}' rises from {men[place]:g} to {men[place + 1]:g}"
        raise risk.error(place + 1, f"{cause}. {SEVERAL_CURVES}")
    is_upper_corner = np.append(False, np.diff(men) == 0)[:-1]  # it repeats the count before it
    if (place := first_true((np.diff(times) == 0) & (np.diff(men) < 0) & ~is_upper_corner)) is not None:
        cause = f"arm '{name}' already has this time in row {risk.rows[place].number}"
        raise risk.error(place + 1, f"{cause}. {SEVERAL_CURVES}")
    level = survival[np.searchsorted(time, times, side="right") - 1]
    repeated = (np.diff(men) == 0) & (np.diff(times) > 0)
    # An event lowers a true count, so one that stands while the curve falls was copied from the row above.
    filled = np.count_nonzero(repeated & (np.diff(level) < 0)) > 1 and repeated.sum() >= len(men) / 4
    kept = np.append(True, np.diff(men) < 0) if filled else np.append(np.diff(times) > 0, True)
    times, men, level = times[kept], men[kept], level[kept]
    if filled:
        notes.append(f"the numbers at risk are filled down, so only the {len(men)} rows that change count")
    if times[0] > 0:
        if filled and len(times) > 1 and times[0] <= times[1] / 2:
            times[0] = 0
        elif times[0] <= 0.05 * times[-1] and level[0] >= 0.95:
            times, men = np.append(0.0, times), np.append(round(men[0] / level[0]), men)
        if times[0] == 0:
            notes.append(f"it has no number at risk at time 0; {men[0]:g} men are taken to have entered")
    if times[0] > 0 or men[0] == 0:
        raise risk.error(0, f"arm '{name}' must start at time 0, with the number of men who entered it")
    return times, men


def from_outcomes(name: str, time: Floats, events: Floats, censored: Floats, men: float) -> Arm:
    """The Kaplan-Meier curve of `men`, of whom these had the event or were censored at each time."""
    notes = []
    if len(np.unique(time)) > _MOST_TIMES:
        time = np.ceil(time / time.max() * _MOST_TIMES) * time.max() / _MOST_TIMES
        notes.append(f"its times are rounded up to {_MOST_TIMES:,} equal steps")
    left = (time > 0) | (events + censored > 0)
    times, place = np.unique(np.append(0.0, time[left].clip(_AT_ONCE)), return_inverse=True)
    events = np.bincount(place, np.append(0, events[left])).astype(float)
    censored = np.bincount(place, np.append(0, censored[left])).astype(float)
    after = men - np.cumsum(events + censored)
    survival = np.cumprod(1 - events / np.maximum(after + events + censored, 1), dtype=np.float64)
    return noted(Arm(name, times, survival, after, censored), notes)


def from_counts(
    name: str, risk: Points, survival: Floats | None, events: Floats, censored: Floats | None
) -> Arm | None:
    """The arm in R's summary of `survfit`, whose number at risk comes before a row's events. None if it is not one."""
    order = np.argsort(risk.time, kind="stable")
    time, before, events = risk.time[order], risk.value[order], events[order]
    if time[0] < 0 or (np.diff(time) == 0).any():
        return None
    survival = None if survival is None else survival[order]
    if censored is None:
        # Whoever is missing from the next row was last seen at this one.
        censored = before - events - np.append(before[1:], before[-1] - events[-1] if events[-1] else 0)
        note = "it has no column n.censor, so each censored man is placed at the last time he was at risk"
        arm = noted(from_outcomes(name, time, events, censored, before[0]), [note])
        return arm if (censored >= 0).all() and follows(arm, time, survival) else None
    censored = censored[order]
    # A summary at event times or at chosen times counts the men who left since the row before.
    for men in before[0] + np.array([0, censored[0], censored[0] + events[0]]):
        after = men - np.cumsum(events + censored)
        if after[-1] >= 0 and (after <= before).all() and (before[1:] <= after[:-1]).all():
            arm = from_outcomes(name, time, events, censored, men)
            if survival is None:
                return arm
            given = np.append(1.0, survival[len(time) + 1 - len(arm.time) :])
            misses = np.abs(given - arm.survival)[arm.at_risk > men / 4]
            if (np.diff(given) <= 0).all() and misses.max(initial=0) < 0.1:
                return replace(arm, survival=given)
    return None


def follows(arm: Arm, time: Floats, survival: Floats | None) -> bool:
    """Whether the arm has the printed survival, to its rounding. Of rows at one time, the lowest counts."""
    if survival is None:
        return True
    lowest = np.full(len(arm.time), np.nan)
    np.fmin.at(lowest, np.searchsorted(arm.time, time.clip(_AT_ONCE), side="right") - 1, survival)
    return not (np.abs(arm.survival - lowest) > 0.0051).any()


def noted(arm: Arm, notes: list[str]) -> Arm:
    return replace(arm, notes=(*arm.notes, *(f"arm '{arm.name}': {note}" for note in notes)))
