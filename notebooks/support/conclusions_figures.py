"""The figure of the notebook on the papers' conclusions."""

from typing import Any

import pandas as pd

from prostate_decisions import Decision, Run, plots
from support.alternatives import BASE
from support.conclusions_tables import per_cent


def _spans(ax: Any, decision: Decision, gains: dict[str, pd.Series], favoured: str) -> pd.DataFrame:
    """A bar for each row's readings, and beside it the share of them in which `favoured` wins."""
    sign = 1 if favoured == decision.compared[0] else -1
    table = pd.DataFrame(
        [
            (name, len(each), *each.quantile([0, 0.5, 1]), (sign * each > 0).mean())
            for name, each in gains.items()
        ],
        columns=["case", "readings", "lowest", "median", "highest", "share_won"],
    )
    rows = plots.dot_rows(ax, table["case"])
    ax.barh(
        rows,
        table["highest"] - table["lowest"],
        0.45,
        table["lowest"],
        color=plots.LIGHT,
        label="All readings",
    )
    ax.plot(table["median"], rows, "k|", markersize=9, label="Their median")
    ax.axvline(0, color="black", linewidth=0.8, linestyle=":")
    ax.use_sticky_edges = False
    ax.set(xlabel=f"{decision.comparison.capitalize()} (QALYs per man)", ylim=(len(rows) + 0.2, -0.6))
    plots.sides(ax, decision.compared)
    shares = ax.secondary_yaxis("right")
    shares.set_ticks(
        rows, [f"{favoured.capitalize()} in {per_cent(each)}" for each in table["share_won"]], size=7.5
    )
    shares.tick_params(length=0)
    shares.spines["right"].set_visible(False)
    return table.assign(decision=decision.name, strategy=favoured)


def readings(
    run: Run, radiotherapy: Decision, wallis: pd.DataFrame, surveillance: Decision, gains: pd.DataFrame
) -> None:
    figure, (above, below) = plots.panels(2, 1, height=4.4, height_ratios=(6, 5))
    months = radiotherapy.values["after_radiotherapy_months"]
    in_use = "for life" if months >= 12 * radiotherapy.values["horizon_years"] else f"{months:g} months"
    by_length = {
        f"{in_use.capitalize()} (base case)" if name == BASE else name: part
        for name, part in wallis.groupby(wallis.columns[0], sort=False)["margin"]
    }
    by_man = {f"Age {age}, {health} health": gains[age, health] for age, health in gains}
    first = _spans(above, radiotherapy, by_length, "salvage")
    second = _spans(below, surveillance, by_man, "surveillance")
    above.set_title("Radiotherapy, by how long it lowers quality of life")
    below.set_title("Low-risk cancer, by the man's age and health")
    if run.as_released:
        printed = run.printed("abstract.difference", "wallis2017") / 12
        above.axvline(printed, linewidth=1.2, **plots.line("printed"))
        above.text(printed, len(first) - 0.2, f" Printed: {printed:.2f}", size=7, va="center")
        printed, row = run.printed("abstract.qalys.as_written", "liu2012"), list(gains).index((65, "average"))
        below.plot(
            printed,
            row,
            label=f"Printed: {printed:+.2f}".replace("-", "\N{MINUS SIGN}"),
            **plots.points("printed"),
        )
    plots.legend(figure, below)
    run.figure(
        "conclusions_by_reading",
        figure,
        pd.concat([first, second])[
            ["decision", "case", "readings", "lowest", "median", "highest", "strategy", "share_won"]
        ],
        "Which strategy wins, under every defensible reading",
        "A reading is one way to fill all the gaps in a paper's description. Each bar spans the readings of its"
        " row, and on the right is the share of them that one strategy wins: a count, and no probability. The"
        " two panels have different scales.",
        alt="Two panels of horizontal bars that span the difference in QALYs over all readings: salvage minus"
        " adjuvant radiotherapy by how long the loss after radiotherapy lasts, and surgery minus surveillance for"
        " men of different ages and health.",
    )
