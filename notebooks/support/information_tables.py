"""The tables and findings of the notebook on the value of information."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from prostate_decisions import Decision, Run, evpi, plots

Case = tuple[str, str]  # a decision, and a variant of what is uncertain in it
HARMS = ("p_operative_death", "rr_ed", "rr_incontinence")


def say_how_often_out_of_order(run: Run, inputs: pd.DataFrame) -> None:
    if {"u_recurrence", "u_after_radiotherapy"} <= {*inputs}:
        share = (inputs["u_recurrence"] > inputs["u_after_radiotherapy"]).mean()
        run.say(f"Drawn independently, a recurrence is the better state in {share:.0%} of the draws.")


def subsets(inputs: pd.DataFrame) -> dict[str, list[str]]:
    """Each input alone, and the groups that one study could measure together."""
    found = {name: [name] for name in inputs}
    for name in inputs.columns.drop("discount_rate", errors="ignore"):
        group = "Harms of surgery" if name in HARMS else "Course of the cancer"
        found.setdefault("All utilities" if name.startswith("u_") else group, []).append(name)
    return dict(sorted(found.items()))


def ranked(
    run: Run,
    decisions: Mapping[str, Decision],
    variants: Mapping[Case, Any],
    values: Mapping[Case, pd.DataFrame],
) -> pd.DataFrame:
    """Store every variant's values, and return those of each decision's first."""
    parts = []
    for (name, variant), part in values.items():
        labels = decisions[name].parameters().set_index("parameter")["description"]
        part = part.assign(
            decision=name, variant=variant, description=part["parameter"].replace(labels)
        ).round(6)
        parts.append(part.sort_values("evppi", ascending=False, kind="stable"))
    table = pd.concat(parts).rename(columns={"standard_error": "evppi_se", "evpi_standard_error": "evpi_se"})
    summary = _by_variant(run, decisions, variants, table)
    _figure(run, table, summary)
    columns = ["decision", "parameter", "evppi", "evpi", "variant", "description", "evppi_se"]
    columns += ["below_noise", "doubt"]
    first = table[table["variant"] == table.groupby("decision")["variant"].transform("first")]
    headings = {"evppi": "EVPPI (QALYs)", "evpi": "EVPI (QALYs)", "evppi_se": "Its standard error"}
    headings |= {"below_noise": "Below the noise", "doubt": "Why it cannot be trusted"}
    for name, rows, which in (
        ("value_of_information", first, "the first"),
        ("information_all", table, "every"),
    ):
        caption = "In QALYs per man. Surveillance is for a man of 65 in average health."
        title = f"The value of information on each input, under {which} variant"
        run.table(name, rows[columns], title, caption, 3, headings, rows=0)
    for row in table[table["doubt"] != ""].itertuples():
        run.say(
            f"Do not trust the value of '{row.description}' ({row.decision}: {row.variant}): {row.doubt}."
        )
    run.leave_out("value_of_information", "information_all")
    return first


def _by_variant(
    run: Run, decisions: Mapping[str, Decision], variants: Mapping[Case, Any], table: pd.DataFrame
) -> pd.DataFrame:
    clear = table[~table["below_noise"] & table["parameter"].str.islower()].groupby(["decision", "variant"])
    leading = clear[["description", "evppi"]].first()
    summary = pd.DataFrame(
        {
            "decision": name,
            "variant": variant,
            "comparison": decisions[name].comparison,
            "mean_difference": (mean := draws.differences().mean()),
            "best_on_average": decisions[name].preferred(mean),
            "evpi": evpi(draws.qalys),
        }
        for (name, variant), draws in variants.items()
    ).join(leading, on=["decision", "variant"])
    summary["description"] = summary["description"].fillna("None above the noise")
    run.table(
        "information_by_variant",
        summary.round(6),
        "The value of information under each variant",
        "Per man. Surveillance is for a man of 65 in average health.",
        digits=3,
        headings={
            "mean_difference": "Mean difference (QALYs)",
            "evpi": "EVPI (QALYs)",
            "description": "Input most worth knowing",
            "evppi": "Its EVPPI (QALYs)",
        },
    )
    main, _, ordered, *_ = summary.query("decision == 'radiotherapy'").itertuples()
    run.finding(
        f"Perfect information on the radiotherapy decision is worth {main.evpi:.3f} QALYs a man, or {ordered.evpi:.3f}"
        f" if the utilities are kept in order. The input most worth knowing is “{main.description.lower()}”.",
        assumed="the stand-ins of the radiotherapy model, and their ranges",
        headline=1,
    )
    table_2, fixed, text, *_ = summary.query("decision == 'surveillance'").itertuples()
    run.finding(
        "For surveillance it turns on the utilities of the states without symptoms. Perfect information is worth"
        f" {fixed.evpi:.4f} QALYs if they are fixed, when {fixed.best_on_average} is best on average;"
        f" {table_2.evpi:.3f} if they vary as in Liu's table ({table_2.best_on_average} is best); and"
        f" {text.evpi:.3f} if as in his text ({text.best_on_average} is best).",
        headline=2,
    )
    return summary


def _figure(run: Run, table: pd.DataFrame, summary: pd.DataFrame) -> None:
    figure, panels = plots.panels(2, 1, height=4.2, sharex=True)
    for ax, (name, part) in zip(panels, summary.groupby("decision"), strict=True):
        rows = plots.dot_rows(ax, part["variant"])
        ax.barh(rows, part["evpi"], 0.7, color=plots.LIGHT, label="All inputs (EVPI)")
        ax.barh(rows, part["evppi"].fillna(0), 0.35, color=plots.GREY, label="The one named (EVPPI)")
        for row, each in zip(rows, part.itertuples(), strict=True):
            value = f"{each.evpi:.3f}" if each.evpi >= 0.001 else "under 0.001"
            ax.text(each.evpi, row, f"  {value}; {each.description.lower()}", va="center", size=7)
        ax.set(title=name.capitalize(), xlim=(0, 1.7 * summary["evpi"].max() or 1))
    ax.set_xlabel("Value of perfect information (QALYs per man)")
    plots.legend(figure, ax)
    run.figure(
        "information_ranked",
        figure,
        table,
        "What perfect information is worth, and on which input",
        "Each row is one defensible view of what is uncertain. It gives the EVPI, and names the single input that is"
        " most worth knowing. Both panels share one scale.",
        alt="Bars of the value of perfect information under five variants of each decision. For radiotherapy it runs"
        " from {:.2g} to {:.2g} QALYs, and for surveillance from {:.2g} to {:.2g}.".format(
            *summary.groupby("decision")["evpi"].agg(["min", "max"]).to_numpy().ravel()
        ),
    )


def checks(run: Run, rows: list[tuple[Any, ...]]) -> None:
    columns = ["case", "against", "regression", "regression_se", "reference", "reference_se"]
    title = "The regression estimator against two references"
    run.table(
        "information_checks", pd.DataFrame(rows, columns=columns), title, "EVPPI, with standard errors.", 3
    )


def export(run: Run, draws: Mapping[str, Any]) -> None:
    for name, each in draws.items():
        inputs = each.inputs.map(lambda value: float(f"{value:.4g}"))
        caption = "One column per parameter, to four significant digits."
        run.table(f"{name}_inputs", inputs, f"Parameter draws: {name}", caption, rows=0)
        outputs = each.qalys.round(4)
        run.table(
            f"{name}_outputs", outputs, f"QALYs of each draw: {name}", "One column per strategy.", rows=0
        )
        costs = each.costs.round(2)
        run.table(f"{name}_costs", costs, f"Costs of each draw: {name}", "One column per strategy.", rows=0)
