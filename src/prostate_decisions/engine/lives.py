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
BLOCK = 256  # men who are recruited together, before each lives his life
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
# `end` is when other causes or the horizon would stop a man. He `has` side effects, as bits, until that `changes`.
_OF_A_MAN = ("start", "age", "end", "has", "changes", "first_has", "first_changes")
MAN = np.dtype([_LUCK, *((name, np.int32) for name in _OF_A_MAN)], align=True)
_STEP = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's, from one random number to the next
_START = np.uint64(0xD1B54A32D192ED03)  # any other number would do


class Plan(NamedTuple):
    """A strategy's network and men. Its first flows are the `starts`."""

    pools: Any
    flows: Any
    starts: int
    effects: Any
    from_start: Any  # the side effects whose course begins at once for every man, as bits
    of_the_cohort: int  # those of them that begin in no state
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
    men: Any  # a block of them; or all, to be kept for the next strategy
    free: Integers  # (man, side effect, from or until): when he is free of it
    recruited: bool  # `men` and `free` hold these men already


@kernel
def live(seeds: Integers, plan: Plan, numbers: Draw, work: Work, totals: Totals, qalys: Floats) -> None:
    """Simulate a man for each place in `qalys` (draw, man). Every array of `numbers` and `totals` is by draw first."""
    for row in range(len(seeds)):
        table, survival, utilities, costs, entry_costs, discount, qaly_clock, cost_clock, plain_clock = (
            numbers
        )
        own = Draw(
            table[row],
            survival[row],
            utilities[row],
            costs[row],
            entry_costs[row],
            discount[row],
            qaly_clock[row],
            cost_clock[row],
            plain_clock[row],
        )
        _prepare(plan, own, work)
        sums = Totals(totals.sums[row], totals.ends[row], totals.last[row])
        _live_all(np.uint64(seeds[row]), row * qalys.shape[1], plan, own, work, sums, qalys[row])


@inner
def _live_all(
    seed: Any, place: int, plan: Plan, numbers: Draw, work: Work, totals: Totals, qalys: Floats
) -> None:
    sums = (0.0, 0.0, 0.0, 0.0)
    for first in range(0, len(qalys), BLOCK):
        own, kept = qalys[first : first + BLOCK], (place + first) * (len(work.men) > BLOCK)
        men, free = work.men[kept : kept + len(own)], work.free[kept : kept + len(own)]
        if not work.recruited:
            _recruit(seed + np.uint64(first) * _STEP, men, free, plan, numbers, work.death)
        _assign(men, free, plan, numbers.table)
        for number in range(len(own)):
            end, pool, own[number], costs, years = _life(men[number], free[number], plan, numbers, work)
            totals.ends[_INDEX(end)] += 1
            totals.last[pool] += 1
            sums = (sums[0] + years, sums[1] + years * years, sums[2] + costs, sums[3] + costs * costs)
    for number in range(4):
        totals.sums[number] += sums[number]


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
def _recruit(luck: Any, men: Any, free: Integers, plan: Plan, numbers: Draw, death: Waiting) -> None:
    """Draw what no strategy changes. Short loops over many men run faster than one long one."""
    (ages, ages_guide), (alive, guide), points = plan.ages, death, len(numbers.cost_discount)
    for man in men:
        luck += _STEP
        of_age, of_death = _uniforms(luck)
        age = draw(ages, ages_guide, 0, of_age) if ages.shape[1] > 2 else 0
        dies = draw(alive, guide, 0, of_death * alive[0, _INDEX(age)])
        man.luck, man.age, man.end = luck, age, min(max(dies - age, 1), points)
        man.has = man.first_has = 0
        man.changes = man.first_changes = NEVER
    for bit in range(len(plan.effects)):
        if plan.of_the_cohort >> bit & 1:
            for number in range(len(men)):
                man = men[number]
                _begin_side_effect(man, free[number], 0, bit, plan, numbers.table)
                man.first_has, man.first_changes = man.has, man.changes


@inner
def _assign(men: Any, free: Integers, plan: Plan, table: Floats) -> None:
    """Start the men on this strategy."""
    for man in men:
        man.start, man.has, man.changes = plan.flows[0].target, man.first_has, man.first_changes
        if plan.starts > 1:
            man.start = _target(plan.flows, 0, plan.starts, table, 0, _uniforms(man.luck + _START)[0])
    for bit in range(len(plan.effects)):
        if not plan.from_start >> bit & 1:
            for number in range(len(men)):
                free[number, bit, 0], free[number, bit, 1] = 0, NEVER
        elif not plan.of_the_cohort >> bit & 1:
            for number in range(len(men)):
                _begin_side_effect(men[number], free[number], 0, bit, plan, table)


@inner
def _life(
    man: Any, free: Integers, plan: Plan, numbers: Draw, work: Work
) -> tuple[Any, Any, float, float, float]:
    """Follow a man. Gives when and in which pool his life ends, his QALYs, costs and years with side effects."""
    table, clock = numbers.table, numbers.qaly_clock[_INDEX(min(man.age, len(numbers.qaly_clock) - 1))]
    number = _INDEX(man.start)
    now, end, luck, begun, qalys, costs = np.int64(0), man.end, man.luck, plan.from_start, 0.0, 0.0
    affected = 0.0  # the clock is taken off as he gets a first side effect, and added as he loses his last
    while True:
        pool = plan.pools[number]
        if plan.priced:
            costs += numbers.entry_costs[number] * numbers.cost_discount[_INDEX(now)]
        if not pool.alive:
            break
        if pool.onsets & ~begun:
            had = man.has > 0
            for bit in range(len(plan.effects)):
                if (pool.onsets & ~begun) >> bit & 1:
                    _begin_side_effect(man, free, now, bit, plan, table)
            begun = np.int64(begun | pool.onsets)
            affected += (np.int64(had) - np.int64(man.has > 0)) * numbers.plain_clock[_INDEX(now)]

        # Other deaths come first in a cycle, so he moves only if that is strictly before his end.
        when, where = _uniforms(luck + pool.luck)
        entered, until = now, min(now + np.int64(pool.reach), end)
        moves = now + 1
        if table[pool.row + pool.step * _INDEX(now)] > 0:  # else he is sure to move at once
            moves = _move_time(when, number, pool, now, min(until, end - 1), table, work.remaining)
        until = min(until, moves)

        valued, worth_ends = number, now + np.int64(pool.worth_lasts)
        while True:  # credit him with each stretch in which his utility and cost stay the same
            since, stop = _INDEX(now), _INDEX(min(until, worth_ends, man.changes))
            qalys += numbers.utilities[valued, _INDEX(man.has)] * (clock[stop] - clock[since])
            if plan.priced:
                costs += numbers.costs[valued, _INDEX(man.has)] * (
                    numbers.cost_clock[stop] - numbers.cost_clock[since]
                )
            now = np.int64(stop)
            if now == until:
                break
            if now == worth_ends:
                valued = plan.pools[valued].worth_next
                worth_ends += plan.pools[valued].worth_lasts
            else:
                had = man.has > 0
                _change_side_effects(man, free, now)
                affected += (np.int64(had) - np.int64(man.has > 0)) * numbers.plain_clock[stop]

        if now == end:
            break
        if now < moves:
            number = _INDEX(number + 1)
            continue
        while entered + pool.length < now:  # find the pool that he had reached
            entered, number = entered + pool.length, _INDEX(number + 1)
            pool = plan.pools[number]
        moving = 1 - table[pool.row + pool.step * _INDEX(now - 1)]
        target = _target(plan.flows, pool.first, pool.last, table, now - 1, moving * where)
        if target <= number:  # he may be in this pool again, and must then have new luck
            luck = _mixed(luck + _START)
        number = target
    return now, number, qalys, costs, affected + min(man.has, 1) * numbers.plain_clock[_INDEX(now)]


@inner
def _move_time(
    luck: float, number: Any, pool: Any, now: int, latest: int, table: Floats, remaining: Waiting
) -> int:
    """When a man who enters a pool `now` moves; NEVER if that is after `latest`."""
    curves, guide = remaining
    if not pool.by_calendar:
        return (
            NEVER if luck < curves[number, _INDEX(latest - now)] else now + draw(curves, guide, number, luck)
        )
    height = curves[number, _INDEX(now)]  # he joins the curve part of the way down
    if height > 0.01:
        return (
            NEVER
            if luck * height < curves[number, _INDEX(latest)]
            else draw(curves, guide, number, luck * height)
        )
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
def _begin_side_effect(man: Any, free: Integers, now: int, bit: int, plan: Plan, table: Floats) -> None:
    """Draw the time from which a man is free of a side effect, and the time until which."""
    (curves, guide), effect, lasts, until = plan.spells, plan.effects[bit], NEVER, NEVER
    (at_first, later), chance = (
        _uniforms(man.luck + effect.luck),
        table[effect.row + effect.step * _INDEX(now)],
    )
    gets = np.int64(at_first < chance)
    if effect.ends:  # given that he gets it, this share of the chance is uniform again
        lasts = draw(curves, guide, effect.ends, min(at_first / (chance + 1e-300), 1 - 1e-16))
    freed = now + gets * lasts
    if effect.last > effect.first:
        until = _onset(plan, effect, man.age, freed, later)
    free[bit, 0], free[bit, 1] = freed, until
    man.has, man.changes = man.has | gets << bit, min(man.changes, until + gets * (freed - until))


@inner
def _change_side_effects(man: Any, free: Integers, now: int) -> None:
    """Bring his side effects up to `now`. This has no branch for the processor to mispredict."""
    has, changes = 0, NEVER
    for bit in range(len(free)):
        freed, until = free[bit, 0], free[bit, 1]
        has |= ((now < freed) | (now >= until)) << bit
        changes = min(changes, freed + NEVER * (now >= freed), until + NEVER * (now >= until))
    man.has, man.changes = has, changes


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
