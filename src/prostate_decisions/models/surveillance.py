"""Surgery against active surveillance for low-risk prostate cancer (Liu and others, 2012)."""

from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import Field
from scipy.special import exprel

from ..engine.curves import Endpoint
from ..engine.declaration import Declaration
from ..methods.validated import Cost, Count, DiscountRate, Number, Ratio, Share, annual_cost, optional
from .model import BaseModel, ModelParameters

Reading = Literal["as_written", "unweighted", "all_transitions"]
READINGS: tuple[Reading, ...] = get_args(Reading)
STRATEGIES = ("surgery", "surveillance")


def structure(m: Declaration, p: Any, strategy: str) -> None:
    """Liu's Markov model, in cycles of a quarter. Letters and notes are those of his Appendix Figure 1."""
    m.state("surveillance", p.u_surveillance, p.c_surveillance)  # H
    m.state("surgery", p.u_surgery, entry_cost=p.c_surgery, whole_cycle=True)  # A
    m.state("no_disease", p.u_no_disease, p.c_no_disease)  # B
    m.state("biochemical", p.u_biochemical, p.c_biochemical, groups=["late", "early"])  # C
    m.state("responsive", p.u_responsive, p.c_responsive)  # D
    m.state("unresponsive", p.u_unresponsive, p.c_unresponsive)  # E
    m.death("dead_cancer", p.c_cancer_death, outcome="cancer_mortality")  # F; the life table gives G (note 3)
    if strategy in ("surgery", "surveillance"):
        m.start(strategy)

    # Note 4: delay raises the hazards after surgery, for the share of treated men whose biopsy was upgraded.
    # The reading "unweighted" raises them for all, and "all_transitions" raises that of metastasis too.
    upgraded = np.where(p.p_upgrade < p.p_treatment, p.p_upgrade / np.maximum(p.p_treatment, 1e-300), 1)
    harmed = 1 if p.reading == "unweighted" else upgraded
    m.derived["delay_hazard_ratio"] = ratio = 1 + harmed * (p.hr_intermediate_risk - 1)
    delay = ratio if strategy == "surveillance" else 1
    spread = delay if p.reading == "all_transitions" else 1

    waning = np.exp(-p.treatment_decline * m.years) * exprel(-p.treatment_decline * m.cycle)  # 1 in the paper
    m.move("surveillance", "surgery", m.yearly(p.p_treatment, waning))
    m.move("surgery", "dead_other", p.p_operative_death, label="operative death")
    m.move("surgery", "biochemical:early", 1 - (1 - p.p_residual_disease) ** delay, label="residual disease")
    m.move("surgery", "no_disease")

    # Notes 1 and 2 count from surgery, which is a cycle before this state begins.
    last = p.recurrence_years - m.cycle
    early = np.minimum(p.early_recurrence_years - m.cycle, last)
    recurs, within = m.yearly(p.p_recurrence, delay), "within {recurrence_years} years of surgery"
    m.move("no_disease", "biochemical:early", recurs, until=early, label=within)
    m.move("no_disease", "biochemical:late", recurs, after=early, until=last, label=within)
    m.move("no_disease", "biochemical", 0, after=last, label="over {recurrence_years} years after surgery")
    soon = "residual disease, or recurrence within {early_recurrence_years} years of surgery"
    faster = m.yearly(p.p_metastasis, spread * p.hr_early_recurrence)
    m.move("biochemical:early", "responsive", faster, label=soon)
    m.move("biochemical:late", "responsive", m.yearly(p.p_metastasis, spread), label="later recurrence")
    m.move("responsive", "unresponsive", m.yearly(p.p_unresponsive))
    m.move("unresponsive", "dead_cancer", 0, period=(0, 1), label="within a year of diagnosis")  # Table 1
    dies = m.yearly(p.p_cancer_death)
    m.move("unresponsive", "dead_cancer", dies, period=(1, np.inf), label="over a year after diagnosis")

    # Table 2: side effects last for life, and their chance depends on the age at surgery.
    ed = {45: p.p_ed_40s, 55: p.p_ed_50s, 65: p.p_ed_60s, 75: p.p_ed_70s}
    leaks = {45: p.p_incontinence_40s, 55: p.p_incontinence_50s}
    leaks |= {65: p.p_incontinence_60s, 75: p.p_incontinence_70s}
    impotent = np.minimum(p.rr_ed * m.by_age(ed), 1)
    incontinent = np.minimum(p.rr_incontinence * m.by_age(leaks), 1)
    m.side_effect("ed", p.u_ed, p.c_ed, on="surgery", chance=impotent)
    m.side_effect("incontinence", p.u_incontinence, p.c_incontinence, on="surgery", chance=incontinent)
    metastatic = ["responsive", "unresponsive"]
    m.side_effect("hormone_therapy", p.u_hormone_therapy, p.c_hormone_therapy, during=metastatic)
    m.event("metastatic", metastatic, outcome="metastasis")
    m.event("treated", "surgery", outcome="treated")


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
    horizon_years: Annotated[Count | None, Field(ge=1, le=80)] = optional(
        None, "Time horizon, if not for life", "years"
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
    """Parameter values, their distributions and a life table. The man's age is given when it is solved."""

    name, cycles_per_year, same_men = "surveillance", 4, False
    paper_structure = structure
    paper_strategies = paper_compared = STRATEGIES
    outcomes = (
        "life_years",
        "qalys",
        "cancer_mortality",
        "metastasis",
        "treated",
        "side_effect_years",
        "costs",
    )
    endpoints = {  # noqa: RUF012
        "overall_survival": Endpoint("alive_without"),
        "overall_mortality": Endpoint("incidence"),
        "cancer_mortality": Endpoint("incidence", "dead_cancer"),
        "metastasis": Endpoint("incidence", "metastatic"),
        "treated": Endpoint("incidence", "treated"),
        "cancer_survival": Endpoint("kaplan_meier", "dead_cancer"),
        "metastasis_free": Endpoint("kaplan_meier", "metastatic"),
        "untreated": Endpoint("kaplan_meier", "treated"),
    }
