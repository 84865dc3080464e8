"""The tables and the figure of notebook 20."""

import pandas as pd

from prostate_decisions import Run, plots

TITLES = {"surveillance": "Surgery or surveillance", "radiotherapy": "Radiotherapy now or later"}
_HEADINGS = {
    "scenario": "Scenario",
    "whom": "For",
    "comparison": "Comparison",
    "qalys_at_once": "QALYs, treating at once",
    "qalys_deferred": "QALYs, deferring",
    "incremental_qalys": "Incremental QALYs",
    "change": "Change from the base case (QALYs)",
    "incremental_life_years": "Incremental life-years",
    "incremental_cancer_mortality": "Incremental cancer deaths (per 100 men)",
    "preferred": "More QALYs",
    "incremental_costs": "Incremental costs",
    "cost_effectiveness": "ICER",
    "incremental_net_benefit": "Incremental net benefit",
    "best_value": "Best value",
}
_METRICS = [
    "qalys_at_once",
    "qalys_deferred",
    "incremental_qalys",
    "incremental_life_years",
    "incremental_cancer_mortality",
    "incremental_costs",
    "icer",
    "incremental_net_benefit",
]


def in_brief(solved: pd.DataFrame) -> pd.DataFrame:
    columns = ["scenario", "whom", "incremental_qalys", "change", "preferred"]
    return solved[columns].round(3).rename(columns=_HEADINGS).set_index("Scenario")


def what_changed(run: Run, changed: pd.DataFrame) -> None:
    headings = {
        "whom": "For",
        "released": "Released inputs",
        "preferred_released": "More QALYs before",
        "preferred_yours": "More QALYs now",
        "best_value": "Best value now",
    }
    caption = "Exact solutions with the released inputs and with this study's, so they compare like for like."
    run.table("what_changed", changed, "What changed", caption, headings=headings)


def scenarios(run: Run, solved: pd.DataFrame) -> None:
    table = solved[list(_HEADINGS)].assign(
        incremental_cancer_mortality=100 * solved["incremental_cancer_mortality"]
    )
    if solved["cost_effectiveness"].eq("").all():
        table["incremental_costs"] = float("nan")
    threshold = run.settings.willingness_to_pay
    caption = (
        "Exact solutions. An incremental result is the first strategy of the comparison minus the second."
    )
    caption += f" Net benefit values a QALY at {threshold:,.0f}." if threshold else ""
    cut_short = solved[solved["horizon_note"] != ""].groupby(["decision", "horizon_note"], sort=False)
    for (name, note), rows in cut_short:
        caption += f" {TITLES[name]} ({'; '.join(rows['scenario'])}): {note}"
    run.table("scenarios", table, "Scenarios", caption, headings=_HEADINGS, rows=len(table))

    figure, axes = plots.panels(1, 2, height=1.5 + 0.3 * solved["scenario"].nunique(), sharey=True)
    sentences = []
    for ax, (name, rows) in zip(axes, solved.groupby("decision", sort=False), strict=True):
        priced = bool(rows["incremental_net_benefit"].notna().all())
        plots.scenarios(rows, ax, net_benefit=priced).set_title(TITLES[name])
        sentences.append(_switches(rows, threshold if priced else None))
    said = " ".join(sentences)
    run.figure(
        "scenarios",
        figure,
        solved[["decision", "scenario", "comparison", "incremental_qalys", "incremental_net_benefit"]],
        "The choice under each scenario",
        f"A bar points toward the better strategy. Each panel has its own scale. {said}",
        alt=f"Bars of the difference between the strategies under each scenario, for both decisions. {said}",
    )
    if solved["scenario"].nunique() > 1:
        for sentence in sentences:
            run.finding(sentence)
    else:
        run.leave_out("scenarios")


def _switches(rows: pd.DataFrame, threshold: float | None) -> str:
    """The base case's choice, and the scenarios that change it: by net benefit if there is a threshold."""
    choices = rows.set_index("scenario")["best_value" if threshold else "preferred"]
    base = choices.iloc[0]
    said = f"By net benefit at {threshold:,.0f} a QALY" if threshold else "By QALYs"
    said += f", the base case favours {plots.words(base)}"
    changes = [
        f"to {plots.words(choice)} under {' and '.join(f'“{name}”' for name in names.index)}"
        for choice, names in choices[choices != base].groupby(choices, sort=False)
    ]
    return (
        f"{said}; the choice changes {', and '.join(changes)}."
        if changes
        else f"{said}, and no scenario changes that."
    )


def metrics(run: Run, solved: pd.DataFrame) -> None:
    base = solved.drop_duplicates("decision").set_index("decision")[_METRICS].astype(float)
    run.metrics({name: row.dropna().round(6).to_dict() for name, row in base.iterrows()})
