"""The figures of notebook 06."""

import pandas as pd

from prostate_decisions import Decision, Run, plots

from .surveillance_design import CHOSEN_FOR_FIT, DIFFERENCE, HEALTH, READINGS, crossing_age, horizon, label

# The letters of the paper's Figure 1.
_LETTERS = {
    "surgery": "A",
    "no_disease": "B",
    "biochemical": "C",
    "responsive": "D",
    "unresponsive": "E",
    "dead_cancer": "F",
    "dead_other": "G",
    "surveillance": "H",
}
_CURVES = {
    "alive": "Alive (%)",
    "dead_cancer": "Dead of the cancer (%)",
    "ever_metastatic": "Ever metastatic (%)",
    "ever_treated": "Ever operated on (%)",
    "side_effects": "Alive with side effects (%)",
    "utility": "Mean utility (dead = 0)",
}


def choice(run: Run, decision: Decision) -> None:
    start = "Low-risk cancer\nat diagnosis"
    arms = {"Surgery now\n(Figure 1b)": (1.3, 0.8), "Active surveillance\n(Figure 1c)": (1.3, 0)}
    ends = {"Dead of\nprostate cancer": (2.6, 0.8), "Dead of\nother causes": (2.6, 0)}
    moves = [(start, arm, "") for arm in arms] + [(arm, end, "") for arm in arms for end in ends]
    figure, ax = plots.panels(height=1.8)
    run.figure(
        "figure_1a_decision",
        figure,
        plots.state_diagram(ax, {start: (0, 0.4), **arms, **ends}, moves),
        "Figure 1a: the treatment decision at diagnosis",
        f"Each man is followed for {horizon(decision)}.",
        alt="A man with low-risk cancer has surgery now or surveillance, and either path runs to his death.",
    )


def states(run: Run, decision: Decision, strategy: str) -> None:
    """Figure 1b or 1c, drawn from the model's declaration."""
    figure, ax = plots.panels(height=3.2)
    decision.diagram(strategy, ax)
    boxes = {plots.words(state, capital=True): letter for state, letter in _LETTERS.items()}
    for text in (text for text in ax.texts if text.get_text() in boxes):
        text.set_text(f"({boxes[text.get_text()]}) {text.get_text()}")
    moves = decision.transitions().query("strategy == @strategy")
    letter, model, caption = (
        ("b", "radical prostatectomy", "A man stays one quarter in A. He can remain in any other state.")
        if strategy == "surgery"
        else (
            "c",
            "active surveillance",
            "As Figure 1b, after a wait in H. The delay raises the risks of reaching C.",
        )
    )
    run.figure(
        f"figure_1{letter}_{strategy}",
        figure,
        moves[["from", "to", "when", "probability"]],
        f"Figure 1{letter}: the {model} model",
        caption,
        alt=f"The states under {strategy}. Surgery leads to no evidence of disease or to recurrence, then to responsive"
        " and unresponsive metastasis, and death from the cancer. Any living state leads to death from other causes.",
    )


def traces(run: Run, trace: pd.DataFrame) -> None:
    figure, panels = plots.panels(1, 2, height=3, sharey=True)
    for ax, strategy in zip(panels, trace["strategy"].unique(), strict=True):
        plots.trace(trace, strategy, ax).get_legend().remove()
    plots.legend(figure, ax)
    run.show(figure, "The share of men in each state over 40 years, under each strategy.")


def outcomes_over_time(run: Run, readings: dict[str, Decision]) -> None:
    """Surgery at once is the same under every reading, so it is drawn once."""
    solved = {reading: decision.solve() for reading, decision in readings.items()}
    series = {"surgery": solved[READINGS[0]]["surgery"]} | {
        name: solved[name]["surveillance"] for name in solved
    }
    figure, panels = plots.panels(2, 3, height=4.8, sharex=True)
    frames = []
    for name, result in series.items():
        rows = pd.DataFrame(result.curves).query("years <= 40")
        frames.append(rows.assign(series="Surgery" if name == "surgery" else f"Surveillance, {name}"))
        said = "Surgery" if name == "surgery" else f"Surveillance: {label(name).lower()}"
        for ax, curve in zip(panels.flat, _CURVES, strict=True):
            ax.plot(
                rows["years"],
                rows[curve] * (1 if curve == "utility" else 100),
                label=said,
                **plots.line(name),
            )
    for ax, title in zip(panels.flat, _CURVES.values(), strict=True):
        ax.set(title=title, xticks=[0, 20, 40], ylim=0)
        ax.locator_params(axis="y", nbins=4)
    ax = panels[0, 1]
    if run.as_released:
        for strategy in ("surgery", "surveillance"):
            value = run.printed(f"base_case.{strategy}_mortality.as_written")
            said = (
                "Printed, for a lifetime: surgery below, surveillance above"
                if strategy == "surgery"
                else None
            )
            ax.plot(40, value, label=said, **plots.points("printed"))
            place = (2, -11) if strategy == "surgery" else (-5, -2.5)
            ax.annotate(f"{value:g}%", (40, value), place, textcoords="offset points", ha="right", size=7.5)
    panels[1, 1].set_xlabel("Years since diagnosis")
    plots.legend(figure, ax, 2)
    run.figure(
        "curves",
        figure,
        pd.concat(frames)[["series", "years", *_CURVES]],
        "Outcomes over time",
        f"For {readings[READINGS[0]].whom}: surgery, and surveillance under three readings of how delay raises the"
        " risks.",
        alt="Six panels follow survival, cancer deaths, metastasis, surgery, side effects and utility for 40 years.",
    )


def where_each_wins(run: Run, gain: pd.Series) -> None:
    """`gain` is surgery minus surveillance by reading, health and age."""
    figure, panels = plots.panels(1, 3, height=3.5, sharey=True)
    figure.set_figwidth(5)  # so that it can be read on a phone
    for ax, health in zip(panels, HEALTH, strict=True):
        for reading in READINGS:
            ax.plot(gain[reading, health], label=label(reading), **plots.line(reading))
            ax.plot(crossing_age(gain[reading, health]), 0, **plots.points(reading))
        ax.set(title=f"{health.capitalize()} health", xticks=[50, 60, 70])
        ax.set_ylim(min(gain.min(), 0) - 0.3, max(gain.max(), 0) + 0.3)
        plots.sides(ax, ("surgery", "surveillance"), "y")
    if run.as_released:
        printed = run.printed("abstract.qalys.as_written")
        panels[1].plot(
            65, printed, label=f"Printed: {printed:g}".replace("-", "−"), **plots.points("printed")
        )
    panels[1].set_xlabel("Age at diagnosis")
    panels[0].set_ylabel(DIFFERENCE)
    plots.legend(figure, panels[1], 2)
    run.figure(
        "where_each_wins",
        figure,
        gain.rename("surgery_minus_surveillance").reset_index(),
        "Which strategy gives more QALYs",
        f"Under three readings of how delay raises the risks. {CHOSEN_FOR_FIT} A marker on a line shows the age at"
        " which the choice changes.",
        alt="The difference in QALYs against age at diagnosis, in poor, average and excellent health. Surgery wins"
        " above zero and surveillance below.",
    )
