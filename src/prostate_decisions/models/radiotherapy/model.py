"""The parameters of the radiotherapy decision. Cycles are months."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field

from ...errors import InputError, listed
from ...methods.arrays import Floats
from ...methods.distributions import FIXED, Distribution
from ...methods.model import BaseModel, Draws, ModelParameters
from ...methods.validated import Age, Cost, Count, DiscountRate, Number, Ratio, Share, annual_cost, optional

STRATEGIES = ("adjuvant", "salvage")
OUTCOMES = ("qalys", "discounted_life_years", "life_years", "cancer_mortality", "metastasis", "irradiated")
EARLY_MONTHS = 30
ED_BANDS = {"p_ed_40s": 0, "p_ed_50s": 50, "p_ed_60s": 60}  # parameter: the age at which it starts to apply

# Drawn for each man (first order). Any other distribution is drawn once per group of men (second order).
PER_MAN = (
    "age",
    "p_bowel",
    "p_ed_surgery",
    "p_ed_recovery",
    *ED_BANDS,
    "p_incontinence",
    "p_continence_recovery",
)
OF_THE_COHORT = (*PER_MAN, "horizon_years", "ed_risk_months")  # a change to any of these makes another cohort


class Parameters(ModelParameters):
    """Meanings, units and sources of those without a default are in data/wallis2017/parameters.csv."""

    age: Age
    horizon_years: Annotated[Count, Field(ge=1, le=80)]
    discount_rate: DiscountRate
    hr_other_death: Ratio
    p_recurrence_early: Share
    p_recurrence_late: Share
    rr_adjuvant_early: Ratio
    rr_adjuvant_late: Ratio
    p_recurrence_after_salvage: Share
    p_metastasis: Share
    p_cancer_death: Share
    radiotherapy_weeks: Annotated[Number, Field(ge=0, le=52)]
    after_radiotherapy_months: Annotated[Number, Field(ge=0, le=1200)]
    p_bowel: Share
    p_ed_surgery: Share
    p_ed_recovery: Share
    p_ed_40s: Share
    p_ed_50s: Share
    p_ed_60s: Share
    ed_risk_months: Annotated[Count, Field(ge=1, le=120)]
    p_incontinence: Share
    p_continence_recovery: Share
    u_radiotherapy: Share
    u_after_radiotherapy: Share
    u_long_after_radiotherapy: Share
    u_recurrence: Share
    u_metastasis: Share
    u_bowel: Share
    u_ed: Share
    u_incontinence: Share
    c_radiotherapy: Cost = optional(0.0, "Cost of radiotherapy", "cost per course")
    c_no_recurrence: Cost = annual_cost("without recurrence or radiotherapy")
    c_after_radiotherapy: Cost = annual_cost("after radiotherapy")
    c_long_after_radiotherapy: Cost = annual_cost("once the time after radiotherapy is over")
    c_recurrence: Cost = annual_cost("with recurrence after radiotherapy")
    c_metastasis: Cost = annual_cost("with metastasis")
    c_ed: Cost = annual_cost("with erectile dysfunction")
    c_incontinence: Cost = annual_cost("with incontinence")
    c_bowel: Cost = annual_cost("with bowel dysfunction")
    c_cancer_death: Cost = optional(0.0, "Cost of death from the cancer", "cost per death")


class Model(BaseModel[Parameters]):
    """Parameter values, their distributions and a life table."""

    @property
    def months(self) -> int:
        return 12 * self.parameters.horizon_years

    def at_age(self, age: float) -> Self:
        """The model for men of exactly this age, instead of the cohort's spread of ages."""
        return self.with_values(age=age).with_distributions({"age": FIXED})

    def with_distributions(self, distributions: Mapping[str, Distribution]) -> Self:
        for name, spread in distributions.items():
            kinds = ("fixed", "gamma", "uniform") if name == "age" else ("fixed", "beta", "uniform")
            if name in PER_MAN and spread.kind not in kinds:
                raise InputError(f"{name} is drawn for each man, so its kind is one of {', '.join(kinds)}")
        return super().with_distributions(distributions)

    def sample(self, size: int, seed: int) -> dict[str, Floats]:
        """Second-order draws of every parameter that has a distribution at that level."""
        return self._sample([name for name in self.distributions if name not in PER_MAN], size, seed)


def require_one_cohort(model: Model, draws: Draws) -> None:
    Model.require(model)
    if refused := [name for name in draws if name in OF_THE_COHORT]:
        raise InputError(
            f"this analysis takes all its men from one cohort, so it cannot use draws of {listed(refused)};"
            " the exact outcomes can"
        )
