"""The parameters of the radiotherapy decision. Cycles are months."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field

from ..errors import InputError
from ..methods.arrays import Floats
from ..methods.distributions import FIXED, Distribution
from ..methods.model import BaseModel
from ..methods.validated import Age, Count, DiscountRate, Number, Ratio, Share, Validated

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


class Parameters(Validated):
    """Meanings, units and sources are in data/wallis2017/parameters.csv."""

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
