"""The other ways to fill the papers' gaps, which the notebooks that go beyond the papers share."""

import zlib
from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Grid, Run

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


def random_numbers(seed: int, name: str) -> np.random.Generator:
    """A stream of its own for each name."""
    stream = np.random.SeedSequence(seed, spawn_key=(zlib.crc32(name.encode()), 0))
    return np.random.Generator(np.random.SFC64(stream))


def without_own(run: Run, decision: str, draws: pd.DataFrame) -> pd.DataFrame:
    """Calibrated draws, but for the inputs that the study itself sets."""
    own = [
        name
        for part in ("overrides", "distributions")
        for name in getattr(run.settings, f"{decision}_{part}")
    ]
    return draws.drop(columns=own, errors="ignore")


def posterior(run: Run) -> pd.DataFrame:
    """Joint draws of the calibrated inputs: the model's own if it has some, or else those that the trial gives."""
    draws = run.study.radiotherapy().joint or run.study.calibration.posterior()
    return without_own(run, "radiotherapy", pd.DataFrame(draws))


def at_the_ends(decision: Decision, ranges: Mapping[str, Iterable[float]]) -> dict[str, dict[str, float]]:
    """A scenario for each end of each input's range, named as in "Discount rate: 5% a year"."""
    about = decision.parameters().set_index("parameter")
    return {
        f"{about.loc[name, 'description']}: {with_unit(end, about.loc[name, 'unit'])}": {name: end}
        for name, ends in ranges.items()
        for end in ends
        if end != decision.values[name]
    }


def with_unit(value: float, unit: str) -> str:
    """Such as "0.2% a month"."""
    kind, _, period = unit.partition(" per ")
    if kind in ("probability", "rate") and period in ("month", "year"):
        return f"{100 * value:.3g}% a {period}"
    return f"{value:g} weeks" if unit == "weeks" else f"{value:.2g} ({unit})"


def later_recurrence(run: Run) -> dict[str, float]:
    """The monthly risk after salvage radiotherapy that gives a later trial's share free of it at five years."""
    free = run.data("later_parameters", "extensions").set_index("name").loc["free_after_salvage", "value"]
    return {"p_recurrence_after_salvage": 1 - (free / 100) ** (1 / 60)}
