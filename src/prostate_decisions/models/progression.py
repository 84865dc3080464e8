"""Surgery against active surveillance, for a cancer that can progress before it is treated. This model is ours."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import exprel

from ..engine.declaration import Declaration
from ..methods.validated import Share, optional
from . import surveillance


def structure(m: Declaration, p: Any, strategy: str) -> None:
    """Liu's model with a grade, low or higher. An untreated cancer can rise in grade, and can metastasise."""
    # From recurrence on, and in its utilities, costs and side effects, the model is Liu's.
    surveillance.structure(m, p, strategy)
    graded = ("surveillance", "surgery", "no_disease")
    grades = ("low", "higher")
    m.state("surveillance", p.u_surveillance, p.c_surveillance, groups=grades)
    m.state("surgery", p.u_surgery, entry_cost=p.c_surgery, whole_cycle=True, groups=grades)
    m.state("no_disease", p.u_no_disease, p.c_no_disease, groups=grades)
    for name in graded:
        m.remove(name)
    if strategy in ("surgery", "surveillance"):
        m.start({f"{strategy}:low": 1 - p.p_higher_grade, f"{strategy}:higher": p.p_higher_grade})

    waning = np.exp(-p.treatment_decline * m.years) * exprel(-p.treatment_decline * m.cycle)
    chooses = m.yearly(p.p_treatment, waning)
    last = p.recurrence_years - m.cycle  # counted from surgery, as in Liu's model
    early = np.minimum(p.early_recurrence_years - m.cycle, last)
    for grade, spreads, ratio in (
        ("low", p.p_metastasis_low_grade, 1),
        ("higher", p.p_metastasis_higher_grade, p.hr_intermediate_risk),
    ):
        untreated, operated, clear = (f"{name}:{grade}" for name in graded)
        m.move(untreated, "responsive", m.yearly(spreads), label=f"{grade} grade")
        m.move(untreated, operated, chooses, label="by choice")
        # A man's grade at surgery sets his risks after it. Delay does no harm of its own.
        residual, recurs = 1 - (1 - p.p_residual_disease) ** ratio, m.yearly(p.p_recurrence, ratio)
        m.move(operated, "dead_other", p.p_operative_death, label="operative death")
        m.move(operated, "biochemical:early", residual, label=f"residual disease, {grade} grade")
        m.move(operated, clear)
        m.move(clear, "biochemical:early", recurs, until=early, label=f"{grade} grade")
        m.move(clear, "biochemical:late", recurs, after=early, until=last, label=f"{grade} grade")
    m.move("surveillance:higher", "surgery:higher", m.yearly(p.p_upgrade_found), label="higher grade found")
    m.move("surveillance:low", "surveillance:higher", m.yearly(p.p_upgrade), label="rise in grade")


class Parameters(surveillance.Parameters):
    """Liu's parameters, and four more. Calibration gives the values: data/extensions/progression_priors.csv."""

    p_higher_grade: Share = optional(0.0, "Higher grade already at diagnosis", "probability")
    p_upgrade_found: Share = optional(0.0, "A higher grade is found and treated", "probability per year")
    p_metastasis_low_grade: Share = optional(
        0.0, "Metastasis while untreated, low grade", "probability per year"
    )
    p_metastasis_higher_grade: Share = optional(
        0.0, "Metastasis while untreated, higher grade", "probability per year"
    )


ADDED = tuple(name for name in Parameters.model_fields if name not in surveillance.Parameters.model_fields)
# Three of Liu's parameters mean something narrower here.
MEANINGS = {
    "p_treatment": "Surgery by choice, with no higher grade found",
    "p_upgrade": "Rise in grade while untreated",
    "hr_intermediate_risk": "Recurrence after surgery, higher against low grade",
}


def with_progression(model: Any) -> Any:
    """Liu's `model` with this structure."""
    return replace(model, parameters=Parameters.build(vars(model.parameters)), own_structure=structure)


def has_progression(model: Any) -> bool:
    """Whether `model` has this structure, or one of a user's that builds on it."""
    return isinstance(model.parameters, Parameters)
