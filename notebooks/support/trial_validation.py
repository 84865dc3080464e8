"""The table, figure and claims of notebook 05."""

import numpy as np
import pandas as pd

from prostate_decisions import Run, plots

LABELS = {
    "grid": "Model, on our assumed grid",
    "continuous": "Model, continuous fit",
    "table_s4": "Model, Table S4's values",
}
REMARKS = {
    "Bolla": "Not independent: the default calibration trial",
    "Thompson": "Approximate, and probably damaged in our copy",
    "Wiegel": "Independent; a death counts as a recurrence",
}
COMPARABLE_POINTS = 10  # ours, as published.csv says


def _as_printed(run: Run, table: pd.DataFrame) -> None:
    """A row for each trial and a column for each arm, as in the appendix, and then the model's two endpoints."""
    cells = [
        f"about {row.observed:g}" if np.isnan(row.low) else f"{row.observed:g} ({row.low:g} to {row.high:g})"
        for row in table.itertuples()
    ]
    arms = table.assign(cell=cells, model=table["model_grid"].map("{:.1f}".format)).set_index(
        ["trial", "strategy"]
    )
    model = {"Bolla": "Our model: recurrence", "Wiegel": "Our model: recurrence or death"}
    rows = [
        arms["cell"].unstack(sort=False),
        arms["model"].unstack(sort=False).reindex(list(model)).rename(model),
    ]
    run.table(
        "table_s5_recurrence",
        pd.concat(rows).reset_index(),
        "Table S5: five-year biochemical recurrence",
        "The trials' figures are as printed, with 95% intervals (Wiegel's first is labelled 98%). Thompson's look"
        " damaged in our copy. The last two rows are ours. Wiegel's trial counts a death as an event, and Bolla's is"
        " the one that the paper's model is calibrated to.",
        headings={"adjuvant": "Adjuvant radiotherapy (%)", "salvage": "Wait-and-see (%)"},
    )


def table_s5(run: Run, table: pd.DataFrame) -> None:
    _as_printed(run, table)
    run.table(
        "table_s5_validation",
        table.assign(remark=table["trial"].map(REMARKS)),
        "Recurrence at five years under three calibrations (%)",
        "Observed, with the printed interval, and modelled under the grid's calibration, the continuous fit, and"
        " the grid's with the two probabilities of Table S4.",
        digits=3,
        headings={"observed": "Observed (%)", "low": "Interval, from", "high": "Interval, to"}
        | {f"model_{name}": f"{label} (%)" for name, label in LABELS.items()},
    )
    run.leave_out("table_s5_validation")


def figure(run: Run, table: pd.DataFrame) -> None:
    figure, axes = plots.panels(height=3.2)
    rows = plots.dot_rows(axes, table["trial"] + ", " + table["strategy"])
    reach = np.nan_to_num([table["observed"] - table["low"], table["high"] - table["observed"]])
    axes.errorbar(
        table["observed"], rows - 0.2, xerr=reach, capsize=2, label="Trial", **plots.points("observed")
    )
    for n, (name, label) in enumerate(LABELS.items()):
        axes.plot(table[f"model_{name}"], rows + 0.12 * n, label=label, **plots.points(name))
    axes.set(xlabel="Men with the trial's event by five years (%)", xlim=0)
    plots.legend(figure, axes)
    run.figure(
        "five_year_recurrence",
        figure,
        table,
        "Five-year recurrence, observed and modelled",
        "Bars are the printed intervals. Thompson's figures have none.",
        alt="For both arms of three trials, the observed five-year recurrence with its interval, beside the model's"
        " under three calibrations.",
    )


def claims(run: Run, table: pd.DataFrame) -> None:
    checked = table.dropna(subset="low")
    for row in checked.itertuples():
        run.claim(
            f"table_s5.{row.trial.lower()}.{row.strategy}",
            abs(row.model_grid - row.observed) <= COMPARABLE_POINTS,
            note=f"The model gives {row.model_grid:.1f}%, the trial {row.observed:g}% ({row.low:g} to {row.high:g})."
            + (" Both count death as an event." if row.trial == "Wiegel" else ""),
            cause="Our calibration grid is assumed.",
            because="our_input",
        )
    independent = checked[checked["trial"] == "Wiegel"]
    pairs = " and ".join(
        f"{row.model_grid:.0f}% under {row.strategy} radiotherapy (the trial saw {row.observed:g}%)"
        for row in independent.itertuples()
    )
    run.finding(
        "Wiegel's trial has printed intervals, and played no part in the paper's calibration. The share of men who"
        f" recur or die within five years is modelled as {pairs}."
    )
