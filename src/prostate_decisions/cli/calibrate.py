"""The commands that calibrate a model to a study by likelihood."""

import json
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, listed, prefix_errors
from .options import (
    AtRisk,
    Evidence,
    Health,
    Json,
    LifeTableFile,
    Sheet,
    TrialColumns,
    Unit,
    Where,
    Year,
    app,
    examples,
)
from .text import aligned, named_values

if TYPE_CHECKING:
    from ..calibration.result import Calibration
    from ..methods.survival import Arm
    from ..study.study import Study

group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
app.add_typer(group, name="calibrate", help="Fit a model to your study by likelihood, with its uncertainty.")

Seed = Annotated[int | None, typer.Option(help="Fixes the result. Default: the study's.")]
Held = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Hold a parameter at this value. Repeatable."),
]
Priors = Annotated[
    list[str] | None,
    typer.Option(
        "--prior",
        metavar="NAME=MEDIAN,SD",
        help="Calibrate a parameter under this prior, whose SD is on the log scale. Repeatable.",
    ),
]
Save = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the posterior's draws to a new CSV file.")
]


@group.command(
    epilog=examples(
        "calibrate radiotherapy data/wallis2017/trial.csv",
        "calibrate radiotherapy trial.csv --adjuvant-arm RT --salvage-arm Observation --json",
    )
)
def radiotherapy(
    trial: Annotated[
        Path,
        typer.Argument(
            metavar="TRIAL", help="Any trial that the command censoring reads.", show_default=False
        ),
    ],
    adjuvant_arm: Annotated[str | None, typer.Option(help="Its name in the file. Default: Adjuvant.")] = None,
    salvage_arm: Annotated[str | None, typer.Option(help="Its name in the file. Default: Salvage.")] = None,
    sheet: Sheet = None,
    at_risk: AtRisk = None,
    unit: Unit = None,
    columns: TrialColumns = None,
    where: Where = None,
    years: Annotated[
        float | None, typer.Option(help="Fit the curves this far. Default: the study's, 10.")
    ] = None,
    trial_age: Annotated[
        float | None, typer.Option(help="The mean age of the trial's men. Default: the study's, 65.")
    ] = None,
    age: Annotated[
        float | None, typer.Option(help="The age of the man to decide for. Default: the whole cohort.")
    ] = None,
    health: Health = "average",
    held: Held = None,
    priors: Priors = None,
    life_table: LifeTableFile = None,
    year: Year = None,
    seed: Seed = None,
    save: Save = None,
    as_json: Json = False,
) -> None:
    """Fit the radiotherapy model to a trial's survival free of recurrence and death."""
    from ..calibration.fit import calibrate
    from ..calibration.grid import CALIBRATED
    from ..readers.trials.read import read_trial

    study, table = _inputs("radiotherapy", life_table, year, None, save)
    settings, values = study.settings, _values("radiotherapy", held)
    found = read_trial(trial, sheet, at_risk=at_risk, unit=unit, columns=columns, where=where)
    with prefix_errors(trial):
        arms = _chosen_arms(found, {"adjuvant": adjuvant_arm, "salvage": salvage_arm}, study)
    centre = replace(study.uncalibrated(), life_table=table)
    with prefix_errors("--trial-age"):
        centre = centre if trial_age is None else centre.with_values(age=trial_age)
    with _relayed():
        decision = study.decision("radiotherapy", age, health.strip().lower(), table, "paper", calibrated={})
    with prefix_errors("--set"):
        decision, centre = decision.with_values(**values), centre.with_values(**values)
    result = calibrate(
        decision,
        arms,
        settings.seed if seed is None else seed,
        years=settings.calibration_years if years is None else years,
        priors=_priors(priors, values),
        centre=centre,
        progress=True,
    )
    after = {n: v for n, v in settings.radiotherapy_overrides.items() if n in CALIBRATED and n not in values}
    notes = [
        *(f"Trial: {source}." for source in dict.fromkeys(arm.source for arm in arms.values())),
        f"The trial's men have a mean age of {centre.parameters.age:g}; --trial-age changes that.",
        f"Life table: {table.name}.",
    ]
    if later := sum(int((arm.time > (years or settings.calibration_years)).sum()) for arm in arms.values()):
        notes.append(f"{later} later points of the curves were left out; --years takes more.")
    if after:
        caution = f"radiotherapy_overrides replaces the calibrated {listed(after)} in the decision."
        result = replace(
            result, decision=result.decision.with_values(**after), warnings=(*result.warnings, caution)
        )
    if settings.evidence == "updated":
        notes.append("'evidence: updated' is not used, as this trial takes the place of that evidence.")
    _show(result, notes, values, save, as_json)


@group.command(
    epilog=examples(
        "calibrate surveillance cohort.csv",
        "calibrate surveillance cohort.csv --evidence updated --age 58 --json",
    )
)
def surveillance(
    targets: Annotated[
        Path,
        typer.Argument(
            metavar="TARGETS",
            help="Columns strategy, endpoint, years, value, low, high and age: per cents with 95% intervals.",
            show_default=False,
        ),
    ],
    sheet: Sheet = None,
    age: Annotated[float, typer.Option(help="The age of the man to decide for.")] = 65,
    health: Health = "average",
    held: Held = None,
    priors: Priors = None,
    life_table: LifeTableFile = None,
    year: Year = None,
    evidence: Evidence = None,
    seed: Seed = None,
    save: Save = None,
    as_json: Json = False,
) -> None:
    """Fit the surveillance model to a cohort's published figures, or add them to the updated evidence."""
    from ..calibration.fit import calibrate
    from ..words import words

    study, table = _inputs("surveillance", life_table, year, evidence, save)
    values = _values("surveillance", held, study.settings.evidence)
    with _relayed():
        decision = study.decision("surveillance", age, health.strip().lower(), table)
    with prefix_errors("--set"), _relayed():
        decision = decision.with_values(**values)
    own = _priors(priors, values)
    overrides = {
        name: value
        for name, value in study.settings.surveillance_overrides.items()
        if name not in own and name in decision.values
    }
    result = calibrate(
        decision,
        targets,
        study.settings.seed if seed is None else seed,
        priors=dict.fromkeys(overrides) | own,
        sheet=sheet,
        progress=True,
    )
    notes = [f"Reading of the paper: {words(decision.values['reading'])}.", f"Life table: {table.name}."]
    if study.settings.evidence == "updated":
        notes[0] = (
            "Your figures were added to the published studies, in the model with progression. The decision uses the"
            " parameters that name no study: the shared biology, and the mix of men and rates of treatment of your"
            " cohort if it reports how many were treated, or else of Canary PASS."
        )
    if "hr_other_death" in result.draws:
        notes.append("hr_other_death describes the cohort alone; the decision takes the man's own health.")
    if "treatment_decline" not in {*result.draws, *values, *overrides}:
        notes.append("To fit a falling rate of treatment, give the share treated at two or more times.")
    _show(result, notes, overrides | values, save, as_json)


def _inputs(
    decision: str, life_table: Path | None, year: str | None, evidence: str | None, save: Path | None
) -> tuple["Study", Any]:
    from .answers import Request

    if save and (save.exists() or not save.parent.is_dir()):
        raise InputError(
            f"--save {save}: {'it already exists' if save.exists() else 'there is no such folder'}"
        )
    request = Request([], life_table, year, None, None, None, None, False, evidence)
    return request.study, request.read_life_table(decision).table


@contextmanager
def _relayed() -> Iterator[None]:
    """Print the API's warnings as the commands' own."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for each in caught:
        print(f"Warning: {each.message}", file=sys.stderr)


def _values(decision: str, held: list[str] | None, evidence: str = "paper") -> dict[str, str]:
    from ..study.inputs import require_parameters

    with prefix_errors("--set"):
        values = named_values(held or [])
        require_parameters(decision, values, evidence)
        if "age" in values:
            raise InputError("give the trial's age with --trial-age, and the man's with --age")
    return values


def _priors(given: list[str] | None, held: Mapping[str, str]) -> dict[str, Any]:
    priors: dict[str, Any] = dict.fromkeys(held)
    with prefix_errors("--prior"):
        for name, text in named_values(given or [], "NAME=MEDIAN,SD").items():
            if name in held:
                raise InputError(f"{name} is also held by --set")
            try:
                median, sd = map(float, text.split(","))
            except ValueError:
                raise InputError(f"'{name}={text}' is not of the form NAME=MEDIAN,SD") from None
            priors[name] = median, sd
    return priors


def _chosen_arms(found: list["Arm"], given: Mapping[str, str | None], study: "Study") -> dict[str, "Arm"]:
    """The arm that an option names; else the one that params.yaml names; else the one named as the strategy."""
    arms, chosen = {arm.name.casefold(): arm for arm in found}, {}
    for strategy, option in given.items():
        names = [option] if option else [getattr(study.settings, f"{strategy}_arm"), strategy]
        keys = [key for name in names if (key := " ".join(name.split()).casefold()) in arms]
        if not keys:
            there = listed(f"'{arm.name}'" for arm in found)
            raise InputError(f"it has no arm '{names[0]}', only {there}. Choose one with --{strategy}-arm")
        chosen[strategy] = arms[keys[0]]
    if chosen["adjuvant"] is chosen["salvage"]:
        raise InputError("--adjuvant-arm and --salvage-arm name the same arm")
    return chosen


def _show(
    result: "Calibration", notes: list[str], held: Mapping[str, Any], save: Path | None, as_json: bool
) -> None:
    from ..study.locate import enclosing_study

    folder = enclosing_study()
    notes.append(f"Other inputs: {folder / 'params.yaml' if folder else 'as released'}.")
    if held:
        notes.append(f"Held as you set them: {listed(f'{name} = {value}' for name, value in held.items())}.")
    if save:
        result.draws.to_csv(save, index=False, lineterminator="\n")
        notes.append(f"The draws are in {save}.")
    if as_json:
        print(*notes, sep="\n", file=sys.stderr)
        print(json.dumps(_as_json(result), indent=2))
    else:
        print(*_tables(result), "\n".join([*notes, "Research software, not medical advice."]), sep="\n\n")
    sys.stdout.flush()
    for text in result.warnings:
        print(f"Warning: {text}", file=sys.stderr)


def _as_json(result: "Calibration") -> dict[str, Any]:
    gains = result.incremental.to_dict("index")
    return {
        "parameters": result.parameters.set_index("parameter").to_dict("index"),
        "targets": result.targets.to_dict("records"),
        "fits": result.fits,
        "incremental_qalys": gains["qalys"],
        "incremental_life_months": gains["life_months"],
        "comparison": result.decision.comparison,
        "whom": result.decision.whom,
        "checks": result.checks.to_dict("records"),
        "warnings": list(result.warnings),
    }


def _tables(result: "Calibration") -> Iterator[str]:
    def interval(row: Any, *names: str, form: str = ".3g") -> str:
        return "{} ({} to {})".format(*(format(row[name], form) for name in names))

    if not result.checks.query("of == 'fit'")["passed"].all():
        yield "The model DOES NOT FIT the targets. Every interval is 95%."
    else:
        doubt = "" if result.fits else ", but CANNOT JUDGE THE DECISION from them"
        yield f"The model fits the targets{doubt}. Every interval is 95%."
    parameters = [
        [
            row["parameter"],
            interval(row, "prior_median", "prior_low", "prior_high"),
            interval(row, "median", "low", "high"),
            "yes" if row["moved"] else "no",
        ]
        for row in result.parameters.to_dict("records")
    ]
    yield aligned([["Parameter", "Prior", "Posterior", "Moved by the data"], *parameters])
    targets = [
        [
            f"{row.get('study', '')} {row['strategy']}: {row['endpoint'].replace('_', ' ')}".strip(),
            f"{row['years']:.3g}",
            interval(row, "observed", "low", "high"),
            interval(row, "fitted", "fitted_low", "fitted_high"),
            f"{row['miss']:.1f}",
        ]
        for row in result.targets.to_dict("records")
    ]
    yield aligned([["Target", "Years", "Observed", "Fitted", "Miss, in SEs"], *targets])
    checks = [
        [
            row.check,
            f"{row.value:,.{0 if row.value > 100 else 3}f}",
            row.needed,
            "yes" if row.passed else "NO",
        ]
        for row in result.checks.itertuples()
    ]
    yield aligned([["Check", "Value", "Needed", "Passed"], *checks])
    qalys, months = (result.incremental.loc[name] for name in ("qalys", "life_months"))
    yield (
        f"{result.decision.comparison.capitalize()}, for {result.decision.whom}, with only the calibration's"
        f" uncertainty:\n  QALYs, discounted  {interval(qalys, 'mean', 'low', 'high', form='+.3f')}"
        f"\n  Months of life     {interval(months, 'mean', 'low', 'high', form='+.1f')}"
    )
