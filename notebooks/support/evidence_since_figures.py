"""Figures of 19_evidence_since."""

import pandas as pd
from matplotlib.axes import Axes

from prostate_decisions import Decision, Run, plots

from .evidence_since_findings import MISSED
from .evidence_since_tables import Versions
from .later_trials_figures import observed
from .later_trials_tables import CANCER_OUTCOMES

_LINES = (("#88AADD", ":"), (plots.colour("updated"), "-"), ("#AA4499", "--"), (plots.GREY, "-."))


def by_age(run: Run, gains: pd.DataFrame, versions: Versions) -> None:
    figure, panels = plots.panels(1, 2, height=3.6)
    for ax, (name, rows) in zip(panels, gains.groupby("decision", sort=False), strict=True):
        updated = rows[rows["version"] == "updated"].groupby("health", sort=False)
        for (health, men), (colour, dashes) in zip(updated, _LINES, strict=False):
            label = f"{health.capitalize()} health"
            ax.plot(men["age"], men["incremental_qalys"], color=colour, linestyle=dashes, lw=1.8, label=label)
            ax.fill_between(men["age"], men["low"], men["high"], color=colour, alpha=0.2, lw=0)
        before = rows.query("version == 'paper' and health == 'average'")
        label = "Average health, our default before the update"
        ax.plot(before["age"], before["incremental_qalys"], lw=1, label=label, **plots.line("paper"))
        _framed(ax, versions[name]["paper"])
        ax.set_xlabel(f"Age at {'diagnosis' if name == 'surveillance' else 'surgery'}")
    plots.legend(figure, panels[0], 2)
    run.figure(
        "evidence_since_by_age",
        figure,
        gains,
        "Each decision with today's evidence",
        "On the left, the model with progression is fitted to Canary PASS, ProtecT and Lu-Yao. On the right, Wallis's"
        " model is fitted to RADICALS-RT. Bands are 95% intervals for the risks, with the utilities held.",
        alt="The difference in QALYs by age, in poor, average and excellent health, for both decisions, after"
        " calibrating to the later studies, and before that for average health.",
    )


def what_if(run: Run, lines: pd.DataFrame, versions: Versions) -> None:
    figure, panels = plots.panels(1, 2, height=3.9)
    for ax, (name, rows) in zip(panels, lines.groupby("decision", sort=False), strict=True):
        fitted = rows[rows["miss"] <= MISSED].groupby("case", sort=False)
        for (case, line), (colour, dashes) in zip(fitted, _LINES, strict=False):
            look = {"color": colour, "linestyle": dashes, "marker": ".", "label": case}
            ax.plot(line["observed"], line["incremental_qalys"], **look)
        _framed(ax, versions[name]["paper"])
        men = "Canary PASS" if name == "surveillance" else "RADICALS-RT's salvage arm"
        ax.set_xlabel(f"Metastasis by ten years (%)\nin {men}")
        ax.legend(loc="upper left", bbox_to_anchor=(-0.1, -0.2), fontsize=7.5)
    run.figure(
        "evidence_since_what_if",
        figure,
        lines,
        "What the studies would have had to report",
        "Each line starts at what was reported, and each dot is a new fit. The men are in average health, and on the"
        " right they are 65. A result that the model cannot fit is left out.",
        alt="The difference in QALYs against the share with metastasis that each study might have reported. More"
        " metastasis under surveillance favours surgery, and more under salvage favours adjuvant radiotherapy.",
    )


def _framed(ax: Axes, decision: Decision) -> None:
    ax.margins(x=0.02, y=0.12)
    low, high = ax.get_ylim()
    ax.set(ylim=(min(low, -0.15 * high), max(high, -0.15 * low)), ylabel="Difference (QALYs)")
    ax.set_title(decision.comparison.capitalize())
    plots.sides(ax, decision.compared, along="y")


def predictions(run: Run, predicted: pd.DataFrame) -> None:
    ordered = predicted.sort_values(["decision", "held_out"], ascending=[False, True], kind="stable")
    ordered.loc[ordered["study"] == "Lu-Yao", "strategy"] = "conservative care"
    cancer = ordered["endpoint"].isin(CANCER_OUTCOMES)
    groups = ordered[cancer], ordered[~cancer]
    figure, panels = plots.panels(
        2, 1, height=1.3 + 0.17 * len(ordered), height_ratios=list(map(len, groups))
    )
    for ax, group in zip(panels, groups, strict=True):
        places = pd.Series(observed(ax, group, group["overlap"].notna() & group["held_out"]), group.index)
        for held_out, rows in group.groupby("held_out"):
            look = plots.points("updated") | {"marker": "o"}
            ax.errorbar(
                rows["predicted"],
                places[rows.index],
                xerr=(rows[["predicted_low", "predicted_high"]].T - rows["predicted"]).abs(),
                label="Predicted" if held_out else "Fitted",
                markerfacecolor=look["color"] if held_out else "white",
                linewidth=0.7,
                **look,
            )
        ax.set(xlabel="Men with the outcome (%)", xlim=0)
    plots.legend(figure, panels[0], 4)
    run.figure(
        "evidence_since_held_out",
        figure,
        predicted,
        "The updated models beside every study",
        "Metastasis and cancer death, above, have their own scale. Survival is shown as its complement. A star marks a"
        " study that is older than the paper, among its sources, or overlaps RADICALS-RT.",
        alt="A row for each published figure, with its interval and the model's fitted or predicted value.",
    )
