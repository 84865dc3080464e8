"""The figures of notebook 07, in the form that the captions of Liu's Figures 2 and 3 describe."""

import pandas as pd

from prostate_decisions import Decision, Run, plots

from .surveillance_design import HEALTH, named

DISPUTED = "u_no_disease"  # Table 2 keeps this utility at 1, and the text lets it fall to 0.8
_LETTERS = {50: "a", 65: "b", 75: "c"}
_KINDS = {"p": "(p) ", "u": "(u) ", "hr": "(f) ", "rr": "(f) "}
_DIFFERENCE = "QALE(Surgery) − QALE(Surveillance)"


def labels(run: Run) -> dict[str, str]:
    """Each input in words that say what kind of number it is."""
    kinds = {"u": "Utility", "p": "Probability", "hr": "Hazard ratio", "rr": "Factor"}
    return {
        name: f"{kinds[kind]}, {label.lower()}" if (kind := name.partition("_")[0]) in kinds else label
        for name, label in run.study.labels(run.paper).items()
    }


def _fixed(run: Run) -> list[str]:
    """What the paper's figures do not vary, unless the study gives it a range."""
    return [] if DISPUTED in run.settings.surveillance_ranges else [DISPUTED]


def tornado(run: Run, decision: Decision, bars: pd.DataFrame, age: int) -> None:
    """`bars` holds `one_way` by reading, age and health. The figure is for average health."""
    reading = decision.values["reading"]
    stored = bars.reset_index(["reading", "age", "health"]).query("age == @age")
    average = stored[(stored["health"] == "average") & ~stored["parameter"].isin(_fixed(run))]
    rows, bases = average[average["reading"] == reading], average.groupby("reading")["base"].first()
    kinds = rows["parameter"].str.partition("_")[0].map(_KINDS).fillna("")

    figure, ax = plots.panels(height=1.4 + 0.17 * len(rows))
    plots.tornado(rows.assign(description=kinds + rows["description"]), ax)
    ax.set(title=f"({_LETTERS[age]}) Age {age}, average health", xlabel=f"{_DIFFERENCE}, in QALYs")
    ax.legend(loc="lower right", fontsize=7.5, frameon=True, framealpha=1, edgecolor="none")

    switching = "; ".join(rows.loc[rows["switches"], "description"].str.lower()) or "none"
    omitted = stored.query("health == 'average' and reading == @reading and parameter == @DISPUTED")
    if _fixed(run) and omitted["switches"].any():
        switching += ". The utility with no evidence of disease, which is left out, can change the choice"
    result = f"The baseline is {bases[reading]:+.2f} QALYs under {named(reading)}, which is drawn"
    if reading == "unweighted" and run.as_released:
        result += " because it fits the printed base case best of our three"
    if reading != "as_written":
        result += f", and {bases['as_written']:+.2f} as the text describes the model"
    run.figure(
        f"figure_2{_LETTERS[age]}_tornado_age_{age}",
        figure,
        stored.drop(columns="description"),
        f"Figure 2{_LETTERS[age]}: tornado diagram at age {age}, in average health",
        f"{result}. Above zero, surgery gives the longer quality-adjusted life expectancy (QALE). Inputs that change"
        f" the choice in this figure: {switching}. (p) marks a probability, (u) a utility and (f) a factor on a"
        " probability. The CSV also has poor and excellent health, and all three readings.",
        alt=f"A tornado diagram for a man of {age}. From the baseline, a red bar runs to the result at each input's"
        " highest value and a blue bar to that at its lowest. The longest bar is on top.",
    )


def utilities(run: Run, decision: Decision, change: pd.Series) -> None:
    """`change` is the effect of a fall of 0.1, by reading, age, health and utility."""
    reading, names = decision.values["reading"], run.study.labels(run.paper)
    effects = change[reading, :, "average"].unstack("age").drop(_fixed(run))
    margin = 0.15 * (effects.max(axis=None) - effects.min(axis=None)) or 0.1
    for age, letter in _LETTERS.items():
        effect = effects[age].sort_values(key=abs, ascending=False, kind="stable").rename("change")
        figure, ax = plots.panels(height=2.3)
        rows = plots.dot_rows(ax, effect.index.map(names))
        values = [f"{value:z.2f}".replace("-", "−") for value in effect]
        ax.bar_label(ax.barh(rows, effect, 0.7, color=plots.GREY), values, padding=3, size=7.5)
        ax.axvline(0, color="black", linewidth=0.8)
        ax.set(
            title=f"({letter}) Age {age}, average health",
            xlabel=f"Change in {_DIFFERENCE}, in QALYs",
            xlim=(min(effects.min(axis=None), 0) - margin, max(effects.max(axis=None), 0) + margin),
        )
        largest = (
            f"The largest effect shown is {effect.iloc[0]:+.2f} QALYs, for {names[effect.index[0]].lower()}."
        )
        omitted = "".join(
            f" The utility with no evidence of disease, left out, would give"
            f" {change[reading, age, 'average', name]:+.2f}."
            for name in _fixed(run)
        )
        run.figure(
            f"figure_3{letter}_utilities_age_{age}",
            figure,
            effect.rename_axis("utility").reset_index(),
            f"Figure 3{letter}: the effect of a 0.1 fall in each utility at age {age}, in average health",
            f"Under {named(reading)}. A bar to the right moves the choice toward surgery.{omitted}",
            alt=f"A bar for each utility shows how far a fall of 0.1 moves the choice at age {age}. {largest}",
        )


def utilities_by_health(run: Run, decision: Decision, change: pd.Series) -> None:
    reading, names = decision.values["reading"], run.study.labels(run.paper)
    largest = change[reading].abs().groupby("parameter").max().nlargest(5).index
    figure, panels = plots.panels(1, 3, sharey=True)
    for ax, health in zip(panels, HEALTH, strict=True):
        for number, name in enumerate(largest):
            ax.plot(change[reading, :, health, name], marker=".", label=names[name], **plots.line(number))
        ax.axhline(0, color="black", linewidth=0.5)
        ax.set(title=f"{health.capitalize()} health", xlabel="Age at diagnosis", xticks=list(_LETTERS))
    panels[0].set_ylabel("Change in surgery minus\nsurveillance (QALYs)")
    plots.legend(figure, ax, 3)
    run.figure(
        "figure_3_utilities",
        figure,
        change.rename("change").rename_axis(index={"parameter": "utility"}).reset_index(),
        "A 0.1 fall in each utility, by age and health",
        f"The five largest effects under {named(reading)}. The CSV has every utility, and all three readings.",
        alt="Lines show how far a fall of 0.1 in each of five utilities moves the choice, by age and state of health.",
    )
    run.leave_out("figure_3_utilities")
