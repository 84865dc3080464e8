"""The compiled lives. A life costs its events, not its months.

Each event's month is drawn from a table. Months then become points on a clock of discounted time, on which
a life's value is a sum over the few stretches between its events.
"""

from typing import Any, NamedTuple

import numpy as np

from ...methods.arrays import Floats, Integers
from ...methods.compiled import inner, kernel
from ...methods.waiting import Waiting, draw, fill_guide
from .course import MONTHS_PER_WEEK, counted_from_start, fill_escape, fill_first_recurrence
from .model import ED_BANDS, OUTCOMES

_BAND_ENDS = tuple(12 * age for age in ED_BANDS.values())[1:]
_OUTCOMES = len(OUTCOMES)
_BLOCK = 256  # men drawn before they are valued together, which lets the compiler vectorise the valuing

# Rows of the side-effect tables, after one for each age band; then rows of the cancer tables.
_SURGICAL_ED, _INCONTINENCE, _BOWEL = 3, 4, 5
_ADJUVANT, _SALVAGE, _AFTER_SALVAGE, _METASTASIS, _CANCER_DEATH = range(5)
# A man's events, in months since surgery or, from _TO_BOWEL on, since the event before.
_DEATH, _POTENT, _IMPOTENT, _CONTINENT, _RECURS, _SALVAGED, _TO_BOWEL, _TO_RELAPSE, _TO_SPREAD, _TO_DEATH = (
    range(10)
)
# Rows of the clock: discounted years before a month, and before the end of two phases that start in it;
# then the month's discount factor.
_NOW, _TREATMENT_ENDS, _RECOVERY_ENDS, _DISCOUNT = range(4)


class Population(NamedTuple):
    youngest: int  # months
    ages: Waiting
    cumulative_hazard: Floats
    side_effects: Waiting


class _Work(NamedTuple):
    cancer: Waiting
    death: Waiting
    clocks: Floats  # for QALYs and for costs
    events: Integers
    values: Floats


def simulate_sets(rng: np.random.Generator, population: Population, records: Any, men: int) -> Floats:
    """(set, sum or sum of squares, adjuvant or salvage or their difference, OUTCOMES and then costs)."""
    # Arrays are made here because allocating is the slowest thing to compile.
    months = population.side_effects.survival.shape[1] - 2
    work = _Work(
        Waiting(np.zeros((5, months + 2)), np.empty((5, 1025), np.uint16)),
        Waiting(np.zeros((1, len(population.cumulative_hazard) + 1)), np.empty((1, 2049), np.uint16)),
        np.zeros((2, 4, months + 2)),
        np.empty((10, _BLOCK), np.int32),
        np.empty((3, _OUTCOMES + 1, _BLOCK)),
    )
    priced = any(records[name].any() for name in records.dtype.names if name.startswith("c_"))
    totals = np.zeros((len(records), 2, 3, _OUTCOMES + 1))
    _simulate_sets(rng, population, records, men, priced, work, totals)
    return totals


@kernel
def _simulate_sets(
    rng: np.random.Generator,
    population: Population,
    records: Any,
    men: int,
    priced: bool,
    work: _Work,
    totals: Floats,
) -> None:
    cancer, death, clocks, events, values = work
    for row in range(len(records)):
        p = records[row]
        _fill_tables(p, population.cumulative_hazard, cancer, death)
        for which in range(1 + priced):
            _fill_clock(p, p.cost_discount_rate if which else p.discount_rate, clocks[which])
        for first in range(0, men, _BLOCK):
            size = min(_BLOCK, men - first)
            _draw_events(rng, population, cancer, death, events, size)
            _value_lives(p, clocks[0], events, values, size)
            if priced:
                _cost_lives(p, clocks[1], events, values, size)
            _add_up(values, totals[row], size, _OUTCOMES + priced)


@inner
def _fill_tables(p: Any, cumulative_hazard: Floats, cancer: Waiting, death: Waiting) -> None:
    curves = cancer.survival[:, :-1]
    fill_first_recurrence(curves[_ADJUVANT], curves[_SALVAGE], p)
    fill_escape(curves[_AFTER_SALVAGE], p.p_recurrence_after_salvage, p.p_recurrence_after_salvage)
    fill_escape(curves[_METASTASIS], p.p_metastasis, p.p_metastasis)
    fill_escape(curves[_CANCER_DEATH], p.p_cancer_death, p.p_cancer_death)
    for row in range(len(curves)):
        fill_guide(cancer.survival, cancer.guide, row)
    for month in range(len(cumulative_hazard)):
        death.survival[0, month] = np.exp(-p.hr_other_death * cumulative_hazard[month])
    fill_guide(death.survival, death.guide, 0)


@inner
def _fill_clock(p: Any, rate: float, clock: Floats) -> None:
    last, discount, step = clock.shape[1] - 1, 1.0, (1 + rate) ** (-1 / 12)
    for month in range(last):
        length = 1 / 24 if month == 0 or month == last - 1 else 1 / 12
        clock[_NOW, month + 1], clock[_DISCOUNT, month] = clock[_NOW, month] + length * discount, discount
        discount *= step
    treatment = p.radiotherapy_weeks * MONTHS_PER_WEEK
    for row, length in (
        (_TREATMENT_ENDS, treatment),
        (_RECOVERY_ENDS, treatment + p.after_radiotherapy_months),
    ):
        for month in range(last + 1):
            cycles = length if month else counted_from_start(length)
            whole = int(cycles)
            part = cycles - whole
            before, after = clock[_NOW, min(month + whole, last)], clock[_NOW, min(month + whole + 1, last)]
            clock[row, month] = before + part * (after - before)


@inner
def _draw_events(
    rng: np.random.Generator,
    population: Population,
    cancer: Waiting,
    death: Waiting,
    events: Integers,
    size: int,
) -> None:
    effects = population.side_effects
    for man in range(size):
        older = draw(population.ages.survival, population.ages.guide, 0, rng.random())
        dies = draw(death.survival, death.guide, 0, rng.random() * death.survival[0, np.uint64(older)])
        potent = draw(effects.survival, effects.guide, _SURGICAL_ED, rng.random())
        events[_DEATH, man] = max(dies - older, 1)
        events[_POTENT, man] = potent
        events[_IMPOTENT, man] = _ageing_ed(effects, population.youngest + older, potent, rng.random())
        events[_CONTINENT, man] = draw(effects.survival, effects.guide, _INCONTINENCE, rng.random())
        events[_TO_BOWEL, man] = draw(effects.survival, effects.guide, _BOWEL, rng.random())
        proneness = rng.random()
        events[_RECURS, man] = draw(cancer.survival, cancer.guide, _ADJUVANT, proneness)
        events[_SALVAGED, man] = draw(cancer.survival, cancer.guide, _SALVAGE, proneness)
        events[_TO_RELAPSE, man] = draw(cancer.survival, cancer.guide, _AFTER_SALVAGE, rng.random())
        events[_TO_SPREAD, man] = draw(cancer.survival, cancer.guide, _METASTASIS, rng.random())
        events[_TO_DEATH, man] = draw(cancer.survival, cancer.guide, _CANCER_DEATH, rng.random())


@inner
def _ageing_ed(effects: Waiting, age: int, month: int, u: float) -> int:
    """The month in which a man who is potent from `month` loses potency with age."""
    for band in range(len(_BAND_ENDS)):
        in_band = min(_BAND_ENDS[band] - age - month, effects.survival.shape[1] - 2)
        if in_band > 0:
            escapes = effects.survival[band, in_band]
            if u >= escapes:
                return month + draw(effects.survival, effects.guide, band, u)
            u, month = u / escapes, month + in_band  # given that he escaped, u is uniform again
    return month + draw(effects.survival, effects.guide, len(_BAND_ENDS), u)


@inner
def _read(clock: Floats, row: int, month: int) -> float:
    return clock[row, np.uint32(min(month, clock.shape[1] - 1))]


@inner
def _with_ed(time: float, man: tuple[float, ...]) -> float:
    _, potent, impotent, _, u_ed, _ = man
    return u_ed * time + (1 - u_ed) * (min(time, impotent) - min(time, potent))


@inner
def _worth(time: float, man: tuple[float, ...]) -> float:
    """Discounted time up to `time` or the man's death, weighted for erectile dysfunction and incontinence."""
    end, _, _, continent, _, u_incontinence = man
    time = min(time, end)
    return _with_ed(time, man) - (1 - u_incontinence) * _with_ed(min(time, continent), man)


@inner
def _qalys(
    p: Any, clock: Floats, man: tuple[float, ...], start: int, bowel: int, recurs: int, spreads: int
) -> float:
    before_bowel = _worth(_read(clock, _NOW, bowel), man)

    def until(time: float) -> float:
        worth = _worth(time, man)
        return p.u_bowel * worth + (1 - p.u_bowel) * min(worth, before_bowel)

    # Each boundary between two states adds the time before it, times the step in utility across it.
    recurrence = _read(clock, _NOW, recurs)
    treated = min(_read(clock, _TREATMENT_ENDS, start), recurrence)
    recovered = min(_read(clock, _RECOVERY_ENDS, start), recurrence)
    return (
        (1 - p.u_radiotherapy) * until(_read(clock, _NOW, start))
        + (p.u_radiotherapy - p.u_after_radiotherapy) * until(treated)
        + (p.u_after_radiotherapy - p.u_long_after_radiotherapy) * until(recovered)
        + (p.u_long_after_radiotherapy - p.u_recurrence) * until(recurrence)
        + (p.u_recurrence - p.u_metastasis) * until(_read(clock, _NOW, spreads))
        + p.u_metastasis * until(np.inf)
    )


@inner
def _course(events: Integers, arm: int, i: int, months: int) -> tuple[int, int, int, int, int]:
    """The months of radiotherapy, recurrence, metastasis and cancer death, and the first that is too late."""
    start = events[_SALVAGED, i] if arm == _SALVAGE else 0
    recurs = start + events[_TO_RELAPSE, i] if arm == _SALVAGE else events[_RECURS, i]
    spreads = recurs + events[_TO_SPREAD, i]
    # Other-cause death comes first in a cycle, and nothing counts past the horizon.
    return start, recurs, spreads, spreads + events[_TO_DEATH, i], min(events[_DEATH, i], months + 1)


@inner
def _value_lives(p: Any, clock: Floats, events: Integers, values: Floats, size: int) -> None:
    months = clock.shape[1] - 2
    for arm in range(2):
        for i in range(size):
            start, recurs, spreads, succumbs, cut_off = _course(events, arm, i, months)
            end = min(succumbs, cut_off)
            man = (
                _read(clock, _NOW, end),
                _read(clock, _NOW, events[_POTENT, i]),
                _read(clock, _NOW, events[_IMPOTENT, i]),
                _read(clock, _NOW, events[_CONTINENT, i]),
                p.u_ed,
                p.u_incontinence,
            )
            values[arm, 0, i] = _qalys(p, clock, man, start, start + events[_TO_BOWEL, i], recurs, spreads)
            values[arm, 1, i] = man[0]
            values[arm, 2, i] = min(end - 0.5, months) * (1 / 12)
            values[arm, 3, i] = succumbs < cut_off
            values[arm, 4, i] = spreads < cut_off
            values[arm, 5, i] = start < cut_off


@inner
def _cost_lives(p: Any, clock: Floats, events: Integers, values: Floats, size: int) -> None:
    for arm in range(2):
        for i in range(size):
            start, recurs, spreads, succumbs, cut_off = _course(events, arm, i, clock.shape[1] - 2)
            end = min(succumbs, cut_off)
            life, recurrence = _read(clock, _NOW, end), _read(clock, _NOW, min(recurs, end))
            treated = min(_read(clock, _TREATMENT_ENDS, start), recurrence)
            recovered = min(_read(clock, _RECOVERY_ENDS, start), recurrence)
            metastasis = _read(clock, _NOW, min(spreads, end))
            potent = _read(clock, _NOW, min(events[_IMPOTENT, i], end)) - _read(
                clock, _NOW, min(events[_POTENT, i], end)
            )
            values[arm, _OUTCOMES, i] = (
                p.c_no_recurrence * _read(clock, _NOW, min(start, end))
                + p.c_after_radiotherapy * (recovered - treated)
                + p.c_long_after_radiotherapy * (recurrence - recovered)
                + p.c_recurrence * (metastasis - recurrence)
                + p.c_metastasis * (life - metastasis)
                + p.c_ed * (life - potent)
                + p.c_incontinence * _read(clock, _NOW, min(events[_CONTINENT, i], end))
                + p.c_bowel * (life - _read(clock, _NOW, min(start + events[_TO_BOWEL, i], end)))
                + p.c_radiotherapy * (start < cut_off) * _read(clock, _DISCOUNT, start)
                + p.c_cancer_death * (succumbs < cut_off) * _read(clock, _DISCOUNT, succumbs)
            )


@inner
def _add_up(values: Floats, totals: Floats, size: int, outcomes: int) -> None:
    for outcome in range(outcomes):
        for man in range(size):
            values[2, outcome, man] = values[1, outcome, man] - values[0, outcome, man]
        for arm in range(3):
            total = squares = 0.0
            for man in range(size):
                total += values[arm, outcome, man]
                squares += values[arm, outcome, man] ** 2
            totals[0, arm, outcome] += total
            totals[1, arm, outcome] += squares
