"""Make an arm of a trial from what was recorded: a curve with numbers at risk, counts, or men's outcomes.

Every repair leaves a note on the arm. docs/files.md states the rules.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...methods.arrays import Floats, Integers
from ...methods.survival import Arm, censored_between
from ..tables import Row, Table

JITTER = 0.02  # the most by which a digitiser's hand is taken to miss survival
_TIME_JITTER = 0.01  # and time, as a share of the curve's length
_SAME_TIME = 0.002  # a point this near a time of the risk table, as such a share, lies on it
_MOST_TIMES = 20_000  # one a day for 50 years
_SPANS = 40
_AT_ONCE = 1e-4  # years: what is recorded at time 0 comes just after entry


class Points(NamedTuple):
    """One column of one arm against time in years, with the rows that it came from."""

    table: Table
    rows: list[Row]
    time: Floats
    value: Floats

    def taken(self, places: Integers) -> "Points":
        return Points(self.table, [self.rows[n] for n in places], self.time[places], self.value[places])

    def error(self, place: int | np.intp, cause: str) -> InputError:
        return self.table.error(self.rows[place], cause)


def from_curve(name: str, curve: Points, risk: Points) -> Arm:
    """The arm at the times of its numbers at risk."""
    notes: list[str] = []
    time, survival = _falling(name, curve, notes)
    times, men = _risk_table(name, risk, time, survival, notes)
    followed = times[men > 0][-1]
    if curve.table is not risk.table and not followed / 3 <= time[-1] <= 3 * times[-1]:
        raise risk.error(
            -1,
            f"arm '{name}' has numbers at risk up to {times[-1]:.3g} years, but a curve up to {time[-1]:.3g}."
            " Give both in one unit, or name each one's in its heading, as in 'time (months)'",
        )
    slack = np.where(np.isin(times, time), 0, _SAME_TIME * time[-1])
    place = np.searchsorted(time, times + slack, side="right") - 1
    read = np.append(1.0, survival[place[1:]])
    after = np.minimum(place + 1, len(time) - 1)
    if (unsure := (time[place] < times - slack) & (read - survival[after] > 0.05)).any():
        notes.append(
            f"the curve has no point near {times[unsure][0]:.3g} years, and falls by over 5 points across that"
            " time; it is read as a step, at the earlier point"
        )
    beyond, curve_end = np.flatnonzero(times > time[-1] * (1 + _TIME_JITTER)), np.inf
    if len(beyond):
        first = beyond[0]
        if men[first - 1] == 0 or (men[first] == 0 and time[-1] > times[first - 1] + slack[first - 1]):
            notes.append(
                f"the curve ends at {time[-1]:.3g} years with the last man, and is held level from there"
            )
        else:
            start, curve_end = max(first - 2, 0), time[-1]
            yearly = (survival[-1] / max(read[start], 1e-12)) ** (1 / (time[-1] - times[start]))
            for n in beyond:
                share = yearly ** (times[n] - max(times[n - 1], curve_end))
                read[n] = read[n - 1] * (max(share, men[n] / men[n - 1]) if men[n - 1] else 1)
            notes.append(
                f"the risk table outlasts the curve, which ends at {curve_end:.3g} years. For the censoring fit"
                " alone, events are taken to go on at their last rate"
            )
    elif time[-1] > times[-1] * (1 + _TIME_JITTER):
        notes.append(f"the curve after {times[-1]:.3g} years is not used, as it has no numbers at risk")
    arm = Arm(name, times, read, men, curve_end=curve_end)
    implied = censored_between(arm)
    if len(times) > _MOST_TIMES or (len(times) > _SPANS + 1 and -implied[implied < 0].sum() > 0.02 * men[0]):
        arm = replace(arm, curve_end=np.inf).thinned(np.inf, _SPANS)
        notes.append(
            f"its {len(times):,} times are too close to tell events from censoring; {len(arm.time)} are kept"
        )
    return _noted(replace(arm, curve_end=curve_end), notes)


def _falling(name: str, curve: Points, notes: list[str]) -> tuple[Floats, Floats]:
    """Times from 0, and survival that never rises."""
    curve = curve.taken(np.lexsort((-curve.value, curve.time)))
    time, survival, slack = curve.time, curve.value, _TIME_JITTER * curve.time[-1]
    if time[0] < -slack or time[-1] <= 0:
        raise curve.error(0, f"arm '{name}' has a negative time, or none after 0")
    for place in np.flatnonzero((survival < -JITTER) | (survival > 1 + JITTER)):
        raise curve.error(place, f"survival is {survival[place]:g}, outside 0 to 1")
    if time[0] <= 0 and survival[time <= 0].max() < 1 - JITTER - 1e-9:
        hint = "; if this is the share with the event, give 1 minus it" if survival[0] < JITTER else ""
        raise curve.error(0, f"arm '{name}' must start with survival 1, not {survival[0]:g}{hint}")
    # The two corners of a step can be clicked out of order, so only points well before this one count.
    lowest = np.append(np.inf, np.minimum.accumulate(survival))[np.searchsorted(time, time - slack)]
    for place in np.flatnonzero(survival > lowest + JITTER + 1e-9):
        raise curve.error(
            place,
            f"survival in arm '{name}' rises from {lowest[place]:g} to {survival[place]:g}, more than the jitter"
            f" of digitising ({JITTER:g}). If the rows are of several arms, name their column with --columns arm=",
        )
    steps = np.diff(survival)
    for place in np.flatnonzero(steps > JITTER):  # such corners lie level with their other neighbours
        around = survival[max(place - 1, 0) : place + 3]
        if around[0] < around.max() - JITTER or around[-1] > around.min() + JITTER:
            raise curve.error(
                place + 1,
                f"survival in arm '{name}' rises from {survival[place]:g} to {survival[place + 1]:g}",
            )
    if (steps > 0).any():
        notes.append(
            f"survival rises {np.count_nonzero(steps > 0)} times, by up to {steps.max():.2g}; as jitter, the values"
            " are put in falling order"
        )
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
    for place in np.flatnonzero(np.diff(men) > 0):
        raise risk.error(
            place + 1, f"the number at risk in arm '{name}' rises from {men[place]:g} to {men[place + 1]:g}"
        )
    for place in np.flatnonzero((np.diff(times) == 0) & (np.diff(men) < 0)):
        if not place or men[place] != men[place - 1]:  # else it is the upper corner of a step
            raise risk.error(
                place + 1,
                f"arm '{name}' already has this time in row {risk.rows[place].number}. If the rows are of several"
                " arms or outcomes, choose with --columns arm= or --where",
            )
    level = survival[np.searchsorted(time, times, side="right") - 1]
    repeated = (np.diff(men) == 0) & (np.diff(times) > 0)
    # An event lowers a true count, so one that stands while the curve falls was copied from the row above.
    filled = np.count_nonzero(repeated & (np.diff(level) < 0)) > 1 and repeated.sum() >= len(men) / 4
    kept = np.append(True, np.diff(men) < 0) if filled else np.append(np.diff(times) > 0, True)
    times, men, level = times[kept], men[kept], level[kept]
    if filled:
        notes.append(
            f"the numbers at risk are filled down, so only the {len(men)} rows where they change count"
        )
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
    events, censored = (
        np.bincount(place, np.append(0, each[left])).astype(float) for each in (events, censored)
    )
    after = men - np.cumsum(events + censored)
    survival = np.cumprod(1 - events / np.maximum(after + events + censored, 1), dtype=np.float64)
    return _noted(Arm(name, times, survival, after, censored), notes)


def from_counts(
    name: str, risk: Points, survival: Floats | None, events: Floats, censored: Floats | None
) -> Arm | None:
    """The arm in R's summary of `survfit`, whose number at risk comes before a row's events. None if it is not one."""
    order = np.argsort(risk.time, kind="stable")
    time, before, events = risk.time[order], risk.value[order], events[order]
    if time[0] < 0 or (np.diff(time) == 0).any():
        return None
    if censored is None:
        # Whoever is missing from the next row was last seen at this one.
        censored = before - events - np.append(before[1:], before[-1] - events[-1] if events[-1] else 0)
        note = (
            "it has no column n.censor, so each censored man is placed at the last time that he was at risk"
        )
        arm = _noted(from_outcomes(name, time, events, censored, before[0]), [note])
        if (censored < 0).any() or not _follows(arm, time, None if survival is None else survival[order]):
            return None
        return arm
    censored = censored[order]
    # A summary at event times or at chosen times counts the men who left since the row before.
    for men in before[0] + np.array([0, censored[0], censored[0] + events[0]]):
        after = men - np.cumsum(events + censored)
        if after[-1] >= 0 and (after <= before).all() and (before[1:] <= after[:-1]).all():
            arm = from_outcomes(name, time, events, censored, men)
            if survival is None:
                return arm
            given = np.append(1.0, survival[order][len(time) + 1 - len(arm.time) :])
            if (np.diff(given) <= 0).all() and np.abs(given - arm.survival)[
                arm.at_risk > men / 4
            ].max() < 0.1:
                return replace(arm, survival=given)
    return None


def _follows(arm: Arm, time: Floats, survival: Floats | None) -> bool:
    """Whether the counts give the printed curve, to its rounding."""
    own = arm.survival[np.searchsorted(arm.time, time.clip(_AT_ONCE), side="right") - 1]
    return survival is None or bool(np.abs(own - survival).max() <= 0.0051)


def _noted(arm: Arm, notes: list[str]) -> Arm:
    return replace(arm, notes=(*arm.notes, *(f"arm '{arm.name}': {note}" for note in notes)))
