"""The tables and findings of notebook 08."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from prostate_decisions import Run

from .surveillance_design import CASES, CHECKED_READINGS, READINGS, named
from .surveillance_probabilistic_cases import Case
from .surveillance_probabilistic_figures import method


def thresholds(run: Run, table: pd.DataFrame, gains: pd.Series) -> None:
    """`table` is by reading and health; `gains` is the base case's difference by reading, health and age."""
    ages = gains.index.unique("age")
    run.table(
        "threshold_ages",
        table.reset_index(),
        "Ages from which surveillance wins",
        "The base case's crossing, rounded up; then the first age from which surveillance wins over 95% of"
        f" draws, with the symptom-free utilities fixed and with them varied. Ages {ages[0]} to {ages[-1]} are"
        f" searched, so {ages[0]} means that age or younger, and a cell is empty where there is none.",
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

    sentences = []
    for reading in reversed(CHECKED_READINGS):
        row = table.loc[reading, "average"]
        always = (gains[reading, "average"] < 0).all()
        sentences.append(
            f"Under {named(reading)}, surveillance in average health gives more QALYs"
            f" {from_age(ages[0] if always else row['crossing_age'])}. It wins over 95% of draws"
            f" {from_age(row['age_95'])} with the symptom-free utilities fixed, and"
            f" {from_age(row['age_95_all_varied'])} with them varied."
        )
    run.finding(" ".join(sentences))


def intervals(
    run: Run, results: dict[Case, pd.DataFrame], intervals_of: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """For the paper's nine men. QALYs under the study's own reading come first."""
    variants = next(iter(results.values())).index.unique("variant")
    table = pd.concat(
        {
            (reading, variant, age, health): intervals_of(results[reading, health, age].loc[variant])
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
        f"From {method(run)}. Mortality, metastasis and treatment are lifetime shares from 0 to 1.",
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
        },
        rows=9,
    )
    run.finding(
        f"Cohorts of {men:,} men add noise with an SD of {table['sd_of_noise'].min():.2f} to"
        f" {table['sd_of_noise'].max():.2f} QALYs to each draw, which moves the share that surveillance wins by"
        f" up to {100 * (table['wins_simulated'] - table['wins_exact']).abs().max():.0f} points."
    )
