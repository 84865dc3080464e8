"""The figures of notebook 07."""

import pandas as pd

from prostate_decisions import Decision, Run, plots

from .surveillance_design import CASES, DIFFERENCE, HEALTH, named

DISPUTED = "u_no_disease"  # Table 2 keeps this utility at 1, and the text lets it fall to 0.8
_FOOTNOTE = (
    "*The paper's text lets this utility fall, but its Table 2 fixes it at 1 as the best state, and its figures use"
    " Table 2's ranges. So we draw this bar, but do not hold it against the paper's captions."
)
_VISIBLE = 0.025  # a bar shorter than this share of the axis hides behind the base case's line


def labels(run: Run) -> dict[str, str]:
    """Each input in words that say what kind of number it is."""
    kinds = {"u": "Utility", "p": "Probability", "hr": "Hazard ratio", "rr": "Factor"}
    return {
        name: f"{kinds[kind]}, {label.lower()}" if (kind := name.partition("_")[0]) in kinds else label
        for name, label in run.study.labels(run.paper).items()
    }


def _starred(names: dict[str, str]) -> dict[str, str]:
    return names | {DISPUTED: names[DISPUTED] + "*"}


def tornado(run: Run, decision: Decision, bars: pd.DataFrame, age: int, letter: str) -> None:
    """One panel for each state of health. `bars` holds `one_way` by reading, age and health."""
    reading, names = decision.values["reading"], _starred(labels(run))
    stored = bars.reset_index(["reading", "age", "health"]).query("age == @age").drop(columns="description")
    rows = stored[stored["reading"] == reading].set_index("parameter")
    ends = rows[["at_low", "at_high"]]
    low, high = min(ends.min(axis=None), 0), max(ends.max(axis=None), 0)
    length = (rows["at_high"] - rows["at_low"]).abs().round(9)
    matters = ((length >= _VISIBLE * (high - low)) | rows["switches"]).groupby("parameter", sort=False).any()
    order = length[rows["health"] == "average"][matters].sort_values(ascending=False, kind="stable").index
    words = [plots.wrapped(names[name], 40) for name in order]

    figure, panels = plots.panels(1, 3, height=1.5 + 0.28 * len(order), sharex=True)
    for ax, health in zip(panels, HEALTH, strict=True):
        plots.tornado(rows[rows["health"] == health].loc[order].assign(description=words), ax, sort=False)
        ax.get_legend().remove()
        ax.set(title=f"{health.capitalize()} health", xlabel="", ylim=(len(order) + 1.2, -0.5))
        ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
        ax.tick_params(labelsize=7.5)
        for upright in ax.lines:  # stop short of the words at the foot
            upright.set_ydata([1.3 / (len(order) + 1.7), 1])
        if ax is not panels[0]:
            ax.set_yticks([])
    if age == 65 and run.as_released:
        printed = run.printed("abstract.qalys.as_written")
        label = f"Printed: {printed:g}".replace("-", "−")
        panels[1].plot(printed, len(order) - 0.25, label=label, **plots.points("printed"))
    margin = 0.05 * (high - low) or 0.1
    ax.set_xlim(low - margin, high + margin)
    for ax in panels:
        plots.sides(ax, decision.compared)
        for text in ax.texts:  # the panels are narrow
            text.set(text=text.get_text().replace(" ", "\n"), size=6.5)
    panels[1].set_xlabel(f"{DIFFERENCE}, on one scale")
    plots.legend(figure, panels[1], 5)

    caption = (
        f"Under {named(reading)}; the CSV holds all three readings. The three panels share one scale, which"
    )
    caption += " differs from that of the other two ages."
    if not matters.all():
        caption += (
            f" Left out: {(~matters).sum()} of the {len(matters)} inputs, none of which switches the choice or moves"
            f" the result by more than {length[~matters[length.index]].max():.3f} QALYs."
        )
    if reading == "unweighted":
        caption += " Under this reading the probability of a biopsy upgrade has no effect."
    run.figure(
        f"figure_2{letter}_tornado_age_{age}",
        figure,
        stored,
        f"Figure 2{letter}: one-way sensitivity at age {age}",
        f"{caption} {_FOOTNOTE}",
        alt=f"Tornado diagrams at age {age} in poor, average and excellent health. Each bar spans the difference in"
        " QALYs over one input's range, and a bar that crosses zero changes the better strategy.",
    )


def utilities(run: Run, decision: Decision, change: pd.Series) -> None:
    """`change` is the effect of a fall of 0.1, by reading, age, health and utility."""
    reading, names = decision.values["reading"], _starred(run.study.labels(run.paper))
    effects = change[reading].unstack(["age", "health"])[CASES]
    visible = effects.abs().max(axis=1) >= _VISIBLE * (effects.max(axis=None) - effects.min(axis=None))
    shown = effects[visible].sort_values((65, "average"), ascending=False, kind="stable")
    figure, panels = plots.panels(1, 3, height=1.4 + 0.36 * len(shown), sharex=True)
    shades = dict(zip(HEALTH, (plots.LIGHT, "#858585", "#333333"), strict=True))
    for ax, age in zip(panels, (50, 65, 75), strict=True):
        rows = plots.dot_rows(ax, [names[name] for name in shown.index])
        for place, (health, shade) in enumerate(shades.items()):
            label = f"{health.capitalize()} health"
            ax.barh(rows + 0.27 * (place - 1), shown[age, health], 0.27, color=shade, label=label)
        if run.as_released:
            ends = [run.printed(f"figure_3.{end}_effect.as_written") for end in ("smallest", "largest")]
            above = [shown.index.get_loc("u_surveillance") - 0.6] * 2
            ax.plot(ends, above, "k|-", label=f"Printed for the three ages: {ends[0]:g} to {ends[1]:g}")
        ax.set(title=f"Age {age}", ylim=(len(shown) + 0.4, -0.8))
        ax.locator_params(axis="x", nbins=4)
        if ax is not panels[0]:
            ax.set_yticks([])
    for ax in panels:
        plots.sides(ax, decision.compared)
        for text, strategy in zip(ax.texts, decision.compared, strict=True):
            text.set(text=f"Toward\n{strategy}", size=6.5)
    panels[1].set_xlabel("Change in surgery minus surveillance (QALYs), on one scale")
    plots.legend(figure, ax)
    hidden = "; ".join(names[name].lower() for name in effects.index[~visible])
    run.figure(
        "figure_3_utilities",
        figure,
        change.rename("change").rename_axis(index={"parameter": "utility"}).reset_index(),
        "Figure 3: the effect of a 0.1 fall in each utility",
        f"Under {named(reading)}; the CSV holds all three readings."
        + (f" Too small to draw: {hidden}." if hidden else "")
        + f" {_FOOTNOTE}",
        alt="Bars show how far a fall of 0.1 in each utility moves the choice toward surgery or toward"
        " surveillance, at ages 50, 65 and 75 and in each state of health.",
    )
