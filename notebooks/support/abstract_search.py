"""Draws, tables and findings of notebook 12."""

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots
from support.alternatives import random_numbers

_HEADINGS = {
    "discount": "Discounting",
    "horizon_years": "Horizon (years)",
    "after_radiotherapy_months": "Lower utility lasts (months)",
    "ed_risk_months": "Period of the risk of erectile dysfunction (months)",
    "p_metastasis": "Metastasis (a month)",
    "sd": "SD of the difference",
}


def balanced_draws(run: Run, decision: Decision) -> pd.DataFrame:
    """A thousand draws that each stand for a hundred neighbours, so that their means carry little noise."""
    columns = {}
    for name, draws in decision.sample(100_000, run.settings.seed).items():
        # A stream for each parameter, so that changing one distribution leaves the others' order as it was.
        rng = random_numbers(run.settings.seed, f"order of {name}")
        means = np.sort(draws).reshape(1000, -1).mean(axis=1)
        columns[name] = rng.permutation(means)
    # Solving needs one column, even when no utility is uncertain.
    return pd.DataFrame({"u_ed": np.full(1000, decision.values["u_ed"])} | columns)


def single_slips(run: Run, single: pd.DataFrame) -> None:
    run.table(
        "gap_single_slips",
        single,
        "Single changes that would shorten Wallis's totals",
        "Quality-adjusted months. Only the utilities are sampled, so the first row is near the 2D simulation's"
        " result but not equal to it.",
        digits=3,
        headings=_HEADINGS | {"slip": "Change"},
    )
    if not run.as_released:  # only the paper's inputs can account for its numbers
        run.leave_out("gap_single_slips")


def nearest(run: Run, decision: Decision, ranked: pd.DataFrame, printed: pd.Series) -> None:
    ranked = ranked.copy()
    ranked.insert(ranked.columns.get_loc("salvage"), "calibration", "grid")
    ranked.insert(ranked.columns.get_loc("salvage"), "p_metastasis", decision.values["p_metastasis"])
    run.table(
        "gap_search",
        ranked.head(20),
        "The combinations nearest Wallis's abstract",
        f"The best 20 of {len(ranked):,}, in quality-adjusted months. The abstract has {printed['salvage']:g} for"
        f" salvage and {printed['adjuvant']:g} for adjuvant radiotherapy, with an SD of {printed['sd']:g}. A rate"
        " 'a month' is an annual rate applied in every cycle, and 1,200 months is for life.",
        digits=3,
        headings=_HEADINGS,
        rows=5,
    )
    run.table(
        "gap_search_all",
        ranked.set_axis(pd.RangeIndex(1, len(ranked) + 1, name="rank")).reset_index().round(5),
        "Every combination tried for Wallis's abstract",
        "Quality-adjusted months, nearest first.",
        digits=3,
        headings=_HEADINGS,
        rows=0,
    )
    run.leave_out("gap_search", "gap_search_all")


def control(run: Run, ranked: pd.DataFrame, made_up: np.ndarray) -> None:
    best = ranked["distance"].iloc[0]
    figure, axes = plots.panels(height=2.2)
    plots.distribution(pd.Series(made_up), axes)
    axes.axvline(best, label="The real abstract", **plots.line("printed"))
    axes.set(xlabel="Distance of the best candidate (months)", ylabel="Made-up abstracts (%)")
    axes.legend()
    run.show(figure, "How closely the search matches made-up abstracts, beside its match to the real one.")
    run.say(f"{(made_up <= best).mean():.0%} of the made-up abstracts are matched at least as closely.")


def finding(run: Run, ranked: pd.DataFrame, printed: pd.Series, made_up: np.ndarray, choices: int) -> None:
    best = ranked.iloc[0]
    changed = "all" if best["defaults_changed"] == choices else best["defaults_changed"]
    run.finding(
        f"We searched for what would give the months in Wallis's abstract. The nearest of {len(ranked):,} sets of"
        f" conventions changes {changed} of our {choices} defaults, and still gives a difference"
        f" of {best['difference']:.1f} months for the printed {printed['difference']:g}. The same search matches"
        f" {(made_up <= best['distance']).mean():.0%} of made-up abstracts as closely, so that match is no evidence.",
        headline=1,
        judges=True,
    )
