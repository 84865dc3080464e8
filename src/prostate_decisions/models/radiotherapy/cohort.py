"""The men apart from their cancer: ages, other-cause death and side effects, as curves by month.

The exact solver averages over these curves and the simulation draws from them.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...errors import InputError
from ...methods.arrays import Floats, Integers
from ...methods.distributions import Distribution
from ...methods.life_table import OLDEST_AGE, LifeTable
from .model import ED_BANDS, PER_MAN, Model

_MOST_AGES_MISSING = 0.01
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Cohort:
    life_table: LifeTable
    months: int
    ed_risk_months: int
    per_man: tuple[tuple[float, Distribution], ...]

    def _input(self, name: str) -> tuple[float, Distribution]:
        return self.per_man[PER_MAN.index(name)]

    def _escape(self, name: str, months_per_period: int = 1) -> Floats:
        value, spread = self._input(name)
        return spread.escape(value, np.arange(self.months + 1) / months_per_period)

    @cached_property
    def ages(self) -> tuple[Integers, Floats]:
        """Consecutive ages at surgery, in completed months, and the share of men at each.

        The distribution is cut to the ages that the life table lists.
        """
        from scipy.special import gammainc

        mean, spread = self._input("age")
        table = self.life_table
        table.require_age(mean)
        if spread.kind == "fixed":
            return np.array([int(mean * 12 + 1e-9)]), np.ones(1)
        oldest = table.first_age + table.qx.index(1.0) if 1.0 in table.qx else table.last_age + 1
        edges = np.arange(12 * table.first_age, 12 * min(oldest, OLDEST_AGE) + 1)
        first, second = spread.fitted(mean)
        if spread.kind == "gamma":
            shares = np.diff(gammainc(first, second * edges / 12))
        else:
            shares = np.diff(np.clip((edges / 12 - first) / (second - first), 0, 1))
        if shares.sum() < 1 - _MOST_AGES_MISSING:
            raise InputError(
                f"{1 - shares.sum():.1%} of the men are of an age outside {table.name}, which covers ages"
                f" {table.first_age} to {table.last_age}; the limit is {_MOST_AGES_MISSING:.0%}"
            )
        used = np.flatnonzero(shares > _NEGLIGIBLE)
        kept = slice(used[0], used[-1] + 1)
        return edges[kept], shares[kept] / shares[kept].sum()

    @cached_property
    def cumulative_hazard(self) -> Floats:
        """Other-cause hazard summed from the youngest man's age, by month, as far as the oldest is followed.

        A fixed age is used as given. Under a distribution, the men of each month of age stand at its middle.
        """
        (ages, _), (given, spread) = self.ages, self._input("age")
        monthly = self.life_table.cycle_hazards(given if spread.kind == "fixed" else (ages[0] + 0.5) / 12, 12)
        padded = np.concatenate([[0.0], monthly, np.full(self.months, 1e9)])
        return np.cumsum(padded)[: len(ages) + self.months]

    def alive_by_age(self, factor: float, months: int) -> Floats:
        """(age, month): the share of the cohort of that age at surgery and not dead of other causes."""
        ages, shares = self.ages
        windows = sliding_window_view(self.cumulative_hazard, months + 1)[: len(ages)]
        return shares[:, None] * np.exp(-factor * (windows - windows[:, :1]))

    @cached_property
    def surgical_ed(self) -> Floats:
        """Share who still have the erectile dysfunction that surgery gave them."""
        return self._input("p_ed_surgery")[0] * self._escape("p_ed_recovery")

    @cached_property
    def incontinent(self) -> Floats:
        return self._input("p_incontinence")[0] * self._escape("p_continence_recovery")

    @cached_property
    def bowel_free(self) -> Floats:
        """By month since radiotherapy began."""
        return self._escape("p_bowel")

    @cached_property
    def ageing_ed_free(self) -> Floats:
        """(age band, months spent potent in it). A man's probabilities in the bands are independent."""
        return np.array([self._escape(name, self.ed_risk_months) for name in ED_BANDS])

    @cached_property
    def potent_by_age(self) -> Floats:
        """(age, month): the probability of being free of erectile dysfunction."""
        # Men who start in the last band all have the same curve.
        ages, rows = np.unique(np.minimum(self.ages[0], 12 * max(ED_BANDS.values())), return_inverse=True)
        month = np.arange(self.months + 1)
        regained = -np.diff(self.surgical_ed, prepend=1.0)
        potent = np.zeros((len(ages), len(month)))
        potent[:, 0] = regained[0]
        for band_start, free in zip(ED_BANDS.values(), self.ageing_ed_free, strict=True):
            # Potent at t: so on entering the band and since, or regained at some r within it and since.
            entry = np.clip(12 * band_start - ages, 0, self.months)
            free_since = sliding_window_view(np.append(0 * free[1:], free), len(month))[::-1][
                : entry.max() + 1
            ]
            regained_before = np.cumsum(regained[: len(free_since), None] * free_since, axis=0)[entry]
            regained_within = np.convolve(regained, free)[: len(month)] - regained_before
            stayed = potent[np.arange(len(ages)), entry][:, None] * free_since[entry]
            potent = np.where(month > entry[:, None], np.maximum(stayed + regained_within, 0), potent)
        return potent[rows]


def cohort_of(model: Model) -> Cohort:
    Model.require(model)
    per_man = tuple((getattr(model.parameters, name), model.distribution(name)) for name in PER_MAN)
    return _shared(model.life_table, model.months, model.parameters.ed_risk_months, per_man)


@lru_cache(maxsize=64)
def _shared(*fields: Any) -> Cohort:
    return Cohort(*fields)


@lru_cache(maxsize=256)
def _alive_by_potency(cohort: Cohort, factor: float) -> Floats:
    alive = cohort.alive_by_age(factor, cohort.months)
    potent = np.einsum("am,am->m", alive, cohort.potent_by_age)
    return np.array([potent, np.maximum(alive.sum(axis=0) - potent, 0)])


def alive_by_factor(cohort: Cohort, factors: Floats) -> Floats:
    """(factor, erectile dysfunction 0/1, month): the share not dead of other causes, with their hazard scaled.

    Many factors are interpolated at Chebyshev points of their logarithm. The curves are analytic within pi / 2
    of the real line, which gives the number of points that leaves an error below 1e-12.
    """
    distinct, rows = np.unique(factors, return_inverse=True)
    if len(distinct) > 16:
        # Whole ends let one set of points, which is cached, serve many calls.
        low, high = np.floor(np.log(distinct[0])), np.floor(np.log(distinct[-1])) + 1
        count = int(30 / np.arcsinh(np.pi / (high - low))) + 1
        if count < len(distinct):
            chebyshev, middle, reach = np.polynomial.chebyshev, (high + low) / 2, (high - low) / 2
            points = chebyshev.chebpts1(count)
            known = [_alive_by_potency(cohort, np.exp(middle + reach * point)).ravel() for point in points]
            terms = np.linalg.solve(chebyshev.chebvander(points, count - 1), known)
            curves = chebyshev.chebvander((np.log(factors) - middle) / reach, count - 1) @ terms
            return np.maximum(curves, 0).reshape(len(factors), 2, -1)
    return np.array([_alive_by_potency(cohort, factor) for factor in distinct])[rows]
