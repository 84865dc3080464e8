"""The tables of notebook 09."""

import pandas as pd

from prostate_decisions import Run, plots

from .surveillance_design import READINGS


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
        "Observed, the paper's model, and ours under each reading. The age for Mayo and average health for PIVOT"
        " are assumed, and the clock for SPCG-4 is our inference.",
        digits=3,
        headings={"age": "Age at diagnosis", "observed": "Observed (%)", "paper": "The paper's model (%)"}
        | {name: f"Ours: {plots.words(name)} (%)" for name in READINGS},
    )
    return table
