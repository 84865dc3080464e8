"""What a posterior says: its parameters, its fit to the targets, and whether either can be trusted."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..errors import listed
from ..methods.arrays import Draws, Floats
from .grid import MISSED, standard_misses
from .predict import to_event_free
from .priors import Prior, value_of
from .sampler import DRAWS, WORST_TAIL, Sample
from .targets import deviance

QUANTILES = {"median": 0.5, "low": 0.025, "high": 0.975}
_UNLIKELY = 0.01  # a posterior predictive probability below this fails its check
_CONFLICT = 3  # prior SDs between a posterior's mean and its prior's median
_MOVED_SHIFT, _MOVED_WIDTH = 0.5, 0.8


def parameters_of(priors: Mapping[str, Prior], sample: Sample, draws: Draws) -> pd.DataFrame:
    """`shift` is the posterior's mean, and `width` its SD, both in SDs of the prior."""
    rows = []
    for (name, prior), scores in zip(priors.items(), sample.draws.T, strict=True):
        before = value_of(name, prior, np.array([0, -1.96, 1.96]))
        rows.append(
            {"parameter": name}
            | {f"prior_{end}": value for end, value in zip(QUANTILES, before, strict=True)}
            | {end: np.quantile(draws[name], share) for end, share in QUANTILES.items()}
            | {"shift": scores.mean(), "width": scores.std()}
            | {"moved": abs(scores.mean()) > _MOVED_SHIFT or scores.std() < _MOVED_WIDTH}
        )
    return pd.DataFrame(rows)


def fitted_targets(table: pd.DataFrame, free: Floats) -> pd.DataFrame:
    """Observed beside fitted, in the input's order and unit. `free` is (draw, target)."""
    quantiles = np.quantile(
        table["unit"].to_numpy() * to_event_free(table, free), list(QUANTILES.values()), axis=0
    )
    fitted = dict(zip(("fitted", "fitted_low", "fitted_high"), quantiles, strict=True))
    return table.loc[:, :"high"].assign(**fitted, miss=misses(table, np.median(free, axis=0))).sort_index()


def checks_of(table: pd.DataFrame, free: Floats, sample: Sample) -> pd.DataFrame:
    """A row for each check, which is `of` the sampler, the fit, or the shape of the curves."""
    curve = table["first"].cumsum()
    # The points of one curve miss together, so each curve counts once, by the mean of its squared misses.
    squares = misses(table, free) ** 2 @ (1 / curve.map(curve.value_counts())).to_numpy()
    together = chdtrc(curve.max(), squares).mean()
    shape = chdtrc(np.count_nonzero(table["at_risk"]), deviance(table, free).clip(0)).mean()
    largest = misses(table, np.median(free, axis=0)).max()
    return check_rows(
        ("sampler", "Effective sample size", sample.effective_size, DRAWS, "more"),
        ("sampler", "Tail of the weights (Pareto k)", sample.tail_shape, WORST_TAIL, "less"),
        ("fit", "Largest miss, in standard errors", largest, MISSED, "less"),
        ("fit", "Chance of misses this large together", together, _UNLIKELY, "more"),
        ("shape", "Chance of a fit this poor, interval by interval", shape, _UNLIKELY, "more"),
    )


def check_rows(*rows: tuple[str, str, float | None, float, str]) -> pd.DataFrame:
    """Each row has what the check is of, its name, its value, its limit, and whether "more" or "less" passes."""
    return pd.DataFrame(
        {"of": of, "check": check, "value": value, "needed": f"{limit:,} or {side}"}
        | {"passed": bool(value >= limit if side == "more" else value <= limit)}
        for of, check, value, limit, side in rows
        if value is not None
    )


def passed(checks: pd.DataFrame, of: str) -> bool:
    return bool(checks["passed"][checks["of"] == of].all())


def warnings_of(fitted: pd.DataFrame, parameters: pd.DataFrame, checks: pd.DataFrame) -> Iterator[str]:
    if not passed(checks, "fit"):
        worst = fitted.loc[fitted["miss"].idxmax()]
        men = ", ".join(filter(None, [worst.get("study"), worst["strategy"]]))
        yield (
            "The model does not fit these targets: it cannot reach them, or they contradict each other. The"
            f" furthest is {worst['endpoint'].replace('_', ' ')} ({men}) at {worst['years']:.3g}"
            f" years: {worst['observed']:.3g} observed, {worst['fitted']:.3g} fitted. Do not rely on the"
            " parameters, their intervals or the decision."
        )
    elif not passed(checks, "shape"):
        yield (
            "The model comes near every target, but the events are timed otherwise than it allows. The"
            " intervals take its shape of curve as right, so they are somewhat too narrow."
        )
    if not passed(checks, "sampler"):
        yield "The sampler has not converged, so the intervals are rough. See the checks, and try another seed."
    if far := listed(parameters["parameter"][parameters["shift"].abs() > _CONFLICT]):
        yield (
            f"The fit needs values that the priors all but rule out, for {far}. Check the targets' units and"
            " the men's age, or centre the priors nearer to this study."
        )


def misses(table: pd.DataFrame, free: Floats) -> Floats:
    """How many standard errors part each target from its fitted share."""
    return standard_misses(free, table["free"].to_numpy(), table["men"].to_numpy())
