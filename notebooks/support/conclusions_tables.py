"""The tables of notebook 17."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Decision, Run, plots
from support import gap_search
from support.surveillance_design import CHOSEN_FOR_FIT, COMPARED, claimed_men

STAND_IN = "Our stand-in"
FASTER_SPREAD = "Delay also speeds metastasis"
FULL_RECOVERY = "The loss after radiotherapy wholly ends in a year"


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


def earlier_forms(
    run: Run, surveillance: Decision, liu: pd.DataFrame, wallis: pd.DataFrame, together: pd.DataFrame
) -> None:
    """Store three tables that programs written for earlier versions read. No page shows them."""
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
    ahead = pd.concat([solver.incremental(*man)["qalys"] < 0 for man in claimed_men(run)], axis=1).all(axis=1)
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
