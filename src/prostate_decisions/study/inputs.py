"""A study's data files, read and checked, with the changes in its params.yaml."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..calibration.grid import CALIBRATED, Targets
from ..errors import InputError, listed, prefix_errors, unknown_name
from ..methods.distributions import Distribution
from ..methods.survival import Arm, Censoring, censoring_by_arm
from ..models import progression, radiotherapy, surveillance
from ..models.model import BaseModel
from ..models.progression import has_progression
from ..readers.life_tables.read import AnyLifeTable, ReadLifeTable, as_life_table, read_life_table
from ..readers.parameter_files import Input, read_parameters, with_defaults
from ..readers.trials.read import read_trial, to_calibrate
from ..readers.utilities import Measured, read_utilities
from .changes import checksum
from .paths import is_study, released
from .settings import Settings
from .uncertainty import following_new_values
from .updated import updated, updated_medians

M = TypeVar("M", bound=BaseModel[Any])
PAPER_OF = {"radiotherapy": "wallis2017", "surveillance": "liu2012"}
_SCHEMAS: dict[str, Any] = {"radiotherapy": radiotherapy.Parameters, "surveillance": surveillance.Parameters}


def require_parameters(decision: str, names: Iterable[str], evidence: str = "paper") -> None:
    """Refuse a name that belongs somewhere else, and say where."""
    other = next(name for name in _SCHEMAS if name != decision)
    for name in (name for name in names if name not in _SCHEMAS[decision].model_fields):
        if decision == "surveillance" and name in progression.ADDED:
            if evidence == "updated":
                continue
            raise InputError(f"{name} is a parameter of the model with progression; add --evidence updated")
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


_NEVER_CENSORED = (1.0, 0.0)  # a gamma's shape and rate


@dataclass(frozen=True)
class StudyInputs:
    """The part of a `Study` that needs no calibration."""

    root: Path
    settings: Settings

    def origin(self, model: str, name: str, evidence: str | None = None) -> str:
        """Where a parameter's value comes from.

        Parameters
        ----------
        model : {"surveillance", "radiotherapy", "lorent", "elliott"}
            Whose parameter it is.
        name : str
            The parameter.
        evidence : {"paper", "updated"}, optional
            The default is params.yaml's.

        Returns
        -------
        str

        Examples
        --------
        >>> Study.open().origin("surveillance", "u_ed")
        'data/liu2012/parameters.csv'
        """
        if model not in PAPER_OF or name == "reading" or name in getattr(self.settings, f"{model}_overrides"):
            return "params.yaml"
        if getattr(self.settings, f"{model}_distributions").get(name, {}).get("kind") == "uniform":
            return "params.yaml"
        if name in (medians := self.updated_values(model, evidence)) or name in progression.ADDED:
            return "the updated evidence"
        if model == "radiotherapy" and name in CALIBRATED and not medians:
            return f"calibration ({self.settings.calibration_method})"
        return f"data/{PAPER_OF[model]}/parameters.csv"

    def updated_values(self, decision: str, evidence: str | None = None) -> dict[str, Any]:
        """What `evidence: updated` puts in place of the paper's values.

        Parameters
        ----------
        decision : {"surveillance", "radiotherapy"}
            Which model.
        evidence : {"paper", "updated"}, optional
            The paper's values, or those fitted to the studies reported since. The default is params.yaml's.

        Returns
        -------
        dict
            Each parameter's value; empty under the paper's evidence.

        Examples
        --------
        >>> Study.open().updated_values("surveillance", "paper")
        {}
        """
        is_updated = self._evidence(evidence) == "updated" and decision in PAPER_OF
        return updated_medians(decision) if is_updated else {}

    def _evidence(self, given: str | None) -> str:
        if (evidence := given or self.settings.evidence) not in ("paper", "updated"):
            raise InputError(f"evidence is '{evidence}', but must be paper or updated")
        return evidence

    def _own(self, decision: str, setting: str, model: BaseModel[Any]) -> dict[str, Any]:
        """A mapping of params.yaml, without the parameters of progression if `model` has none."""
        absent = progression.ADDED if decision == "surveillance" and not has_progression(model) else ()
        given = getattr(self.settings, f"{decision}_{setting}")
        return {name: value for name, value in given.items() if name not in absent}

    def path(self, name: str) -> Path:
        """Find one of the study's files. A folder that has not been run yet borrows the released ones.

        Parameters
        ----------
        name : str
            A path from the study's folder, with either kind of slash.

        Returns
        -------
        Path

        Examples
        --------
        >>> Study.open().path("data/wallis2017/trial.csv").is_file()
        True
        """
        own, shipped = (root / name.replace("\\", "/") for root in (self.root, released()))
        return shipped if not own.exists() and shipped.is_file() and not is_study(self.root) else own

    def is_released(self, name: str) -> bool:
        """Whether one of the study's files holds just what the released one does.

        Parameters
        ----------
        name : str
            A path from the study's folder.

        Returns
        -------
        bool

        Examples
        --------
        >>> Study.open().is_released("data/wallis2017/trial.csv")
        True
        """
        own, shipped = self.path(name), released() / name
        return (
            own.is_file()
            and shipped.is_file()
            and checksum(own.read_bytes()) == checksum(shipped.read_bytes())
        )

    def _in_params(self, name: str) -> Any:
        return prefix_errors(f"{self.root / 'params.yaml'}, {name}")

    def inputs(self, paper: str) -> dict[str, Input]:
        """A paper's parameters.csv, before any change in params.yaml.

        Parameters
        ----------
        paper : {"liu2012", "wallis2017", "elliott2011", "lorent2019"}
            The paper's folder in data/.

        Returns
        -------
        dict
            For each parameter, its `description`, `value`, `unit`, `range`, `distribution`, `status` and `source`.

        Examples
        --------
        >>> Study.open().inputs("liu2012")["discount_rate"].value
        0.03
        """
        return read_parameters(self.path(f"data/{paper}/parameters.csv"))

    def parameters(self, decision: str, evidence: str | None = None) -> dict[str, Input]:
        """A model's inputs: its paper's, then those that the paper lacks, such as costs.

        Parameters
        ----------
        decision : {"surveillance", "radiotherapy"}
            Which model.
        evidence : {"paper", "updated"}, optional
            With the updated evidence, surveillance has the parameters of progression too. The default is params.yaml's.

        Returns
        -------
        dict
            As `inputs` gives it.

        Examples
        --------
        >>> Study.open().parameters("surveillance")["c_surgery"].status
        'assumed'
        """
        if decision != "surveillance" or self._evidence(evidence) == "paper":
            return with_defaults(self.inputs(PAPER_OF[decision]), _SCHEMAS[decision])
        inputs = with_defaults(self.inputs(PAPER_OF[decision]), progression.Parameters)
        return inputs | {
            name: replace(inputs[name], description=text) for name, text in progression.MEANINGS.items()
        }

    def labels(self, paper: str) -> dict[str, str]:
        """Each parameter's description, for a figure or a table.

        Parameters
        ----------
        paper : {"liu2012", "wallis2017", "elliott2011", "lorent2019"}
            The paper's folder in data/.

        Returns
        -------
        dict

        Examples
        --------
        >>> Study.open().labels("liu2012")["discount_rate"]
        'Discount rate'
        """
        decision = next((name for name, its in PAPER_OF.items() if its == paper), None)
        inputs = self.parameters(decision, "paper") if decision else self.inputs(paper)
        return {name: row.description for name, row in inputs.items()}

    def life_table(self, decision: str) -> ReadLifeTable:
        """Read the life table that params.yaml names for a model.

        Parameters
        ----------
        decision : {"surveillance", "radiotherapy"}
            Which model.

        Returns
        -------
        ReadLifeTable
            As `read_life_table` gives it.

        Examples
        --------
        >>> Study.open().life_table("surveillance").table.name
        'us_males_2005.csv'
        """
        file, year, sheet = (
            getattr(self.settings, f"{decision}_life_table{end}") for end in ("", "_year", "_sheet")
        )
        return read_life_table(self.path(file), year, sheet, option_prefix=f"{decision}_life_table_")

    def shares(self, author: str, paper: str) -> dict[str, float]:
        """The inputs of an appendix on utilities, changed as params.yaml says.

        Parameters
        ----------
        author : {"lorent", "elliott"}
            Whose overrides apply.
        paper : {"lorent2019", "elliott2011"}
            The paper's folder in data/.

        Returns
        -------
        dict
            Each parameter's value, from 0 to 1.

        Examples
        --------
        >>> "u_base" in Study.open().shares("lorent", "lorent2019")
        True
        """
        values = {name: row.value for name, row in self.inputs(paper).items()}
        overrides = getattr(self.settings, f"{author}_overrides")
        file, needed = self.path(f"data/{paper}/parameters.csv"), released() / f"data/{paper}/parameters.csv"
        if missing := [name for name in read_parameters(needed) if name not in values]:
            raise InputError(f"{file}: there is no row for {listed(missing)}")
        for name, value in (values | overrides).items():
            with self._in_params(f"{author}_overrides") if name in overrides else prefix_errors(file):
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
        for strategy in radiotherapy.STRATEGIES:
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
        """For each strategy whose arm has enough censoring for a gamma fit."""
        fits = dict(self._censoring[0])
        return {strategy: fits[arm.name] for strategy, arm in self.arms.items() if arm.name in fits}

    @property
    def trial_warnings(self) -> list[str]:
        """Each repair of the trial's file, and each doubt about its censoring."""
        return self._censoring[1]

    @cached_property
    def _censoring(self) -> tuple[list[tuple[str, Censoring]], list[str]]:
        arms = self.arms
        with prefix_errors(self.path(self.settings.trial_file)):
            return censoring_by_arm(arms.values())

    @cached_property
    def targets(self) -> Targets:
        """Each arm's survival at its own times up to `calibration_years`; NaN at the other arm's times."""
        arms, limit = self.arms.values(), self.settings.calibration_years
        with prefix_errors(self.path(self.settings.trial_file)):
            kept = [to_calibrate(arm, limit, f"calibration_years ({limit:g})") for arm in arms]
        observed = [dict(zip(arm.time[1:], arm.survival[1:], strict=True)) for arm in kept]
        years = np.unique([time for points in observed for time in points])
        survival = np.array([[points.get(time, np.nan) for time in years] for points in observed])
        gammas = {strategy: (fit.shape, fit.rate) for strategy, fit in self.censoring.items()}
        return Targets(years, survival, np.array([gammas.get(each, _NEVER_CENSORED) for each in self.arms]))

    def printed_radiotherapy(self, life_table: AnyLifeTable | None = None) -> radiotherapy.Model:
        """The radiotherapy model with its stand-ins, before calibration and before params.yaml's overrides.

        Parameters
        ----------
        life_table : path or life table, optional
            A file, or what `read_life_table` gives, in place of the study's table.

        Returns
        -------
        Model

        Examples
        --------
        >>> Study.open().printed_radiotherapy().parameters.age
        65.0
        """
        return self._printed(radiotherapy.Model, "radiotherapy", life_table)

    def uncalibrated(self) -> radiotherapy.Model:
        """The radiotherapy model at the centre of the calibration grid, with `calibration_overrides` applied.

        Returns
        -------
        Model

        Examples
        --------
        >>> Study.open().uncalibrated().parameters.hr_other_death
        1.0
        """
        model, overrides = self.printed_radiotherapy(), self.settings.calibration_overrides
        with self._in_params("calibration_overrides"):
            for name in overrides:
                if name not in (*CALIBRATED, "age"):
                    hint = "; other parameters go in radiotherapy_overrides"
                    raise InputError(unknown_name(name, (*CALIBRATED, "age"), "calibration parameter") + hint)
            return model.with_values(**overrides)

    def surveillance(
        self, life_table: AnyLifeTable | None = None, evidence: str | None = None
    ) -> surveillance.Model:
        """The surveillance model, changed as params.yaml says.

        Parameters
        ----------
        life_table : path or life table, optional
            A file, or what `read_life_table` gives, in place of the study's table.
        evidence : {"paper", "updated"}, optional
            The paper's values, or those fitted to the studies reported since. The default is params.yaml's.

        Returns
        -------
        Model
            Its `parameters`, `distributions` and `life_table`. To solve it, use `decision` instead.

        Examples
        --------
        >>> Study.open().surveillance().parameters.discount_rate
        0.03
        """
        model = self._printed(surveillance.Model, "surveillance", life_table, reading=self.settings.reading)
        return self._changed(model, "surveillance", evidence)

    def ranges(self, decision: str, model: BaseModel[Any]) -> dict[str, tuple[float, float]]:
        """Each parameter's range for one-way sensitivity analysis.

        Parameters
        ----------
        decision : {"surveillance", "radiotherapy"}
            Which model.
        model : Model
            That model, at the values in use.

        Returns
        -------
        dict
            Each parameter's (low, high), which holds its value.

        Examples
        --------
        >>> study = Study.open()
        >>> study.ranges("surveillance", study.surveillance())["discount_rate"]
        (0.015, 0.045)
        """
        printed = {name: row.range for name, row in self.inputs(PAPER_OF[decision]).items() if row.range}
        # A posterior's 95% interval takes the place of the paper's range for a parameter that it has updated.
        printed |= {
            name: (float(np.quantile(draws, 0.025)), float(np.quantile(draws, 0.975)))
            for name, draws in model.joint.items()
            if name in printed or has_progression(model)
        }
        own = self._own(decision, "ranges", model)
        with self._in_params(f"{decision}_ranges"):
            for name, (low, high) in own.items():
                model.parameters.replace(**{name: low}).replace(**{name: high})
                if low >= high:
                    raise InputError(f"{name}: the range must be [low, high], with low below high")
        values = model.parameters.__dict__
        return {
            name: (low, high) if values[name] is None else (min(low, values[name]), max(high, values[name]))
            for name, (low, high) in (printed | own).items()
        }

    def _printed(self, kind: type[M], decision: str, life_table: AnyLifeTable | None, **extra: str) -> M:
        inputs = self.inputs(PAPER_OF[decision])
        table = as_life_table(self.life_table(decision) if life_table is None else life_table)
        with prefix_errors(self.path(f"data/{PAPER_OF[decision]}/parameters.csv")):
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
    ) -> M:
        if (evidence := self._evidence(evidence)) == "updated":
            model = updated(model)
        overrides = self._own(decision, "overrides", model)
        with self._in_params(f"{decision}_overrides"):
            require_parameters(decision, overrides, evidence)
            model = following_new_values(model).with_values(**overrides)
        ranges = self._own(decision, "ranges", model) if decision == "surveillance" else {}
        perts = {
            name: {"kind": "pert", "low": low, "high": high}
            for name, (low, high) in ranges.items()
            if not (
                name.endswith("discount_rate") and name in overrides
            )  # a chosen rate's range is for one-way
        }
        for setting, specs in (
            ("ranges", perts),
            ("distributions", self._own(decision, "distributions", model)),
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
