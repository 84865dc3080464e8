"""The parameters of the surveillance decision, and the man it is about. Cycles are quarters."""

from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np
from pydantic import Field

from ...errors import InputError, unknown_name
from ...methods.arrays import Floats
from ...methods.life_table import LifeTable, hazard_factor
from ...methods.model import BaseModel, ModelParameters
from ...methods.validated import (
    Age,
    Cost,
    Count,
    DiscountRate,
    Number,
    Ratio,
    Share,
    Validated,
    annual_cost,
    optional,
)

Reading = Literal["as_written", "unweighted", "all_transitions"]
READINGS: tuple[Reading, ...] = get_args(Reading)
STRATEGIES = ("surgery", "surveillance")
OUTCOMES = ("life_years", "qalys", "cancer_mortality", "metastasis", "treated", "side_effect_years")
HEALTH = {"poor": 0.5, "average": 1.0, "excellent": 1.5}  # share of the life table's life expectancy
SYMPTOM_FREE = ("u_surveillance", "u_no_disease", "u_biochemical")
PER_YEAR = 4


class Parameters(ModelParameters):
    """Meanings, units and sources of those without a default are in data/liu2012/parameters.csv."""

    reading: Reading
    discount_rate: DiscountRate
    p_recurrence: Share
    recurrence_years: Annotated[Count, Field(ge=0, le=80)]
    p_metastasis: Share
    p_unresponsive: Share
    p_cancer_death: Share
    p_residual_disease: Share
    hr_early_recurrence: Ratio
    early_recurrence_years: Annotated[Count, Field(ge=0, le=80)]
    p_treatment: Share
    p_upgrade: Share
    hr_intermediate_risk: Ratio
    p_operative_death: Share
    p_incontinence_40s: Share
    p_incontinence_50s: Share
    p_incontinence_60s: Share
    p_incontinence_70s: Share
    rr_incontinence: Annotated[Number, Field(ge=0, le=100)]
    p_ed_40s: Share
    p_ed_50s: Share
    p_ed_60s: Share
    p_ed_70s: Share
    rr_ed: Annotated[Number, Field(ge=0, le=100)]
    u_surgery: Share
    u_no_disease: Share
    u_biochemical: Share
    u_responsive: Share
    u_unresponsive: Share
    u_surveillance: Share
    u_incontinence: Share
    u_ed: Share
    u_hormone_therapy: Share
    treatment_decline: Annotated[Number, Field(ge=-2, le=10)] = optional(
        0.0, "Exponential fall in the rate of treatment with time on surveillance", "rate per year"
    )
    hr_other_death: Ratio = optional(1.0, "Factor on other-cause mortality", "hazard ratio")
    c_surgery: Cost = optional(0.0, "Cost of surgery", "cost per operation")
    c_surveillance: Cost = annual_cost("on surveillance")
    c_no_disease: Cost = annual_cost("with no evidence of disease")
    c_biochemical: Cost = annual_cost("with biochemical recurrence")
    c_responsive: Cost = annual_cost("with metastasis that responds to hormone therapy")
    c_unresponsive: Cost = annual_cost("with metastasis that no longer responds")
    c_ed: Cost = annual_cost("with erectile dysfunction")
    c_incontinence: Cost = annual_cost("with incontinence")
    c_hormone_therapy: Cost = annual_cost("of hormone therapy")
    c_cancer_death: Cost = optional(0.0, "Cost of death from the cancer", "cost per death")


class Model(BaseModel[Parameters]):
    """Parameter values, their distributions and a life table."""

    def sample(self, size: int, seed: int) -> dict[str, Floats]:
        """Draws of every parameter that has a distribution."""
        return self._sample(list(self.distributions), size, seed)


class _AgeCheck(Validated):
    age: Age


class Man(NamedTuple):
    """His age at diagnosis, and his chance by quarter of escaping death from other causes."""

    age: float
    alive: Floats


@lru_cache(maxsize=1024)
def man_of(table: LifeTable, age: float, health: str) -> Man:
    age = _AgeCheck.build({"age": age}).age
    if health not in HEALTH:
        raise InputError(f"{unknown_name(health, HEALTH, 'health status')} (of {', '.join(HEALTH)})")
    alive = table.survival(age, PER_YEAR, hazard_factor(table, age, HEALTH[health], PER_YEAR))
    return Man(float(age), np.ascontiguousarray(alive))
