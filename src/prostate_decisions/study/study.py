"""A study's folder, as decisions ready to solve."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self
from warnings import warn

import numpy as np
import pandas as pd

from ..analysis.decision import Decision
from ..analysis.decisions import DECISIONS
from ..errors import InputError, InputWarning, unknown_name
from ..models import radiotherapy
from ..readers.life_tables.read import AnyLifeTable
from .calibrated import ComputedCalibration, StoredCalibration, calibration_of
from .cautions import cautions
from .changes import changed_inputs
from .comparison import compare, what_changed
from .inputs import StudyInputs
from .locate import enclosing_study
from .paths import released
from .scenarios import Scenario, scenarios_of
from .settings import Settings, read_settings


@dataclass(frozen=True)
class Study(StudyInputs):
    """A folder's data with the changes in its params.yaml. `calibrated_by` overrules where calibration comes from."""

    calibrated_by: StoredCalibration | ComputedCalibration | None = field(
        default=None, repr=False, compare=False
    )

    @classmethod
    def open(cls, folder: str | Path | None = None) -> Self:
        """The study in `folder`, which needs only a params.yaml; with none, the released inputs."""
        if folder is not None:
            return cls(Path(folder), read_settings(Path(folder) / "params.yaml"))
        with suppress(InputError):
            if (here := enclosing_study()) and changed_inputs(here, read_settings(here / "params.yaml")):
                warn(
                    f"Study.open() takes the released inputs; for your own, use Study.open('{here}')",
                    InputWarning,
                    stacklevel=2,
                )
        return cls.released()

    @classmethod
    @cache
    def released(cls) -> Self:
        return cls(released(), Settings())

    def decision(
        self,
        name: str,
        age: float | None = None,
        health: str = "average",
        life_table: AnyLifeTable | None = None,
        evidence: str | None = None,
        calibrated: Mapping[str, float] | None = None,
    ) -> Decision:
        """The "surveillance" or the "radiotherapy" decision, for a man of `age` in years.

        With no age, the first is about a man of 65, and the second about the paper's whole cohort.
        `calibrated` takes the place of the radiotherapy model's calibration; `{}` leaves its stand-ins.
        """

        if not isinstance(name, str) or name not in DECISIONS:
            raise InputError(unknown_name(name, DECISIONS, "decision"))
        model: Any = (
            self.radiotherapy(life_table, calibrated, evidence)
            if name == "radiotherapy"
            else self.surveillance(life_table, evidence)
        )
        doubts = cautions(self, name, model, evidence)
        if name == "radiotherapy" and calibrated is None:
            doubts += self.calibration.warnings
        for text in doubts:
            warn(text, InputWarning, stacklevel=2)
        inputs = self.parameters(name)
        origins = {each: self.origin(name, each) for each in inputs}
        return DECISIONS[name](model, age, health, self.ranges(name, model), inputs, origins)

    def scenarios(self, changes: Mapping[str, Mapping[str, Any]] | None = None) -> pd.DataFrame:
        """`Decision.scenarios` for both decisions, under the scenarios of params.yaml or of `changes`.

        A scenario has params.yaml's keys, such as `{"surveillance_overrides": {"u_ed": 0.8}}`, and `age` and `health`.
        """

        return compare(scenarios_of(self, changes))

    def what_changed(self) -> pd.DataFrame:
        """A row for each headline result, solved exactly: `released`, `yours`, and the strategy that each prefers."""

        return what_changed(Scenario(self.released(), {}), Scenario(self, {}))

    @cached_property
    def calibration(self) -> StoredCalibration | ComputedCalibration:
        return self.calibrated_by or calibration_of(self)

    def calibrated_values(self, column: str = "calibrated") -> dict[str, float]:
        """The values in one column of Table S3."""
        return self.calibration.values(column)

    def calibrations(self) -> dict[str, radiotherapy.Model]:
        """The radiotherapy model under the grid's values, the continuous fit's, and the two that Table S4 prints."""
        columns = {"grid": "calibrated", "continuous": "continuous", "table_s4": "table_s4"}
        base = self.calibrated_values()
        return {
            name: self.radiotherapy(calibrated=base | self.calibrated_values(column))
            for name, column in columns.items()
        }

    def radiotherapy(
        self,
        life_table: AnyLifeTable | None = None,
        calibrated: Mapping[str, float] | None = None,
        evidence: str | None = None,
    ) -> radiotherapy.Model:
        """The radiotherapy model at its calibrated values, then changed as params.yaml says."""
        model = self.printed_radiotherapy(life_table)
        if calibrated is None and self.settings.calibration_method == "likelihood":
            draws = self.calibration.posterior()
            medians = {name: float(np.median(values)) for name, values in draws.items()}
            model = model.with_values(**self.calibrated_values("base") | medians).with_joint_draws(draws)
        else:
            model = model.with_values(**(self.calibrated_values() if calibrated is None else calibrated))
        return self._changed(model, "radiotherapy", evidence)
