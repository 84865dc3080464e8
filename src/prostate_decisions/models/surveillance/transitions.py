"""From the parameters to what the exact solver and the simulation both use: the states and quarterly risks."""

from typing import Any, NamedTuple

import numpy as np

from ...methods.arrays import Floats
from ...methods.compiled import inner
from ...methods.cycles import risk_in
from ...methods.rewards import JointStates, Transition
from .model import PER_YEAR, STRATEGIES, Model, Reading, man_of

TREATED_STATES = ("surgery", "no_disease", "biochemical", "responsive", "unresponsive")
JOINT_STATES = JointStates(
    (*TREATED_STATES, "surveillance"),
    effects=("ed", "incontinence"),
    events=("surgery", "cancer_death"),
    always=dict.fromkeys(("responsive", "unresponsive"), ("hormone_therapy",)),
)
SAFE_QUARTERS = PER_YEAR  # nobody dies of the cancer within a year of diagnosis
_SIDE_EFFECT_AGES = (45.0, 55.0, 65.0, 75.0)


class Delay(NamedTuple):
    """Whether surgery waits, and how a reading raises the risks after it."""

    waits: bool
    weighted: bool
    raises_metastasis: bool


class Risks(NamedTuple):
    """Probabilities per quarter (residual disease: once, at surgery), and limits in quarters since surgery."""

    residual_disease: float
    recurrence: float
    metastasis_early: float
    metastasis_late: float
    unresponsive: float
    cancer_death: float
    last_early: int
    last_recurrence: int


def delay_of(strategy: str, reading: Reading) -> Delay:
    return Delay(strategy == "surveillance", reading != "unweighted", reading == "all_transitions")


@inner
def _scaled(probability: float, exposure: float) -> float:
    return 1 - (1 - probability) ** exposure


@inner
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
        _scaled(p.p_residual_disease, ratio),
        _scaled(p.p_recurrence, quarter * ratio),
        _scaled(p.p_metastasis, spread * p.hr_early_recurrence),
        _scaled(p.p_metastasis, spread),
        _scaled(p.p_unresponsive, quarter),
        _scaled(p.p_cancer_death, quarter),
        max(int(p.early_recurrence_years) * PER_YEAR, 1),
        int(p.recurrence_years) * PER_YEAR,
    )


@inner
def fill_untreated(p: Any, curve: Floats) -> None:
    """The chance of no treatment by each quarter on surveillance. The rate falls exponentially, if at all."""
    decline = p.treatment_decline
    exposure = -np.expm1(-decline / PER_YEAR) / decline if decline != 0 else 1 / PER_YEAR
    stays, fall = (1 - p.p_treatment) ** exposure, np.exp(-decline / PER_YEAR)
    curve[0] = 1.0
    for quarter in range(1, len(curve)):
        curve[quarter] = curve[quarter - 1] * stays
        if decline != 0:
            stays **= fall


@inner
def fill_alive(p: Any, alive: Floats, curve: Floats) -> None:
    """The chance of escaping other causes, with their hazard times `hr_other_death`."""
    for quarter in range(len(alive)):
        curve[quarter] = alive[quarter] if p.hr_other_death == 1 else alive[quarter] ** p.hr_other_death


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
    incontinence = min(p.rr_incontinence * _by_age(age, by_decade), 1.0)
    return (1 - ed) * (1 - incontinence), ed * (1 - incontinence), (1 - ed) * incontinence, ed * incontinence


def transitions(model: Model, age: float, health: str = "average", cycle: int = 0) -> list[Transition]:
    """Every move, with its probability in quarter `cycle` (from 0) for a man who survives other causes in it."""
    Model.require(model)
    p, alive = model.records()[0], man_of(model.life_table, age, health).alive
    other_death, untreated = risk_in(alive**p.hr_other_death, cycle), np.empty(cycle + 2)
    fill_untreated(p, untreated)
    rows = []
    for strategy in STRATEGIES:
        delay = delay_of(strategy, model.parameters.reading)
        risks, survives = risks_of(p, delay), 1 - p.p_operative_death
        early = f"residual disease, or recurrence within {p.early_recurrence_years:g} years of surgery"
        moves = [
            ("surveillance", "surgery", "", risk_in(untreated, cycle)),
            ("surgery", "dead_other", "operative death", p.p_operative_death),
            ("surgery", "biochemical", "residual disease", survives * risks.residual_disease),
            ("surgery", "no_disease", "", survives * (1 - risks.residual_disease)),
            (
                "no_disease",
                "biochemical",
                f"within {p.recurrence_years:g} years of surgery",
                risks.recurrence,
            ),
            ("no_disease", "biochemical", f"over {p.recurrence_years:g} years after surgery", 0.0),
            ("biochemical", "responsive", early, risks.metastasis_early),
            ("biochemical", "responsive", "later recurrence", risks.metastasis_late),
            ("responsive", "unresponsive", "", risks.unresponsive),
            ("unresponsive", "dead_cancer", "within a year of diagnosis", 0.0),
            ("unresponsive", "dead_cancer", "over a year after diagnosis", risks.cancer_death),
            ("alive", "dead_other", "", other_death),
        ]
        rows += [(strategy, *move[:3], float(move[3])) for move in moves[0 if delay.waits else 1 :]]
    return rows
