"""The compiled lives. A life costs its events, not its cycles.

The men go through in blocks, a pool at a time: all who wait at a pool draw when they leave it, are credited with the
time in it, and join the queue of the next. Loops that do one thing to many men run several times faster than one
loop that follows a man.

Each random number is a hash of the man and of what it decides. So a man has the same luck under every strategy,
wherever they put him at the same risk.
"""

from typing import Any, NamedTuple

import numpy as np

from ..methods.arrays import Floats, Integers
from ..methods.compiled import inner, kernel
from ..methods.waiting import Waiting, draw, fill_guide

BLOCK = 512
NEVER = 2**20
_INDEX = np.uint32  # an unsigned index spares Numba's check for negative ones
_PLACE = [("row", _INDEX), ("step", _INDEX)]  # in the table
_SPAN = [("first", _INDEX), ("last", _INDEX)]
POOL = np.dtype(
    [*_PLACE, *_SPAN, ("length", _INDEX), ("alive", _INDEX), ("onsets", _INDEX), ("luck", np.uint64)]
)
FLOW = np.dtype([*_PLACE, ("target", _INDEX)])
# `ends` is a row of the side effects' curves, or 0 for none. The span is of the rows by which it starts.
EFFECT = np.dtype([*_PLACE, *_SPAN, ("ends", _INDEX), ("luck", np.uint64)])
MAN = np.dtype(
    [
        ("key", np.uint64),  # of his random numbers
        ("age", _INDEX),  # in cycles above the youngest
        ("now", _INDEX),
        ("leaves", _INDEX),  # the time of his next move, if he lives and stays in this pool so long
        ("end", _INDEX),  # the first time at which he is dead or past the horizon
        ("has", _INDEX),  # his side effects, as bits
        ("changes", _INDEX),  # when they next change
    ]
)
QALYS, COSTS, SIDE_EFFECT_YEARS = range(3)  # the rows of each man's values
_AGE, _DEATH, _START = (np.uint64(number) for number in (1, 2, 3))  # what else a random number decides
_NEXT = np.uint64(1)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Plan(NamedTuple):
    """A strategy's network and men. Its flows begin with the starts."""

    pools: Any
    flows: Any
    starts: int
    effects: Any
    from_start: int  # the side effects whose course begins at once, as bits
    spells: Waiting  # by cycles since a side effect's risk began
    band_ends: Integers  # for each of those curves, the age at which another takes over
    ages: Waiting
    priced: bool


class Draw(NamedTuple):
    """The numbers of one draw. A clock gives the years before each time."""

    table: Floats
    survival: Floats  # from other causes, by age
    utilities: Floats  # (pool, side effects)
    costs: Floats  # (pool, side effects)
    entry_costs: Floats
    cost_discount: Floats
    qaly_clock: Floats  # (age, time); one row if age does not matter
    cost_clock: Floats
    plain_clock: Floats


class Work(NamedTuple):
    """Working arrays, made outside because allocating is the slowest thing to compile."""

    remaining: Waiting  # in each pool
    death: Waiting
    men: Any
    free: Integers  # (man, side effect, from or until)
    queues: Integers  # (pool and then the men who are done, place)
    queued: Integers


@kernel
def live(
    seed: int, plan: Plan, numbers: Draw, work: Work, values: Floats, ends: Integers, last: Integers
) -> None:
    """Simulate a man for each column of `values`. Count when each life `ends`, and the pool that it is `last` in."""
    _prepare(plan, numbers, work)
    for first in range(0, values.shape[1], BLOCK):
        size = min(BLOCK, values.shape[1] - first)
        own = values[QALYS, first:], values[COSTS, first:], values[SIDE_EFFECT_YEARS, first:]
        _block(np.uint64(seed) + np.uint64(first) * _GOLDEN, size, plan, numbers, work, own, ends, last)


@inner
def _mixed(state: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inner
def _uniform(key: Any, luck: Any) -> float:
    return np.int64(_mixed(key + luck * _GOLDEN) >> np.uint64(11)) * 2.0**-53


@inner
def _prepare(plan: Plan, numbers: Draw, work: Work) -> None:
    curves, guide = work.remaining
    for number in range(len(plan.pools)):
        pool, curve = plan.pools[number], curves[number]
        if pool.alive:
            curve[0] = 1.0
            for cycle in range(len(curve) - 2):
                left = curve[cycle] * numbers.table[pool.row + pool.step * cycle]
                curve[cycle + 1] = left if left > 1e-30 else 0.0
            fill_guide(curves, guide, number)
    for age in range(len(numbers.survival)):
        work.death.survival[0, age] = numbers.survival[age]
    fill_guide(work.death.survival, work.death.guide, 0)


@inner
def _block(
    seed: Any, size: int, plan: Plan, numbers: Draw, work: Work, values: Any, ends: Any, last: Any
) -> None:
    _recruit(seed, size, plan, numbers, work)
    pools, queued, lap = plan.pools, work.queued, np.uint64(0)
    while queued[len(pools)] < size:
        for number in range(len(pools)):
            queue, pool = work.queues[number, : queued[number]], pools[number]
            queued[number] = 0
            if len(queue) == 0:
                continue
            if plan.priced and numbers.entry_costs[number]:
                for man in queue:
                    values[COSTS][man] += (
                        numbers.entry_costs[number] * numbers.cost_discount[work.men[man].now]
                    )
            if not pool.alive:
                for man in queue:
                    work.men[man].end = work.men[man].now
                queued[len(pools)] += len(queue)
                last[number] += len(queue)
                continue
            if pool.onsets:
                _begin_side_effects(queue, pool.onsets, plan, numbers.table, work)
            _draw_leaving(queue, number, pool, pool.luck + lap, numbers.table, work)
            _credit(queue, number, pool, plan, numbers, work, values)
            last[number] += _send_on(queue, number, pool, pool.luck + lap + _NEXT, plan, numbers.table, work)
        lap += (
            _NEXT + _NEXT
        )  # a man who goes back to an earlier pool waits for the next lap, and has new luck
    queued[len(pools)] = 0
    for man in range(size):
        ends[work.men[man].end] += 1


@inner
def _recruit(seed: Any, size: int, plan: Plan, numbers: Draw, work: Work) -> None:
    """Draw each man's age, when he would die of other causes, and where he starts."""
    death, points, everyone = work.death, len(numbers.plain_clock) - 1, work.queues[len(plan.pools), :size]
    for number in range(size):
        man, key = work.men[number], _mixed(seed + np.uint64(number) * _GOLDEN)
        age = (
            draw(plan.ages.survival, plan.ages.guide, 0, _uniform(key, _AGE))
            if plan.ages.survival[0, 0]
            else 0
        )
        dies = draw(death.survival, death.guide, 0, _uniform(key, _DEATH) * death.survival[0, _INDEX(age)])
        man.key, man.age, man.now, man.end = key, age, 0, min(max(dies - age, 1), points)
        man.has, man.changes, everyone[number] = 0, NEVER, number
        start = 0
        if plan.starts > 1:
            start = _chosen(plan.flows, 0, plan.starts, numbers.table, 0, _uniform(key, _START))
        _join(work, plan.flows[_INDEX(start)].target, number)
    for effect in range(len(plan.effects)):
        for number in range(size):
            work.free[effect, 0, number], work.free[effect, 1, number] = 0, NEVER
    if plan.from_start:
        _begin_side_effects(everyone, plan.from_start, plan, numbers.table, work)


@inner
def _join(work: Work, pool: int, man: int) -> None:
    work.queues[_INDEX(pool), work.queued[_INDEX(pool)]] = man
    work.queued[_INDEX(pool)] += 1


@inner
def _chosen(flows: Any, first: int, last: int, table: Floats, cycle: int, luck: float) -> Any:
    """The flow in whose stretch `luck` falls, when their chances are laid end to end."""
    chosen = np.int64(first)
    for number in range(np.int64(first), np.int64(last) - 1):
        flow = flows[_INDEX(number)]
        luck -= table[flow.row + flow.step * _INDEX(cycle)]
        chosen += luck >= 0
    return chosen


@inner
def _begin_side_effects(queue: Integers, onsets: int, plan: Plan, table: Floats, work: Work) -> None:
    """Draw the time from which each man is free of these side effects, and the time until which."""
    curves, guide = plan.spells
    for bit in range(len(plan.effects)):
        if not onsets >> bit & 1:
            continue
        effect = plan.effects[bit]
        for number in queue:
            man = work.men[number]
            luck, chance = _uniform(man.key, effect.luck), table[effect.row + effect.step * man.now]
            lasts = NEVER
            if effect.ends:
                lasts = draw(curves, guide, effect.ends, min(luck / (chance + 1e-300), 0.9999999999999999))
            free = min(np.int64(man.now) + (luck < chance) * lasts, NEVER)
            until = NEVER
            if effect.last > effect.first:
                until = _onset(plan, effect, man.age, free, _uniform(man.key, effect.luck + _NEXT))
            work.free[bit, 0, number], work.free[bit, 1, number] = free, until
            man.has |= (free > man.now) << bit
            man.changes = min(np.int64(man.changes), free if free > man.now else until)


@inner
def _onset(plan: Plan, effect: Any, age: int, cycle: int, luck: float) -> int:
    """When a man who is free from `cycle` gets a side effect whose risk may change with his age."""
    curves, guide = plan.spells
    for band in range(np.int64(effect.first), np.int64(effect.last) - 1):
        in_band = min(plan.band_ends[band] - np.int64(age) - cycle, curves.shape[1] - 2)
        if in_band > 0:
            escapes = curves[band, in_band]
            if luck >= escapes:
                return cycle + draw(curves, guide, band, luck)
            luck, cycle = luck / escapes, cycle + in_band  # given that he escaped, his luck is uniform again
    return cycle + draw(curves, guide, _INDEX(effect.last - 1), luck)


@inner
def _draw_leaving(queue: Integers, number: int, pool: Any, luck: Any, table: Floats, work: Work) -> None:
    (curves, guide), men, row = work.remaining, work.men, _INDEX(number)
    if pool.first == pool.last:
        for each in queue:
            men[each].leaves = NEVER
    elif not pool.step:
        for each in queue:
            men[each].leaves = men[each].now + draw(curves, guide, row, _uniform(men[each].key, luck))
    else:  # the chance changes with time, so the curve runs from the start and he joins it part of the way down
        for each in queue:
            man = men[each]
            uniform, height = _uniform(man.key, luck), curves[row, man.now]
            if height > 0.01:
                man.leaves = draw(curves, guide, row, uniform * height)
            else:  # too little of the curve is left to search
                cycle, left = np.int64(man.now), 1.0
                while left > uniform and cycle < man.end:
                    cycle, left = cycle + 1, left * table[pool.row + _INDEX(cycle)]
                man.leaves = cycle


@inner
def _until(man: Any, pool: Any) -> Any:
    return min(man.leaves, man.end, _INDEX(man.now + pool.length))


@inner
def _credit(
    queue: Integers, number: int, pool: Any, plan: Plan, numbers: Draw, work: Work, values: Any
) -> None:
    """Add the worth of each man's time in the pool, in stretches between the changes in his side effects."""
    utilities, costs, oldest = (
        numbers.utilities[number],
        numbers.costs[number],
        _INDEX(len(numbers.qaly_clock) - 1),
    )
    for each in queue:
        man = work.men[each]
        since, until, clock = man.now, _until(man, pool), numbers.qaly_clock[min(man.age, oldest)]
        while True:
            stop, has = min(until, man.changes), man.has
            values[QALYS][each] += utilities[has] * (clock[stop] - clock[since])
            values[SIDE_EFFECT_YEARS][each] += (has > 0) * (
                numbers.plain_clock[stop] - numbers.plain_clock[since]
            )
            if plan.priced:
                values[COSTS][each] += costs[has] * (numbers.cost_clock[stop] - numbers.cost_clock[since])
            if man.changes > until:
                break
            since, has, changes = stop, _INDEX(0), _INDEX(NEVER)
            for bit in range(len(plan.effects)):
                free, back = work.free[bit, 0, each], work.free[bit, 1, each]
                has |= _INDEX(((since < free) | (since >= back)) << bit)
                changes = min(changes, free if since < free else back if since < back else _INDEX(NEVER))
            man.has, man.changes = has, changes


@inner
def _send_on(
    queue: Integers, number: int, pool: Any, luck: Any, plan: Plan, table: Floats, work: Work
) -> Any:
    """Put each man in his next queue, and count those whose life ends here."""
    done, flows = len(plan.pools), plan.flows
    before = np.int64(work.queued[done])
    for each in queue:
        man = work.men[each]
        until, chosen = _until(man, pool), np.int64(pool.first)
        if pool.last > pool.first + 1:
            cycle = _INDEX(until - 1)
            moving = 1 - table[pool.row + pool.step * cycle]
            chosen = _chosen(flows, pool.first, pool.last, table, cycle, moving * _uniform(man.key, luck))
        onward: Any = np.int64(flows[_INDEX(chosen)].target)
        onward = onward if until == man.leaves else number + 1
        man.now = until
        _join(work, onward if until < man.end else done, each)  # other deaths come first in a cycle
    return np.int64(work.queued[done]) - before
