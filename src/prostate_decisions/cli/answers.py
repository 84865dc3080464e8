"""The commands that answer a decision for one man."""

import contextlib
import json
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from warnings import catch_warnings

from ..analysis.costs import benefit
from ..analysis.decision import Decision
from ..errors import InputError, InputWarning, prefix_errors
from ..methods.chunks import Compute
from ..methods.economics import in_words
from ..methods.results import Result
from ..models.progression import has_progression
from ..models.surveillance import READINGS
from ..readers.life_tables.read import ReadLifeTable, read_life_table
from ..study.calibrated import ComputedCalibration
from ..study.cautions import cautions, thousands_read_as_decimals, threshold_cautions
from ..study.departures import departures
from ..study.inputs import require_parameters
from ..study.locate import enclosing_study
from ..study.study import Study
from ..words import words
from .text import aligned, named_values

# Outcome: label, and the factor that it is shown with.
_ROWS = {
    "qalys": ("QALYs, discounted", 1),
    "costs": ("Costs, discounted", 1),
    "life_years": ("Life-years", 1),
    "discounted_life_years": ("Life-years, discounted", 1),
    "cancer_mortality": ("Death from the cancer, %", 100),
    "metastasis": ("Metastasis, %", 100),
    "treated": ("Ever operated on, %", 100),
    "irradiated": ("Ever irradiated, %", 100),
    "side_effect_years": ("Years with side effects", 1),
}


@dataclass(frozen=True)
class Request:
    """The options that both commands take."""

    changes: list[str]
    life_table: Path | None
    year: str | None
    sheet: str | None
    men: int | None
    jobs: int | None
    seed: int | None
    as_json: bool
    evidence: str | None
    recalibrate: bool = False  # with the life table of the options, as if params.yaml named it

    @cached_property
    def study(self) -> Study:
        folder = enclosing_study()
        study = Study.open(folder) if folder else Study.released()
        settings = study.settings.replace(evidence=self.evidence or study.settings.evidence)
        if self.recalibrate:
            file = self.life_table.absolute() if self.life_table else settings.radiotherapy_life_table
            settings = settings.replace(
                radiotherapy_life_table=str(file),
                radiotherapy_life_table_year=self.year,
                radiotherapy_life_table_sheet=self.sheet,
            )
        return Study(study.root, settings)

    @property
    def chooses_life_table(self) -> bool:
        return (self.life_table, self.year, self.sheet) != (None, None, None)

    def values(self) -> dict[str, str]:
        return named_values(self.changes)

    def decision(self, name: str, age: float | None, health: str, read: ReadLifeTable) -> Decision:
        """The study's decision for one man, after --set. Warns of a change that leaves every outcome as it was."""
        with catch_warnings(
            action="ignore", category=InputWarning
        ):  # `sources` gives the doubts, after --set
            given = self.study.decision(name, age, health, read)
        with prefix_errors("--set"):
            values = self.values()
            require_parameters(name, values, self.study.settings.evidence)
            model = given.model.with_values(**values)
        changed = replace(given, model=model, age=model.parameters.age if given.age is None else given.age)
        for each in (each for each in values if each != "age"):
            undone = replace(changed, model=model.with_values(**{each: given.values[each]}))
            with contextlib.suppress(InputError):  # the old value need not suit the other options
                if undone.values != changed.values and undone.outcomes().equals(changed.outcomes()):
                    print(f"Warning: {each} has no effect under the other inputs", file=sys.stderr)
        return changed

    def read_life_table(self, decision: str) -> ReadLifeTable:
        if not self.chooses_life_table:
            return self.study.life_table(decision)
        file = self.life_table or self.study.path(getattr(self.study.settings, f"{decision}_life_table"))
        return read_life_table(file, self.year, self.sheet)

    def simulation(self) -> dict[str, Any]:
        """Arguments for `simulate`; empty if the exact solution is wanted."""
        if self.men is None:
            if self.jobs is not None or self.seed is not None:
                raise InputError("--jobs and --seed apply to a simulation; add --men N")
            return {}
        settings = self.study.settings
        compute = Compute(
            settings.jobs if self.jobs is None else self.jobs, settings.scheduler, progress=True
        )
        return {
            "men": self.men,
            "seed": settings.seed if self.seed is None else self.seed,
            "compute": compute,
        }

    def sources(self, asked: Decision, read: ReadLifeTable) -> str:
        """Which files and which changed values are behind the answer. Doubts about them go to stderr."""
        study, folder, decision, model = self.study, enclosing_study(), asked.name, asked.model
        doubts = [
            *cautions(study, decision, model),
            *thousands_read_as_decimals("\n".join(self.changes)).values(),
        ]
        doubts += threshold_cautions(study, decision, model)
        doubts += filter(None, [asked.horizon_note])
        lines = [f"Life table {read.table.name}: {'; '.join(read.notes)}."]
        lines.append(f"Other inputs: {folder / 'params.yaml' if folder else 'as released'}.")
        own_fit = decision == "radiotherapy" and study.settings.evidence == "paper"
        if own_fit and isinstance(study.calibration, ComputedCalibration):
            lines.append(f"Calibrated just now to {study.path(study.settings.trial_file)}.")
            doubts += study.calibration.warnings
        if changes := departures(study, decision, model, self.values()):
            lines += ["Values that differ from the released ones:", *(f"  {change}" for change in changes)]
        for text in doubts:
            print(f"Warning: {text}", file=sys.stderr)
        return "\n".join(lines)

    def economics(self, decision: Decision, results: dict[str, Result]) -> list[str]:
        qalys, costs = (
            {name: result[what] for name, result in results.items()} for what in ("qalys", "costs")
        )
        if not any(costs.values()):
            return []
        lines = [f"ICER: {in_words(qalys, costs)}."]
        if threshold := self.study.settings.willingness_to_pay:
            first, second = (benefit(result.outcomes, threshold) for result in results.values())
            best = decision.preferred(first - second)
            lines.append(
                f"Net benefit at {threshold:,.0f} a QALY, {' minus '.join(results)}: {first - second:+,.0f},"
                f" so {best} is the better value."
            )
        return lines

    def show(self, title: str, decision: Decision, read: ReadLifeTable, remarks: list[str]) -> None:
        options = self.simulation()
        solved = decision._simulate(**options) if options else decision.solve()
        results = {name: solved[name] for name in decision.compared}
        sources = self.sources(decision, read)
        if self.as_json:
            print(sources, file=sys.stderr)
            errors = {
                name: {"standard_errors": result.errors} if result.errors else {}
                for name, result in results.items()
            }
            print(
                json.dumps(
                    {name: result.outcomes | errors[name] for name, result in results.items()}, indent=2
                )
            )
            return
        first, second = results.values()
        rows = [["", *results, " - ".join(results)]]
        for outcome, (label, scale) in _ROWS.items():
            if outcome in first.outcomes and (outcome != "costs" or first[outcome] or second[outcome]):
                form = ",.0f" if outcome == "costs" else ".3f"
                cells = [
                    f"{scale * r[outcome]:{form}}"
                    + (f" ({scale * r.errors[outcome]:{form}})" if r.errors else "")
                    for r in (first, second)
                ]
                rows.append([label, *cells, f"{scale * (first[outcome] - second[outcome]):+{form}}"])
        method = f"{self.men:,} simulated men, standard errors in brackets" if self.men else "exact solution"
        print(
            f"{title}; {method}.",
            "",
            aligned(rows),
            "",
            *self.economics(decision, results),
            *remarks,
            sources,
            "Research software, not medical advice.",
            sep="\n",
        )


def _against_released(decision: Decision) -> list[str]:
    """The difference in QALYs before and after the user's changes, if they move it."""
    try:
        with catch_warnings(action="ignore", category=InputWarning):
            before = Study.released().decision(decision.name, decision.age, decision.health)
    except InputError:  # the released life table need not reach this man
        return []
    gains = before.incremental(), decision.incremental()
    if gains[0] == gains[1]:
        return []
    was, now = map(decision.preferred, gains)
    choice = (
        f"{now} still gives more"
        if was == now
        else f"the strategy that gives more changes from {was} to {now}"
    )
    return [
        f"Exact difference in QALYs: {gains[0]:+.3f} with the released inputs, {gains[1]:+.3f} with yours; {choice}."
    ]


def _meaning_of_health(decision: Decision) -> list[str]:
    """A health status scales the life table, and the calibration then scales it again."""
    table, age, calibrated = decision.model.life_table, decision.age, decision.values["hr_other_death"]
    if decision.health == "average" or calibrated == 1:
        return []
    alone, both = (
        table.life_expectancy(age, decision.hazard_factor * factor) / table.life_expectancy(age)
        for factor in (1, calibrated)
    )
    return [
        f"{decision.health.capitalize()} health means {alone:.0%} of the life table's life expectancy. This model also"
        f" multiplies other-cause mortality by {calibrated:.2f} (hr_other_death), which makes it {both:.0%}."
    ]


def answer_surveillance(request: Request, age: float, health: str) -> None:
    read = request.read_life_table("surveillance")
    decision = request.decision("surveillance", age, health, read)
    remarks = _against_released(decision)
    if has_progression(decision.model):
        version = "the model with progression, fitted to the later studies"
    else:
        version = words(decision.values["reading"])
        remarks.append("Exact difference in QALYs under each reading of the paper:")
        for reading in READINGS:
            gain = decision.with_values(reading=reading).incremental()
            remarks.append(f"  {gain:+.3f}  {words(reading)} (reading={reading})")
    request.show(f"Age {age:g}, {health} health, {version}", decision, read, remarks)


def answer_radiotherapy(request: Request, age: float | None, health: str) -> None:
    read = request.read_life_table("radiotherapy")
    with prefix_errors("--set"):
        if age is not None and "age" in request.values():
            raise InputError("age is also given by --age")
    if request.chooses_life_table:
        try:
            (again := replace(request, recalibrate=True)).study.radiotherapy()
            request = again
        except InputError as error:  # a table may reach this man's age, and not those of the trial's men
            print(
                f"Warning: the model could not be calibrated with this life table ({error}), so it keeps"
                " its calibration. In params.yaml this table would be refused.",
                file=sys.stderr,
            )
    decision = request.decision("radiotherapy", age, health, read)
    remarks = [*_against_released(decision), *_meaning_of_health(decision)]
    remarks.append(
        "Metastasis, cancer death and discounting use assumed inputs: the paper's own are not available."
    )
    request.show(f"Age {decision.age:g} at surgery, {health} health", decision, read, remarks)
