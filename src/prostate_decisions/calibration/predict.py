"""What the exact solver predicts for a table of targets, under many parameter draws at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..methods.arrays import Draws, Floats
from ..models import radiotherapy, surveillance
from .grid import survival_of_draws
from .targets import INCIDENCES, is_trial

Predictor = Callable[[Draws], Floats]
ENDPOINTS = {"radiotherapy": radiotherapy.Model.endpoints, "surveillance": surveillance.Model.endpoints}


def predictor(decision: str, model: Any, table: pd.DataFrame) -> Predictor:
    """A function that gives (draw, target): the modelled share of men who are free of each target's event."""
    if is_trial(table):
        arm = (table["strategy"] == "salvage").to_numpy(int)
        survival = survival_of_draws(model, table["years"].to_numpy())
        return lambda draws: survival(draws)[:, arm, np.arange(len(table))]
    # A figure for both strategies is their mean, so every figure is the mean of two.
    pairs = [
        (row.age, (each if row.strategy == "both" else row.strategy, row.endpoint, row.years))
        for row in table.itertuples()
        for each in model.paper_strategies
    ]
    wanted = {age: sorted({figure for at, figure in pairs if at == age}) for age in table["age"].unique()}

    def solve(draws: Draws, age: float) -> Floats:
        if "age" in vars(model.parameters):  # its men keep their spread of ages, round the study's mean
            return model.with_values(age=age).endpoints_at(draws, wanted[age])
        return model.endpoints_at(draws, wanted[age], age)

    def predict(draws: Draws) -> Floats:
        solved = {age: solve(draws, age) for age in wanted}
        both = np.column_stack([solved[age][:, wanted[age].index(figure)] for age, figure in pairs])
        return to_event_free(table, (both[:, ::2] + both[:, 1::2]) / 2)

    return predict


def to_event_free(table: pd.DataFrame, shares: Floats) -> Floats:
    """From each endpoint's own share to the share free of its event, or back."""
    return np.where(table["endpoint"].isin(INCIDENCES), 1 - shares, shares)
