"""Fit the model to a trial's curves of survival free of first recurrence."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.optimize only when it is used, which most commands never do
from scipy.special import gammaincc

from ..engine.problem import count_of
from ..methods.arrays import Draws, Floats, Integers
from ..methods.chunks import LOCAL, MOST_SETS_PER_CHUNK, Compute, generator, spans
from ..methods.compiled import kernel
from ..methods.survival import Arm, kaplan_meier
from ..methods.validated import require_men
from ..methods.waiting import draw, fill_guide
from ..models.radiotherapy import STRATEGIES, Model

_TRIAL_MEN_PER_CHUNK = 500_000  # it decides which men share a stream of random numbers
CALIBRATED = (
    "p_cancer_death",
    "hr_other_death",
    "p_recurrence_early",
    "p_recurrence_late",
    "rr_adjuvant_early",
    "rr_adjuvant_late",
)
# Cancer death follows recurrence, and recurrence is already the event: the targets cannot see it.
IDENTIFIED = CALIBRATED[1:]
MISSED = 3  # standard errors between a target and its fitted value
_WORDS = (
    "other-cause mortality",
    "early recurrence",
    "late recurrence",
    "the early relative risk",
    "the late relative risk",
)


class Targets(NamedTuple):
    """What the trial showed."""

    years: Floats
    survival: Floats  # (strategy, time); NaN where unobserved
    censoring: Floats  # (strategy, gamma shape or rate)


def grid(model: Model, multipliers: Sequence[float]) -> dict[str, Floats]:
    """Every combination of the six calibrated parameters' values times `multipliers`."""
    axes = [getattr(model.parameters, name) * np.array(multipliers) for name in CALIBRATED]
    return dict(zip(CALIBRATED, (axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")), strict=True))


def goodness_of_fit(modelled: Floats, targets: Targets) -> Floats:
    """Euclidean distance between modelled (..., strategy, time) and observed survival."""
    return np.sqrt(np.nansum((modelled - targets.survival) ** 2, axis=(-2, -1)))


def best_count(fit: Floats, share: float) -> int:
    """How many sets are the best `share` of them: at least one."""
    return max(round(share * len(fit)), 1)


def best_average(sets: Draws, fit: Floats, keep: int) -> dict[str, float]:
    """Each parameter's mean over the `keep` sets that fit best."""
    best = np.argsort(fit, kind="stable")[:keep]
    return {name: float(values[best].mean()) for name, values in sets.items()}


def still_followed(targets: Targets, months: Floats | Integers) -> Floats:
    """(strategy, month): the chance of not yet being censored."""
    return np.array([gammaincc(shape, rate * months / 12) for shape, rate in targets.censoring])


def exposed(arm: Arm) -> Floats:
    """The men at risk in each interval: those at its start, less half of those censored in it."""
    kept = arm.survival[1:] / np.maximum(arm.survival[:-1], 1e-300)
    return arm.at_risk[:-1] - np.maximum(arm.at_risk[:-1] * kept - arm.at_risk[1:], 0) / 2


def effective_men(arm: Arm) -> Floats:
    """At each time after 0, the size of an uncensored arm that has the same variance by Greenwood's formula."""
    # Survival is lowered by a hair in each interval, so that one with no events has a weight too.
    growth = np.diff(1 / np.maximum(arm.survival, 1e-9)) + 1e-12
    followed = np.maximum(exposed(arm), 1e-9) / np.maximum(arm.survival[:-1], 1e-9)
    return np.cumsum(growth) / np.cumsum(growth / followed)


def standard_misses(fitted: Floats, observed: Floats, men: Floats) -> Floats:
    """How many standard errors part two shares. The arcsine scale keeps that meaningful near 0 and 1."""
    first, second = (np.arcsin(np.sqrt(np.clip(share, 0, 1))) for share in (fitted, observed))
    return 2 * np.sqrt(men) * np.abs(first - second)


def grid_warnings(
    centre: Model, arms: Iterable[Arm], years: float, sets: Draws, fit: Floats, keep: int
) -> list[str]:
    """Say if the mean of the `keep` best `sets` misses the trial up to `years`, or most of them lie on an edge."""
    model, warnings, misses = centre.with_values(**best_average(sets, fit, keep)), [], []
    for strategy, whole in enumerate(arms):
        arm = whole.thinned(years)
        fitted = expected_survival(model, arm.time[1:])[0, strategy]
        errors = standard_misses(fitted, arm.survival[1:], effective_men(arm))
        misses += [
            (*row, arm.name) for row in zip(errors, arm.time[1:], arm.survival[1:], fitted, strict=True)
        ]
    error, time, observed, modelled, name = max(misses)
    if error > MISSED:
        warnings.append(
            f"The calibration grid misses the trial: in arm '{name}' at {time:.3g} years it gives {modelled:.0%}"
            f" for {observed:.0%}, {error:.1f} standard errors away. The radiotherapy results at the grid's values"
            " do not describe this trial."
        )
    best, edges = np.argsort(fit, kind="stable")[:keep], []
    for name, words in zip(IDENTIFIED, _WORDS, strict=True):
        values = np.unique(sets[name])
        for edge, value in (("lowest", values[0]), ("highest", values[-1])):
            count = np.count_nonzero(sets[name][best] == value)
            if count / keep > max(0.5, 1.5 / len(values)):  # on a coarse grid, chance alone puts many there
                edges.append(f"{count:,} have its {edge} value of {words}")
    if edges:
        warnings.append(
            f"In the radiotherapy model's calibration, the best sets sit on the edge of the grid that we assumed: of"
            f" the {keep:,}, {' and '.join(edges)}. A better fit may lie outside the grid."
        )
    if warnings:
        warnings[-1] += " In params.yaml, 'calibration_method: likelihood' calibrates without a grid."
    return warnings


def expected_survival(model: Model, years: Floats, sets: Draws | None = None) -> Floats:
    """(set, strategy, time): exact survival free of first recurrence and death. A time counts its whole months."""
    return _event_free(model, sets or {}, _months(years).tolist())


def survival_of_draws(model: Model, years: Floats) -> Callable[[Draws], Floats]:
    """`expected_survival` as a function of the draws, with a steady hazard within each month."""
    before, part = _months(years), (12 * np.asarray(years) + 1e-9) % 1

    def survival(draws: Draws) -> Floats:
        earlier, later = np.split(_event_free(model, draws, [*before, *(before + 1)]), 2, axis=-1)
        return earlier ** (1 - part) * later**part

    return survival


def simulate_grid(
    model: Model, sets: Draws, targets: Targets, men: int, seed: int, compute: Compute = LOCAL
) -> Floats:
    """(set, strategy, time): Kaplan-Meier estimates of a simulated, censored trial of `men` men per arm."""
    require_men(men)
    months, count = _months(targets.years), count_of(sets)
    # In each month events come first, then censoring: a man censored during it was last seen at its start.
    followed = still_followed(targets, np.arange(1, 2 * months.max() + 3) // 2)
    work = partial(_run_chunk, model, followed, months, men, seed)
    pieces = (
        slice(span.start, span.stop)
        for span in spans(count, min(_TRIAL_MEN_PER_CHUNK // men, MOST_SETS_PER_CHUNK))
    )
    tasks = [
        (chunk, {name: values[piece] for name, values in sets.items()}) for chunk, piece in enumerate(pieces)
    ]
    return np.concatenate(list(compute.map(work, tasks, f"{count:,} trials")))


def fit_continuous(
    model: Model, targets: Targets, factor_range: tuple[float, float]
) -> tuple[Model, list[str]]:
    """Least squares on the exact curves, and the parameters that stopped at a limit of the search.

    Other-cause mortality is held within `factor_range` of its base.
    """

    def with_logs(logs: Floats) -> Model:
        return model.with_values(**dict(zip(IDENTIFIED, np.exp(logs).tolist(), strict=True)))

    def residuals(logs: Floats) -> Floats:
        return np.nan_to_num(expected_survival(with_logs(logs), targets.years)[0] - targets.survival).ravel()

    base = model.parameters.hr_other_death
    low = np.log([base * factor_range[0], 1e-6, 1e-6, 1e-3, 1e-3])
    high = np.log([base * factor_range[1], 0.5, 0.5, 20, 20])
    start = np.clip(np.log([max(getattr(model.parameters, name), 1e-6) for name in IDENTIFIED]), low, high)
    fit = scipy.optimize.least_squares(
        residuals, start, "3-point", (low, high), xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    # Later digits vary with the processor and mean nothing.
    values = {name: float(f"{value:.4g}") for name, value in zip(IDENTIFIED, np.exp(fit.x), strict=True)}
    room = np.minimum(fit.x - low, high - fit.x)
    return model.with_values(**values), [
        name for name, gap in zip(IDENTIFIED, room, strict=True) if gap < 1e-3
    ]


def _months(years: Floats) -> Integers:
    return (np.asarray(years) * 12 + 1e-9).astype(int)


def _event_free(model: Model, sets: Draws, months: Sequence[int]) -> Floats:
    return model.endpoint_curves(sets, [(arm, "recurrence_free_survival") for arm in STRATEGIES], months)


def _run_chunk(
    model: Model, followed: Floats, months: Integers, men: int, seed: int, task: tuple[int, Draws]
) -> Floats:
    chunk, sets = task
    event_free = _event_free(model, sets, range(months.max() + 1))
    return _trials(generator(seed, "calibration", chunk), event_free, followed, men)[..., months]


@kernel
def _trials(rng: np.random.Generator, event_free: Floats, followed: Floats, men: int) -> Floats:
    """One draw gives when and how a man leaves: at step 2t by an event in month t, at 2t + 1 by censoring."""
    steps, survival = followed.shape[1], np.empty_like(event_free)
    at_risk, guide = np.zeros((1, steps + 1)), np.empty((1, 1025), np.uint16)
    leaving = np.empty(steps + 2, np.int64)  # the last two: beyond the targets
    for trial in range(len(event_free)):
        for arm in range(2):
            for step in range(steps):
                at_risk[0, step] = event_free[trial, arm, step // 2] * followed[arm, step]
            fill_guide(at_risk, guide, 0)
            leaving[:] = 0
            for _ in range(men):
                leaving[np.uint64(draw(at_risk, guide, 0, rng.random()))] += 1
            kaplan_meier(leaving[::2], leaving[1::2], survival[trial, arm])
    return survival
