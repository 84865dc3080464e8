"""The table, figure and claims of notebook 05."""

import numpy as np
import pandas as pd

from prostate_decisions import Run, plots

LABELS = {
    "grid": "Model, on the grid",
    "continuous": "Model, continuous fit",
    "table_s4": "Model, Table S4's values",
}
REMARKS = {
    "Bolla": "Not independent: the default calibration trial",
    "Thompson": "Approximate, and probably damaged in our copy",
    "Wiegel": "Independent; a death counts as a recurrence",
}
COMPARABLE_POINTS = 10  # ours, as published.csv says


def table_s5(run: Run, table: pd.DataFrame) -> None:
    run.table(
        "table_s5_validation",
        table.assign(remark=table["trial"].map(REMARKS)),
        "Table S5: recurrence at five years (%)",
        "Observed, with the printed interval, and modelled under the grid's calibration, the continuous fit, and"
        " the grid's with the two probabilities of Table S4.",
        digits=3,
        headings={"observed": "Observed (%)", "low": "Interval, from", "high": "Interval, to"}
        | {f"model_{name}": f"{label} (%)" for name, label in LABELS.items()},
    )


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
        f"{row.model_grid:.0f}% under {row.strategy} radiotherapy (observed: {row.observed:g}%)"
        for row in independent.itertuples()
    )
    run.finding(
        f"In the one independent trial with intervals, men recurred or dead by five years are modelled as {pairs}."
    )
