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
from ..analysis.probabilistic import Probabilistic
from ..errors import InputError, InputWarning, listed, unknown_name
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
from .uncertainty import with_our_doubts


@dataclass(frozen=True)
class Study(StudyInputs):
    """A folder's data, with the changes in its params.yaml. Get one from `Study.open`.

    Attributes
    ----------
    root : Path
        The folder.
    settings : Settings
        Each key of params.yaml, as an attribute.
    arms : dict
        The trial's arm for each radiotherapy strategy.
    utilities : dict
        The measured utilities of single and joint states.
    """

    calibrated_by: StoredCalibration | ComputedCalibration | None = field(
        default=None, repr=False, compare=False
    )

    @classmethod
    def open(cls, folder: str | Path | None = None) -> Self:
        """Open a study. A value that looks like a mistake gives a warning when a decision uses it.

        Parameters
        ----------
        folder : str or Path, optional
            A folder with a params.yaml; it needs nothing else. The default is the released inputs.

        Returns
        -------
        Study

        Examples
        --------
        >>> Study.open().settings.reading
        'unweighted'
        """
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
        """The inputs as released, whatever has been edited in a clone.

        Returns
        -------
        Study

        Examples
        --------
        >>> Study.released().settings.evidence
        'paper'
        """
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
        """One of the two decisions, for a given man.

        Parameters
        ----------
        name : {"surveillance", "radiotherapy"}
            Surgery against active surveillance, or adjuvant against salvage radiotherapy.
        age : float, optional
            His age in years, from 40 to 100. The default is 65 for the first, and the paper's whole cohort for
            the second.
        health : {"average", "excellent", "poor"}, default "average"
            Excellent health means one and a half times the life table's life expectancy, and poor health half.
        life_table : path or life table, optional
            A file, or what `read_life_table` gives, in place of the study's table. The radiotherapy model keeps its
            calibration; to calibrate it again with that table, name the file in params.yaml.
        evidence : {"paper", "updated"}, optional
            The paper's model, or one fitted to the studies reported since; for surveillance, that is the model with
            progression. The default is params.yaml's.
        calibrated : mapping, optional
            Values in place of the radiotherapy model's calibration, whichever params.yaml chooses. `{}` leaves its
            stand-ins.

        Returns
        -------
        Decision

        Examples
        --------
        >>> Study.open().decision("surveillance", age=62, health="poor")
        Surgery or surveillance for a man of 62 in poor health
        """

        if not isinstance(name, str) or name not in DECISIONS:
            raise InputError(unknown_name(name, DECISIONS, "decision"))
        if name == "radiotherapy" and calibrated is not None:
            evidence = evidence or "paper"
        model: Any = (
            self.radiotherapy(life_table, calibrated, evidence)
            if name == "radiotherapy"
            else self.surveillance(life_table, evidence)
        )
        doubts = cautions(self, name, model, evidence)
        if name == "radiotherapy" and calibrated is None and not self.updated_values(name, evidence):
            doubts += self.calibration.warnings
        elif calibrated and (
            replaced := listed(calibrated.keys() & self.updated_values(name, evidence).keys())
        ):
            doubts.append(f"calibrated has no effect on {replaced}, which the updated evidence sets.")
        inputs = self.parameters(name, evidence)
        origins = {each: self.origin(name, each, evidence) for each in inputs}
        decision = DECISIONS[name](model, age, health, self.ranges(name, model), inputs, origins)
        if calibrated is None and (note := decision.horizon_note):
            doubts.append(
                f"The {'updated ' if evidence == 'updated' else ''}{name} model, for {decision.whom}: {note}"
            )
        for text in doubts:
            warn(text, InputWarning, stacklevel=2)
        return decision

    def probabilistic(self, decision: Decision | str) -> Probabilistic:
        """The study's one probabilistic analysis of a decision, behind its curves, its EVPI and its exported draws.

        It takes `information_draws` and `seed` from params.yaml. For radiotherapy it draws more than the paper does,
        and so more than `Decision.probabilistic`: also the calibrated inputs, jointly from the trial's posterior, and
        our stand-ins for metastasis and cancer death.

        Parameters
        ----------
        decision : Decision or str
            One of this study's decisions, or its name.

        Returns
        -------
        Probabilistic
            As `Decision.probabilistic` gives it. Its `drawn()` lists what was drawn, and from what.

        Examples
        --------
        >>> Study.open().probabilistic("radiotherapy")
        5,000 draws of 15 uncertain parameters
        """
        chosen = decision if isinstance(decision, Decision) else self.decision(decision)
        if chosen.name == "radiotherapy":
            chosen = with_our_doubts(chosen, self.calibration.posterior(), self.settings.radiotherapy_ranges)
        return chosen.probabilistic(self.settings.information_draws, self.settings.seed)

    def scenarios(self, changes: Mapping[str, Mapping[str, Any]] | None = None) -> pd.DataFrame:
        """Solve both decisions exactly, in the base case and under each scenario.

        Parameters
        ----------
        changes : mapping, optional
            Each scenario's name, mapped to keys of params.yaml and perhaps `age` and `health`. The default is
            the study's own `scenarios`.

        Returns
        -------
        DataFrame
            A row for each `decision` and `scenario`, with the columns of `Decision.scenarios`.

        Examples
        --------
        >>> table = Study.open().scenarios({"Anxious": {"surveillance_overrides": {"u_surveillance": 0.9}}})
        >>> table.query("decision == 'surveillance'")["preferred"].tolist()
        ['surveillance', 'surgery']
        """

        return compare(scenarios_of(self, changes))

    def what_changed(self) -> pd.DataFrame:
        """Set each main result beside that of the released inputs, both solved exactly.

        Returns
        -------
        DataFrame
            A row for each `decision` and `result`: its `unit`, its value with the `released` inputs and with
            `yours`, the `change`, and `whom` it is about. `preferred_released` and `preferred_yours` give more QALYs,
            and `best_value` has the most net benefit, if there are costs and a threshold.

        Examples
        --------
        >>> Study.open().what_changed()["change"].unique().tolist()
        [0.0]
        """

        return what_changed(Scenario(self.released(), {}), Scenario(self, {}))

    @cached_property
    def calibration(self) -> StoredCalibration | ComputedCalibration:
        return self.calibrated_by or calibration_of(self)

    def calibrated_values(self, column: str = "calibrated") -> dict[str, float]:
        """The radiotherapy model's values in one column of Wallis's Table S3.

        Parameters
        ----------
        column : {"calibrated", "continuous", "table_s4", "base"}, default "calibrated"
            The grid's values, the continuous fit's, those that Table S4 prints, or the grid's centre.

        Returns
        -------
        dict
            Each parameter's value. Probabilities are monthly.

        Examples
        --------
        >>> len(Study.open().calibrated_values())
        6
        """
        return self.calibration.values(column)

    def calibrations(self) -> dict[str, radiotherapy.Model]:
        """The radiotherapy model under the grid's values, the continuous fit's, and the two that Table S4 prints.

        Returns
        -------
        dict
            A model for each.

        Examples
        --------
        >>> list(Study.open().calibrations())
        ['grid', 'continuous', 'table_s4']
        """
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
        """The radiotherapy model at its calibrated values, then changed as params.yaml says.

        Parameters
        ----------
        life_table : path or life table, optional
            A file, or what `read_life_table` gives, in place of the study's table.
        calibrated : mapping, optional
            Values in place of the radiotherapy model's calibration. `{}` leaves its stand-ins.
        evidence : {"paper", "updated"}, optional
            The paper's values, or those fitted to the studies reported since. The default is params.yaml's.

        Returns
        -------
        Model
            Its `parameters`, `distributions` and `life_table`. To solve it, use `decision` instead.

        Examples
        --------
        >>> Study.open().radiotherapy().parameters.u_after_radiotherapy
        0.78
        """
        model = self.printed_radiotherapy(life_table)
        if calibrated is not None:
            return self._changed(model.with_values(**calibrated), "radiotherapy", evidence or "paper")
        if self._evidence(evidence) == "updated":  # which owes nothing to this study's own trial
            return self._changed(model, "radiotherapy", evidence)
        if self.settings.calibration_method == "likelihood":
            draws = self.calibration.posterior()
            medians = {name: float(np.median(values)) for name, values in draws.items()}
            model = model.with_values(**self.calibrated_values("base") | medians).with_joint_draws(draws)
        else:
            model = model.with_values(**self.calibrated_values())
        return self._changed(model, "radiotherapy", evidence)
