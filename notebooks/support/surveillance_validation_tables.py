"""The tables of notebook 09."""

import pandas as pd

from prostate_decisions import Run, plots

from .surveillance_design import READINGS, named, printed_caveat


def validation(run: Run, studies: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    table = studies[["study", "strategy", "endpoint", "years", "age", "observed"]].assign(
        endpoint=studies["endpoint"].str.replace("_", " "),
        paper=[run.printed(f"{claim}.as_written") for claim in studies.index],
        **ours,
    )
    run.table(
        "validation",
        table,
        "External validation (%)",
        "Observed, the paper's model, and ours under each reading. The full hazard ratio for all is our closest match,"
        " chosen for its fit. The age for Mayo and average health for PIVOT"
        " are assumed, and the clock for SPCG-4 is our inference." + printed_caveat(run),
        digits=3,
        headings={"age": "Age at diagnosis", "observed": "Observed (%)", "paper": "The paper's model (%)"}
        | {name: f"Ours: {plots.words(name)} (%)" for name in READINGS},
    )
    return table


def clock(run: Run, trial: pd.DataFrame, all_men: pd.Series, alive_at_start: pd.Series) -> pd.DataFrame:
    """`trial` holds SPCG-4's rows for mortality."""
    table = trial[["endpoint", "years", "observed"]].assign(
        paper=[run.printed(f"{claim}.as_written") for claim in trial.index],
        all_men=all_men,
        alive_at_start=alive_at_start,
    )
    run.table(
        "spcg4_clock",
        table,
        "SPCG-4, with and without the men who die before it starts",
        f"Under {named(run.settings.reading)}. Cancer mortality is adjusted for overdiagnosis."
        + printed_caveat(run),
        digits=3,
        headings={
            "years": "Years into the trial",
            "observed": "Observed (%)",
            "paper": "The paper's model (%)",
            "all_men": "Ours, all men diagnosed (%)",
            "alive_at_start": "Ours, men alive at the start (%)",
        },
    )
    run.leave_out("spcg4_clock")
    return table
