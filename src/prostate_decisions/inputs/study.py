"""A study's inputs: its data files with the changes in its params.yaml, as models ready to solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np

from .. import radiotherapy, surveillance
from ..errors import InputError, listed, unknown_name
from ..methods.distributions import Distribution
from ..methods.life_table import LifeTable
from ..methods.model import BaseModel
from ..methods.survival import Arm, Censoring, implied_censoring
from ..radiotherapy.calibration import CALIBRATED, Targets
from .life_tables import ReadLifeTable, read_life_table
from .parameter_files import Input, read_parameters
from .project import CALIBRATED_TABLE, template
from .settings import Settings, blaming, read_settings
from .tables import key, read_columns
from .trials import MOST_YEARS, UNIT_HINT, read_trial
from .utilities import Measured, read_utilities

M = TypeVar("M", bound=BaseModel[Any])
_PAPER_OF = {"radiotherapy": "wallis2017", "surveillance": "liu2012"}


@dataclass(frozen=True)
class Study:
    root: Path
    settings: Settings

    @classmethod
    def open(cls, folder: str | Path | None = None) -> Self:
        """The study in `folder`; with none, the compendium's own inputs."""
        if folder is None:
            return cls(template(), Settings())
        return cls(Path(folder), read_settings(Path(folder) / "params.yaml"))

    def path(self, name: str) -> Path:
        """A file named in params.yaml, which may have been typed on Windows."""
        return self.root / name.replace("\\", "/")

    def _in_params(self, name: str) -> Any:
        return blaming(f"{self.root / 'params.yaml'}, {name}")

    def inputs(self, paper: str) -> dict[str, Input]:
        return read_parameters(self.root / "data" / paper / "parameters.csv")

    def labels(self, paper: str) -> dict[str, str]:
        """Each parameter's description."""
        return {name: row.description for name, row in self.inputs(paper).items()}

    def life_table(self, decision: str) -> ReadLifeTable:
        file, year, sheet = (
            getattr(self.settings, f"{decision}_life_table{end}") for end in ("", "_year", "_sheet")
        )
        return read_life_table(self.path(file), year, sheet, option_prefix=f"{decision}_life_table_")

    def shares(self, author: str, paper: str) -> dict[str, float]:
        """The inputs of a utilities appendix, all of which lie between 0 and 1."""
        values = {name: row.value for name, row in self.inputs(paper).items()}
        overrides = getattr(self.settings, f"{author}_overrides")
        for name, value in (values | overrides).items():
            with (
                self._in_params(f"{author}_overrides")
                if name in overrides
                else blaming(f"data/{paper}/parameters.csv")
            ):
                if name not in values:
                    raise InputError(unknown_name(name, values, "parameter"))
                if not 0 <= value <= 1:
                    raise InputError(f"{name} is {value:g}, outside 0 to 1")
        return values | overrides

    @cached_property
    def utilities(self) -> dict[tuple[str, ...], Measured]:
        return read_utilities(self.path(self.settings.utilities_file), self.settings.utilities_sheet)

    @cached_property
    def arms(self) -> dict[str, Arm]:
        """The trial's arm for each strategy."""
        path = self.path(self.settings.trial_file)
        found = {
            arm.name.casefold(): arm for arm in read_trial(path, self.settings.trial_sheet, "trial_sheet")
        }
        chosen = {}
        for strategy in radiotherapy.model.STRATEGIES:
            name = " ".join(getattr(self.settings, f"{strategy}_arm").split())
            if name.casefold() not in found:
                names = listed(f"'{arm.name}'" for arm in found.values())
                raise InputError(
                    f"{path}: it has no arm '{name}', only {names}. Choose one with {strategy}_arm in"
                    " params.yaml"
                )
            chosen[strategy] = found[name.casefold()]
        if chosen["adjuvant"] is chosen["salvage"]:
            raise InputError(f"{self.root / 'params.yaml'}: adjuvant_arm and salvage_arm name the same arm")
        return chosen

    @cached_property
    def censoring(self) -> dict[str, Censoring]:
        arms = self.arms
        with blaming(self.path(self.settings.trial_file)):
            return {strategy: implied_censoring(arm) for strategy, arm in arms.items()}

    @cached_property
    def targets(self) -> Targets:
        """Each arm's survival at its own times up to `calibration_years`; NaN at the other arm's times."""
        observed = []
        for arm in self.arms.values():
            points = {
                t: s
                for t, s in zip(arm.time, arm.survival, strict=True)
                if 0 < t <= self.settings.calibration_years
            }
            if arm.time[-1] > MOST_YEARS or not points or max(points) < 1 / 12:
                raise InputError(
                    f"{self.path(self.settings.trial_file)}: arm '{arm.name}' needs times from a month to"
                    f" calibration_years ({self.settings.calibration_years:g}), and none beyond {MOST_YEARS}"
                    f" years. {UNIT_HINT}"
                )
            observed.append(points)
        years = np.unique([time for points in observed for time in points])
        survival = np.array([[points.get(time, np.nan) for time in years] for points in observed])
        return Targets(years, survival, np.array([(fit.shape, fit.rate) for fit in self.censoring.values()]))

    def printed_radiotherapy(self, life_table: LifeTable | None = None) -> radiotherapy.Model:
        """The radiotherapy model with its stand-ins, before calibration and before params.yaml."""
        return self._printed(radiotherapy.Model, radiotherapy.Parameters, "radiotherapy", life_table)

    def uncalibrated(self) -> radiotherapy.Model:
        """The centre of the calibration grid."""
        model, overrides = self.printed_radiotherapy(), self.settings.calibration_overrides
        with self._in_params("calibration_overrides"):
            for name in overrides:
                if name not in (*CALIBRATED, "age"):
                    hint = "; other parameters go in radiotherapy_overrides"
                    raise InputError(unknown_name(name, (*CALIBRATED, "age"), "calibration parameter") + hint)
            return model.with_values(**overrides)

    def calibrated_values(self, column: str = "calibrated") -> dict[str, float]:
        """The values in one column of the calibration stage's table."""
        path = self.root / CALIBRATED_TABLE
        if not path.is_file():
            raise InputError(
                f"{path}: the model is not calibrated yet; run 'prostate-decisions reproduce' first, without"
                " --quick"
            )
        table, columns = read_columns(
            path, None, {"parameter": "parameter", column: key(column)}, "one sheet"
        )
        rows = (row for row in table.rows if column == "calibrated" or row.text(columns[column]))
        return {row.text(columns["parameter"]): table.number(row, columns[column]) for row in rows}

    def calibrations(self) -> dict[str, radiotherapy.Model]:
        """The radiotherapy model under the grid's values, the continuous fit's, and the two that Table S4 prints."""
        columns = {"grid": "calibrated", "continuous": "continuous", "table_s4": "table_s4"}
        base = self.calibrated_values()
        return {
            name: self.radiotherapy(calibrated=base | self.calibrated_values(column))
            for name, column in columns.items()
        }

    def radiotherapy(
        self, life_table: LifeTable | None = None, calibrated: Mapping[str, float] | None = None
    ) -> radiotherapy.Model:
        """The radiotherapy model at its calibrated values, then changed as params.yaml says."""
        values = self.calibrated_values() if calibrated is None else calibrated
        return self._changed(self.printed_radiotherapy(life_table).with_values(**values), "radiotherapy")

    def surveillance(self, life_table: LifeTable | None = None) -> surveillance.Model:
        """The surveillance model, changed as params.yaml says."""
        model = self._printed(
            surveillance.Model,
            surveillance.Parameters,
            "surveillance",
            life_table,
            reading=self.settings.reading,
        )
        return self._changed(model, "surveillance", self.settings.surveillance_ranges)

    def ranges(self, decision: str, model: BaseModel[Any]) -> dict[str, tuple[float, float]]:
        """Each parameter's range for one-way analysis, widened if need be to hold its value."""
        printed = {name: row.range for name, row in self.inputs(_PAPER_OF[decision]).items() if row.range}
        own = getattr(self.settings, f"{decision}_ranges")
        with self._in_params(f"{decision}_ranges"):
            for name, (low, high) in own.items():
                model.parameters.replace(**{name: low}).replace(**{name: high})
                if low >= high:
                    raise InputError(f"{name}: the range must be [low, high], with low below high")
        values = model.parameters.__dict__
        return {
            name: (min(low, values[name]), max(high, values[name]))
            for name, (low, high) in (printed | own).items()
        }

    def _printed(
        self, kind: type[M], schema: Any, decision: str, life_table: LifeTable | None, **extra: str
    ) -> M:
        inputs, table = self.inputs(_PAPER_OF[decision]), life_table or self.life_table(decision).table
        with blaming(self.root / "data" / _PAPER_OF[decision] / "parameters.csv"):
            model = kind(schema.build({name: row.value for name, row in inputs.items()} | extra), {}, table)
            return model.with_distributions(
                {name: row.distribution for name, row in inputs.items() if row.distribution}
            )

    def _changed(self, model: M, decision: str, ranges: Mapping[str, tuple[float, float]] | None = None) -> M:
        overrides = getattr(self.settings, f"{decision}_overrides")
        with self._in_params(f"{decision}_overrides"):
            model = model.with_values(**overrides)
        perts = {
            name: {"kind": "pert", "low": low, "high": high} for name, (low, high) in (ranges or {}).items()
        }
        for setting, specs in (
            ("ranges", perts),
            ("distributions", getattr(self.settings, f"{decision}_distributions")),
        ):
            for name, spec in specs.items():
                with self._in_params(f"{decision}_{setting}.{name}"):
                    spread = Distribution.build(spec)
                    if (
                        spread.kind == "uniform"
                        and name in overrides
                        and (cause := spread.misfit(overrides[name]))
                    ):
                        raise InputError(cause)
                    model = model.with_distributions({name: spread})
        return model
