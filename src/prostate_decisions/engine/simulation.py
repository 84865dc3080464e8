"""Microsimulation of a declared model: men one by one, under one set of values or under each of many draws."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..methods.arrays import Draws, Floats, Integers
from ..methods.chunks import MOST_SETS_PER_CHUNK, Compute, generator, spans
from ..methods.cycles import cycle_lengths, discount_factors
from ..methods.results import mean_and_error
from ..methods.validated import require_men
from ..methods.waiting import Waiting, waiting_tables
from . import lives
from .declaration import Declaration
from .exact import Outcomes
from .network import Network, Table, has_costs
from .parts import is_zero, varies_in_time
from .problem import Problem, Settings, count_of

# Changing these changes every simulated result, as they decide which men share a seed.
MEN_PER_CHUNK, _MEN_AT_ONCE = 1_000_000, 50_000
_DRAWS_AT_ONCE = 250
# By strategy, outcome and the number of men counted: (draw, sum or sum of squares).
_Totals = dict[tuple[str, str, int], Floats]
_DIFFERENCE = ""  # stands in the place of a strategy


class Simulated(NamedTuple):
    """The `means` over the men and their standard `errors`; and the error of the compared strategies' QALY gap."""

    means: Outcomes
    errors: Outcomes
    incremental_errors: Floats | None


class _Task(NamedTuple):
    """A chunk of the work: some of the `men` under each of some `draws`."""

    number: int
    draws: Draws
    men: range


def simulate(
    problem: Problem,
    draws: Draws,
    men: int,
    seed: int,
    compute: Compute,
    paired: tuple[str, ...] = (),
    checkpoints: Sequence[int] = (),
) -> dict[int, Simulated]:
    """Simulate `men` new men under each draw. The result is by the number of men: `men`, and each of `checkpoints`.

    A checkpoint has the QALYs of the first so many men. With `paired`, the two strategies to compare, the same men
    live through every strategy. Otherwise each strategy has men of its own.
    """
    require_men(men)
    count, counts = count_of(draws), sorted({*checkpoints, men})
    pieces = list(
        product(spans(count, min(MEN_PER_CHUNK // men, MOST_SETS_PER_CHUNK)), spans(men, MEN_PER_CHUNK))
    )
    tasks = [
        _Task(number, {name: values[rows] for name, values in draws.items()}, part)
        for number, (rows, part) in enumerate(pieces)
    ]
    stream = f"{men} men of {problem.values['age']:g} with {problem.life_share:g}"
    work = partial(_chunk, problem, paired, counts, seed, stream)
    totals: _Totals = defaultdict(lambda: np.zeros((count, 2)))
    for part, (rows, _) in zip(compute.map(work, tasks, f"{count:,} x {men:,} men"), pieces, strict=True):
        for key, values in part.items():
            totals[key][rows] += values
    return {counted: _summary(totals, counted) for counted in counts}


def _summary(totals: _Totals, men: int) -> Simulated:
    means: Outcomes = {}
    errors: Outcomes = {}
    for (strategy, outcome, counted), both in totals.items():
        if counted == men:
            mean, error = mean_and_error(both[:, 0], both[:, 1], men)
            means.setdefault(strategy, {})[outcome] = mean
            errors.setdefault(strategy, {})[outcome] = error
    means.pop(_DIFFERENCE, None)
    return Simulated(means, errors, errors.pop(_DIFFERENCE, {}).get("qalys"))


def _chunk(
    problem: Problem, paired: tuple[str, ...], counts: list[int], seed: int, stream: str, task: _Task
) -> _Totals:
    chunk, draws, men = task.number, task.draws, len(task.men)
    batches = spans(men, _MEN_AT_ONCE)
    totals: _Totals = defaultdict(lambda: np.zeros((count_of(draws), 2)))
    seeds = {
        name: generator(seed, stream if paired else f"{stream}, {name}", chunk).integers(
            2**63, size=(count_of(draws), len(batches))
        )
        for name in problem.strategies
    }

    for rows, declared in problem.blocks(draws, _DRAWS_AT_ONCE):
        first, *others = declared.strategies.values()
        # Paired men are recruited once, unless the strategies give them other side effects from the start.
        kept = (
            _room(_MEN_AT_ONCE, first)
            if paired and all(_spells(m) == _spells(first) for m in others)
            else None
        )
        arms = {
            name: _Arm(m, declared.settings, kept, bool(kept) and m is not first)
            for name, m in declared.strategies.items()
        }
        # With utilities by age, each draw has a clock for every age, which is too large to keep for many.
        together = spans(len(rows), 1 if declared.settings.age_adjusted else _MEN_AT_ONCE // men)
        for some, (number, batch) in product(together, enumerate(batches)):
            places = slice(some.start, some.stop)
            qalys = {
                name: arm.run(places, seeds[name][rows[places], number], len(batch))
                for name, arm in arms.items()
            }
            if paired:
                qalys[_DIFFERENCE] = qalys[paired[0]] - qalys[paired[1]]
            for (name, each_man), counted in product(qalys.items(), counts):
                within = max(counted - task.men.start - batch.start, 0)
                totals[name, "qalys", counted][rows[places]] += _sums(each_man[:, :within])
        for name, arm in arms.items():
            for outcome, both in arm.totals():
                totals[name, outcome, counts[-1]][rows] = both
    return dict(totals)


def _room(men: int, m: Declaration) -> tuple[Any, Any]:
    return np.empty(men, lives.MAN), np.empty((men, len(m.side_effects), 2), np.int32)


def _spells(m: Declaration) -> list[Any]:
    return [(name, None if effect.on else effect.spell) for name, effect in m.side_effects.items()]


def _sums(values: Floats) -> Floats:
    """(draw, sum or sum of squares) over the men."""
    return np.column_stack([values.sum(axis=1), np.einsum("dm,dm->d", values, values)])


def _luck(*purpose: object) -> int:
    """The number that stands for what a random number decides. It is the same under every strategy."""
    return int.from_bytes(hashlib.blake2b(repr(purpose).encode(), digest_size=8).digest())


class _Arm:
    """One strategy under a block of draws, laid out for the compiled lives, with its running totals."""

    def __init__(
        self, m: Declaration, settings: Settings, men: tuple[Any, Any] | None, recruited: bool
    ) -> None:
        self._m, self._network, self._adjusted, table = m, Network(m), settings.age_adjusted, Table()
        self._plan = _plan(self._network, table)
        pools, lengths = self._network.pools, cycle_lengths(m.points, m.cycle)

        def by_draw(values: Floats) -> Floats:
            """The last axis, which is that of the draws, comes first."""
            return np.ascontiguousarray(
                np.moveaxis(np.broadcast_to(values, (*values.shape[:-1], m.draws)), -1, 0)
            )

        utilities, costs = map(
            by_draw, (each.swapaxes(0, 1) for each in self._network.rewards("multiplicative"))
        )
        cost_discount = discount_factors(m.years, settings.cost_discount_rate)
        years = discount_factors(m.years, settings.discount_rate) * lengths[:, None]
        self._years = by_draw(years)
        self._numbers = lives.Draw(
            by_draw(table.array(table.draws)),
            by_draw(np.exp(-m.cohort.hazard[:, None] * settings.other_deaths)),
            utilities,
            costs,
            by_draw(np.vstack([cost * np.ones((1, m.draws)) for cost in self._network.entry_costs()])),
            by_draw(cost_discount),
            by_draw(_clock(years.T).T[None]),
            by_draw(_clock(cost_discount.T * lengths).T),
            by_draw(_clock(lengths)[:, None]),
        )
        self._work = lives.Work(
            Waiting(np.zeros((len(pools), m.points + 1)), np.empty((len(pools), 1025), np.uint16)),
            Waiting(np.zeros((1, len(m.cohort.hazard) + 1)), np.empty((1, 2049), np.uint16)),
            *(men or _room(lives.BLOCK, m)),
            recruited,
        )
        self._qalys, self._sums = np.empty(_MEN_AT_ONCE), np.zeros((m.draws, 4))
        self._ends, self._last = np.zeros((m.draws, m.points + 1), int), np.zeros((m.draws, len(pools)), int)

    def run(self, draws: slice, seeds: Integers, men: int) -> Floats:
        """Add `men` men under each of some draws to the totals. The next run overwrites their QALYs, by (draw, man)."""
        numbers = lives.Draw(*(each[draws] for each in self._numbers))
        if self._adjusted:
            numbers = numbers._replace(
                qaly_clock=_clock(self._m.cohort.age_utility * self._years[draws, None])
            )
        qalys = self._qalys[: len(seeds) * men].reshape(-1, men)
        totals = lives.Totals(self._sums[draws], self._ends[draws], self._last[draws])
        lives.live(seeds, self._plan, numbers, self._work, totals, qalys)
        return qalys

    def totals(self) -> Iterator[tuple[str, Floats]]:
        """Each outcome but the QALYs, by (draw, sum or sum of squares)."""
        yield from zip(("side_effect_years", "costs"), np.hsplit(self._sums, 2), strict=True)
        clocks = {
            "life_years": self._numbers.plain_clock,
            "discounted_life_years": self._numbers.qaly_clock[:, 0],
        }
        for name, clock in clocks.items():
            yield name, np.column_stack([(self._ends * clock**power).sum(axis=1) for power in (1, 2)])
        for name, event in self._m.events.items():
            if event.outcome:
                yield event.outcome, np.tile(self._last @ self._network.having_had(name), (2, 1)).T


def _clock(years: Floats) -> Floats:
    return np.cumsum(np.insert(years, 0, 0.0, axis=-1), axis=-1)


def _same_worth(network: Network, number: int) -> tuple[int, int]:
    """The cycles from a pool's beginning until its men are valued otherwise, and the pool that they are then in."""
    first = network.pools[number]
    while network.pools[number].length:
        number += 1
        if network.pools[number].valued != first.valued:
            return network.pools[number].stay - first.stay, number
    return lives.NEVER, number


def _plan(network: Network, table: Table) -> lives.Plan:
    m, bits = network.m, {name: 1 << bit for bit, name in enumerate(network.m.side_effects)}
    flows = [(*table.add(share), network.entrance[entry]) for entry, share in network.starts]
    pools, namesakes = [], Counter[tuple[str, int]]()
    # The pools of an entry share one curve, by the time since it, unless their chances go by another clock.
    by_calendar = {
        pool.entry for pool in network.pools if varies_in_time(pool.remains) and not pool.entry.at_start
    }
    reaches = {pool.entry: pool.stay + 1 if is_zero(pool.remains) else lives.NEVER for pool in network.pools}
    for number, pool in enumerate(network.pools):
        first, kind = len(flows), (pool.entry.place, pool.stay)
        flows += [(*table.add(chance), network.entrance[target]) for target, chance in pool.flows]
        onsets = 0 if pool.stay else sum(bits[each] for each in pool.entry.beginning)
        length = reach = 1 if is_zero(pool.remains) else pool.length or lives.NEVER
        if shared := pool.entry not in by_calendar:
            reach = 0 if pool.stay else reaches[pool.entry]
        sizes = (
            length,
            reach,
            not shared and varies_in_time(pool.remains),
            pool.alive,
            onsets,
            *_same_worth(network, number),
        )
        pools.append((_luck(*kind, namesakes[kind]), *table.add(pool.remains), first, len(flows), *sizes))
        namesakes[kind] += 1

    effects, curves, band_ends = [], [np.zeros(m.points)], [0]
    for name, (*_, spell) in m.side_effects.items():
        ends = len(curves) if spell.ends else 0
        risks = [spell.ends] if spell.ends else []
        first = len(curves) + len(risks)
        curves += [risk.escape(m.points) for risk in (*risks, *(risk for _, risk in spell.starts))]
        later_ages = [round(age / m.cycle) - m.cohort.starting_ages[0] for age, _ in spell.starts[1:]]
        band_ends += [0] * len(risks) + later_ages + [lives.NEVER] * bool(spell.starts)
        effects.append((_luck(name), *table.add(spell.chance), first, len(curves), ends))
    older = np.append(np.cumsum(m.cohort.shares[::-1])[::-1][1:], 0.0)
    return lives.Plan(
        np.array(pools, lives.POOL),
        np.array(flows, lives.FLOW),
        len(network.starts),
        np.array(effects, lives.EFFECT),
        sum(bits[name] for name in network.from_start),
        sum(bits[name] for name, effect in m.side_effects.items() if not effect.on),
        waiting_tables(np.array(curves)),
        np.array(band_ends),
        waiting_tables(older[None]),
        has_costs(m),
    )
