"""The other ways to fill the papers' gaps, which the notebooks that go beyond the papers share."""

from itertools import product

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Grid, Run

READINGS = ("as_written", "unweighted", "all_transitions")
HEALTH = ("poor", "average", "excellent")
AGES = range(50, 76)
RULES = ("minimum", "multiplicative", "additive")
LIFE_TABLES = {
    "US 2005": "us_males_2005",
    "US 2006": "us_males_2006",
    "Canada 2007-09": "canada_males_2007_2009",
}


def other_life_tables(run: Run, decision: Decision) -> dict[str, Decision]:
    """The decision under each embedded life table that it does not already use."""
    tables = {label: run.life_table(name) for label, name in LIFE_TABLES.items()}
    return {
        f"Life table: {label}": decision.with_life_table(table)
        for label, table in tables.items()
        if table.qx != decision.model.life_table.qx
    }


def other_calibrations(run: Run, grid: Grid) -> dict[str, Decision]:
    """The radiotherapy decision under each other way to set its six calibrated inputs."""

    def best_of(multipliers: np.ndarray) -> dict[str, float]:
        sets = (
            pd.DataFrame(product(multipliers, repeat=len(grid.centre)), columns=grid.centre.index)
            * grid.centre
        )
        keep = max(round(run.settings.calibration_best_share * len(sets)), 1)
        return sets.loc[grid.distances(sets).sort_values(kind="stable").index[:keep]].mean().to_dict()

    stored, ends = run.study.calibrated_values, (grid.multipliers[0], grid.multipliers[-1])
    values = {
        "continuous fit": stored() | stored("continuous"),
        "Table S4's two probabilities": stored() | stored("table_s4"),
        "evenly spaced multipliers": best_of(np.linspace(*ends, 5)),
        "geometric multipliers": best_of(np.geomspace(*ends, 5)),
        "none (the grid's centre)": grid.centre.to_dict(),
    }
    return {
        f"Calibration: {name}": run.study.decision("radiotherapy", calibrated=each)
        for name, each in values.items()
    }
