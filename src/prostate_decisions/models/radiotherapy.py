"""Adjuvant against salvage radiotherapy after prostatectomy (Wallis and others, 2017)."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from ..engine.curves import Endpoint
from ..engine.declaration import Declaration
from ..methods.distributions import FIXED
from ..methods.validated import (
    Age,
    Cost,
    Count,
    DiscountRate,
    Horizon,
    Number,
    Ratio,
    Share,
    annual_cost,
    optional,
)
from .model import BaseModel, ModelParameters

STRATEGIES = ("adjuvant", "salvage")


def structure(m: Declaration, p: Any, strategy: str) -> None:
    """Wallis's Markov model, in cycles of a month. Its parameters are those of his Table S4."""
    m.state("no_recurrence", 1, p.c_no_recurrence)
    m.state(
        "radiotherapy",
        p.u_radiotherapy,
        entry_cost=p.c_radiotherapy,
        lasts=p.radiotherapy_weeks / 52,
        then="after_radiotherapy",
        label="after {radiotherapy_weeks:g} weeks without recurrence",
    )
    m.state(
        "after_radiotherapy",
        p.u_after_radiotherapy,
        p.c_after_radiotherapy,
        lasts=p.after_radiotherapy_months / 12,  # by default for life, as the appendix gives it no end
        then="long_after_radiotherapy",
        label="after {after_radiotherapy_months:g} more months without recurrence",
    )
    m.state("long_after_radiotherapy", p.u_long_after_radiotherapy, p.c_long_after_radiotherapy)
    m.state("recurrence", p.u_recurrence, p.c_recurrence)
    m.state("metastasis", p.u_metastasis, p.c_metastasis)
    m.death("dead_cancer", p.c_cancer_death, outcome="cancer_mortality")
    irradiated = ["radiotherapy", "after_radiotherapy", "long_after_radiotherapy"]
    if strategy in ("adjuvant", "salvage"):
        m.start("radiotherapy" if strategy == "adjuvant" else "no_recurrence")

    # His calibration gives first recurrence one risk up to month 30, and another after.
    for label, period, risk, lowered in (
        ("up to month 30", (0, 2.5), p.p_recurrence_early, p.rr_adjuvant_early),
        ("after month 30", (2.5, np.inf), p.p_recurrence_late, p.rr_adjuvant_late),
    ):
        salvaged = {"radiotherapy": p.p_salvage, "recurrence": 1 - p.p_salvage}  # all of them, in the paper
        m.move("no_recurrence", salvaged, risk, period=period, label=label)
        if strategy == "adjuvant":
            m.move(irradiated, "recurrence", np.minimum(risk * lowered, 1), period=period, label=label)
    if strategy != "adjuvant":
        m.move(irradiated, "recurrence", p.p_recurrence_after_salvage)
    m.move("recurrence", "metastasis", p.p_metastasis)
    m.move("metastasis", "dead_cancer", p.p_cancer_death)

    # Each man draws his own risks of side effects. Surgery's can pass, and age brings erectile dysfunction back.
    bands = {0: "p_ed_40s", 50: "p_ed_50s", 60: "p_ed_60s"}
    ageing = {age: m.each_man(name, p.ed_risk_months) for age, name in bands.items()}
    impotent, incontinent = m.each_man("p_ed_surgery"), m.each_man("p_incontinence")
    potent, continent = m.each_man("p_ed_recovery"), m.each_man("p_continence_recovery")
    m.side_effect("ed", p.u_ed, p.c_ed, chance=impotent, ends=potent, starts=ageing)
    m.side_effect("incontinence", p.u_incontinence, p.c_incontinence, chance=incontinent, ends=continent)
    m.side_effect("bowel", p.u_bowel, p.c_bowel, on=irradiated, starts=m.each_man("p_bowel"))

    recurrent = ["recurrence", "metastasis"]
    m.event("irradiated", irradiated, outcome="irradiated")
    m.event("recurrent", recurrent)
    m.event("metastatic", "metastasis", outcome="metastasis")
    m.event("psa_rise", recurrent if strategy == "adjuvant" else irradiated + recurrent)


class Parameters(ModelParameters):
    """Meanings, units and sources of those without a default are in data/wallis2017/parameters.csv."""

    age: Age
    horizon_years: Horizon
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
    p_salvage: Share = optional(
        1.0, "Share of first recurrences that get salvage radiotherapy", "probability"
    )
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
    """Parameter values, their distributions and a life table. Its men have the spread of ages of `age`."""

    name, cycles_per_year, same_men = "radiotherapy", 12, True
    paper_structure = structure
    paper_strategies, paper_compared = STRATEGIES, ("salvage", "adjuvant")
    outcomes = (
        "qalys",
        "discounted_life_years",
        "life_years",
        "cancer_mortality",
        "metastasis",
        "irradiated",
        "costs",
    )
    endpoints = {  # noqa: RUF012
        "overall_survival": Endpoint("alive_without"),
        "alive_without_metastasis": Endpoint("alive_without", "metastatic"),
        "irradiated": Endpoint("incidence", "irradiated"),
        "metastasis_free": Endpoint("kaplan_meier", "metastatic"),
        "event_free": Endpoint(
            "kaplan_meier", "recurrent"
        ),  # the rise in PSA that leads to salvage is no event
        "recurrence_free_survival": Endpoint("alive_without", "psa_rise"),
    }

    @property
    def months(self) -> int:
        """The time horizon."""
        return 12 * self.parameters.horizon_years

    def at_age(self, age: float) -> Self:
        """The model for men of exactly this age, instead of the cohort's spread of ages."""
        return self.with_values(age=age).with_distributions({"age": FIXED})
