"""The figure of notebook 09."""

import pandas as pd

from prostate_decisions import Run, plots

from .surveillance_design import CHOSEN_FOR_FIT, COMPARED, READINGS

_COMPLEMENTS = {
    "cancer survival": "cancer mortality",
    "metastasis free": "metastasis",
    "overall survival": "overall mortality",
}


def observed_and_modelled(run: Run, table: pd.DataFrame) -> None:
    adverse, columns = table.copy(), ["observed", "paper", *READINGS]
    survives = adverse["endpoint"].isin(list(_COMPLEMENTS))
    adverse.loc[survives, columns] = 100 - adverse.loc[survives, columns]
    adverse["endpoint"] = adverse["endpoint"].replace(_COMPLEMENTS)
    groups = adverse.groupby("endpoint", sort=False)
    figure, panels = plots.panels(len(groups), 1, height=6.4, height_ratios=groups.size(), squeeze=False)
    looks = {"paper": ("The paper's model", "printed")} | {
        name: (label.replace("As the", "Ours, as the"), name) for name, label in COMPARED.items()
    }
    for ax, (name, part) in zip(panels.flat, groups, strict=True):
        rows = plots.dot_rows(
            ax, [f"{row.study}, {row.strategy}, {row.years} years" for row in part.itertuples()]
        )
        ax.plot(part["observed"], rows, "k|", markersize=16, markeredgewidth=2, label="Observed in the study")
        for place, (column, (label, look)) in enumerate(looks.items()):
            ax.plot(part[column], rows + 0.2 * (place - 1), label=label, **plots.points(look))
        ax.set(title=name.capitalize(), xlim=0, xlabel="Men with the outcome (%)")
    plots.legend(figure, ax, 2)
    run.figure(
        "validation",
        figure,
        adverse,
        "Observed and modelled outcomes",
        "Each outcome has its own scale. Mayo's survival is shown as its complement. The strategy named is the"
        " model's: SPCG-4's men had surgery, late in their disease, and stand for surveillance. "
        + CHOSEN_FOR_FIT,
        alt="Cancer mortality, metastasis and overall mortality as three studies observed them, beside the values"
        " of the paper's model and of ours, as the text describes it and as our closest match.",
    )
