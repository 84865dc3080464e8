"""The figures and the finding of the notebook on our assumptions."""

import pandas as pd

from prostate_decisions import Decision, Run, plots

IDLE = 0.02  # a row that moves the result by under this share of the largest move is named, and not drawn


def _bars(gains: pd.DataFrame) -> pd.DataFrame:
    """A row for each assumption: how far it moves the result each way, and the settings that do so."""
    base, rows = gains["salvage_minus_adjuvant"].iloc[0], {}
    for scenario, gain, group in gains[["scenario", "salvage_minus_adjuvant", "group"]].to_numpy()[1:]:
        name, _, setting = scenario.partition(": ")
        row = rows.setdefault((group, name), {"low": base, "high": base, "left": "", "right": ""})
        if gain < row["low"]:
            row.update(low=gain, left=setting)
        if gain > row["high"]:
            row.update(high=gain, right=setting)
    bars = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["group", "name"]))
    return bars.assign(length=bars["high"] - bars["low"]).reset_index()


def radiotherapy(run: Run, decision: Decision, gains: pd.DataFrame) -> None:
    bars, base = _bars(gains), gains["salvage_minus_adjuvant"].iloc[0]
    limit = IDLE * bars["length"].max()
    idle, drawn = bars[bars["length"] < limit], bars[bars["length"] >= limit]
    groups = drawn.groupby("group", sort=False)
    heights = groups.size().to_numpy() + ([0] * (len(groups) - 1) + [1])
    figure, panels = plots.panels(
        len(groups), 1, 1.9 + 0.22 * len(drawn), sharex=True, height_ratios=heights, squeeze=False
    )
    low, high = min(drawn["low"].min(), 0), max(drawn["high"].max(), 0)
    room = (high - low) or 1
    for ax, (group, part) in zip(panels[:, 0], groups, strict=True):
        part = part.sort_values("length", ascending=False, kind="stable")
        rows = plots.dot_rows(ax, part["name"])
        ax.barh(rows, part["length"], 0.6, part["low"], color=plots.LIGHT)
        for row, bar in zip(rows, part.itertuples(), strict=True):
            ax.text(bar.low - 0.01 * room, row, bar.left, ha="right", va="center", size=6.5)
            ax.text(bar.high + 0.01 * room, row, bar.right, va="center", size=6.5)
        ax.axvline(base, color="black", linewidth=0.9, label="Base case")
        ax.axvline(0, color="black", linewidth=0.8, linestyle=":", label="No difference")
        ax.set(title=group, xlim=(low - 0.3 * room, high + 0.36 * room))
    ax.set(xlabel="Salvage minus adjuvant radiotherapy (QALYs per man)", ylim=(len(part) + 0.5, -0.5))
    for each in panels[:, 0]:
        plots.sides(each, decision.compared, named=each is ax)
    plots.legend(figure, ax)
    left_out = f" Not drawn, as each moves it by under {limit:.2g} QALYs: {'; '.join(idle['name']).lower()}."
    run.figure(
        "assumptions_radiotherapy",
        figure,
        gains.drop(columns="group"),
        "Radiotherapy under each assumption",
        "Each bar shows how far one assumption moves the difference from the base case, with the setting that"
        " does so at each end. All panels share one scale." + left_out * bool(len(idle)),
        alt="Horizontal bars, grouped by kind of assumption and sorted by length, of the difference in QALYs"
        " between salvage and adjuvant radiotherapy.",
    )


def surveillance(run: Run, decision: Decision, gains: pd.DataFrame) -> None:
    names = gains["scenario"].unique()
    figure, panels = plots.panels(1, 3, height=3.8, sharey=True, sharex=True)
    for ax, (health, cases) in zip(panels, gains.groupby("health", sort=False), strict=True):
        rows = plots.dot_rows(ax, [plots.wrapped(name, 30) for name in names])
        for reading, part in cases.groupby("reading", sort=False):
            label = plots.words(reading, capital=True)
            ax.plot(part["surgery_minus_surveillance"], rows, label=label, **plots.points(reading))
        ax.vlines(0, -0.5, len(names) - 0.5, color="black", linewidth=0.8, linestyle=":")
        ax.set(title=f"{health.capitalize()} health", ylim=(len(names) - 0.5, -0.5))
    for ax in panels:  # too narrow for each side's name
        plots.sides(ax, decision.compared, named=False)
    panels[1].set_xlabel("Surgery minus surveillance (QALYs per man); surveillance wins to the left of 0")
    plots.legend(figure, ax)
    run.figure(
        "assumptions_surveillance",
        figure,
        gains,
        "Surveillance under each assumption and reading",
        "For a man of 65. The marks in a row are three readings of how a delay raises the risk of recurrence."
        " All panels share one scale.",
        alt="Dot plots for poor, average and excellent health of the difference in QALYs between surgery and"
        " surveillance, with a row for each assumption and a mark for each reading.",
    )
    run.leave_out("assumptions_surveillance")


def radiotherapy_finding(run: Run, scenarios: pd.DataFrame) -> None:
    gains = scenarios.set_index("scenario")["salvage_minus_adjuvant"]
    base, others = gains.iloc[0], gains.iloc[1:]
    switched = [f"“{name}”" for name in others.index[others * base < 0]]
    run.finding(
        f"Under {len(others)} other assumptions, taken one at a time, salvage minus adjuvant radiotherapy runs from"
        f" {others.min():+.2f} to {others.max():+.2f} QALYs. "
        + (f"The choice changes under {', '.join(switched)}." if switched else "The choice never changes.")
    )
