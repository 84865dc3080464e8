"""Calibrate a decision's model to a trial's curves or a cohort's figures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..analysis.decision import Decision
from ..errors import InputError, listed, prefix_errors
from ..methods.arrays import Floats
from ..methods.survival import Arm
from ..models.progression import has_progression
from ..readers.trials.read import MOST_YEARS, read_trial
from .cut import sample_cut
from .diagnostics import warnings_of
from .direction import checked_for_direction, is_surgery_alone, refused_as_surgery_alone
from .grid import CALIBRATED
from .joint import Evidence, joint_likelihood, released_evidence
from .likelihood import Likelihood
from .one_arm import borne_by_surgery, one_arm_warnings
from .predict import ENDPOINTS, predictor
from .priors import Prior, default_spreads, priors_of
from .result import Calibration, calibration_from, summaries
from .ridges import sample_ridges
from .sampler import sample_posterior
from .targets import is_trial, of_figures, of_trial

_NO_PROGRESSION = (
    "The paper's structure cannot explain these figures: in it, no man metastasises before he is treated. The"
    " structure with progression may, and it brings published figures for both strategies. Choose it with"
    ' --evidence updated, or evidence="updated".'
)

T = TypeVar("T")


def calibrate(
    decision: Decision,
    targets: Any,
    seed: int = 0,
    *,
    years: float = 10,
    priors: Mapping[str, Prior | None] | None = None,
    centre: Any = None,
    sheet: str | None = None,
    progress: bool = False,
) -> Calibration:
    """Fit a decision's model to a trial's curves or a cohort's figures, by likelihood.

    If the decision is surveillance with `evidence="updated"`, the cohort is added to the studies behind that.

    Parameters
    ----------
    decision : Decision
        The decision whose model is fitted.
    targets : path, DataFrame or arms
        A file, a DataFrame with its columns, or a trial's arms. docs/calibration.md gives the formats.
    seed : int, default 0
        Fixes the draws.
    years : float, default 10
        How many years of a trial's follow-up are used.
    priors : mapping, optional
        A `Prior` to replace or add for each parameter named. None in its place holds the parameter's value.
    centre : model, optional
        The model that describes the study's men and gives the default priors their medians, such as
        `study.uncalibrated()`. The default is the decision's own, without any earlier calibration.
    sheet : str, optional
        Which sheet of a workbook holds the targets.
    progress : bool, default False
        Whether to show a progress bar.

    Returns
    -------
    Calibration
        The posterior's `draws`, whether it `fits`, its `checks`, and the updated `decision`.

    Examples
    --------
    >>> study = Study.open()
    >>> fit = calibrate(study.decision("radiotherapy"), study.arms, priors={"hr_other_death": None})
    >>> len(fit.draws), "hr_other_death" in fit.draws
    (1000, False)
    """
    if not isinstance(decision, Decision):
        raise InputError(f"decision is {decision!r:.40}, but must be what Study.decision gives")
    if not isinstance(seed, Integral):
        raise InputError(f"seed is {seed!r:.40}, but must be a whole number")
    if not isinstance(years, Real) or not 0 < years <= MOST_YEARS:
        raise InputError(f"years is {years!r:.40}, but must be above 0 and at most {MOST_YEARS}")
    # An earlier calibration has already seen a trial, so what it set starts again from the data file.
    seen = [name for name in CALIBRATED if decision.origins.get(name, "").startswith("calibration")]
    if centre is None:
        centre = decision.model.with_values(**{name: decision.inputs[name].value for name in seen})
    type(decision.model).require(centre)
    centre = centre.with_structure_of(decision.model)
    table, notes = _read(decision, targets, years, sheet)
    if has_progression(centre):
        result = calibrate_jointly(decision, released_evidence(), seed, table, priors, centre, progress)
        result = checked_for_direction(result, table)
        return replace(result, warnings=(*notes, *result.warnings))
    chosen = priors_of(centre, default_spreads(decision.name, table), priors)
    likelihood = Likelihood(table, chosen, predictor(centre, table))
    if kept := borne_by_surgery(decision, likelihood):
        sample = sample_cut(likelihood.residuals, np.isin(list(chosen), kept), seed)
    else:
        sample = sample_posterior(likelihood.log, len(chosen), seed, progress)
    held = decision.with_values(**{name: getattr(centre.parameters, name) for name in seen})
    result = calibration_from(held, likelihood, sample)
    is_lius = decision.name == "surveillance" and not centre.own_structure
    if is_lius and is_surgery_alone(table):
        result = refused_as_surgery_alone(result)
    elif not kept and not is_trial(table):  # in those two designs, each strategy's figures move its own risks
        result = checked_for_direction(result, table)
    warnings = [*notes, *result.warnings]
    if is_lius and not result.fits:
        warnings.append(_NO_PROGRESSION)
    warnings += one_arm_warnings(decision, likelihood, kept, priors or {})
    return replace(result, warnings=tuple(warnings))


def calibrate_to_studies(
    decision: Decision, figures: pd.DataFrame, priors: pd.DataFrame, seed: int = 0
) -> Calibration:
    """Fit the model with progression to several published studies at once, with the biology shared.

    Parameters
    ----------
    decision : Decision
        The surveillance decision, under `evidence="updated"`.
    figures : DataFrame
        What the studies reported, with the columns of data/extensions/later_trials.csv.
    priors : DataFrame
        With the columns of data/extensions/progression_priors.csv. Only the studies that it names are fitted.
    seed : int, default 0
        It fixes the draws.

    Returns
    -------
    Calibration
        As `calibrate` gives it.

    Examples
    --------
    >>> tables = [pd.read_csv(f"data/extensions/{name}.csv") for name in ("later_trials", "progression_priors")]
    >>> fit = calibrate_to_studies(Study.open().decision("surveillance", evidence="updated"), *tables)
    >>> fit.decision.preferred(fit.incremental.loc["qalys", "mean"])
    'surveillance'
    """
    if not isinstance(decision, Decision) or not has_progression(decision.model):
        raise InputError("decision must be the surveillance decision under evidence='updated'")
    return calibrate_jointly(decision, Evidence(figures, priors, decision.model.life_table), seed)


def calibrate_jointly(
    decision: Decision,
    evidence: Evidence,
    seed: int,
    cohorts: pd.DataFrame | None = None,
    priors: Mapping[str, Prior | None] | None = None,
    centre: Any = None,
    progress: bool = False,
) -> Calibration:
    """Fit the model with progression to the published studies, and to the targets of any `cohorts` besides."""
    figures = evidence.fitted
    published = _read(decision, figures, MOST_YEARS, None)[0].join(figures[["shortest", "longest"]])
    likelihood = joint_likelihood(centre or decision.model, evidence, published, cohorts, priors)
    sample = sample_ridges(likelihood.residuals, len(likelihood.priors), seed, progress)
    return calibration_from(decision, likelihood, sample)


def radiotherapy_draws(
    centre: Any, arms: Mapping[str, Arm], years: float, seed: int
) -> tuple[dict[str, Floats], list[str]]:
    """The draws that `calibrate` gives for a trial under the default priors, and its warnings about them."""
    table = of_trial(_two_arms(arms), years)
    priors = priors_of(centre, default_spreads("radiotherapy", table), None)
    likelihood = Likelihood(table, priors, predictor(centre, table))
    draws, *found = summaries(likelihood, sample_posterior(likelihood.log, len(priors), seed))
    return draws, list(warnings_of(*found))


def _read(
    decision: Decision, targets: Any, years: float, sheet: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """The table of targets, and what the reader repaired or doubts."""

    def figures(path: Path) -> tuple[pd.DataFrame, list[str]]:
        return of_figures(path, sheet, decision.strategies, ENDPOINTS[decision.name])

    def trial(arms: Any) -> tuple[pd.DataFrame, list[str]]:
        both = _two_arms(arms)
        return of_trial(both, years), list(dict.fromkeys(note for arm in both for note in arm.notes))

    has_arms = decision.name == "radiotherapy" and "endpoint" not in getattr(targets, "columns", ())
    if isinstance(targets, pd.DataFrame):
        return trial(_as_file(targets, read_trial)) if has_arms else _as_file(targets, figures)
    if not isinstance(targets, str | PathLike):
        if has_arms:
            return trial(targets)
        raise InputError(f"targets is {targets!r:.40}, but must be a file's path or a DataFrame")
    if not has_arms:
        return figures(Path(targets))
    arms = read_trial(Path(targets), sheet)
    with prefix_errors(targets):
        return trial(arms)


def _as_file(frame: pd.DataFrame, read: Callable[[Path], T]) -> T:
    """So that one reader checks files and DataFrames alike."""
    with TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder) / "targets.csv", index=False, float_format="%.12f")
        try:
            return read(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "targets (the header is row 1)")) from None


def _two_arms(given: Any) -> list[Arm]:
    arms = (
        list(given.values() if isinstance(given, Mapping) else given) if isinstance(given, Iterable) else []
    )
    if not arms or not all(isinstance(arm, Arm) for arm in arms):
        raise InputError(
            f"targets is {given!r:.40}, but must be a file's path, a DataFrame or a trial's arms"
        )
    named = given if isinstance(given, Mapping) else {arm.name.casefold(): arm for arm in arms}
    if not {"adjuvant", "salvage"} <= set(named):
        raise InputError(
            f"the arms are {listed(named)}; say which is which, as in {{'adjuvant': arms[0], 'salvage': arms[1]}}"
        )
    return [named["adjuvant"], named["salvage"]]
