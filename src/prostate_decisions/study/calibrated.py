"""The radiotherapy model's calibrated values: as a run stored them, or worked out on the spot."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..calibration import grid
from ..calibration.fit import radiotherapy_draws
from ..errors import InputError
from ..methods.arrays import Floats
from ..readers.tables import read_records
from .inputs import StudyInputs
from .paths import CALIBRATED_TABLE, released
from .settings import Settings

POSTERIOR_TABLE = "reports/tables/extensions/radiotherapy_posterior.csv"
CALIBRATION_KEYS = tuple(
    key
    for key in Settings.model_fields
    if key.startswith(("seed", "trial_", "calibration_", "radiotherapy_life_table")) or key.endswith("_arm")
)


@dataclass(frozen=True)
class StoredCalibration:
    """The tables of the calibration stages under `root`."""

    root: Path
    warnings: tuple[str, ...] = ()

    def _rows(self, name: str, *columns: str) -> list[dict[str, str]]:
        if not (self.root / name).is_file():
            raise InputError(
                f"{self.root / name}: it is not computed yet; run 'prostate-decisions reproduce'"
            )
        return read_records(self.root / name, columns)

    def values(self, column: str) -> dict[str, float]:
        rows = self._rows(CALIBRATED_TABLE, "parameter", column)
        try:
            return {
                row["parameter"]: float(row[column]) for row in rows if column == "calibrated" or row[column]
            }
        except ValueError:
            raise InputError(f"{self.root / CALIBRATED_TABLE}: column {column} must hold numbers") from None

    def posterior(self) -> dict[str, Floats]:
        rows = self._rows(POSTERIOR_TABLE)
        return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


@dataclass(frozen=True)
class ComputedCalibration:
    """What a full run of `study` would store."""

    study: StudyInputs

    @cached_property
    def _search(self) -> tuple[dict[str, Floats], Floats, int]:
        settings, centre, targets = self.study.settings, self.study.uncalibrated(), self.study.targets
        sets = grid.grid(centre, sorted(settings.calibration_multipliers))
        trials = grid.simulate_grid(centre, sets, targets, settings.calibration_men, settings.seed)
        fit = grid.goodness_of_fit(trials, targets)
        return sets, fit, grid.best_count(fit, settings.calibration_best_share)

    @property
    def warnings(self) -> tuple[str, ...]:
        study = self.study
        found = list(study.trial_warnings)
        if study.settings.calibration_method == "grid":
            arms, years = list(study.arms.values()), study.settings.calibration_years
            found += grid.grid_warnings(study.uncalibrated(), arms, years, *self._search)
        else:
            found += self._posterior[1]
        return tuple(found)

    def values(self, column: str) -> dict[str, float]:
        centre, multipliers = self.study.uncalibrated(), self.study.settings.calibration_multipliers
        if column == "calibrated":
            return {name: float(f"{value:.8g}") for name, value in grid.best_average(*self._search).items()}
        if column == "continuous":
            fitted, _ = grid.fit_continuous(centre, self.study.targets, (min(multipliers), max(multipliers)))
            return {name: getattr(fitted.parameters, name) for name in grid.IDENTIFIED}
        if column == "base":
            return {name: getattr(centre.parameters, name) for name in grid.CALIBRATED}
        return StoredCalibration(released()).values(column)

    def posterior(self) -> dict[str, Floats]:
        return self._posterior[0]

    @cached_property
    def _posterior(self) -> tuple[dict[str, Floats], list[str]]:
        study = self.study
        return radiotherapy_draws(
            study.uncalibrated(), study.arms, study.settings.calibration_years, study.settings.seed
        )


def calibration_of(study: StudyInputs) -> StoredCalibration | ComputedCalibration:
    """The released values if nothing behind them differs. A study's stored ones may be stale, so are never used."""
    settings, defaults = study.settings, Settings()
    files = (settings.trial_file, settings.radiotherapy_life_table, "data/wallis2017/parameters.csv")
    keys = (
        key for key in CALIBRATION_KEYS if key != "calibration_method"
    )  # both methods' values are released
    if all(getattr(settings, key) == getattr(defaults, key) for key in keys) and all(
        map(study.is_released, files)
    ):
        return StoredCalibration(released())
    return ComputedCalibration(study)
