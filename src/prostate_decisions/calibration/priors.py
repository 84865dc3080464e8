"""What is believed of each calibrated parameter before the study is seen."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..methods.arrays import Floats
from .grid import IDENTIFIED
from .targets import has_cancer_outcome, is_trial

# The SD of each default prior. At 1, its 95% interval runs from a seventh of the median to seven times it.
_TRIAL = dict.fromkeys(IDENTIFIED, 1.0) | {"hr_other_death": 0.5}
_FIGURES = {
    "radiotherapy": _TRIAL | {"p_recurrence_after_salvage": 1.0, "p_metastasis": 1.0},
    "surveillance": {
        "p_treatment": 1.0,
        "treatment_decline": 0.15,
        "hr_intermediate_risk": 0.75,
        "p_recurrence": 0.75,
        "p_metastasis": 0.75,
        "p_unresponsive": 0.75,
        "hr_other_death": 1.0,
    },
}
# With no men operated on at once, the decision's interval comes from these priors alone, so they are wider.
# This SD was chosen after the coverage at 0.75 had been seen, as docs/calibration.md says.
_UNSEEN_SURGERY = dict.fromkeys(("p_recurrence", "p_metastasis", "p_unresponsive"), 1.0)


class Prior(NamedTuple):
    """A normal prior on the log of a ratio, on the log of a probability's hazard, or on `treatment_decline` itself.

    Parameters
    ----------
    median : float
        The prior's median, in the parameter's own unit.
    sd : float
        Its standard deviation on the scale above. At 1, a ratio's 95% interval is a seventh to seven times its median.

    Examples
    --------
    >>> Prior(0.01, 0.5)
    Prior(median=0.01, sd=0.5)
    """

    median: float
    sd: float


def value_of(name: str, prior: Prior, score: Floats) -> Floats:
    """The parameter's value at `score` standard deviations from its prior's median."""
    step = prior.sd * score
    if name.startswith("treatment_decline"):
        return np.clip(prior.median + step, -2, 2)
    factor = np.exp(np.clip(step, -12, 12))
    if name.startswith("p_"):
        return np.minimum(-np.expm1(np.log1p(-prior.median) * factor), 0.99999)
    return np.minimum(prior.median * factor, 100)


def score_of(name: str, prior: Prior, value: float) -> float:
    """The inverse of `value_of`."""
    if name.startswith("treatment_decline"):
        return (value - prior.median) / prior.sd
    ratio = np.log1p(-value) / np.log1p(-prior.median) if name.startswith("p_") else value / prior.median
    return float(np.log(ratio) / prior.sd)


def default_spreads(decision: str, targets: pd.DataFrame) -> dict[str, float]:
    """The parameters to calibrate, with their priors' SDs.

    Treatment at one time cannot show how its rate falls, so that then keeps its value.
    """
    if is_trial(targets):
        return _TRIAL
    times = targets["years"][targets["endpoint"].isin(("treated", "untreated"))].nunique()
    spreads = _FIGURES[decision]
    if decision == "surveillance" and not has_cancer_outcome(targets, "surgery"):
        spreads = spreads | _UNSEEN_SURGERY
    return {name: sd for name, sd in spreads.items() if name != "treatment_decline" or times > 1}


def priors_of(
    model: Any,
    spreads: Mapping[str, float],
    own: Mapping[str, Any] | None,
    stated: Mapping[str, Prior] | None = None,
) -> dict[str, Prior]:
    """Priors centred on the model's values, then those `stated`, then `own`: a (median, SD), or None to hold."""
    if not isinstance(own, Mapping | None):
        raise InputError("priors must map each name to its prior, as in {'p_metastasis': Prior(0.01, 0.5)}")
    priors, defaults = {}, {name: (getattr(model.parameters, name), sd) for name, sd in spreads.items()}
    for name, prior in {**defaults, **(stated or {}), **(own or {})}.items():
        model.parameters.replace(**{name: getattr(model.parameters, name, None)})
        if prior is None:
            continue
        if np.shape(prior) != (2,) or not all(isinstance(each, Real) for each in prior):
            raise InputError(f"{name}: a prior is (median, SD), or None to hold the parameter at its value")
        median, sd = prior
        model.parameters.replace(**{name: median})
        if not name.startswith(("p_", "hr_", "rr_", "treatment_decline")):
            raise InputError(f"{name} cannot be calibrated: only probabilities and ratios can")
        stuck = {"p": (0, 1), "hr": (0,), "rr": (0,)}.get(name.partition("_")[0], ())  # no factor moves these
        if not 0 < sd <= 10 or median in stuck:
            raise InputError(
                f"{name}: no prior has median {median:g} and SD {sd:g}. A probability's median lies between 0"
                " and 1, a ratio's above 0, and an SD between 0 and 10"
            )
        priors[name] = Prior(float(median), float(sd))
    if not priors:
        raise InputError("priors holds every parameter, so there is nothing to calibrate")
    return priors
