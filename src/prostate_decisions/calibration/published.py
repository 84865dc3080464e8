"""Published figures as data/extensions/later_trials.csv holds them: their intervals and their follow-up."""

from typing import Any

import numpy as np
import pandas as pd

from .targets import INCIDENCES, wilson


def with_intervals(studies: pd.DataFrame) -> pd.DataFrame:
    """Give published figures the 95% intervals that their numbers of events imply, where they print none.

    Parameters
    ----------
    studies : DataFrame
        With the columns of data/extensions/later_trials.csv. `observed`, `low` and `high` are per cents.

    Returns
    -------
    DataFrame
        A copy with `low` and `high` filled in, and where each `interval` is from: "published", "events" or "none".

    Examples
    --------
    >>> sorted(set(with_intervals(pd.read_csv("data/extensions/later_trials.csv"))["interval"]))
    ['events', 'none', 'published']
    """
    studies = studies.assign(interval=np.where(studies["low"].notna(), "published", "none"))
    for row in studies[studies["low"].isna() & studies["events"].notna()].itertuples():
        if not np.isnan(row.longest):  # a crude share of all the men
            ends = wilson(row.events / row.men, row.men)
        else:
            is_survival = row.endpoint not in INCIDENCES
            free = row.observed / 100 if is_survival else 1 - row.observed / 100
            ends = free ** np.exp(np.array([1.96, -1.96]) / np.sqrt(row.events))
            ends = ends if is_survival else 1 - ends[::-1]
        studies.loc[row.Index, ["low", "high", "interval"]] = [*(100 * ends), "events"]
    return studies


def follow_ups(rows: pd.DataFrame) -> list[Any]:
    """Give the times at which to predict each published figure.

    Parameters
    ----------
    rows : DataFrame
        With the `years` of each figure. For a crude share, the median follow-up, with its `shortest` and `longest`.

    Returns
    -------
    list
        For each row its own time, or for a crude share the middle of each quarter of its men's follow-up, in years.

    Examples
    --------
    >>> follow_ups(pd.DataFrame({"years": [15], "shortest": [11], "longest": [21]}))[0].tolist()
    [12.0, 14.0, 16.5, 19.5]
    """
    return [
        np.interp([1 / 8, 3 / 8, 5 / 8, 7 / 8], [0, 0.5, 1], [row.shortest, row.years, row.longest])
        if "shortest" in rows and row.shortest < row.longest
        else [row.years]
        for row in rows.itertuples()
    ]
