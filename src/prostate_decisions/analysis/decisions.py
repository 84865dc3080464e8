"""How a `Decision` calls each model's solvers."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.arrays import Floats
from ..methods.chunks import Compute
from ..methods.model import Draws
from ..methods.results import Result
from ..methods.utilities import Rule
from ..models.radiotherapy import analyses as radiotherapy_analyses
from ..models.radiotherapy import exact as radiotherapy_exact
from ..models.radiotherapy import model as radiotherapy_model
from ..models.radiotherapy import simulation as radiotherapy_simulation
from ..models.radiotherapy.course import PHASES
from ..models.surveillance import analyses as surveillance_analyses
from ..models.surveillance import exact as surveillance_exact
from ..models.surveillance import model as surveillance_model
from ..models.surveillance import simulation as surveillance_simulation
from ..models.surveillance.transitions import TREATED_STATES, delay_hazard_ratio, delay_of
from .decision import Decision, _columns

_DEAD = ("dead_cancer", "dead_other")


def _named(names: tuple[str, ...], outcomes: Floats) -> dict[str, Floats]:
    return dict(zip((*names, "costs"), np.moveaxis(outcomes, -1, 0), strict=True))


class Surveillance(Decision):
    name = "surveillance"
    strategies = compared = surveillance_model.STRATEGIES
    states = ("surveillance", *TREATED_STATES, *_DEAD)
    cycles_per_year = surveillance_model.PER_YEAR

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.age is None:
            object.__setattr__(self, "age", 65)
        surveillance_model.man_of(self.model.life_table, *self._case[1:])

    @property
    def _case(self) -> tuple[Any, Any, str]:
        return self.model, self.age, self.health

    @property
    def delay_hazard_ratio(self) -> float:
        """How much delayed surgery multiplies the hazards, under this reading of the paper."""
        return delay_hazard_ratio(self.model.records()[0], delay_of(self.name, self.values["reading"]))

    def solve(self, rule: Rule = "multiplicative") -> dict[str, Result]:
        return surveillance_exact.solve(*self._case, rule)

    def _simulate(self, men: int, seed: int, compute: Compute) -> dict[str, Result]:
        return surveillance_simulation.simulate(*self._case, men=men, seed=seed, compute=compute)

    def _outcomes_of(self, draws: Draws, men: int | None, seed: int, compute: Compute) -> Any:
        arguments = self.model, draws, *self._case[1:]
        outcomes = (
            surveillance_exact.solve_draws(*arguments, costs=True)
            if men is None
            else surveillance_simulation.simulate_draws(*arguments, men, seed, compute, costs=True)
        )
        return _named(surveillance_model.OUTCOMES, outcomes), None

    def _endpoint(self, result: Result, name: str, years: float) -> float:
        return surveillance_analyses.endpoint(result, name, years)

    def _transitions(self, cycle: int) -> Any:
        return surveillance_exact.transitions(*self._case, cycle)

    def _time_in_states(self, discounted: bool) -> Any:
        return surveillance_exact.time_in_states(*self._case, discounted)


class Radiotherapy(Decision):
    """This model has no health states of its own, so it borrows the other's factor on other-cause mortality."""

    name = "radiotherapy"
    strategies = radiotherapy_model.STRATEGIES
    compared = ("salvage", "adjuvant")
    states = ("no_recurrence", *PHASES, *_DEAD)
    cycles_per_year = 12

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self._for_man

    @cached_property
    def _for_man(self) -> Any:
        model = self.model if self.age is None else self.model.at_age(self.age)
        if self.health == "average":
            return model
        return model.with_values(hr_other_death=self.hazard_factor * model.parameters.hr_other_death)

    def solve(self, rule: Rule = "multiplicative") -> dict[str, Result]:
        return radiotherapy_exact.solve(self._for_man, rule)

    def _simulate(self, men: int, seed: int, compute: Compute) -> dict[str, Result]:
        return radiotherapy_simulation.simulate(self._for_man, men, seed, compute)

    def _outcomes_of(self, draws: Draws, men: int | None, seed: int, compute: Compute) -> Any:
        if "age" in draws and self.age is not None:
            raise InputError(f"age cannot be drawn, as this decision is about {self.whom}")
        if "hr_other_death" in draws:
            draws = {**draws, "hr_other_death": self.hazard_factor * draws["hr_other_death"]}
        outcomes, errors = (
            (radiotherapy_exact.outcomes_of_draws(self._for_man, draws, costs=True), None)
            if men is None
            else radiotherapy_simulation.simulate_2d(self._for_man, draws, men, seed, compute, costs=True)
        )
        return _named(radiotherapy_model.OUTCOMES, outcomes), errors

    def _endpoint(self, result: Result, name: str, years: float) -> float:
        return radiotherapy_analyses.endpoint(result, name, years)

    def _transitions(self, cycle: int) -> Any:
        return radiotherapy_exact.transitions(self._for_man, cycle)

    def _time_in_states(self, discounted: bool) -> Any:
        return radiotherapy_exact.time_in_states(self._for_man, discounted)

    def weighted_qalys(self, draws: pd.DataFrame, weights: Floats | None = None) -> Floats:
        """QALYs by (row of `draws`, strategy), with a further weight on each (strategy, month)."""
        return radiotherapy_exact.solve_draws(self._for_man, _columns(draws), weights)

    def qalys_with_utilities(self, before: Floats, since: Floats) -> dict[str, float]:
        """QALYs under another paper's utilities, which already average over side effects.

        `before` is by month until radiotherapy; `since` is (living state from radiotherapy on, month since then).
        """
        return radiotherapy_exact.qalys_with_utilities(self._for_man, before, since)


DECISIONS: dict[str, type[Decision]] = {"surveillance": Surveillance, "radiotherapy": Radiotherapy}
