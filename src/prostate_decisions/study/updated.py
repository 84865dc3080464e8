"""What `evidence: updated` means: each model at the posterior that the package carries from notebook 19.

It is the same in every study, so a command, a program and a report cannot disagree about it.
"""

from functools import cache
from typing import Any

import numpy as np

from ..methods.arrays import Floats
from ..models.progression import with_progression
from ..readers.tables import read_records
from .paths import released

UPDATED_DRAWS = "reports/tables/extensions/{}_updated_draws.csv"  # for each decision


@cache
def updated_draws(decision: str) -> dict[str, Floats]:
    rows = read_records(released() / UPDATED_DRAWS.format(decision))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def updated_medians(decision: str) -> dict[str, float]:
    return {name: float(np.median(draws)) for name, draws in updated_draws(decision).items()}


def updated(model: Any) -> Any:
    """A paper's model at the posterior's medians, and sampling its rows. Liu's gains progression."""
    model = with_progression(model) if model.name == "surveillance" else model
    return model.with_values(**updated_medians(model.name)).with_joint_draws(updated_draws(model.name))
