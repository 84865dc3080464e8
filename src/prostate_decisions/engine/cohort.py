"""The men apart from their disease: their ages, death from other causes, and side effects that run from the start."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import chebyshev
from scipy.special import gammainc

from ..errors import InputError
from ..methods.arrays import Floats, Integers
from ..methods.distributions import FIXED, Distribution
from ..methods.life_table import CERTAIN_DEATH, OLDEST_AGE, LifeTable
from ..methods.utilities import population_utility

_MOST_AGES_MISSING = 0.01
_NEGLIGIBLE = 1e-12
_MOST_FACTORS_SOLVED = 16
_MOST_HAZARD = 600  # exp overflows at 710


class Risk(NamedTuple):
    """A probability per so many `cycles`. Each man has his own, from `spread`, and `mean` is their average."""

    mean: float
    spread: Distribution
    cycles: float = 1.0

    @lru_cache(maxsize=256)  # noqa: B019
    def escape(self, points: int) -> Floats:
        """The share of men with no event after 0, 1, ... cycles."""
        return self.spread.escape(self.mean, np.arange(points) / self.cycles)


class Spell(NamedTuple):
    """The course of a side effect: a man has it at first with `chance`; that `ends`; once free, it `starts` for good.

    `starts` pairs the age from which each risk applies with that risk.
    """

    chance: Any
    ends: Risk | None
    starts: tuple[tuple[float, Risk], ...]


@dataclass(frozen=True, eq=False)
class Cohort:
    """Men of consecutive ages, a cycle apart, who are followed at the times 0 to `cycles`.

    Or else men of one age in each draw. `youngest` and `hazard` then have a last axis for the draws.
    """

    youngest: Any  # years
    shares: Floats  # of the men, by age
    hazard: Floats  # of other deaths, summed by cycle from the youngest age to the oldest man's last cycle
    per_year: int
    cycles: int

    @property
    def starting_ages(self) -> Integers:
        """In completed cycles."""
        return np.int64(self.youngest * self.per_year + 1e-9) + np.arange(len(self.shares))

    @cached_property
    def age_utility(self) -> Floats:
        """(age, cycle): the general population's utility at each man's current age."""
        ages = np.reshape(self.youngest, (-1, 1)) + np.arange(len(self.hazard)) / self.per_year
        return self._by_age(population_utility(ages)).reshape(-1, self.cycles + 1)

    def spared(self, factors: Any, free_of: tuple[Spell, ...] = (), by_utility: bool = False) -> Floats:
        """(cycle, draw): the share who are not dead of other causes, and are free of these side effects.

        `factors` multiplies the hazard of other deaths. `by_utility` counts each man as his `age_utility`.
        """
        factors = np.ravel(factors)
        if len(self.shares) == 1:
            hazard = self.hazard.reshape(self.cycles + 1, -1)
            return self._weights(free_of, by_utility).T * np.exp(-hazard * factors)
        if len(factors) == 1:
            return _spared(self, factors[0], free_of, by_utility)[:, None]
        distinct, rows = np.unique(factors, return_inverse=True)
        if len(distinct) <= _MOST_FACTORS_SOLVED:
            return np.column_stack([_spared(self, each, free_of, by_utility) for each in distinct])[:, rows]
        # Many factors are interpolated at Chebyshev points of their logarithm. The curves are analytic within
        # pi / 2 of the real line, which gives the number of points that leaves an error below 1e-12.
        low, high = np.floor(np.log(distinct[0])), np.floor(np.log(distinct[-1])) + 1
        middle, reach = (high + low) / 2, (high - low) / 2
        points = chebyshev.chebpts1(int(30 / np.arcsinh(np.pi / (high - low))) + 1)
        known = [_spared(self, np.exp(middle + reach * point), free_of, by_utility) for point in points]
        terms = np.linalg.solve(chebyshev.chebvander(points, len(points) - 1), known)
        wanted = chebyshev.chebvander((np.log(factors) - middle) / reach, len(points) - 1)
        return np.maximum(terms.T @ wanted.T, 0)

    def _by_age(self, values: Floats) -> Floats:
        return sliding_window_view(values, self.cycles + 1, axis=-1)

    def _weights(self, free_of: tuple[Spell, ...], by_utility: bool) -> Floats:
        """(age, cycle)."""
        weights = self.shares[:, None] * (self.age_utility if by_utility else 1.0)
        for spell in free_of:
            weights = weights * _free_of(self, spell)
        return weights


@lru_cache(maxsize=512)
def cohort_of(
    table: LifeTable, age: float, spread: Distribution, per_year: int, cycles: int | None
) -> Cohort:
    """Men of this `age`, or of this mean age, followed for so many `cycles` or else for life."""
    table.require_age(age)
    youngest, shares = (age, np.ones(1)) if spread.kind == "fixed" else _ages(table, age, spread, per_year)
    hazards = table.cycle_hazards(youngest, per_year)
    cycles = len(hazards) if cycles is None else cycles
    summed = np.cumsum(np.concatenate([[0.0], hazards, np.full(cycles, CERTAIN_DEATH)]))
    return Cohort(youngest, shares, summed[: len(shares) + cycles], per_year, cycles)


def one_age_each(table: LifeTable, ages: Floats, per_year: int, cycles: int | None) -> Cohort:
    """Men of another age in each draw. For life means as long as the youngest can live."""
    cycles = cohort_of(table, ages.min(), FIXED, per_year, cycles).cycles
    hazards = [cohort_of(table, age, FIXED, per_year, cycles).hazard for age in ages]
    return Cohort(ages, np.ones(1), np.column_stack(hazards), per_year, cycles)


def _ages(table: LifeTable, mean: float, spread: Distribution, per_year: int) -> tuple[float, Floats]:
    """The youngest age, and the share of men in each cycle of age, who stand at its middle."""
    oldest = table.first_age + table.qx.index(1.0) if 1.0 in table.qx else table.last_age + 1
    edges = np.arange(per_year * table.first_age, per_year * min(oldest, OLDEST_AGE) + 1) / per_year
    first, second = spread.fitted(mean)
    if spread.kind == "gamma":
        shares = np.diff(gammainc(first, second * edges))
    else:
        shares = np.diff(np.clip((edges - first) / (second - first), 0, 1))
    if shares.sum() < 1 - _MOST_AGES_MISSING:
        raise InputError(
            f"{1 - shares.sum():.1%} of the men are of an age outside {table.name}, which covers ages"
            f" {table.first_age} to {table.last_age}; the limit is {_MOST_AGES_MISSING:.0%}"
        )
    used = np.flatnonzero(shares > _NEGLIGIBLE)
    shares = shares[used[0] : used[-1] + 1]
    return edges[used[0]] + 0.5 / per_year, shares / shares.sum()


@lru_cache(maxsize=2048)
def _spared(cohort: Cohort, factor: float, free_of: tuple[Spell, ...], by_utility: bool) -> Floats:
    weights, hazard = cohort._weights(free_of, by_utility), factor * cohort.hazard
    at_start = hazard[: len(weights), None]
    if at_start[-1, 0] > _MOST_HAZARD:
        return (weights * np.exp(at_start - cohort._by_age(hazard))).sum(axis=0)
    # The same, with one exponential for each age rather than for each age and cycle.
    return np.einsum("ac,ac->c", weights * np.exp(at_start), cohort._by_age(np.exp(-hazard)))


@lru_cache(maxsize=16)
def _free_of(cohort: Cohort, spell: Spell) -> Floats:
    """(age, cycle): the chance of being free of a side effect. One row stands for all where age does not matter."""
    cycle = np.arange(cohort.cycles + 1)
    lingers = spell.chance * (spell.ends.escape(len(cycle)) if spell.ends else np.ones(len(cycle)))
    if not spell.starts:
        return 1 - lingers[None]
    # Men who begin in the last band of age all have the same curve.
    last_band = round(spell.starts[-1][0] * cohort.per_year)
    ages, rows = np.unique(np.minimum(cohort.starting_ages, last_band), return_inverse=True)
    freed = -np.diff(lingers, prepend=1.0)
    free = np.tile(1 - lingers, (len(ages), 1))
    for age, risk in spell.starts:
        # A man is free now if he was on entering the band and escaped since, or was freed in it and escaped since.
        entry = np.clip(round(age * cohort.per_year) - ages, 0, cohort.cycles)
        escape = risk.escape(len(cycle))
        since = sliding_window_view(np.append(np.zeros(cohort.cycles), escape), len(cycle))[::-1]
        since = since[: entry.max() + 1]  # (cycle from which, cycle until which) he escaped
        freed_before = np.cumsum(freed[: len(since), None] * since, axis=0)[entry]
        freed_within = np.convolve(freed, escape)[: len(cycle)] - freed_before
        stayed = free[np.arange(len(ages)), entry][:, None] * since[entry]
        free = np.where(cycle > entry[:, None], np.maximum(stayed + freed_within, 0), free)
    return free[rows]
