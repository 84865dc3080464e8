"""The paper's calibration of the radiotherapy model, on a grid of parameter sets."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..analysis.decision import _columns
from ..calibration import grid as calibration
from ..errors import InputError
from ..methods.arrays import Floats
from ..methods.chunks import LOCAL, Compute
from ..models.radiotherapy.model import STRATEGIES
from .study import Study

Values: TypeAlias = Mapping[str, float] | pd.Series | None


class Grid:
    """The paper's calibration of the radiotherapy model to a study's trial.

    `centre` holds the six parameters' base values, and `sets` a row for every combination of their multiples.
    `targets` has a row for each `strategy` and time in `years`: the trial's `survival` free of first recurrence.
    `keep` is how many sets count as the best. Probabilities are monthly; `values` change the centre.
    """

    def __init__(self, study: Study) -> None:
        if not isinstance(study, Study):
            raise InputError("Grid takes a Study, as in Grid(Study.open())")
        self._study, self._model, self._targets = study, study.uncalibrated(), study.targets
        self.multipliers = sorted(study.settings.calibration_multipliers)
        self.centre = pd.Series(
            {name: getattr(self._model.parameters, name) for name in calibration.CALIBRATED}
        )
        self.sets = pd.DataFrame(calibration.grid(self._model, self.multipliers))
        self.targets = self._tidy(self._targets.years, self._targets.survival).dropna()
        self.keep = calibration.best_count(self.sets.index, study.settings.calibration_best_share)

    def curves(self, values: Values = None, years: Sequence[float] | None = None) -> pd.DataFrame:
        """Exact survival, in the rows of `targets` or at other `years`. A time counts its whole months."""
        times = self._targets.years if years is None else np.ravel(pd.to_numeric(years, errors="coerce"))
        if not len(times) or not ((times >= 0) & (times < 80)).all():
            raise InputError(f"years is {years!r:.40}, but must be times from 0 to under 80")
        curves = self._tidy(times, calibration.expected_survival(self._at(values), times)[0])
        return curves.loc[self.targets.index] if years is None else curves

    def trial(self, values: Values = None, men: int = 1000, seed: int = 0) -> pd.DataFrame:
        """Kaplan-Meier estimates in the rows of `targets`, from one simulated, censored trial of `men` an arm."""
        survival = calibration.simulate_grid(self._at(values), {}, self._targets, men, seed)[0]
        return self._tidy(self._targets.years, survival).loc[self.targets.index]

    def distances(
        self,
        sets: pd.DataFrame | None = None,
        men: int | None = None,
        seed: int = 0,
        compute: Compute = LOCAL,
    ) -> pd.Series:
        """Each set's Euclidean distance from the targets: exactly, or by a simulated trial of `men` an arm."""
        sets = self.sets if sets is None else sets
        if not isinstance(sets, pd.DataFrame) or sets.empty:
            raise InputError(
                "sets must be a DataFrame with a row for each set, such as some rows of Grid.sets"
            )
        survival = (
            calibration.expected_survival(self._model, self._targets.years, _columns(sets))
            if men is None
            else calibration.simulate_grid(self._model, _columns(sets), self._targets, men, seed, compute)
        )
        return pd.Series(calibration.goodness_of_fit(survival, self._targets), sets.index, name="distance")

    def best_mean(self, distances: pd.Series) -> pd.Series:
        """The calibrated values: each parameter's mean over the `keep` sets with the least `distances`."""
        return pd.Series(calibration.best_average(*self._search(distances)))

    def warnings(self, distances: pd.Series) -> list[str]:
        """Sentences that say if `best_mean` misses the trial, or the best sets sit on the grid's edge."""
        arms, years = self._study.arms.values(), self._study.settings.calibration_years
        return calibration.grid_warnings(self._model, arms, years, *self._search(distances))

    def continuous_fit(self) -> pd.DataFrame:
        """Least squares on the exact curves: each parameter's `value`, and whether it stopped `at_limit`.

        Cancer death cannot move the targets, and is left out. The mortality factor stays in the grid's range.
        """
        limits = self.multipliers[0], self.multipliers[-1]
        model, at_limit = calibration.fit_continuous(self._model, self._targets, limits)
        rows = [(name, getattr(model.parameters, name), name in at_limit) for name in calibration.IDENTIFIED]
        return pd.DataFrame(rows, columns=["parameter", "value", "at_limit"]).set_index("parameter")

    def _at(self, values: Any) -> Any:
        if not isinstance(values, Mapping | pd.Series | None):
            raise InputError("values must map each parameter to its value, as a row of Grid.sets does")
        return self._model if values is None else self._model.with_values(**values)

    def _search(self, distances: pd.Series) -> tuple[dict[str, Floats], Floats, int]:
        if not isinstance(distances, pd.Series) or not distances.index.isin(self.sets.index).all():
            raise InputError("distances must be what Grid.distances gives for rows of Grid.sets")
        if len(distances) < self.keep:
            raise InputError(
                f"distances has {len(distances):,} sets, but the best {self.keep:,} are averaged"
            )
        return _columns(self.sets.loc[distances.index]), distances.to_numpy(), self.keep

    @staticmethod
    def _tidy(years: Floats, survival: Floats) -> pd.DataFrame:
        rows = pd.MultiIndex.from_product([STRATEGIES, years], names=["strategy", "years"])
        return pd.DataFrame({"survival": survival.ravel()}, rows).reset_index()
