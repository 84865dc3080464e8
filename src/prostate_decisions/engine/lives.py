"""The compiled lives. A life costs its events, not its cycles.

The time of a man's next move is drawn from his pool's survival curve, and the worth of the time until then is read
from a clock of discounted years. The distribution is exactly that of stepping through the cycles.

Each random number is a hash of the man and of what it decides. So a man has the same luck under every strategy,
wherever they put him at the same risk.
"""

from typing import Any, NamedTuple

import numpy as np

from ..methods.arrays import Floats, Integers
from ..methods.compiled import inner, kernel
from ..methods.waiting import Waiting, draw, fill_guide

NEVER = 2**20
_INDEX = np.uint32  # an unsigned index spares Numba's check for negative ones
_PLACE = [("row", _INDEX), ("step", _INDEX)]  # in the table
_SPAN = [("first", _INDEX), ("last", _INDEX)]
_LUCK = ("luck", np.uint64)  # stands for what a random number decides
# A pool's span is of its flows. `onsets` has a bit for each side effect whose course begins there. One survival
# curve serves a pool and those after it, for `reach` cycles. It runs from the start if it is `by_calendar`.
# A pool's utility and cost hold for `worth_lasts` cycles, until the pool `worth_next`.
_SIZES = ("length", "reach", "by_calendar", "alive", "onsets", "worth_lasts", "worth_next")
POOL = np.dtype([_LUCK, *_PLACE, *_SPAN, *((name, _INDEX) for name in _SIZES)], align=True)
FLOW = np.dtype([*_PLACE, ("target", _INDEX)])
# A side effect's span is of the curves by which it starts. `ends` is one more of those curves, or 0 for none.
EFFECT = np.dtype([_LUCK, *_PLACE, *_SPAN, ("ends", _INDEX)], align=True)
_STEP = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's, from one random number to the next
_START = np.uint64(0xD1B54A32D192ED03)  # any other number would do


class Plan(NamedTuple):
    """A strategy's network and men. Its first flows are the `starts`."""

    pools: Any
    flows: Any
    starts: int
    effects: Any
    spells: Waiting  # by cycles since a side effect's risk began
    band_ends: Integers  # for each of those curves, the age at which another takes over
    ages: Waiting  # in cycles above the youngest
    priced: bool


class Draw(NamedTuple):
    """The numbers of one draw. A clock gives the years before each time."""

    table: Floats
    survival: Floats  # from other causes, by age
    utilities: Floats  # (pool, side effects as bits)
    costs: Floats  # the same
    entry_costs: Floats
    cost_discount: Floats
    qaly_clock: Floats  # (age, time); one row if age does not matter
    cost_clock: Floats
    plain_clock: Floats


class Totals(NamedTuple):
    """What the men of one draw add up to."""

    sums: Floats  # of years with side effects and their squares, then of costs and theirs
    ends: Integers  # the lives that end at each time
    last: Integers  # the lives that end in each pool


class Work(NamedTuple):
    """Working arrays, made outside because allocating is the slowest thing to compile."""

    remaining: Waiting  # in each pool
    death: Waiting
    men: Integers  # (man, age or end)
    free: Integers  # (side effect, from or until): when the man in hand is free of it


@kernel
def live(seed: int, plan: Plan, numbers: Draw, work: Work, totals: Totals, qalys: Floats) -> None:
    """Simulate a man for each place in `qalys`, and add him to the `totals`."""
    _prepare(plan, numbers, work)
    _recruit(np.uint64(seed), plan, work, len(qalys), len(numbers.cost_discount))
    _live_all(np.uint64(seed), plan, numbers, work, totals, qalys)


@inner
def _mixed(state: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inner
def _uniforms(state: Any) -> tuple[float, float]:
    """Two independent numbers from 0 to 1, one from each half of the bits."""
    bits = _mixed(state)
    return np.int64(bits >> np.uint64(32)) * 2.0**-32, np.int64(np.uint32(bits)) * 2.0**-32


@inner
def _prepare(plan: Plan, numbers: Draw, work: Work) -> None:
    (curves, guide), pools, cycles = work.remaining, plan.pools, len(numbers.cost_discount)
    for first in range(len(pools)):
        if pools[first].reach and pools[first].alive:
            number, ends, left = first, np.int64(pools[first].length), 1.0
            for cycle in range(cycles):
                if cycle == ends and cycle < pools[first].reach:
                    number += 1
                    ends += pools[number].length
                curves[first, cycle], pool = left, pools[number]
                left = left * numbers.table[pool.row + pool.step * cycle] if left > 1e-30 else 0.0
            fill_guide(curves, guide, first)
    for age in range(len(numbers.survival)):
        work.death.survival[0, age] = numbers.survival[age]
    fill_guide(work.death.survival, work.death.guide, 0)


@inner
def _recruit(man: Any, plan: Plan, work: Work, men: int, points: int) -> None:
    """Draw each man's age, and his end: the time at which other causes or the horizon would stop him."""
    (ages, ages_guide), (death, death_guide) = plan.ages, work.death
    for number in range(men):
        man += _STEP
        of_age, of_death = _uniforms(man)
        age = draw(ages, ages_guide, 0, of_age) if ages.shape[1] > 2 else 0
        dies = draw(death, death_guide, 0, of_death * death[0, _INDEX(age)])
        work.men[number, 0], work.men[number, 1] = age, min(max(dies - age, 1), points)


@inner
def _live_all(man: Any, plan: Plan, numbers: Draw, work: Work, totals: Totals, qalys: Floats) -> None:
    for number in range(len(qalys)):
        man += _STEP
        age, end = np.int64(work.men[number, 0]), np.int64(work.men[number, 1])
        end, pool, qalys[number], costs, affected = _life(man, age, end, plan, numbers, work)
        totals.ends[_INDEX(end)] += 1
        totals.last[pool] += 1
        totals.sums[0] += affected
        totals.sums[1] += affected * affected
        if plan.priced:
            totals.sums[2] += costs
            totals.sums[3] += costs * costs


@inner
def _life(
    man: Any, age: Any, end: Any, plan: Plan, numbers: Draw, work: Work
) -> tuple[Any, Any, float, float, float]:
    """Follow a man. Gives when and in which pool his life ends, his QALYs, costs and years with side effects."""
    table, clock = numbers.table, numbers.qaly_clock[_INDEX(min(age, len(numbers.qaly_clock) - 1))]
    number = plan.flows[0].target
    if plan.starts > 1:
        number = _target(plan.flows, 0, plan.starts, table, 0, _uniforms(man + _START)[0])
    now, qalys, costs = np.int64(0), 0.0, 0.0
    has: Any
    changes: Any
    begun, has, changes = np.int64(0), np.int64(0), NEVER  # side effects as bits, and when they next change
    affected = 0.0  # the clock is taken off as he gets a first side effect, and added as he loses his last
    while True:
        pool = plan.pools[number]
        if plan.priced:
            costs += numbers.entry_costs[number] * numbers.cost_discount[_INDEX(now)]
        if not pool.alive:
            break
        if pool.onsets & ~begun:
            added, soonest = _begin_side_effects(man, age, now, pool.onsets & ~begun, plan, table, work.free)
            affected -= ((has == 0) & (added > 0)) * numbers.plain_clock[_INDEX(now)]
            begun, has, changes = begun | pool.onsets, has | added, min(changes, soonest)

        # Other deaths come first in a cycle, so he moves only if that is strictly before his end.
        when, where = _uniforms(man + pool.luck)
        entered, until = now, min(now + np.int64(pool.reach), end)
        moves = now + 1
        if table[pool.row + pool.step * _INDEX(now)] > 0:  # else he is sure to move at once
            moves = _move_time(when, number, pool, now, min(until, end - 1), table, work.remaining)
        until = min(until, moves)

        valued, worth_ends = number, now + np.int64(pool.worth_lasts)
        while True:  # credit him with each stretch in which his utility and cost stay the same
            since, stop = _INDEX(now), _INDEX(min(until, worth_ends, changes))
            qalys += numbers.utilities[valued, _INDEX(has)] * (clock[stop] - clock[since])
            if plan.priced:
                costs += numbers.costs[valued, _INDEX(has)] * (
                    numbers.cost_clock[stop] - numbers.cost_clock[since]
                )
            now = np.int64(stop)
            if now == until:
                break
            if now == worth_ends:
                valued = plan.pools[valued].worth_next
                worth_ends += plan.pools[valued].worth_lasts
            else:
                had = has > 0
                has, changes = _side_effects_at(now, begun, work.free)
                affected += (np.int64(had) - np.int64(has > 0)) * numbers.plain_clock[stop]

        if now == end:
            break
        if now < moves:
            number = _INDEX(number + 1)
            continue
        while entered + plan.pools[number].length < now:  # find the pool that he had reached
            entered, number = entered + plan.pools[number].length, _INDEX(number + 1)
        pool = plan.pools[number]
        moving = 1 - table[pool.row + pool.step * _INDEX(now - 1)]
        target = _target(plan.flows, pool.first, pool.last, table, now - 1, moving * where)
        if target <= number:  # he may be in this pool again, and must then have new luck
            man = _mixed(man + _START)
        number = target
    return now, number, qalys, costs, affected + (has > 0) * numbers.plain_clock[_INDEX(now)]


@inner
def _move_time(
    luck: float, number: Any, pool: Any, now: int, latest: int, table: Floats, remaining: Waiting
) -> int:
    """When a man who enters a pool `now` moves; NEVER if that is after `latest`."""
    (curves, guide), origin = remaining, now * np.int64(pool.by_calendar)
    height = curves[number, _INDEX(origin)]
    if height > 0.01:
        if luck * height < curves[number, _INDEX(origin + latest - now)]:
            return NEVER
        return now - origin + draw(curves, guide, number, luck * height)
    left = 1.0  # too little of the curve is left to search, so step through it
    for cycle in range(now, latest):
        left *= table[pool.row + _INDEX(cycle)]
        if left <= luck:
            return cycle + 1
    return NEVER


@inner
def _target(flows: Any, first: int, last: int, table: Floats, cycle: int, luck: float) -> Any:
    """Where the flow leads in whose stretch `luck` falls, when their chances are laid end to end."""
    for number in range(np.int64(first), np.int64(last) - 1):
        flow = flows[_INDEX(number)]
        luck -= table[flow.row + flow.step * _INDEX(cycle)]
        if luck < 0:
            return flow.target
    return flows[_INDEX(last - 1)].target


@inner
def _begin_side_effects(
    man: Any, age: int, now: int, onsets: int, plan: Plan, table: Floats, free: Integers
) -> tuple[int, int]:
    """Draw when a man is free of each of these side effects. Gives what `_side_effects_at` would for them."""
    (curves, guide), has, changes = plan.spells, 0, NEVER
    for bit in range(len(plan.effects)):
        if onsets >> bit & 1:
            effect, lasts, until = plan.effects[bit], NEVER, NEVER
            (at_first, later), chance = (
                _uniforms(man + effect.luck),
                table[effect.row + effect.step * _INDEX(now)],
            )
            gets = np.int64(at_first < chance)
            if effect.ends:  # given that he gets it, this share of the chance is uniform again
                lasts = draw(curves, guide, effect.ends, gets * at_first / (chance + 1e-300))
            freed = now + gets * lasts
            if effect.last > effect.first:
                until = _onset(plan, effect, age, freed, later)
            free[bit, 0], free[bit, 1] = freed, until
            has, changes = has | gets << bit, min(changes, until + gets * (freed - until))
    return has, changes


@inner
def _onset(plan: Plan, effect: Any, age: int, cycle: int, luck: float) -> int:
    """When a man who is free from `cycle` gets a side effect whose risk may change with his age."""
    curves, guide = plan.spells
    for band in range(np.int64(effect.first), np.int64(effect.last) - 1):
        in_band = min(plan.band_ends[_INDEX(band)] - age - cycle, curves.shape[1] - 2)
        if in_band > 0:
            escapes = curves[band, in_band]
            if luck >= escapes:
                return cycle + draw(curves, guide, band, luck)
            luck, cycle = luck / escapes, cycle + in_band  # given that he escaped, his luck is uniform again
    return cycle + draw(curves, guide, _INDEX(effect.last - 1), luck)


@inner
def _side_effects_at(now: int, begun: int, free: Integers) -> tuple[int, int]:
    """The side effects that a man has, as bits, and when they next change. It has no branch to mispredict."""
    has, changes = 0, NEVER
    for bit in range(len(free)):
        freed, until, running = free[bit, 0], free[bit, 1], begun >> bit & 1
        has |= (running & ((now < freed) | (now >= until))) << bit
        changes = min(
            changes,
            freed + NEVER * (1 - (running & (now < freed))),
            until + NEVER * (1 - (running & (now < until))),
        )
    return has, changes
