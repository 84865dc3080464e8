"""What a trial's curves tell of how its men were censored."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

import pandas as pd

from ..errors import InputError, prefix_errors
from ..methods.survival import Arm, censoring_by_arm
from ..readers.trials.read import read_trial


class CensoringFit(NamedTuple):
    """The censoring that a trial's curves imply, from `fit_censoring`.

    Attributes
    ----------
    table : DataFrame
        A row for each `arm` and `time` in years: `survival`, the men `at_risk` and `event_free`, the `events`, men
        `lost` and men `censored` since the time before, and the last as a `proportion` of the arm.
    gamma : DataFrame
        A row for each `arm`: the censoring time's `mean_years`, `sd_years`, `shape` and `rate_per_year`.
    warnings : tuple of str
        Reasons to doubt the fit.
    """

    table: pd.DataFrame
    gamma: pd.DataFrame
    warnings: tuple[str, ...]


def fit_censoring(trial: str | PathLike[str] | Arm | Sequence[Arm] | Mapping[str, Arm]) -> CensoringFit:
    """Work out when a trial's men were censored, and fit a gamma distribution to those times.

    Parameters
    ----------
    trial : path, arm, or list or mapping of arms
        A file's path, `Study.arms`, what `read_trial` gives, or one of its arms.

    Returns
    -------
    CensoringFit
        Its `table` has the men censored in each interval, and `gamma` each arm's `mean_years`, `sd_years`, `shape`
        and `rate_per_year`. `warnings` lists reasons to doubt the fit, and any arm that is left out for having too
        little censoring.

    Examples
    --------
    >>> fit = fit_censoring(Study.open().arms)
    >>> fit.gamma["mean_years"].round(1).tolist()
    [9.9, 9.6]
    """
    if isinstance(trial, str | PathLike):
        read = read_trial(str(trial))
        with prefix_errors(trial):
            return fit_censoring(read)
    arms: list[Any] = list(
        trial.values() if isinstance(trial, Mapping) else trial if isinstance(trial, Sequence) else [trial]
    )
    if not arms or not all(isinstance(arm, Arm) for arm in arms):
        raise InputError("trial must be a file's path, Study.arms, or arms that read_trial gives")
    fits, warnings = censoring_by_arm(arms)
    return CensoringFit(
        pd.concat([pd.DataFrame({"arm": name, **fit.table}) for name, fit in fits], ignore_index=True),
        pd.DataFrame(
            [(name, fit.mean, fit.sd, fit.shape, fit.rate) for name, fit in fits],
            columns=["arm", "mean_years", "sd_years", "shape", "rate_per_year"],
        ),
        tuple(warnings),
    )
