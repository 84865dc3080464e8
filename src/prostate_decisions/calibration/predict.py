"""What the exact solver predicts for a table of targets, under many parameter draws at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..methods.arrays import Draws, Floats
from ..models import radiotherapy, surveillance
from .grid import survival_of_draws
from .published import follow_ups
from .targets import INCIDENCES, is_trial

Predictor = Callable[[Draws], Floats]
ENDPOINTS = {"radiotherapy": radiotherapy.Model.endpoints, "surveillance": surveillance.Model.endpoints}


def predictor(model: Any, table: pd.DataFrame) -> Predictor:
    """A function that gives (draw, target): the modelled share of men who are free of each target's event."""
    if is_trial(table):
        arm = (table["strategy"] == "salvage").to_numpy(int)
        survival = survival_of_draws(model, table["years"].to_numpy())
        return lambda draws: survival(draws)[:, arm, np.arange(len(table))]
    # A figure is a mean: over both strategies if it is for both, and over its men's follow-up if that differs.
    terms = pd.DataFrame(
        [
            (place, row.age, strategy, row.endpoint, years)
            for place, (row, times) in enumerate(zip(table.itertuples(), follow_ups(table), strict=True))
            for strategy in (model.paper_strategies if row.strategy == "both" else [row.strategy])
            for years in times
        ],
        columns=["place", "age", "strategy", "endpoint", "years"],
    )
    weights = np.equal.outer(terms["place"].to_numpy(), range(len(table))).astype(float)
    weights /= weights.sum(axis=0)
    by_age = [
        (age, list(rows.iloc[:, 2:].itertuples(index=False)), weights[rows.index])
        for age, rows in terms.groupby("age")
    ]

    def solve(draws: Draws, age: Any, wanted: list[Any]) -> Floats:
        if "age" in vars(model.parameters):  # its men keep their spread of ages, round the study's mean
            return model.with_values(age=age).endpoints_at(draws, wanted)
        return model.endpoints_at(draws, wanted, age)

    def predict(draws: Draws) -> Floats:
        means = [solve(draws, age, wanted) @ shares for age, wanted, shares in by_age]
        return to_event_free(table, np.sum(means, axis=0))

    return predict


def to_event_free(table: pd.DataFrame, shares: Floats) -> Floats:
    """From each endpoint's own share to the share free of its event, or back."""
    return np.where(table["endpoint"].isin(INCIDENCES), 1 - shares, shares)
