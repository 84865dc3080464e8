"""The course of the cancer if nothing else ends a man's life.

Other-cause death is independent of it, so the solvers work the two out apart and then combine them.
"""

from typing import Any, NamedTuple

import numpy as np

from ...methods.arrays import Floats
from ...methods.compiled import inner, kernel
from ...methods.cycles import risk_in
from ...methods.rewards import JointStates, Transition
from .cohort import alive_by_factor, cohort_of
from .model import EARLY_MONTHS, Model

PHASES = ("radiotherapy", "after_radiotherapy", "long_after_radiotherapy", "recurrence", "metastasis")
JOINT_STATES = JointStates(
    ("no_recurrence", *PHASES),
    effects=("ed", "incontinence", "bowel"),
    events=("radiotherapy", "cancer_death"),
)
MONTHS_PER_WEEK = 12 / 52


class Courses(NamedTuple):
    """Shares by month under each parameter set."""

    waiting: Floats  # (set, month): salvage is not yet needed
    since_radiotherapy: Floats  # (strategy, PHASES and then dead, month), under the last set
    since_surgery: Floats  # (set, strategy, PHASES and then dead, month)


@inner
def fill_escape(curve: Floats, early: float, late: float) -> None:
    """The chance of no event by each month, at one monthly probability to month 30 and another after."""
    free = 1.0
    for month in range(len(curve)):
        curve[month] = free
        free *= 1 - min(early if month < EARLY_MONTHS else late, 1.0)


@inner
def fill_first_recurrence(adjuvant: Floats, salvage: Floats, p: Any) -> None:
    fill_escape(salvage, p.p_recurrence_early, p.p_recurrence_late)
    fill_escape(
        adjuvant, p.p_recurrence_early * p.rr_adjuvant_early, p.p_recurrence_late * p.rr_adjuvant_late
    )


def first_recurrence_free(records: Any, months: int) -> Floats:
    """(parameter set, strategy, month): the chance of no recurrence since surgery."""
    curves = np.empty((len(records), 2, months + 1))
    _fill_each_first_recurrence(records, curves)
    return curves


@kernel
def _fill_each_first_recurrence(records: Any, curves: Floats) -> None:
    for row in range(len(records)):
        fill_first_recurrence(curves[row, 0], curves[row, 1], records[row])


@inner
def counted_from_start(months: float) -> float:
    """The cycles that a phase of this length covers if it begins at time 0, where the first cycle counts half."""
    return months + min(months, 0.5)


@inner
def fill_courses(p: Any, waiting: Floats, shares: Floats) -> None:
    """The chance of not needing salvage by each month, and `shares` (strategy, PHASES and then dead, month).

    The shares are by month since radiotherapy began.
    """
    fill_first_recurrence(shares[0, 0], waiting, p)
    fill_escape(shares[1, 0], p.p_recurrence_after_salvage, p.p_recurrence_after_salvage)
    for arm in range(2):
        treatment = p.radiotherapy_weeks * MONTHS_PER_WEEK
        recovery = treatment + p.after_radiotherapy_months
        if arm == 0:
            treatment, recovery = counted_from_start(treatment), counted_from_start(recovery)
        was_free, recurrent, metastatic, dead = 1.0, 0.0, 0.0, 0.0
        for month in range(len(waiting)):
            # A phase that ends within a month takes its share of that month.
            treated = min(max(treatment - month, 0.0), 1.0)
            recovering = min(max(recovery - month, 0.0), 1.0)
            free = shares[arm, 0, month]
            dead += metastatic * p.p_cancer_death
            metastatic = metastatic * (1 - p.p_cancer_death) + recurrent * p.p_metastasis
            recurrent, was_free = recurrent * (1 - p.p_metastasis) + (was_free - free), free
            shares[arm, 0, month], shares[arm, 1, month] = free * treated, free * (recovering - treated)
            shares[arm, 2, month], shares[arm, 3, month] = free * (1 - recovering), recurrent
            shares[arm, 4, month], shares[arm, 5, month] = metastatic, dead


def courses(records: Any, months: int) -> Courses:
    shape = (2, len(PHASES) + 1, months + 1)
    result = Courses(np.empty((len(records), months + 1)), np.empty(shape), np.empty((len(records), *shape)))
    _fill_each_course(records, *result)
    return result


@kernel
def _fill_each_course(records: Any, waiting: Floats, shares: Floats, since_surgery: Floats) -> None:
    for row in range(len(records)):
        fill_courses(records[row], waiting[row], shares)
        for phase in range(shares.shape[1]):
            for month in range(shares.shape[2]):
                since_surgery[row, 0, phase, month] = shares[0, phase, month]
            delay_by_salvage(records[row], shares[1, phase], since_surgery[row, 1, phase], False)


@inner
def delay_by_salvage(p: Any, curve: Floats, delayed: Floats, backward: bool) -> None:
    """Convolve `curve` with the month in which salvage starts, or do so `backward` from the horizon.

    The wait is geometric in each of its two periods, so the sum over it is a recursion.
    """
    early, late, last = p.p_recurrence_early, p.p_recurrence_late, len(curve) - 1
    reach_late, step = (1 - early) ** float(EARLY_MONTHS), -1 if backward else 1
    previous = within = after = 0.0
    for count in range(last + 1):
        month = last - count if backward else count
        beyond = curve[month - step * (EARLY_MONTHS + 1)] if count > EARLY_MONTHS else 0.0
        within = within * (1 - early) + (previous - reach_late * beyond)
        after = after * (1 - late) + beyond
        delayed[month], previous = max(early * within + reach_late * late * after, 0.0), curve[month]


def transitions(model: Model, cycle: int = 0) -> list[Transition]:
    """Every move, with its probability in month `cycle` (from 0) for a man who survives other causes in it."""
    cohort, p = cohort_of(model), model.parameters
    other_death = risk_in(alive_by_factor(cohort, np.array([p.hr_other_death]))[0].sum(axis=0), cycle)
    early, late = f"up to month {EARLY_MONTHS}", f"after month {EARLY_MONTHS}"
    first = {early: p.p_recurrence_early, late: p.p_recurrence_late}
    relapse = {
        "adjuvant": {early: first[early] * p.rr_adjuvant_early, late: first[late] * p.rr_adjuvant_late},
        "salvage": {"": p.p_recurrence_after_salvage},
    }
    rows = []
    for strategy, risks in relapse.items():
        moves = [("no_recurrence", "radiotherapy", *risk) for risk in first.items() if strategy == "salvage"]
        moves += [
            (*PHASES[:2], f"after {p.radiotherapy_weeks:g} weeks without recurrence", 1.0),
            (*PHASES[1:3], f"after {p.after_radiotherapy_months:g} more months without recurrence", 1.0),
            *(
                (phase, "recurrence", when, min(risk, 1.0))
                for phase in PHASES[:3]
                for when, risk in risks.items()
            ),
            ("recurrence", "metastasis", "", p.p_metastasis),
            ("metastasis", "dead_cancer", "", p.p_cancer_death),
            ("alive", "dead_other", "", other_death),
        ]
        rows += [(strategy, *move) for move in moves]
    return rows
