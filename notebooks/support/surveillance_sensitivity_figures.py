"""The figures of notebook 07."""

import pandas as pd

from prostate_decisions import Decision, Run, plots

from .surveillance_design import CASES, DIFFERENCE, HEALTH, named

DISPUTED = "u_no_disease"  # Table 2 keeps this utility at 1, and the text lets it fall to 0.8
_FOOTNOTE = (
    "*The paper's text lets this utility fall, but its Table 2 fixes it at 1 as the best state. We draw it, and"
    " leave it out when we check the paper's captions."
)
_VISIBLE = 0.01  # a bar shorter than this share of the axis cannot be seen


def _labels(run: Run) -> dict[str, str]:
    labels = run.study.labels(run.paper)
    return labels | {DISPUTED: labels[DISPUTED] + "*"}


def tornado(run: Run, decision: Decision, bars: pd.DataFrame, age: int, letter: str) -> None:
    """One panel for each state of health. `bars` holds `one_way` by reading, age and health."""
    reading, labels = decision.values["reading"], _labels(run)
    stored = bars.reset_index(["reading", "age", "health"]).query("age == @age").drop(columns="description")
    rows = stored[stored["reading"] == reading].set_index("parameter")
    ends = rows[["at_low", "at_high"]]
    low, high = min(ends.min(axis=None), 0), max(ends.max(axis=None), 0)
    length = (rows["at_high"] - rows["at_low"]).abs().round(9)
    matters = ((length >= _VISIBLE * (high - low)) | rows["switches"]).groupby("parameter", sort=False).any()
    order = length[rows["health"] == "average"][matters].sort_values(ascending=False, kind="stable").index
    words = [f"Utility: {labels[name].lower()}" if name.startswith("u_") else labels[name] for name in order]

    figure, panels = plots.panels(1, 3, height=1.4 + 0.2 * len(order), sharex=True)
    for ax, health in zip(panels, HEALTH, strict=True):
        plots.tornado(rows[rows["health"] == health].loc[order].assign(description=words), ax, sort=False)
        ax.get_legend().remove()
        ax.set(title=f"{health.capitalize()} health", xlabel="", ylim=(len(order) + 1.2, -0.5))
        ax.locator_params(axis="x", nbins=4)
        if ax is not panels[0]:
            ax.set_yticks([])
    margin = 0.05 * (high - low) or 0.1
    ax.set_xlim(low - margin, high + margin)
    for ax in panels:
        plots.sides(ax, decision.compared)
        for text in ax.texts:  # the panels are narrow
            text.set(text=text.get_text().replace(" ", "\n"), size=6.5)
    panels[1].set_xlabel(f"{DIFFERENCE}, on one scale")
    plots.legend(figure, ax)

    caption = f"Under {named(reading)}; the CSV holds all three readings. The three panels share one scale."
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
    reading, labels = decision.values["reading"], _labels(run)
    effects = change[reading].unstack(["age", "health"])[CASES]
    visible = effects.abs().max(axis=1) >= _VISIBLE * (effects.max(axis=None) - effects.min(axis=None))
    shown = effects[visible].sort_values((65, "average"), ascending=False, kind="stable")
    figure, panels = plots.panels(1, 3, height=1.4 + 0.36 * len(shown), sharex=True)
    shades = dict(zip(HEALTH, (plots.LIGHT, "#858585", "#333333"), strict=True))
    for ax, age in zip(panels, (50, 65, 75), strict=True):
        rows = plots.dot_rows(ax, [labels[name] for name in shown.index])
        for place, (health, shade) in enumerate(shades.items()):
            label = f"{health.capitalize()} health"
            ax.barh(rows + 0.27 * (place - 1), shown[age, health], 0.27, color=shade, label=label)
        ax.set(title=f"Age {age}", ylim=(len(shown) + 0.4, -0.5))
        ax.locator_params(axis="x", nbins=4)
        if ax is not panels[0]:
            ax.set_yticks([])
    for ax in panels:
        plots.sides(ax, decision.compared)
        for text, strategy in zip(ax.texts, decision.compared, strict=True):
            text.set(text=f"Toward\n{strategy}", size=6.5)
    panels[1].set_xlabel("Change in surgery minus surveillance (QALYs), on one scale")
    plots.legend(figure, ax)
    hidden = "; ".join(labels[name].lower() for name in effects.index[~visible])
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
