"""The paper's calibration of the radiotherapy model, on a grid of parameter sets."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..analysis.base_case import columns_of
from ..calibration import grid as calibration
from ..errors import InputError
from ..methods.arrays import Floats
from ..methods.chunks import LOCAL, Compute
from ..models.radiotherapy import STRATEGIES
from .study import Study

Values: TypeAlias = Mapping[str, float] | pd.Series | None


class Grid:
    """The paper's calibration of the radiotherapy model to a trial, on a grid of parameter sets.

    Parameters
    ----------
    study : Study
        It gives the trial, and the grid's centre and multipliers.

    Attributes
    ----------
    centre : Series
        The six parameters' base values. Probabilities are monthly.
    multipliers : list of float
        The multiples of each that are tried.
    sets : DataFrame
        A row for every combination of those multiples.
    targets : DataFrame
        A row for each `strategy` and time in `years`: the trial's `survival` free of first recurrence.
    keep : int
        How many sets count as the best.

    Examples
    --------
    >>> Grid(Study.open()).sets.shape
    (15625, 6)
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
        """Exact survival free of first recurrence, under one set of values.

        Parameters
        ----------
        values : mapping or Series, optional
            Values in place of the centre's, such as a row of `sets`.
        years : sequence of float, optional
            The times, each counted in whole months. The default is those of `targets`.

        Returns
        -------
        DataFrame
            A row for each `strategy` and time in `years`, with `survival` from 0 to 1.

        Examples
        --------
        >>> Grid(Study.open()).curves(years=[0])["survival"].round(3).tolist()
        [1.0, 1.0]
        """
        times = self._targets.years if years is None else np.ravel(pd.to_numeric(years, errors="coerce"))
        if not len(times) or not ((times >= 0) & (times < 80)).all():
            raise InputError(f"years is {years!r:.40}, but must be times from 0 to under 80")
        curves = self._tidy(times, calibration.expected_survival(self._at(values), times)[0])
        return curves.loc[self.targets.index] if years is None else curves

    def trial(self, values: Values = None, men: int = 1000, seed: int = 0) -> pd.DataFrame:
        """Kaplan-Meier estimates from one simulated, censored trial.

        Parameters
        ----------
        values : mapping or Series, optional
            Values in place of the centre's, such as a row of `sets`.
        men : int, default 1000
            The men in each arm.
        seed : int, default 0
            Fixes the simulation.

        Returns
        -------
        DataFrame
            The rows and columns of `targets`.

        Examples
        --------
        >>> grid = Grid(Study.open())
        >>> grid.trial(men=500, seed=1).shape == grid.targets.shape
        True
        """
        survival = calibration.simulate_grid(self._at(values), {}, self._targets, men, seed)[0]
        return self._tidy(self._targets.years, survival).loc[self.targets.index]

    def distances(
        self,
        sets: pd.DataFrame | None = None,
        men: int | None = None,
        seed: int = 0,
        compute: Compute = LOCAL,
    ) -> pd.Series:
        """Each set's Euclidean distance from the targets.

        Parameters
        ----------
        sets : DataFrame, optional
            Some rows of `sets`. The default is all.
        men : int, optional
            The men in each arm of a simulated trial. The default is to solve exactly.
        seed : int, default 0
            Fixes the simulation.
        compute : Compute, optional
            Where it runs. The default is every core.

        Returns
        -------
        Series
            A distance for each set.

        Examples
        --------
        >>> grid = Grid(Study.open())
        >>> len(grid.distances(grid.sets.head(3)))
        3
        """
        sets = self.sets if sets is None else sets
        if not isinstance(sets, pd.DataFrame) or sets.empty:
            raise InputError(
                "sets must be a DataFrame with a row for each set, such as some rows of Grid.sets"
            )
        survival = (
            calibration.expected_survival(self._model, self._targets.years, columns_of(sets))
            if men is None
            else calibration.simulate_grid(self._model, columns_of(sets), self._targets, men, seed, compute)
        )
        return pd.Series(calibration.goodness_of_fit(survival, self._targets), sets.index, name="distance")

    def best_mean(self, distances: pd.Series) -> pd.Series:
        """The calibrated values: each parameter's mean over the `keep` sets nearest the targets.

        Parameters
        ----------
        distances : Series
            What `distances` gives.

        Returns
        -------
        Series
            A value for each parameter.

        Examples
        --------
        >>> grid = Grid(Study.open())
        >>> len(grid.best_mean(grid.distances(grid.sets.head(200))))
        6
        """
        return pd.Series(calibration.best_average(*self._search(distances)))

    def warnings(self, distances: pd.Series) -> list[str]:
        """Say if `best_mean` misses the trial, or the best sets sit on the grid's edge.

        Parameters
        ----------
        distances : Series
            What `distances` gives.

        Returns
        -------
        list of str
            A sentence for each doubt.

        Examples
        --------
        >>> grid = Grid(Study.open())
        >>> corner = grid.sets.head(200)
        >>> len(grid.warnings(grid.distances(corner))) > 0
        True
        """
        arms, years = self._study.arms.values(), self._study.settings.calibration_years
        return calibration.grid_warnings(self._model, arms, years, *self._search(distances))

    def continuous_fit(self) -> pd.DataFrame:
        """Fit by least squares on the exact curves, with no grid.

        Cancer death cannot move the targets, and is left out. The mortality factor stays in the grid's range.

        Returns
        -------
        DataFrame
            A row for each parameter: its `value`, and whether it stopped `at_limit`.

        Examples
        --------
        >>> list(Grid(Study.open()).continuous_fit())
        ['value', 'at_limit']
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
        return columns_of(self.sets.loc[distances.index]), distances.to_numpy(), self.keep

    @staticmethod
    def _tidy(years: Floats, survival: Floats) -> pd.DataFrame:
        rows = pd.MultiIndex.from_product([STRATEGIES, years], names=["strategy", "years"])
        return pd.DataFrame({"survival": survival.ravel()}, rows).reset_index()
