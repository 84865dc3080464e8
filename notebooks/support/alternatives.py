"""The other ways to fill the papers' gaps, which the notebooks that go beyond the papers share."""

import zlib
from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Grid, Run, plots

Gaps = dict[str, dict[str, dict[str, float]]]  # a gap, then each option for it, then the inputs that it sets
BASE = "as in the base case"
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
    """Joint draws of the inputs that the trial can calibrate."""
    return without_own(run, "radiotherapy", pd.DataFrame(run.study.calibration.posterior()))


def fitted_values(run: Run) -> dict[str, dict[str, float]]:
    """The calibrated inputs under each way of fitting them that the study does not use."""
    stored, medians = run.study.calibrated_values, posterior(run).median().to_dict()
    fits = {
        "grid": stored(),
        "continuous": stored("continuous"),
        "table_s4": stored() | stored("table_s4"),
        "likelihood": medians,
    }
    del fits[run.settings.calibration_method]
    return {plots.words(fit): {name: values[name] for name in medians} for fit, values in fits.items()}


def at_the_ends(decision: Decision, names: Iterable[str]) -> Gaps:
    """Each input at its value in use, and at the ends of its range."""
    about = decision.parameters().set_index("parameter")
    return {
        about.loc[name, "description"]: {BASE: {}}
        | {
            with_unit(end, about.loc[name, "unit"]): {name: end}
            for end in decision.ranges.get(name, ())
            if end != decision.values[name]
        }
        for name in names
    }


def within_rounding(values: Mapping[str, float], rounding: Mapping[str, float]) -> Gaps:
    """Each share as it is given, and as low and as high as would round to that.

    Every input triples the readings, so only the first ten are varied.
    """
    return {
        name: {
            BASE: {},
            "lower": {name: max(values[name] - step, 0)},
            "higher": {name: min(values[name] + step, 1)},
        }
        for name, step in list(rounding.items())[:10]
    }


def plausible_ranges(decision: Decision) -> dict[str, tuple[float, float]]:
    """Each uncertain input's range, or else the middle 95% of its distribution."""
    middle = {name: tuple(draws.quantile([0.025, 0.975])) for name, draws in decision.sample(10_000).items()}
    return {name: (low, high) for name, (low, high) in (middle | dict(decision.ranges)).items() if low < high}


def with_unit(value: float, unit: str) -> str:
    """Such as "0.2% a month"."""
    kind, _, period = unit.partition(" per ")
    if kind in ("probability", "rate") and period in ("month", "year"):
        return f"{100 * value:.3g}% a {period}"
    return f"{value:g} weeks" if unit == "weeks" else f"{unit} {value:.3g}"


def later_recurrence(run: Run) -> dict[str, float]:
    """The monthly risk after salvage radiotherapy that gives a later trial's share free of it at five years."""
    free = run.data("later_parameters", "extensions").set_index("name").loc["free_after_salvage", "value"]
    return {"p_recurrence_after_salvage": 1 - (free / 100) ** (1 / 60)}
