"""Tables, the figure and claims for the second half of notebook 01."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from prostate_decisions import Run, plots

RULES = ("minimum", "multiplicative", "additive")
WEIGHTS = [f"weight_{rule}" for rule in RULES]
KEY = "ED: erectile dysfunction; UI: urinary incontinence; UO: urinary obstruction; BD: bowel dysfunction."
SIDE_EFFECTS = {
    "bd": "Bowel dysfunction",
    "uo": "Urinary obstruction or irritation",
    "ui": "Urinary incontinence",
    "ed": "Erectile dysfunction",
}
# Hollow black marks, since every colour already means a strategy, a reading or a calibration.
MARKERS = {"minimum": "^", "multiplicative": "o", "additive": "s", "best_blend": "x"}


def _by_year(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis([f"{treatment}_year_{year}" for treatment, year in frame], axis=1)


def measured(run: Run) -> None:
    rows = [("+".join(state), *row) for state, row in run.study.utilities.items()]
    table = pd.DataFrame(rows, columns=["state", "utility", "status", "source"])
    run.table("measured_utilities", table, "Utilities of the side effects", KEY)


def inputs(run: Run, values: Mapping[str, float]) -> None:
    years = {
        f"{treatment}_{year}": f"{short} year {'≥' * (year == 3)}{year}"
        for treatment, short in (("surgery", "RP"), ("radiotherapy", "RP+RT"))
        for year in (1, 2, 3)
    }
    rows = [(name, *(values[f"p_{code}_{year}"] for year in years)) for code, name in SIDE_EFFECTS.items()]
    run.table(
        "table_side_effects",
        pd.DataFrame(rows, columns=["side_effect", *years]),
        "Table: probabilities of side effects",
        "By year after radical prostatectomy (RP), alone or with radiotherapy (RT). These are the appendix's inputs,"
        " and no result of it.",
        digits=2,
        headings=years,
    )
    caption = "Probabilities of the side effects, and utilities of disease and treatment."
    run.table("inputs", run.inputs(values), "Every input, with its source", caption, rows=0)
    run.leave_out("inputs")


def contest(run: Run, scores: pd.DataFrame) -> None:
    run.table(
        "joint_rules",
        scores.reset_index(),
        "How well each rule predicts the measured joint utilities",
        "Summed absolute error over the measured joint states. The best blend is fitted to those same states, so"
        " the last column predicts each state from a blend fitted to the others.",
        digits=3,
        headings={f"weight_{rule}": f"Weight of {rule}" for rule in RULES}
        | {"left_out_error": "Summed error, each state left out of the fit"},
    )


def joint_utilities(run: Run, imputed: pd.DataFrame, known: pd.Series, scores: pd.DataFrame) -> None:
    blended = imputed.to_numpy() @ scores.loc["best blend", WEIGHTS].to_numpy(float)
    fits = pd.DataFrame({"measured": known, **imputed, "best_blend": blended}).reset_index(names="state")
    figure, axes = plots.panels(height=1.3 + 0.4 * len(fits))
    rows = plots.dot_rows(axes, fits["state"].str.replace("+", " + "))
    axes.plot(known, rows, "k|", markersize=24, markeredgewidth=2, label="Measured")
    for n, (rule, marker) in enumerate(MARKERS.items()):
        label = plots.words(rule, capital=True)
        axes.plot(fits[rule], rows + 0.16 * (n - 1.5), marker, color="black", fillstyle="none", label=label)
    axes.set_xlabel("Utility (0 = death, 1 = full health)")
    plots.legend(figure, axes, 5)
    run.figure(
        "joint_utilities",
        figure,
        fits,
        "Measured and imputed joint utilities",
        KEY,
        alt="For each combination of side effects, the measured utility beside the value that each rule gives.",
    )


def judge_the_rules(run: Run, scores: pd.DataFrame) -> None:
    errors = scores["summed_error"]
    pure = errors[list(RULES)].idxmin()
    run.claim(
        "joint_rules.additive_beats_pure",
        pure == "additive",
        note="The utilities are second-hand, from papers that quote the authors' source.",
        cause="The authors' own utilities are not printed.",
        because="our_input",
    )
    run.finding(
        f"Of the three plain rules for joining utilities, the {pure} one fits best: its summed error is"
        f" {errors[pure]:.3f}, against {errors[list(RULES)].drop(pure).min():.3f} for the next. The authors also tried"
        " blends of the rules and do not say which, so that part cannot be checked.",
        assumed="utilities quoted at second hand",
        headline=1,
    )


def health_states(run: Run, utilities: pd.DataFrame, chances: pd.DataFrame) -> None:
    table = utilities.set_axis(["additive_utility", "measured_where_known"], axis=1).join(_by_year(chances))
    run.table(
        "health_states",
        table.reset_index(),
        "Utilities and probabilities of the 16 states",
        "Two versions of each state's utility, then its probability by year after surgery alone, or after surgery"
        f" and radiotherapy. Year 3 stands for all later years. {KEY}",
        digits=3,
        headings={
            "additive_utility": "Utility, additive",
            "measured_where_known": "Utility, measured if known",
        },
    )


def judge_the_sums(run: Run, values: Mapping[str, float], with_hormones: Callable[..., pd.Series]) -> None:
    sums, rounding = with_hormones(), run.rounding(with_hormones, values)
    for name, claim in (("recurrence", "recurrence_ceiling"), ("metastasis", "metastasis_with_hormones")):
        run.claim(f"final_utilities.{claim}", sums[name], rounding=rounding[name])
        printed = run.printed(f"final_utilities.{claim}")
        run.say(
            f"{name.capitalize()} with hormone therapy: {sums[name]:.2f}. The appendix prints {printed:g}."
        )


def final_utilities(run: Run, final: pd.DataFrame, share_irradiated: float) -> None:
    """Only the first year with radiotherapy has any weeks of it."""
    during = final["during_radiotherapy"].where((final["treatment"] == "radiotherapy") & (final["year"] == 1))
    year = share_irradiated * during + (1 - share_irradiated) * final["observation"]
    run.table(
        "final_utilities",
        final.assign(during_radiotherapy=during, radiotherapy_year=year),
        "Final utilities",
        "Averaged over the 16 states. Radiotherapy means surgery and radiotherapy.",
        headings={"radiotherapy_year": "Whole year of radiotherapy"},
    )


def floor(run: Run, utilities: pd.Series, chances: pd.DataFrame, conditions: Mapping[str, float]) -> None:
    rows = []
    for name in ("recurrence", "metastasis"):
        unfloored = utilities - (1 - conditions[name])
        below, added = unfloored < -1e-12, np.maximum(-unfloored, 0)
        rows += [(name, *case, below.sum(), p[below].sum(), p @ added) for case, p in chances.items()]
    columns = [
        "condition",
        "treatment",
        "year",
        "states_below_zero",
        "share_of_men",
        "utility_added_by_floor",
    ]
    table = pd.DataFrame(rows, columns=columns)
    run.table("floor", table, "When the floor at zero binds", "Under the additive rule throughout.", digits=3)
    run.leave_out("floor")
    most = table.loc[table["utility_added_by_floor"].round(10).idxmax()]
    run.finding(
        "Added losses of utility can make a state worse than death, which the appendix does not mention. Stopping"
        " at zero "
        + (
            f"matters most for {most['condition']} in year {most['year']} after {most['treatment']}: it affects"
            f" {most['share_of_men']:.0%} of those men and adds {most['utility_added_by_floor']:.3f}."
            if most["utility_added_by_floor"] >= 0.0005
            else "makes no difference to three decimals."
        ),
        assumed="the floor",
    )


def obstruction(run: Run, effect: pd.DataFrame) -> None:
    run.table(
        "obstruction_effect",
        _by_year(effect).reset_index(names="utility_of_obstruction"),
        "Effect of the utility of urinary obstruction",
        "The utility of observation, under the additive rule throughout.",
    )
    run.leave_out("obstruction_effect")
