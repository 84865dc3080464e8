"""The course of the cancer if nothing else ends a man's life.

Other-cause death is independent of it, so the solvers work the two out apart and then combine them.
"""

from typing import Any, NamedTuple

import numpy as np

from ..methods.arrays import Floats
from ..methods.compiled import inner, kernel
from .model import EARLY_MONTHS

PHASES = ("radiotherapy", "after_radiotherapy", "long_after_radiotherapy", "recurrence", "metastasis")
MONTHS_PER_WEEK = 12 / 52


class Course(NamedTuple):
    """The probability that radiotherapy starts in each month, and the shares by month since it started."""

    start: Floats
    phases: Floats  # (phase, month)
    dead: Floats

    def by_month(self, since_start: Floats) -> Floats:
        """Turn a curve by month since radiotherapy began into one by month since surgery."""
        return since_start if self.start[0] == 1 else np.convolve(self.start, since_start)[: len(self.start)]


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


@kernel
def first_recurrence_free(records: Any, months: int) -> Floats:
    """(parameter set, strategy, month): the chance of no recurrence since surgery."""
    curves = np.empty((len(records), 2, months + 1))
    for row in range(len(records)):
        fill_first_recurrence(curves[row, 0], curves[row, 1], records[row])
    return curves


@kernel
def _progression(p: Any, free: Floats) -> tuple[Floats, Floats]:
    phases, dead = np.zeros((len(PHASES), len(free))), np.zeros(len(free))
    treatment = p.radiotherapy_weeks * MONTHS_PER_WEEK
    for month in range(len(free)):
        # A phase that ends within a month takes its share of that month.
        treated = min(max(treatment - month, 0.0), 1.0)
        recovering = min(max(treatment + p.after_radiotherapy_months - month, 0.0), 1.0)
        phases[0, month] = free[month] * treated
        phases[1, month] = free[month] * (recovering - treated)
        phases[2, month] = free[month] * (1 - recovering)
        if month > 0:
            recurrent, metastatic = phases[3, month - 1], phases[4, month - 1]
            phases[3, month] = recurrent * (1 - p.p_metastasis) + (free[month - 1] - free[month])
            phases[4, month] = metastatic * (1 - p.p_cancer_death) + recurrent * p.p_metastasis
            dead[month] = dead[month - 1] + metastatic * p.p_cancer_death
    return phases, dead


def courses(records: Any, months: int) -> dict[str, Course]:
    """Each strategy's course under the first parameter set of `records`."""
    adjuvant, salvage = first_recurrence_free(records[:1], months)[0]
    month = np.arange(months + 1)
    after_salvage = (1 - records["p_recurrence_after_salvage"][0]) ** month
    return {
        "adjuvant": Course((month == 0).astype(float), *_progression(records[0], adjuvant)),
        "salvage": Course(-np.diff(salvage, prepend=1.0), *_progression(records[0], after_salvage)),
    }
