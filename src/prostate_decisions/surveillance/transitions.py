"""From the parameters to what the exact solver and the simulation both use: quarterly risks and utilities."""

from typing import Any, NamedTuple

import numpy as np

from ..methods.arrays import Floats
from ..methods.compiled import inner, kernel
from ..methods.model import Records
from ..methods.utilities import Rule, combine
from .model import PER_YEAR, Reading

TREATED_STATES = ("surgery", "no_disease", "biochemical", "responsive", "unresponsive")
_SIDE_EFFECT_AGES = (45.0, 55.0, 65.0, 75.0)


class Delay(NamedTuple):
    """Whether surgery waits, and how a reading raises the risks after it."""

    waits: bool
    weighted: bool
    raises_metastasis: bool


class Risks(NamedTuple):
    """Probabilities per quarter (residual disease: once, at surgery), and limits in quarters since surgery."""

    treatment: float
    residual_disease: float
    recurrence: float
    metastasis_early: float
    metastasis_late: float
    unresponsive: float
    cancer_death: float
    last_early: int
    last_recurrence: int
    last_safe: int


def delay_of(strategy: str, reading: Reading) -> Delay:
    return Delay(strategy == "surveillance", reading != "unweighted", reading == "all_transitions")


@inner
def _scaled(probability: float, exposure: float) -> float:
    return 1 - (1 - probability) ** exposure


@kernel
def delay_hazard_ratio(p: Any, delay: Delay) -> float:
    """How much delay multiplies the hazards. Weighted, only the men treated for an upgrade bear the ratio."""
    if not delay.waits:
        return 1.0
    upgraded = p.p_upgrade / p.p_treatment if delay.weighted and p.p_upgrade < p.p_treatment else 1.0
    return 1 + upgraded * (p.hr_intermediate_risk - 1)


@inner
def risks_of(p: Any, delay: Delay) -> Risks:
    ratio, quarter = delay_hazard_ratio(p, delay), 1 / PER_YEAR
    spread = quarter * (ratio if delay.raises_metastasis else 1.0)
    return Risks(
        _scaled(p.p_treatment, quarter),
        _scaled(p.p_residual_disease, ratio),
        _scaled(p.p_recurrence, quarter * ratio),
        _scaled(p.p_metastasis, spread * p.hr_early_recurrence),
        _scaled(p.p_metastasis, spread),
        _scaled(p.p_unresponsive, quarter),
        _scaled(p.p_cancer_death, quarter),
        max(int(p.early_recurrence_years) * PER_YEAR, 1),
        int(p.recurrence_years) * PER_YEAR,
        # Nobody dies of the cancer within a year of diagnosis. After any delay the chain is too long anyway.
        0 if delay.waits else PER_YEAR,
    )


@inner
def _by_age(age: float, values: tuple[float, float, float, float]) -> float:
    position = min(
        max((age - _SIDE_EFFECT_AGES[0]) / (_SIDE_EFFECT_AGES[1] - _SIDE_EFFECT_AGES[0]), 0.0), 3.0
    )
    below = min(int(position), 2)
    return values[below] + (position - below) * (values[below + 1] - values[below])


@inner
def side_effect_shares(p: Any, age: float) -> tuple[float, float, float, float]:
    """Shares with neither, erectile dysfunction alone, incontinence alone and both, by age at surgery."""
    ed = min(p.rr_ed * _by_age(age, (p.p_ed_40s, p.p_ed_50s, p.p_ed_60s, p.p_ed_70s)), 1.0)
    by_decade = (p.p_incontinence_40s, p.p_incontinence_50s, p.p_incontinence_60s, p.p_incontinence_70s)
    leak = min(p.rr_incontinence * _by_age(age, by_decade), 1.0)
    return (1 - ed) * (1 - leak), ed * (1 - leak), (1 - ed) * leak, ed * leak


def utilities_of(records: Records, rule: Rule) -> Floats:
    """(set, treated state, side effects as in `side_effect_shares`). Hormone therapy comes with metastasis."""
    factors = np.ones((4, len(records), len(TREATED_STATES), 4))
    for column, state in enumerate(TREATED_STATES):
        factors[0, :, column] = records[f"u_{state}"][:, None]
    factors[1, :, 3:] = records["u_hormone_therapy"][:, None, None]
    factors[2, :, :, 1::2] = records["u_ed"][:, None, None]
    factors[3, :, :, 2:] = records["u_incontinence"][:, None, None]
    return combine(list(factors), rule)
