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
        "preferred_released": "Preferred before",
        "preferred_yours": "Preferred now",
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
    run.table("scenarios", table, "Scenarios", caption, headings=_HEADINGS, rows=len(table))

    figure, axes = plots.panels(1, 2, height=1.5 + 0.3 * solved["scenario"].nunique(), sharey=True)
    for ax, (name, rows) in zip(axes, solved.groupby("decision", sort=False), strict=True):
        plots.scenarios(rows, ax).set_title(TITLES[name])
    base = solved.groupby("decision")["preferred"].transform("first")
    switching = solved.loc[solved["preferred"] != base, "scenario"].unique()
    said = (
        f"The preferred strategy changes under: {'; '.join(switching)}."
        if len(switching)
        else "No scenario changes the preferred strategy."
    )
    run.figure(
        "scenarios",
        figure,
        solved[["decision", "scenario", "comparison", "incremental_qalys"]],
        "Incremental QALYs under each scenario",
        f"A bar points toward the strategy that gives more QALYs. Each panel has its own scale. {said}",
        alt=f"Bars of the difference in QALYs under each scenario, for both decisions. {said}",
    )


def metrics(run: Run, solved: pd.DataFrame) -> None:
    base = solved.drop_duplicates("decision").set_index("decision")[_METRICS].astype(float)
    run.metrics({name: row.dropna().round(6).to_dict() for name, row in base.iterrows()})
