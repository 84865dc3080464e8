"""The tables and findings of notebook 08."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from prostate_decisions import Run

from .surveillance_design import CASES, OUTCOMES, READINGS, named, printed_caveat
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

    def from_age(age: float) -> str:
        if np.isnan(age):
            return f"from no age up to {ages[-1]}"
        return "at every age" if age == ages[0] else f"from age {age:.0f}"

    reading = run.settings.reading
    row, always = table.loc[reading, "average"], (gains[reading]["average"] < 0).all()
    sure = (
        f" It wins over 95% of draws {from_age(row['age_95'])} if living without symptoms is as good under either"
        f" strategy, and {from_age(row['age_95_all_varied'])} if men may mind surveillance or a recurrence."
    )
    run.finding(
        f"Under {named(reading)}, surveillance in average health gives more QALYs"
        f" {from_age(ages[0] if always else row['crossing_age'])}.{sure if uncertain else _CERTAIN}"
    )


def abstract_ages(run: Run, exact: pd.DataFrame, noisy: pd.DataFrame, uncertain: bool) -> pd.DataFrame:
    """Each frame holds the 95% ages by reading and health, with a column for each variant."""
    table = pd.DataFrame(
        {
            "printed": [run.printed(f"abstract.age_95.{health}.as_written") for _, health in exact.index],
            "exact": exact["fixed"],
            "with_noise": noisy["fixed"],
            "exact_varied": exact["varied"],
            "with_noise_varied": noisy["varied"],
        }
    )
    run.table(
        "abstract_ages",
        table.reset_index(),
        "The abstract's three ages",
        f"The first age from which surveillance wins over 95% of {run.settings.psa_draws:,} draws: solved exactly, and"
        f" by the paper's method, with the noise of {run.settings.psa_men:,} men per draw and strategy. The"
        " symptom-free utilities are fixed, or varied as in Table 2. A cell is empty where there is no such age."
        + printed_caveat(run)
        + ("" if uncertain else _CERTAIN),
        headings={
            "printed": "Printed age",
            "exact": "Fixed, exact",
            "with_noise": "Fixed, paper's method",
            "exact_varied": "Varied, exact",
            "with_noise_varied": "Varied, paper's method",
        },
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
        f"From {method(run)}. Mortality, metastasis and treatment are lifetime shares from 0 to 1."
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
    run.finding(
        f"Simulating {men:,} men for each draw adds chance error with a standard deviation of"
        f" {table['sd_of_noise'].min():.2f} to {table['sd_of_noise'].max():.2f} QALYs, which moves the share"
        " that surveillance wins by up to"
        f" {100 * (table['wins_simulated'] - table['wins_exact']).abs().max():.0f} percentage points."
    )
