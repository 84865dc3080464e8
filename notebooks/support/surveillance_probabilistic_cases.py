"""Notebook 08's analysis of one man, repeated for every reading, state of health and age."""

import pandas as pd

from prostate_decisions import Compute, Decision, InputError, Run

from .surveillance_design import AGES, HEALTH, OUTCOMES, under_each_reading

Case = tuple[str, str, int]
LEVELS = ["reading", "health", "age"]
_SEARCHED_AGES = range(40, 91)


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
    run: Run, men: dict[Case, Decision], variants: dict[str, pd.DataFrame]
) -> dict[Case, pd.DataFrame]:
    """Each man's incremental outcomes by variant and draw: exact, or simulated if `psa_solver` says so."""
    settings = run.settings
    if settings.psa_solver == "simulation":
        return {
            case: pd.concat(
                {
                    name: man.probabilistic(
                        draws, settings.seed, settings.psa_men, run.compute
                    ).incremental()[OUTCOMES]
                    for name, draws in variants.items()
                },
                names=["variant"],
            )
            for case, man in men.items()
        }
    # Neighbouring rows that differ only in utilities share one solution, so each draw's variants go together.
    values = next(iter(men.values())).values
    draws = pd.concat(variants, names=["variant"]).sort_index(level="draw")
    draws = draws.fillna({name: values[name] for name in draws})
    here = Compute(
        run.compute.jobs, progress=run.compute.progress
    )  # too quick to be worth sending to a cluster
    solved = here.map(
        lambda man: man.probabilistic(draws).incremental()[OUTCOMES], list(men.values()), "exact solutions"
    )
    return dict(zip(men, solved, strict=True))
