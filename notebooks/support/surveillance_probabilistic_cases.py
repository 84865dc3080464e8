"""Notebook 08's analysis of one man, repeated for every reading, state of health and age."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Compute, Decision, InputError, Run

from .surveillance_design import AGES, HEALTH, under_each_reading

Case = tuple[str, str, int]
Results = dict[Case, Any]  # what `Decision.probabilistic` gives for each man
LEVELS = ["reading", "health", "age"]
_SEARCHED_AGES = (*range(40, 81), 85, 90)


def every_man(decision: Decision) -> dict[Case, Decision]:
    """At each searched age for which the life table gives all three states of health."""
    ages = []
    for age in _SEARCHED_AGES:
        try:
            for health in HEALTH:
                decision.with_values(age=age, health=health)
            ages.append(age)
        except InputError as error:
            if age in AGES:
                raise InputError(f"the appendix covers ages 50 to 75, but {error}") from None
    return {
        (reading, health, age): each.with_values(age=age, health=health)
        for reading, each in under_each_reading(decision).items()
        for health in HEALTH
        for age in ages
    }


def solve_all(
    run: Run, men: dict[Case, Decision], variants: dict[str, pd.DataFrame], cohort: int | None = None
) -> Results:
    """Each man's results by variant and draw: exact, or from a simulated `cohort` of that many men."""
    # Neighbouring rows that differ only in utilities share one solution, so each draw's variants go together.
    values = next(iter(men.values())).values
    draws = pd.concat(variants, names=["variant"]).sort_index(level="draw")
    draws = draws.fillna({name: values[name] for name in draws})
    if cohort:
        return {
            case: man.probabilistic(draws, run.settings.seed, cohort, run.compute)
            for case, man in men.items()
        }
    here = Compute(run.compute.jobs, progress=run.compute.progress)  # too quick to send to a cluster
    solved = here.map(lambda man: man.probabilistic(draws), list(men.values()), "exact solutions")
    return dict(zip(men, solved, strict=True))


def qalys(results: Results) -> pd.DataFrame:
    """Surgery minus surveillance, with a row for each variant and draw and a column for each man."""
    return pd.DataFrame(
        np.column_stack([each.differences() for each in results.values()]),
        next(iter(results.values())).inputs.index,
        pd.MultiIndex.from_tuples(results, names=LEVELS),
    )


def noise_by_man(men: dict[Case, Decision], noise_of: Callable[[Decision], float]) -> pd.Series:
    """It changes slowly with age, so it is measured at every fifth and interpolated."""
    ages = sorted({age for *_, age in men})
    measured = {ages[0], *(age for age in ages if age % 5 == 0), ages[-1]}
    noise = {case: noise_of(man) if case[2] in measured else np.nan for case, man in men.items()}
    return pd.Series(noise).rename_axis(LEVELS).interpolate()
