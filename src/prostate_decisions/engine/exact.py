"""Expected values, with no random numbers: the cohort solution of a declared model.

Each result is a sum over the cycles of the men in a pool, times a weight that brings in death from other causes, the
half-cycle correction and discounting.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from math import prod
from typing import NamedTuple

import numpy as np

from ..methods.arrays import Draws, Floats
from ..methods.cycles import cycle_lengths, discount_factors
from ..methods.utilities import Rule
from .declaration import Declaration
from .network import Network, has_costs, rewards
from .parts import at_cycle
from .problem import Declared, Problem, Settings, count_of
from .sweep import Sweeps

DRAWS_AT_ONCE = 504  # not a power of two, at which the rows of an array fight for the same lines of the cache
Outcomes = dict[str, dict[str, Floats]]  # by strategy and outcome, each by draw


class _Sum(NamedTuple):
    """A sum with one of the weights of `_weights`, over the men who are free of some side effects."""

    weight: str
    free_of: tuple[str, ...] = ()


def solve(
    problem: Problem, draws: Draws | None = None, rule: Rule = "multiplicative", counted: Floats | None = None
) -> Outcomes:
    """Each strategy's outcomes under each draw. `counted` (strategy, cycle) is a further weight on its QALYs."""
    found: Outcomes = {strategy: {} for strategy in problem.strategies}
    for rows, declared in problem.blocks(draws or {}, DRAWS_AT_ONCE):
        for strategy, outcomes in outcomes_of(declared, rule, counted).items():
            for name, values in outcomes.items():
                if name not in found[strategy]:
                    found[strategy][name] = np.zeros(count_of(draws or {}))
                found[strategy][name][rows] = values
    return found


def outcomes_of(declared: Declared, rule: Rule, counted: Floats | None = None) -> Outcomes:
    """`solve` for one block of draws."""
    return {
        strategy: _outcomes(m, declared.settings, rule, None if counted is None else counted[number][:, None])
        for number, (strategy, m) in enumerate(declared.strategies.items())
    }


def _outcomes(m: Declaration, settings: Settings, rule: Rule, counted: Floats | None) -> dict[str, Floats]:
    network, sets, priced = Network(m), combinations(m), has_costs(m)
    discounted = _Sum("discounted" if settings.age_adjusted or counted is not None else "qalys")
    wanted = [_Sum("years"), _Sum("years", sets[-1]), _Sum("last"), discounted]
    wanted += [_Sum(weight, each) for weight in ("qalys", "costs")[: 1 + priced] for each in sets]
    sums = _sums(network, settings, wanted + [_Sum("entries")] * priced, counted)
    alive, (utilities, costs) = np.array([pool.alive for pool in network.pools], float), network.rewards(rule)

    def worth(weight: str, per_year: Floats) -> Floats:
        parts = exactly(np.array([sums[_Sum(weight, each)] for each in sets])) * per_year
        # Added in order, so that a draw gives the same last digit alone as among others.
        return np.cumsum(parts.reshape(-1, parts.shape[-1]), axis=0)[-1]

    outcomes = {
        "qalys": worth("qalys", utilities),
        "life_years": alive @ sums[_Sum("years")],
        "discounted_life_years": alive @ sums[discounted],
        "side_effect_years": alive @ (sums[_Sum("years")] - sums[_Sum("years", sets[-1])]),
        "costs": np.zeros(1),
    }
    if priced:
        entries = zip(sums[_Sum("entries")], network.entry_costs(), strict=True)
        outcomes["costs"] = worth("costs", costs) + np.ravel(sum(men * cost for men, cost in entries))
    for name, event in m.events.items():
        if event.outcome:
            outcomes[event.outcome] = (network.having_had(name) @ sums[_Sum("last")]).clip(0, 1)
    return outcomes


def time_in_states(
    m: Declaration, settings: Settings, discounted: bool
) -> list[tuple[str, tuple[str, ...], Floats, Floats]]:
    """(state, side effects, years, mean utility) for each living state and set of side effects; numbers by draw."""
    network, sets = Network(m), combinations(m)
    if not discounted:
        settings = settings._replace(discount_rate=0.0)
    weights = ("discounted", "qalys")[: 1 + settings.age_adjusted]
    sums = _sums(network, settings, [_Sum(weight, each) for weight in weights for each in sets])
    years, *adjusted = (
        exactly(network.living_shares() @ np.array([sums[_Sum(weight, each)] for each in sets]))
        for weight in weights
    )
    utilities = rewards(m, "multiplicative")[0]
    if adjusted:
        utilities = utilities * np.divide(adjusted[0], years, out=np.ones_like(years), where=years > 1e-12)
    return [
        (name, (*effects, *(n for n, each in m.companions.items() if name in each.states)), time, utility)
        for row, (name, state) in enumerate(m.states.items())
        if state.alive
        for effects, time, utility in zip(sets, years[:, row], utilities[:, row], strict=True)
    ]


def combinations(m: Declaration) -> list[tuple[str, ...]]:
    """Every set of side effects. The first declared is the lowest bit of a set's place in the list."""
    names = list(m.side_effects)
    return [
        tuple(name for bit, name in enumerate(names) if number >> bit & 1)
        for number in range(2 ** len(names))
    ]


def exactly(free: Floats) -> Floats:
    """From men who are free of each set of side effects to men who have just that set, along the first axis."""
    for bit in range(len(free).bit_length() - 1):
        either, without = free.reshape(-1, 2, 2**bit, *free.shape[1:]).swapaxes(0, 1)
        free = np.stack([without, either - without], axis=1).reshape(free.shape)
    return np.maximum(free, 0)


def split(network: Network, names: Sequence[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The side effects whose course begins at the start for every man, and those that begin later."""
    return tuple(n for n in names if n in network.from_start), tuple(
        n for n in names if n not in network.from_start
    )


def spared(
    m: Declaration, settings: Settings, free_of: Sequence[str] = (), by_utility: bool = False
) -> Floats:
    """(cycle, draw): the share not dead of other causes, and free of these side effects that run from the start."""
    effects = [m.side_effects[name] for name in free_of]
    of_the_cohort = tuple(effect.spell for effect in effects if not effect.on)
    share = m.cohort.spared(settings.other_deaths, of_the_cohort, by_utility and settings.age_adjusted)
    for chance, ends, starts in (effect.spell for effect in effects if effect.on):
        free = 1 - at_cycle(chance, 0) * (ends.escape(m.points)[:, None] if ends else 1.0)
        share = share * (free * starts[0][1].escape(m.points)[:, None] if starts else free)
    return share


def _sums(
    network: Network, settings: Settings, wanted: list[_Sum], counted: Floats | None = None
) -> dict[_Sum, Floats]:
    """Each sum by (pool, draw)."""
    m, plans = network.m, {}
    for each in wanted:
        from_start, later = split(network, each.free_of)
        # A side effect that neither ends nor starts only scales a sum, and needs no weight of its own.
        steady = [name for name in from_start if not any(m.side_effects[name].spell[1:])]
        share = prod(1 - at_cycle(m.side_effects[name].spell.chance, 0) for name in steady)
        plans[each] = (
            _Sum(each.weight, tuple(name for name in from_start if name not in steady)),
            later,
            share,
        )
    rows = list(dict.fromkeys(row for row, _, _ in plans.values()))
    weights = list(_weights(m, settings, rows))
    if counted is not None:
        weights = [
            each * counted if row.weight == "qalys" else each for row, each in zip(rows, weights, strict=True)
        ]
    stacked, later_sets = (
        np.array(np.broadcast_arrays(*weights)),
        list(dict.fromkeys(p[1] for p in plans.values())),
    )
    sweeps, sums = Sweeps(network, later_sets, stacked.shape[2]), dict[_Sum, Floats]()
    on_entry = rows.index(_Sum("entries")) if _Sum("entries") in rows else -1
    for later in later_sets:
        needed = list(dict.fromkeys(rows.index(row) for row, its, _ in plans.values() if its == later))
        totals = dict(zip(needed, sweeps.totals(later, stacked, needed, on_entry), strict=True))
        sums |= {
            each: totals[rows.index(row)] * share for each, (row, its, share) in plans.items() if its == later
        }
    return dict(zip(sums, np.broadcast_arrays(*sums.values()), strict=True))


def _weights(m: Declaration, settings: Settings, rows: list[_Sum]) -> Iterator[Floats]:
    """For each row, by (cycle, draw): what a man who is in a pool at each time adds to that sum."""
    alive_of, lengths = cache(partial(spared, m, settings)), cycle_lengths(m.points, m.cycle)[:, None]
    discount = cache(lambda name: discount_factors(m.years, getattr(settings, name)))
    for weight, free_of in rows:
        alive = alive_of(free_of, weight == "qalys" and settings.age_adjusted)
        if weight == "last":  # he is followed no further, so this gives the pool in which each man ends
            yield -np.diff(alive, axis=0, append=0.0)
        elif weight == "entries":
            yield alive * discount("cost_discount_rate")
        elif weight == "years":
            yield alive * lengths
        else:
            yield alive * (lengths * discount("cost_discount_rate" if weight == "costs" else "discount_rate"))
