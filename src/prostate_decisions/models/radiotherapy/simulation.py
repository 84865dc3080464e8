"""Simulate men through both strategies, for one parameter set or for many (the 2D simulation)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...methods.arrays import Floats
from ...methods.chunks import LOCAL, Compute, total_over_men
from ...methods.model import Draws, Records
from ...methods.results import Result, mean_and_error, simulated_result
from ...methods.waiting import waiting_tables
from .cohort import cohort_of
from .lives import Population, simulate_sets
from .model import OUTCOMES, STRATEGIES, Model, require_one_cohort


class Samples(NamedTuple):
    """Mean outcomes (sample, strategy, outcome), and each sample's standard error of incremental QALYs."""

    means: Floats
    incremental_error: Floats


def simulate(model: Model, men: int, seed: int = 0, compute: Compute = LOCAL) -> dict[str, Result]:
    """Mean outcomes of `men` simulated men, with standard errors. Each man lives through both strategies."""
    Model.require(model)
    totals = _totals(model, model.records(), men, seed, compute)[0]
    return {
        name: simulated_result((*OUTCOMES, "costs"), totals[0, arm], totals[1, arm], men)
        for arm, name in enumerate(STRATEGIES)
    }


def simulate_2d(
    model: Model, draws: Draws, men: int, seed: int, compute: Compute = LOCAL, costs: bool = False
) -> Samples:
    """Simulate `men` new men under each second-order draw. `costs` adds them as a last outcome."""
    require_one_cohort(model, draws)
    totals = _totals(model, model.records(draws), men, seed, compute)
    means, errors = mean_and_error(totals[:, 0], totals[:, 1], men)
    return Samples(means[:, :2, : len(OUTCOMES) + costs], errors[:, 2, 0])


def _totals(model: Model, records: Records, men: int, seed: int, compute: Compute) -> Floats:
    work = partial(_run, _population(model))
    return total_over_men(work, records, men, seed, f"radiotherapy {men}", compute)


def _run(population: Population, rng: np.random.Generator, records: Records, men: int) -> Floats:
    # A plain function travels to Dask workers by name, so they use their own compiled cache.
    return simulate_sets(rng, population, records, men)


def _population(model: Model) -> Population:
    cohort = cohort_of(model)
    ages, shares = cohort.ages
    older = np.append(np.cumsum(shares[::-1])[::-1][1:], 0.0)
    side_effects = np.array(
        [*cohort.ageing_ed_free, cohort.surgical_ed, cohort.incontinent, cohort.bowel_free]
    )
    return Population(
        int(ages[0]), waiting_tables(older[None]), cohort.cumulative_hazard, waiting_tables(side_effects)
    )
