"""Liu's model, solved exactly under every combination of the conventions that the appendix does not state.

A man's course after surgery is a chain of waiting times, so its distribution is a convolution. Death from other
causes is independent of it, so a few courses and a few survival curves serve all the candidates.
"""

from collections.abc import Mapping
from functools import cache, cached_property, lru_cache
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from prostate_decisions import Decision
from support.surveillance_design import HEALTH

OPTIONS: dict[str, tuple[str, ...]] = {
    "life_table": ("2005", "2006"),
    "entry_age": ("his own", "a year younger", "a year older"),
    "quarterly": ("through rates", "divided by four"),
    "order": ("other deaths first", "cancer first"),
    "half_cycle": ("whole operation", "halved operation", "none"),
    "early_recurrence": ("for good", "one year", "two years"),
    "delay_ratio": ("full", "upgrades / treatments", "upgrades / both"),
    "delay_raises": ("recurrence", "also metastasis", "also metastasis, in place of early"),
}
_OF_THE_COURSE = ["quarterly", "half_cycle", "early_recurrence", "delay_ratio", "delay_raises"]
_OF_OTHER_DEATHS = ["life_table", "entry_age", "quarterly", "order", "hr_other_death"]
_READINGS = {
    "unweighted": ("full", "recurrence"),
    "as_written": ("upgrades / treatments", "recurrence"),
    "all_transitions": ("upgrades / treatments", "also metastasis"),
}
_OFFSET = {"his own": 0, "a year younger": -1, "a year older": 1}
_EARLY_QUARTERS = {"for good": np.inf, "one year": 4, "two years": 8}
_QUARTER = np.arange(4 * (120 - 39) + 1)  # nobody enters the life table before 39 or outlives 120
_PADDED = 720  # over twice as long, so that a convolution does not wrap round


def candidates() -> pd.DataFrame:
    """A row for each combination of the options."""
    return pd.DataFrame(product(*OPTIONS.values()), columns=list(OPTIONS))


def defaults(reading: str) -> pd.Series:
    """The candidate that the package solves under this reading."""
    first = {name: options[0] for name, options in OPTIONS.items()}
    return pd.Series(first | dict(zip(("delay_ratio", "delay_raises"), _READINGS[reading], strict=True)))


def _then(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Convolve, row by row."""
    return np.fft.irfft(np.fft.rfft(first, _PADDED) * np.fft.rfft(second, _PADDED))[:, : len(_QUARTER)]


def _wait(risk: np.ndarray) -> np.ndarray:
    """The distribution of the quarter of an event that has this risk in each quarter from 1 on."""
    return -np.diff(np.cumprod(1 - risk * (_QUARTER > 0), axis=1), prepend=1.0)


class _Arm:
    """One strategy if nothing but the cancer and its surgery kills. Arrays are by (course, quarter)."""

    def __init__(self, p: SimpleNamespace, waits: bool) -> None:
        self.p, self.waits, at_once = p, waits, 1.0 * (_QUARTER == 0) + 0 * p.p_treatment
        exposure = np.exp(-p.treatment_decline * (_QUARTER - 0.5) / 4) * np.sinc(
            1j * p.treatment_decline / 8 / np.pi
        )
        self.operations = _wait(self._quarterly(p.p_treatment, exposure.real)) if waits else at_once
        self.waiting = 1 - self.operations.cumsum(axis=1)

        # From here on, quarters count from the operation.
        survivors = (1 - p.p_operative_death) * (_QUARTER > 0)
        recurs, spreads = self._until_metastasis()
        resists = _then(spreads, _wait(self._quarterly(p.p_unresponsive)))
        mortal = resists.copy()
        if not waits:  # nobody dies of the cancer within a year of diagnosis
            mortal[:, 4], mortal[:, :4] = resists[:, :5].sum(axis=1), 0
        dies = _then(mortal, _wait(self._quarterly(p.p_cancer_death)))
        reached = [survivors, *(each.cumsum(axis=1) for each in (recurs, spreads, resists, dies))]
        metastatic = (p.u_hormone_therapy * each for each in (p.u_responsive, p.u_unresponsive))
        utilities = (p.u_no_disease, p.u_biochemical, *metastatic)
        self.living = at_once + survivors - reached[-1]
        self.utility = p.u_surgery * at_once - sum(
            utility * share for utility, share in zip(utilities, np.diff(reached, axis=0), strict=True)
        )
        if not waits:
            unfinished = 0.5 * (p.half_cycle == "whole operation") * (_QUARTER == 1)
            self.utility += unfinished * (p.u_surgery * survivors - self.utility)

        self.metastases, self.cancer_deaths = _then(self.operations, spreads), _then(self.operations, dies)
        self.alive = self.waiting + _then(self.operations, self.living)
        self.years = np.where((_QUARTER == 0) & (p.half_cycle != "none"), 1 / 8, 1 / 4)
        self.discounted_years = self.years * (1 + p.discount_rate) ** (-_QUARTER / 4)
        self.at_age = lru_cache(1)(self._at_age)  # every age together would take hundreds of megabytes

    def _quarterly(self, annual: np.ndarray, ratio: Any = 1.0) -> np.ndarray:
        raised = 1 - (1 - annual) ** ratio
        return np.where(self.p.quarterly == "through rates", 1 - (1 - annual) ** (ratio / 4), raised / 4)

    def _until_metastasis(self) -> tuple[np.ndarray, np.ndarray]:
        """The distributions of the quarters of recurrence and of metastasis."""
        p = self.p
        among = p.p_treatment + p.p_upgrade * (p.delay_ratio == "upgrades / both")
        upgraded = np.divide(
            p.p_upgrade,
            among,
            out=np.ones_like(among),
            where=(p.delay_ratio != "full") & (p.p_upgrade < among),
        )
        delay = 1 + self.waits * upgraded * (p.hr_intermediate_risk - 1)
        later = self._quarterly(p.p_recurrence, delay) * (4 * p.recurrence_years >= _QUARTER)
        recurs = _wait(np.where(_QUARTER == 1, 1 - (1 - p.p_residual_disease) ** delay, later))
        recurs *= 1 - p.p_operative_death
        early = recurs * (np.maximum(4 * p.early_recurrence_years, 1) >= _QUARTER)
        faster = np.where(p.delay_raises == "recurrence", 1.0, delay)
        replaced = self.waits & (p.delay_raises == "also metastasis, in place of early")
        early = early * (~replaced | (_QUARTER == 1))
        lasts = np.vectorize(_EARLY_QUARTERS.get, [float])(p.early_recurrence) >= _QUARTER
        slow, fast = (self._quarterly(p.p_metastasis, faster * ratio) for ratio in (1, p.hr_early_recurrence))
        return recurs, _then(early, _wait(np.where(lasts, fast, slow))) + _then(recurs - early, _wait(slow))

    def _at_age(self, age: float) -> tuple[np.ndarray, np.ndarray]:
        """Each quarter's discounted QALYs and years with side effects, which depend on the age at surgery."""
        p, quality, spared = vars(self.p), 1.0, 1.0
        weights = [np.interp(age + _QUARTER / 4, (45, 55, 65, 75), unit) for unit in np.eye(4)]
        for effect in ("ed", "incontinence"):
            by_decade = np.hstack([p[f"p_{effect}_{decade}s"] for decade in (40, 50, 60, 70)])
            risk = np.minimum(p[f"rr_{effect}"] * by_decade @ weights, 1)
            quality, spared = quality * (1 - risk * (1 - p[f"u_{effect}"])), spared * (1 - risk)
        if self.waits:
            utility = p["u_surveillance"] * self.waiting + _then(self.operations * quality, self.utility)
            affected = _then(self.operations * (1 - spared), self.living)
        else:
            utility, affected = quality[:, :1] * self.utility, (1 - spared[:, :1]) * self.living
        return utility * self.discounted_years, affected * self.years


@cache
def _escaping(table: Any, age: float, health: str, through_rates: bool) -> np.ndarray:
    """The chance of escaping other causes by quarter. An age or health beyond the table takes the nearest in it."""
    hazards = table.cycle_hazards(min(max(age, table.first_age), table.last_age), 4)[:-1]

    def alive(factor: float) -> np.ndarray:
        quarters = np.exp(-factor * hazards) if through_rates else 1 + np.expm1(-4 * factor * hazards) / 4
        return np.concatenate([[1.0], quarters.cumprod(), np.zeros(len(_QUARTER))])[: len(_QUARTER)]

    def excess(factor: float) -> float:
        return alive(factor).sum() - 0.5 - HEALTH[health] * (alive(1).sum() - 0.5)

    if health == "average":
        return alive(1)
    return alive(1e-3 if excess(1e-3) < 0 else 1e3 if excess(1e3) > 0 else brentq(excess, 1e-3, 1e3))


def _distinct(rows: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """The first row with each combination of these columns, and each row's place among them."""
    return rows.drop_duplicates(names), rows.groupby(names, sort=False).ngroup().to_numpy()


class Solver:
    """The `decision`'s inputs under each row of conventions. Further columns, such as draws, replace inputs.

    The option "2005" stands for the decision's own life table, and "2006" for `table_2006`.
    """

    def __init__(self, decision: Decision, rows: pd.DataFrame, table_2006: Any) -> None:
        self._decision, self.rows = decision, rows
        self._tables = {"2005": decision.model.life_table, "2006": table_2006}
        inputs = rows.assign(**{name: value for name, value in decision.values.items() if name not in rows})
        self._courses, self._course = _distinct(
            inputs, [*_OF_THE_COURSE, *(c for c in rows if c not in OPTIONS)]
        )
        self._lives, self._life = _distinct(inputs, _OF_OTHER_DEATHS)

    def with_values(self, **values: float) -> "Solver":
        return Solver(self._decision, self.rows.assign(**values), self._tables["2006"])

    @cached_property
    def _arms(self) -> Mapping[str, _Arm]:
        p = SimpleNamespace(**{name: values.to_numpy()[:, None] for name, values in self._courses.items()})
        return {"surgery": _Arm(p, False), "surveillance": _Arm(p, True)}

    def _spared(self, age: float, health: str) -> tuple[np.ndarray, np.ndarray]:
        """(life, quarter): the share not dead of other causes, and the share that a quarter's events can reach."""
        alive = np.array(
            [
                _escaping(self._tables[str(table)], age + _OFFSET[entry], health, split == "through rates")
                ** ratio
                for table, entry, split, _, ratio in self._lives[_OF_OTHER_DEATHS].to_numpy()
            ]
        )
        cancer_first = self._lives["order"].to_numpy()[:, None] == "cancer first"
        return alive, np.where(cancer_first, np.roll(alive, 1, axis=1), alive)

    def outcomes(self, strategy: str, age: float, health: str = "average") -> pd.DataFrame:
        """Lifetime outcomes for each row. `years_on_surveillance` is discounted, like `qalys`."""
        arm, (alive, reached) = self._arms[strategy], self._spared(age, health)
        qalys, affected = arm.at_age(age)
        sums = {
            "life_years": (arm.alive * arm.years) @ alive.T,
            "side_effect_years": affected @ alive.T,
            "cancer_mortality": arm.cancer_deaths @ reached.T,
            "qalys": qalys @ alive.T,
            "years_on_surveillance": (arm.waiting * arm.discounted_years) @ alive.T,
        }
        return pd.DataFrame(
            {name: each[self._course, self._life] for name, each in sums.items()}, self.rows.index
        )

    def incremental(self, age: float, health: str = "average") -> pd.DataFrame:
        """`outcomes` under surgery minus under surveillance."""
        return self.outcomes("surgery", age, health) - self.outcomes("surveillance", age, health)

    def endpoint(
        self, strategy: str, name: str, years: float, age: float, health: str = "average"
    ) -> np.ndarray:
        """As `Decision.endpoint`, to the nearest quarter, for the endpoints of mortality and metastasis."""
        arm, span = self._arms[strategy], slice(round(4 * years) + 1)
        spared, reached = (each[self._life, span] for each in self._spared(age, health))
        alive, deaths, metastases = (
            each[self._course, span] for each in (arm.alive, arm.cancer_deaths, arm.metastases)
        )
        if name.startswith("overall"):
            survival = alive[:, -1] * spared[:, -1]
            return survival if name == "overall_survival" else 1 - survival
        events = reached * (deaths if name.startswith("cancer") else metastases)
        if name in ("cancer_mortality", "metastasis"):
            return events.sum(axis=1)
        at_risk = spared * (
            alive if name == "cancer_survival" else alive - (metastases - deaths).cumsum(axis=1)
        )
        return np.prod(1 - events[:, 1:] / np.where(at_risk > 0, at_risk, np.inf)[:, :-1], axis=1)
