"""The tables and findings of notebook 08."""

from collections.abc import Callable

import pandas as pd

from prostate_decisions import Run

from .surveillance_design import (
    CASES,
    CHOSEN_FOR_FIT,
    COMPARED,
    OUTCOMES,
    READINGS,
    claimed_men,
    named,
    printed_caveat,
)
from .surveillance_probabilistic_cases import Results
from .surveillance_probabilistic_figures import method

_CERTAIN = " Nothing is uncertain in this run, so every draw is the base case."


def thresholds(run: Run, table: pd.DataFrame, gains: pd.Series, uncertain: bool) -> None:
    """`table` is by reading and health; `gains` is the base case's difference by reading, health and age."""
    ages = gains.index.unique("age")
    run.table(
        "threshold_ages",
        table.reset_index(),
        "Ages from which surveillance wins",
        "The base case's crossing, rounded up; then the first age from which surveillance wins over 95% of"
        f" draws, with the symptom-free utilities fixed and with them varied. Ages {ages[0]} to {ages[-1]} are"
        f" searched, so {ages[0]} means that age or younger, and a cell is empty where there is none."
        + ("" if uncertain else _CERTAIN),
        headings={
            "crossing_age": "Base case crosses at age",
            "age_95": "95% from age, utilities fixed",
            "age_95_all_varied": "95% from age, utilities varied",
        },
    )
    run.leave_out("threshold_ages")


def abstract_ages(run: Run, exact: pd.DataFrame, noisy: pd.DataFrame, wins: pd.DataFrame) -> pd.DataFrame:
    """The 95% ages by reading and health, and `wins` by age as well. Each has a column for each variant."""
    youngest = {health: age for age, health in claimed_men(run)}
    shares = 100 * wins.loc[[(reading, health, youngest[health]) for reading, health in exact.index]]
    table = pd.DataFrame(
        {
            "printed": [youngest[health] - 1 for _, health in exact.index],
            "exact": exact["fixed"],
            "with_noise": noisy["fixed"],
            "exact_varied": exact["varied"],
            "with_noise_varied": noisy["varied"],
            "won": shares["fixed"].to_numpy(),
            "won_varied": shares["varied"].to_numpy(),
            "with_noise_per_text": noisy["varied_per_text"],
        }
    )
    run.table(
        "abstract_ages",
        table.reset_index(),
        "The abstract's three ages under every reading",
        "Solved exactly and with the paper's simulation noise, and with the symptom-free utilities fixed and varied.",
        rows=0,
    )
    run.leave_out("abstract_ages")
    columns = {
        "printed": "Printed age",
        "with_noise_varied": "Our age",
        "won_varied": "Probability a year over the printed age (%)",
        "with_noise": "Our age, utilities fixed",
        "won": "That probability, utilities fixed (%)",
    }
    run.table(
        "abstract_claim",
        table.loc[list(COMPARED), list(columns)].rename(COMPARED).round().reset_index(),
        "The ages from which surveillance wins with over 95% probability",
        f"By the method that Liu's appendix states: {run.settings.psa_draws:,} draws of every input that his"
        f" Table 2 varies, with the noise of {run.settings.psa_men:,} men for each."
        " A probability has a standard error of up to"
        f" {50 / run.settings.psa_draws**0.5:.0f} points. In the last two columns we hold the symptom-free"
        " utilities fixed."
        f" {CHOSEN_FOR_FIT}{printed_caveat(run)}",
        headings=columns | {"reading": "Model"},
    )
    return table


def intervals(
    run: Run, results: Results, intervals_of: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """For the paper's nine men. QALYs under the study's own reading come first."""
    variants = next(iter(results.values())).inputs.index.unique("variant")
    nine = {
        case: each.incremental()[OUTCOMES] for case, each in results.items() if (case[2], case[1]) in CASES
    }
    table = pd.concat(
        {
            (reading, variant, age, health): intervals_of(nine[reading, health, age].loc[variant])
            for reading in READINGS
            for variant in variants
            for age, health in CASES
        },
        names=["reading", "variant", "age", "health", "outcome"],
    ).reset_index()
    first = (table["reading"] == run.settings.reading) & (table["outcome"] == "qalys")
    run.table(
        "intervals",
        pd.concat([table[first], table[~first]]),
        "95% intervals of surgery minus surveillance",
        f"From {method(run)}. Mortality, metastasis and treatment are shares from 0 to 1."
        + ("" if next(iter(results.values())).uncertain else _CERTAIN),
        digits=3,
        headings={
            "variant": "Symptom-free utilities",
            "cloud_low": "Paper's interval, from",
            "cloud_high": "Paper's interval, to",
            "percentile_low": "2.5th percentile",
            "percentile_high": "97.5th percentile",
        },
        rows=9,
    )
    run.leave_out("intervals")
    return table


def noise(run: Run, rows: dict[tuple[str, int, str], dict[str, float]]) -> None:
    table, men = (
        pd.DataFrame(rows).T.rename_axis(["variant", "age", "health"]).reset_index(),
        run.settings.psa_men,
    )
    run.table(
        "simulation_noise",
        table,
        "The noise of simulated cohorts",
        f"Standard deviations (SD) of the difference in QALYs over {run.settings.psa_draws:,} draws, and the share"
        f" that surveillance wins: exactly, and with {men:,} men per draw and strategy. Under"
        f" {named(run.settings.reading)}.",
        digits=3,
        headings={
            "variant": "Symptom-free utilities",
            "sd_exact": "SD, exact (QALYs)",
            "sd_simulated": "SD, simulated (QALYs)",
            "sd_of_noise": "SD of the noise (QALYs)",
            "wins_exact": "Share won, exact",
            "wins_simulated": "Share won, simulated",
            "wins_expected": "Share won, expected with noise",
        },
        rows=9,
    )
    run.leave_out("simulation_noise")
