"""The tables of notebook 17."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots
from support import gap_search
from support.earlier_figures import store_numbers
from support.surveillance_design import CHOSEN_FOR_FIT, COMPARED, claimed_men

STAND_IN = "Our stand-in"
FASTER_SPREAD = "Delay also speeds metastasis"
WORST_ONLY = "Only a man's worst utility counts, not their product"
FULL_RECOVERY = "The loss after radiotherapy wholly ends in a year"
UNPRINTED = ("discount_rate", "p_metastasis", "p_cancer_death")  # Wallis's inputs for which we have stand-ins


def liu(run: Run, gains: pd.DataFrame) -> None:
    run.paper = "liu2012"
    run.table(
        "one_at_a_time",
        gains.round(2).reset_index(names="change"),
        "Surgery or surveillance, one assumption at a time",
        "Surgery minus surveillance in QALYs, for a man of 65 in average health unless stated. A positive value favours"
        f" surgery. {CHOSEN_FOR_FIT}",
        digits=2,
        headings=COMPARED,
    )
    run.paper = "extensions"


def wallis(run: Run, months: pd.DataFrame) -> None:
    run.paper = "wallis2017"
    run.table(
        "one_at_a_time",
        months.round(1).set_axis(["quality_adjusted_months", "months"], axis=1).swaplevel().reset_index(),
        "Salvage or adjuvant radiotherapy, one assumption at a time",
        "Salvage minus adjuvant radiotherapy, so a negative value favours adjuvant. The base case holds each input at"
        f" its mean, and its difference is {months['qalys'].iloc[0] / 12:.2f} QALYs. Months of life are not"
        " discounted.",
        digits=3,
        headings={"quality_adjusted_months": "Quality-adjusted months", "months": "Months of life"},
    )
    run.paper = "extensions"


def reversals(
    run: Run, switches: Mapping[str, pd.DataFrame], ranges: Mapping[str, tuple[float, float]]
) -> None:
    """`ranges` are Liu's."""
    searched = {"liu2012": ranges}
    rows = [
        (
            plots.words(paper),
            row.description,
            row.value,
            row.break_even,
            *searched.get(paper, {}).get(row.parameter, (0, 1)),
        )
        for paper, table in switches.items()
        for row in table.itertuples()
    ]
    table = pd.DataFrame(rows, columns=["paper", "input", "value", "reversed_at", "low", "high"])
    run.table(
        "conclusions_reversals",
        table.assign(
            distance=100 * (table["reversed_at"] - table["value"]).abs() / (table["high"] - table["low"])
        ),
        "The values at which the choice switches",
        "One input at a time, from the base case.",
        digits=3,
        headings={"low": "Searched from", "high": "To", "distance": "Change (% of the range)"},
    )
    run.leave_out("conclusions_reversals")


def _by_length_of_loss(radiotherapy: Decision) -> dict[str, np.ndarray]:
    """Salvage's gain in QALYs, with every combination of our stand-ins at their values and their ranges' ends."""
    levels = [sorted({radiotherapy.values[name], *radiotherapy.ranges[name]}) for name in UNPRINTED]
    combinations = pd.MultiIndex.from_product(levels, names=UNPRINTED).to_frame(index=False)
    in_use = radiotherapy.values["after_radiotherapy_months"]
    base = (
        "For life" if in_use >= 12 * (radiotherapy.values["horizon_years"] or 100) else f"{in_use:g} months"
    )
    lengths = {f"{base} (base case)": in_use, "10 years": 120, "5 years": 60, "2 years": 24, "1 year": 12}
    return {
        name: radiotherapy.with_values(after_radiotherapy_months=months)
        .probabilistic(combinations)
        .differences()
        for name, months in lengths.items()
    }


def _spans(decision: Decision, gains: Mapping[str, np.ndarray], strategy: str) -> pd.DataFrame:
    sign = 1 if strategy == decision.compared[0] else -1
    rows = [
        (
            decision.name,
            case,
            len(each),
            *np.quantile(each, [0, 0.5, 1]),
            strategy,
            (sign * each > 0).mean(),
        )
        for case, each in gains.items()
    ]
    return pd.DataFrame(
        rows, columns=["decision", "case", "readings", "lowest", "median", "highest", "strategy", "share_won"]
    )


def earlier_forms(
    run: Run,
    surveillance: Decision,
    radiotherapy: Decision,
    liu: pd.DataFrame,
    wallis: pd.DataFrame,
    together: pd.DataFrame,
) -> None:
    """Store four tables that programs written for earlier versions read. No page shows them."""
    months = pd.concat([wallis.droplevel("kind"), together])
    named = pd.DataFrame({"qalys": months["qalys"] / 12, "months": months["life_years"]})
    leads = {"liu2012": -liu["as_written"], "wallis2017": months["qalys"]}
    options = [
        (plots.words(paper), "One change", change, 1, 100 * (lead > 0))
        for paper, each in leads.items()
        for change, lead in each.items()
    ]
    candidates = gap_search.candidates()
    solver = gap_search.Solver(surveillance, candidates, run.life_table("us_males_2006"))
    claimed = claimed_men(run)
    gains = {man: solver.incremental(*man)["qalys"] for man in [(50, "average"), (65, "average"), *claimed]}
    ahead = pd.concat([gains[man] < 0 for man in claimed], axis=1).all(axis=1)
    deaths = 100 * solver.outcomes("surveillance", 65)["cancer_mortality"]
    twice = (candidates["delay_ratio"] == "full") & (candidates["delay_raises"] != "recurrence")
    groups = [
        (name, rows.sum(), deaths[rows].min(), deaths[rows].max(), 100 * ahead[rows].mean())
        for name, rows in {"Defensible": ~twice, "Left out": twice, "All": twice | ~twice}.items()
    ]
    tables = {
        "conclusions_named_changes": named.reset_index(names="change"),
        "conclusions_by_option": pd.DataFrame(
            options, columns=["paper", "gap", "option", "readings", "per_cent_true"]
        ),
        "conclusions_left_out": pd.DataFrame(
            groups, columns=["readings", "count", "lowest_mortality", "highest_mortality", "per_cent_true"]
        ),
    }
    for name, table in tables.items():
        run.table(name, table, plots.words(name, capital=True), "Kept for programs that read it.", rows=0)
    run.leave_out(*tables)
    by_man = {f"Age {age}, {health} health": each[~twice].to_numpy() for (age, health), each in gains.items()}
    spans = [
        _spans(radiotherapy, _by_length_of_loss(radiotherapy), "salvage"),
        _spans(surveillance, by_man, "surveillance"),
    ]
    store_numbers(run, "conclusions_by_reading", pd.concat(spans))
