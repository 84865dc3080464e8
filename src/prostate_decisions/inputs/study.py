"""A study's inputs: its data files with the changes in its params.yaml, as models ready to solve."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar
from warnings import warn

import numpy as np

from .. import radiotherapy, surveillance
from ..errors import InputError, InputWarning, blaming, listed, unknown_name
from ..methods.distributions import Distribution
from ..methods.life_table import LifeTable
from ..methods.model import BaseModel
from ..methods.survival import Arm, Censoring, implied_censoring
from ..radiotherapy.calibration import CALIBRATED, Targets
from .calibrated import OnTheSpot, Stored, calibration_of
from .changes import changed_inputs, checksum
from .life_tables import ReadLifeTable, read_life_table
from .parameter_files import Input, read_parameters, with_defaults
from .project import enclosing_study, is_study, released
from .settings import Settings, read_settings
from .tables import is_number, read_records
from .trials import read_trial, to_calibrate
from .utilities import Measured, read_utilities

if TYPE_CHECKING:
    import pandas as pd

    from ..api.decision import Decision

M = TypeVar("M", bound=BaseModel[Any])
AnyLifeTable = LifeTable | ReadLifeTable | str | PathLike[str]
PAPER_OF = {"radiotherapy": "wallis2017", "surveillance": "liu2012"}
_SCHEMAS: dict[str, Any] = {"radiotherapy": radiotherapy.Parameters, "surveillance": surveillance.Parameters}
_UPDATED_TABLE = "reports/tables/extensions/updated_parameters.csv"


def as_life_table(table: AnyLifeTable) -> LifeTable:
    if isinstance(table, str | PathLike):
        table = read_life_table(Path(table))
    if not isinstance(table, LifeTable | ReadLifeTable):
        raise InputError(
            f"life_table is {table!r:.40}, but must be a file's path or what read_life_table gives"
        )
    return table.table if isinstance(table, ReadLifeTable) else table


def require_parameters(decision: str, names: Iterable[str]) -> None:
    """Refuse a name that belongs somewhere else, and say where."""
    other = next(name for name in _SCHEMAS if name != decision)
    for name in (name for name in names if name not in _SCHEMAS[decision].model_fields):
        if name in ("age", "health"):
            raise InputError(
                f"{name} describes the man, not the model; give it with --{name}, or in a scenario"
            )
        hint = f"'prostate-decisions parameters {decision}' lists them"
        if name in _SCHEMAS[other].model_fields:
            raise InputError(f"{name} is a parameter of the {other} model, not of this one; {hint}")
        if name in Settings.model_fields:
            raise InputError(f"{name} is no parameter, but a key of its own in params.yaml")
        raise InputError(f"{unknown_name(name, _SCHEMAS[decision].model_fields, 'parameter')}; {hint}")


@cache
def _updated_rows() -> list[dict[str, Any]]:
    rows = read_records(released() / _UPDATED_TABLE)
    return [row | {"value": float(row["value"]) if is_number(row["value"]) else row["value"]} for row in rows]


@dataclass(frozen=True)
class Study:
    """A folder's data with the changes in its params.yaml. `calibrated_by` overrules where calibration comes from."""

    root: Path
    settings: Settings
    calibrated_by: Stored | OnTheSpot | None = field(default=None, repr=False, compare=False)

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
    ) -> "Decision":
        """The "surveillance" or the "radiotherapy" decision, for a man of `age` in years.

        With no age, the first is about a man of 65, and the second about the paper's whole cohort.
        `calibrated` takes the place of the radiotherapy model's calibration; `{}` leaves its stand-ins.
        """
        from ..api.engines import DECISIONS  # loads pandas, which the single answers do without
        from .departures import cautions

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

    def scenarios(self, changes: Mapping[str, Mapping[str, Any]] | None = None) -> "pd.DataFrame":
        """`Decision.scenarios` for both decisions, under the scenarios of params.yaml or of `changes`.

        A scenario has params.yaml's keys, such as `{"surveillance_overrides": {"u_ed": 0.8}}`, and `age` and `health`.
        """
        from ..api.scenarios import compare
        from .scenarios import scenarios_of

        return compare(scenarios_of(self, changes))

    def what_changed(self) -> "pd.DataFrame":
        """A row for each headline result, solved exactly: `released`, `yours`, and the strategy that each prefers."""
        from ..api.scenarios import what_changed

        return what_changed(self)

    def origin(self, model: str, name: str) -> str:
        """Where a parameter's value comes from."""
        if model not in PAPER_OF or name == "reading" or name in getattr(self.settings, f"{model}_overrides"):
            return "params.yaml"
        if getattr(self.settings, f"{model}_distributions").get(name, {}).get("kind") == "uniform":
            return "params.yaml"
        if name in self.updated_values(model):
            return "the updated evidence"
        if model == "radiotherapy" and name in CALIBRATED:
            return f"calibration ({self.settings.calibration_method})"
        return f"data/{PAPER_OF[model]}/parameters.csv"

    def updated_values(self, decision: str, evidence: str | None = None) -> dict[str, Any]:
        """What `evidence: updated` puts in place of the paper's values; nothing under `evidence: paper`."""
        if (evidence := evidence or self.settings.evidence) not in ("paper", "updated"):
            raise InputError(f"evidence is '{evidence}', but must be paper or updated")
        rows = _updated_rows() if evidence == "updated" else []
        return {row["parameter"]: row["value"] for row in rows if row["decision"] == decision}

    def path(self, name: str) -> Path:
        """A file named in params.yaml, which may have been typed on Windows.

        A folder that has not been run yet has no data of its own, so it borrows the released files.
        """
        own, shipped = (root / name.replace("\\", "/") for root in (self.root, released()))
        return shipped if not own.exists() and shipped.is_file() and not is_study(self.root) else own

    def is_released(self, name: str) -> bool:
        """Whether this file holds just what the released one does."""
        own, shipped = self.path(name), released() / name
        return (
            own.is_file()
            and shipped.is_file()
            and checksum(own.read_bytes()) == checksum(shipped.read_bytes())
        )

    def _in_params(self, name: str) -> Any:
        return blaming(f"{self.root / 'params.yaml'}, {name}")

    def inputs(self, paper: str) -> dict[str, Input]:
        return read_parameters(self.path(f"data/{paper}/parameters.csv"))

    def parameters(self, decision: str) -> dict[str, Input]:
        """A model's inputs: its paper's, then those that the paper lacks."""
        return with_defaults(self.inputs(PAPER_OF[decision]), _SCHEMAS[decision])

    def labels(self, paper: str) -> dict[str, str]:
        """Each parameter's description."""
        decision = next((name for name, its in PAPER_OF.items() if its == paper), None)
        inputs = self.parameters(decision) if decision else self.inputs(paper)
        return {name: row.description for name, row in inputs.items()}

    def life_table(self, decision: str) -> ReadLifeTable:
        file, year, sheet = (
            getattr(self.settings, f"{decision}_life_table{end}") for end in ("", "_year", "_sheet")
        )
        return read_life_table(self.path(file), year, sheet, option_prefix=f"{decision}_life_table_")

    def shares(self, author: str, paper: str) -> dict[str, float]:
        """The inputs of a utilities appendix, all of which lie between 0 and 1."""
        values = {name: row.value for name, row in self.inputs(paper).items()}
        overrides = getattr(self.settings, f"{author}_overrides")
        file, needed = (study.path(f"data/{paper}/parameters.csv") for study in (self, Study.released()))
        if missing := [name for name in read_parameters(needed) if name not in values]:
            raise InputError(f"{file}: there is no row for {listed(missing)}")
        for name, value in (values | overrides).items():
            with self._in_params(f"{author}_overrides") if name in overrides else blaming(file):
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
        arms, limit = self.arms.values(), self.settings.calibration_years
        with blaming(self.path(self.settings.trial_file)):
            kept = [to_calibrate(arm, limit, f"calibration_years ({limit:g})") for arm in arms]
        observed = [dict(zip(arm.time[1:], arm.survival[1:], strict=True)) for arm in kept]
        years = np.unique([time for points in observed for time in points])
        survival = np.array([[points.get(time, np.nan) for time in years] for points in observed])
        return Targets(years, survival, np.array([(fit.shape, fit.rate) for fit in self.censoring.values()]))

    def printed_radiotherapy(self, life_table: AnyLifeTable | None = None) -> radiotherapy.Model:
        """The radiotherapy model with its stand-ins, before calibration and before params.yaml."""
        return self._printed(radiotherapy.Model, "radiotherapy", life_table)

    def uncalibrated(self) -> radiotherapy.Model:
        """The centre of the calibration grid."""
        model, overrides = self.printed_radiotherapy(), self.settings.calibration_overrides
        with self._in_params("calibration_overrides"):
            for name in overrides:
                if name not in (*CALIBRATED, "age"):
                    hint = "; other parameters go in radiotherapy_overrides"
                    raise InputError(unknown_name(name, (*CALIBRATED, "age"), "calibration parameter") + hint)
            return model.with_values(**overrides)

    @cached_property
    def calibration(self) -> Stored | OnTheSpot:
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

    def surveillance(
        self, life_table: AnyLifeTable | None = None, evidence: str | None = None
    ) -> surveillance.Model:
        """The surveillance model, changed as params.yaml says."""
        model = self._printed(surveillance.Model, "surveillance", life_table, reading=self.settings.reading)
        return self._changed(model, "surveillance", evidence, self.settings.surveillance_ranges)

    def ranges(self, decision: str, model: BaseModel[Any]) -> dict[str, tuple[float, float]]:
        """Each parameter's range for one-way analysis, widened if need be to hold its value."""
        printed = {name: row.range for name, row in self.inputs(PAPER_OF[decision]).items() if row.range}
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

    def _printed(self, kind: type[M], decision: str, life_table: AnyLifeTable | None, **extra: str) -> M:
        inputs = self.inputs(PAPER_OF[decision])
        table = as_life_table(self.life_table(decision) if life_table is None else life_table)
        with blaming(self.path(f"data/{PAPER_OF[decision]}/parameters.csv")):
            values: dict[str, Any] = {name: row.value for name, row in inputs.items()}
            model = kind(_SCHEMAS[decision].build(values | extra), {}, table)
            return model.with_distributions(
                {name: row.distribution for name, row in inputs.items() if row.distribution}
            )

    def _changed(
        self,
        model: M,
        decision: str,
        evidence: str | None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
    ) -> M:
        overrides = getattr(self.settings, f"{decision}_overrides")
        with self._in_params(f"{decision}_overrides"):
            require_parameters(decision, overrides)
            model = model.with_values(**self.updated_values(decision, evidence) | overrides)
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
