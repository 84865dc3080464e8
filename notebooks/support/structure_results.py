"""The table and the figure of the notebook on structural sensitivity analysis."""

from collections.abc import Mapping

import pandas as pd

from prostate_decisions import Decision, Run, plots

AGES = range(50, 76, 5)


def table(run: Run, structures: Mapping[str, Decision]) -> pd.DataFrame:
    """Store each structure's outcomes, and return them."""
    parts = []
    for name, decision in structures.items():
        outcomes = decision.outcomes()
        best = decision.best(dict(zip(outcomes["strategy"], outcomes["qalys"], strict=True)))
        parts.append(outcomes.assign(structure=name, preferred=best))
    columns = ["structure", "strategy", "qalys", "life_years", "cancer_mortality", "preferred"]
    outcomes = pd.concat(parts, ignore_index=True)[columns]
    run.table(
        "structures",
        outcomes,
        "The surveillance decision under other structures",
        f"For {decision.whom}, with the harm of delay read as: {plots.words(decision.values['reading'])}."
        " The risks of metastasis without treatment are assumed, to show the method, and are not those that we fit"
        " to later studies.",
        headings={"cancer_mortality": "Share who die of the cancer", "preferred": "Most QALYs"},
    )
    return outcomes


def figure(run: Run, structures: Mapping[str, Decision]) -> None:
    """Store each strategy's QALYs less those of surgery, by age, in a panel for each structure."""
    figure, panels = plots.panels(1, len(structures), height=2.9, sharey=True)
    parts = []
    for ax, (name, decision) in zip(panels, structures.items(), strict=True):
        qalys = decision.by_age(AGES, decision.health).pivot(index="age", columns="strategy", values="qalys")
        gains = qalys.drop(columns="surgery").sub(qalys["surgery"], axis=0)
        for strategy, look in (
            ("surveillance", plots.line("surveillance")),
            ("waiting", {"color": plots.GREY, "ls": ":"}),
        ):
            if strategy in gains:
                ax.plot(
                    gains[strategy],
                    label="Watchful waiting" if strategy == "waiting" else "Surveillance",
                    **look,
                )
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(title=plots.wrapped(name, 28), xlabel="Age at diagnosis (years)")
        parts.append(gains.stack().rename("qalys_over_surgery").reset_index().assign(structure=name))
    panels[0].set_ylabel("QALYs more than with surgery")
    panels[-1].legend(loc="lower right")
    run.figure(
        "structures_by_age",
        figure,
        pd.concat(parts, ignore_index=True),
        "How the model's structure moves the choice",
        f"For men in {decision.health} health. Surgery gives the most QALYs where every line is below zero. The risks"
        " of metastasis without treatment are assumed.",
        alt="A panel for each structure, with each strategy's QALYs less those of surgery against age.",
    )
