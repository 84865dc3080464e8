"""What the exact solvers predict for a table of targets, under many parameter draws at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.decisions import DECISIONS
from ..methods.arrays import Floats
from ..methods.model import Draws
from ..models.radiotherapy import analyses as radiotherapy
from ..models.surveillance import analyses as surveillance
from .grid import survival_of_draws
from .targets import INCIDENCES, is_trial

Predictor = Callable[[Draws], Floats]
ENDPOINTS = {"radiotherapy": radiotherapy.ENDPOINTS, "surveillance": surveillance.ENDPOINTS}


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
        for each in DECISIONS[decision].strategies
    ]
    wanted = {age: sorted({figure for at, figure in pairs if at == age}) for age in table["age"].unique()}
    horizon = int(table["years"].max()) + 1

    def solve(draws: Draws, age: float) -> Floats:
        if decision == "surveillance":
            return surveillance.endpoints(model, draws, age, "average", wanted[age])
        return radiotherapy.endpoints(model.with_values(age=age, horizon_years=horizon), draws, wanted[age])

    def predict(draws: Draws) -> Floats:
        solved = {age: solve(draws, age) for age in wanted}
        both = np.column_stack([solved[age][:, wanted[age].index(figure)] for age, figure in pairs])
        return to_event_free(table, (both[:, ::2] + both[:, 1::2]) / 2)

    return predict


def to_event_free(table: pd.DataFrame, shares: Floats) -> Floats:
    """From each endpoint's own share to the share free of its event, or back."""
    return np.where(table["endpoint"].isin(INCIDENCES), 1 - shares, shares)
