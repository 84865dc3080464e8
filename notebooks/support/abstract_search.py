"""Draws, tables and findings of notebook 12."""

import zlib

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run


def balanced_draws(run: Run, decision: Decision) -> pd.DataFrame:
    """A thousand draws that each stand for a hundred neighbours, so that their means carry little noise."""
    columns = {}
    for name, draws in decision.sample(100_000, run.settings.seed).items():
        # A stream for each parameter, so that changing one distribution leaves the others' order as it was.
        stream = np.random.SeedSequence(
            run.settings.seed, spawn_key=(zlib.crc32(f"order of {name}".encode()), 0)
        )
        means = np.sort(draws).reshape(1000, -1).mean(axis=1)
        columns[name] = np.random.Generator(np.random.SFC64(stream)).permutation(means)
    # Solving needs one column, even when no utility is uncertain.
    return pd.DataFrame({"u_ed": np.full(1000, decision.values["u_ed"])} | columns)


def single_slips(run: Run, single: pd.DataFrame) -> None:
    run.table("gap_single_slips", single, "Single slips", "Quality-adjusted months.", digits=3)


def nearest(run: Run, ranked: pd.DataFrame, printed: pd.Series) -> None:
    run.table(
        "gap_search", ranked.head(20), "The combinations nearest the abstract", "Quality-adjusted months."
    )
