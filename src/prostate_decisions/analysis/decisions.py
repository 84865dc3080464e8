"""What only one of the two decisions has."""

from dataclasses import replace
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd

from ..engine import exact
from ..engine.curves import Course
from ..errors import InputError, InputWarning
from ..methods.arrays import Floats
from ..methods.cycles import cycle_lengths, discount_factors
from ..models.model import HEALTH
from ..models.progression import has_progression
from .base_case import columns_of
from .decision import Decision


class Surveillance(Decision):
    """Surgery or active surveillance, by default for a man of 65."""

    def __post_init__(self) -> None:
        if self.age is None:
            object.__setattr__(self, "age", 65)
        super().__post_init__()

    def with_values(self, /, **values: Any) -> Self:
        if (
            has_progression(self.model)
            and values.get("reading", self.values["reading"]) != self.values["reading"]
        ):
            text = "reading has no effect under the updated evidence, where delay harms a man only by progression."
            warn(text, InputWarning, stacklevel=2)
        return super().with_values(**values)

    @property
    def delay_hazard_ratio(self) -> float:
        """How much delayed surgery multiplies the hazards, under this reading of the paper."""
        for m in self._declared.strategies.values():
            if "delay_hazard_ratio" in m.derived:
                return float(m.derived["delay_hazard_ratio"])
        raise InputError("this structure has no hazard ratio of delay")


def reachable_ages(model: Any) -> list[int]:
    """The ages from 40 to 90 at which the life table gives all three health states. It must from 50 to 75."""
    ages = []
    for age in range(40, 91):
        try:
            for health in HEALTH:
                Surveillance(model, age, health)
            ages.append(age)
        except InputError as error:
            if 50 <= age <= 75:
                raise InputError(f"the appendix covers ages 50 to 75, but {error}") from None
    return ages


class Radiotherapy(Decision):
    """Adjuvant or salvage radiotherapy, by default for the paper's whole cohort."""

    def weighted_qalys(self, draws: pd.DataFrame, weights: Floats | None = None) -> Floats:
        """Count each month for only a part, such as the share of men whom a trial still follows.

        Parameters
        ----------
        draws : DataFrame
            A row for each set of values, and a column for each parameter that changes.
        weights : array, optional
            By (strategy, month from 0 to the horizon). The default is 1.

        Returns
        -------
        array
            Exact QALYs by (row of `draws`, strategy).

        Examples
        --------
        >>> Study.open().decision("radiotherapy").weighted_qalys(pd.DataFrame({"u_ed": [0.89]})).round(1)
        array([[ 8.9, 10.3]])
        """
        shape = len(self.strategies), self.model.months + 1
        counted = None if weights is None else np.broadcast_to(weights, shape)
        solved = exact.solve(self._problem, self.model.checked(columns_of(draws)), counted=counted)
        return np.column_stack([each["qalys"] for each in solved.values()])

    def qalys_with_utilities(self, before: Floats, since: Floats) -> dict[str, float]:
        """Value the paper's states by another study's utilities, which already average over side effects.

        Parameters
        ----------
        before : array
            The utility in each month since surgery, until radiotherapy.
        since : array
            By (living state from radiotherapy on, month since radiotherapy began).

        Returns
        -------
        dict
            Each strategy's QALYs.

        Examples
        --------
        >>> round(Study.open().decision("radiotherapy").qalys_with_utilities(1, np.ones((5, 1)))["salvage"], 1)
        13.3
        """
        if self.model.own_structure:
            raise InputError("qalys_with_utilities knows only the states of the paper's own structure")
        settings, points = self._declared.settings, self.model.months + 1
        # The course after salvage is the same whenever it begins, so it is read off men who all need it at once.
        at_once = (
            replace(self._problem, cycles=points).declare({"p_recurrence_early": 1.0}).strategies["salvage"]
        )
        m, salvage = self._declared.strategies.values()
        adjuvant, waiting, salvaged = (
            (course := Course(each, settings)).in_pools(course.network.shares("shown"))[..., 0]
            for each in (m, salvage, at_once)
        )
        starting, after = -np.diff(waiting[0], prepend=1.0), (salvaged[1:6, 1:] * since).sum(axis=0)
        weights = exact.spared(m, settings, by_utility=True) * discount_factors(
            m.years, settings.discount_rate
        )
        utilities = {
            "adjuvant": (adjuvant[1:6] * since).sum(axis=0),
            "salvage": waiting[0] * before + np.convolve(starting, after)[:points],
        }
        return {
            name: float(each * cycle_lengths(points, m.cycle) @ weights[:, 0])
            for name, each in utilities.items()
        }


DECISIONS: dict[str, type[Decision]] = {"surveillance": Surveillance, "radiotherapy": Radiotherapy}
