"""Notebook 08's analysis of one man, repeated for every reading, state of health and age."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Compute, Decision, InputError, Run

from .surveillance_design import AGES, HEALTH, under_each_reading

Case = tuple[str, str, int]
Results = dict[Case, Any]  # what `Decision.probabilistic` gives for each man
LEVELS = ["reading", "health", "age"]
_SEARCHED_AGES = range(40, 91)
_SOLVED_AGES = (40, 42, *range(45, 91, 5))
_BENDS = (45, 55, 65, 75)  # the risks of side effects are straight lines between these ages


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


def base_cases(men: dict[Case, Decision]) -> pd.Series:
    """Surgery minus surveillance for each of `men`. One call for all the ages is much quicker than one for each."""
    ages, readings = sorted({age for *_, age in men}), {case[0]: man for case, man in men.items()}
    gains = {
        reading: man.two_way(health=HEALTH, age=ages).set_index(["health", "age"])["incremental_qalys"]
        for reading, man in readings.items()
    }
    return pd.concat(gains, names=["reading"]).rename("gain")


def solve_all(
    run: Run, men: dict[Case, Decision], variants: dict[str, pd.DataFrame], cohort: int | None = None
) -> Results:
    """Each man's results by variant and draw: exact at some ages, or from a simulated `cohort` at every age."""
    # Neighbouring rows that differ only in utilities share one solution, so each draw's variants go together.
    values = next(iter(men.values())).values
    draws = pd.concat(variants, names=["variant"]).sort_index(level="draw")
    draws = draws.fillna({name: values[name] for name in draws})
    if cohort:
        return {
            case: man.probabilistic(draws, run.settings.seed, cohort, run.compute)
            for case, man in men.items()
        }
    ages = [age for *_, age in men]
    men = {case: man for case, man in men.items() if case[2] in (*_SOLVED_AGES, min(ages), max(ages))}
    here = Compute(run.compute.jobs, progress=run.compute.progress)  # too quick to send to a cluster
    solved = here.map(lambda man: man.probabilistic(draws), list(men.values()), "exact solutions")
    return dict(zip(men, solved, strict=True))


def _weights(solved: np.ndarray, ages: list[int]) -> pd.DataFrame:
    """The weight of each solved age in each age's result: one polynomial for each stretch between bends."""
    weights = pd.DataFrame(0.0, ages, solved)
    for low, high in pairwise(sorted({solved[0], *np.intersect1d(_BENDS, solved), solved[-1]})):
        known, wanted = solved[(low <= solved) & (solved <= high)], weights.loc[low:high].index
        weights.loc[wanted, known] = np.vander(wanted - low, len(known)) @ np.linalg.inv(
            np.vander(known - low)
        )
    return weights


def qalys(results: Results, men: dict[Case, Decision]) -> pd.DataFrame:
    """Surgery minus surveillance, with a row for each variant and draw and a column for each of `men`."""
    ages, solved = (sorted({age for *_, age in each}) for each in (men, results))
    by_age = np.array([each.differences() for each in results.values()])
    by_age = by_age.reshape(-1, len(solved), by_age.shape[1])
    if solved != ages:
        by_age = _weights(np.array(solved), ages).to_numpy() @ by_age
    return pd.DataFrame(
        by_age.reshape(len(men), -1).T,
        next(iter(results.values())).inputs.index,
        pd.MultiIndex.from_tuples(men, names=LEVELS),
    )


def noise_by_man(men: dict[Case, Decision], noise_of: Callable[[Decision], float]) -> pd.Series:
    """It changes slowly with age, so it is measured at every fifth and interpolated."""
    ages = sorted({age for *_, age in men})
    measured = {ages[0], *(age for age in ages if age % 5 == 0), ages[-1]}
    noise = {case: noise_of(man) if case[2] in measured else np.nan for case, man in men.items()}
    return pd.Series(noise).rename_axis(LEVELS).interpolate()
