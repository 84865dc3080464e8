"""The tables, figure and findings of notebook 16."""

import numpy as np
import pandas as pd

from prostate_decisions import Run, plots
from support.surveillance_design import HEALTH, printed_caveat, share_error, to_per_cent

CONVENTIONS = {
    "life_table": "Year of the life table",
    "entry_age": "Age at which a man enters the life table",
    "quarterly": "Annual risks become quarterly ones",
    "order": "Order of events in a cycle",
    "half_cycle": "Half-cycle correction",
    "early_recurrence": "How long early recurrence speeds metastasis",
    "delay_ratio": "Weight on the hazard ratio of delay",
    "delay_raises": "The risks that delay raises",
}
ABSTRACT = {
    "abstract.life_years": "Life-years",
    "abstract.side_effect_years": "Years with side effects",
    "abstract.qalys": "QALYs",
}
ACCOUNTS = {
    "as_written": "As the text describes it",
    "unweighted": "Our default",
    "best": "Likeliest account",
}
_LIFETIME = "base_case.surveillance_mortality"
_ENDPOINTS = {
    "cancer_survival": "cancer-specific survival",
    "metastasis_free": "metastasis-free survival",
    "cancer_mortality": "cancer deaths",
    "metastasis": "metastasis",
    "overall_mortality": "all deaths",
}


def printed(run: Run, claims: pd.Index | dict[str, str]) -> pd.Series:
    return pd.Series({claim: run.printed(f"{claim}.as_written") for claim in claims})


def appendix_numbers(run: Run) -> pd.DataFrame:
    """What the appendix prints for its own model, each with its man and its `noise` in points."""
    studies = run.data("validation_studies").set_index("id").query("endpoint != 'overall_survival'")
    said = (
        studies["study"] + ": " + studies["endpoint"].map(_ENDPOINTS) + " at " + studies["years"].astype(str)
    )
    studies = studies.assign(description=said + " years, " + studies["strategy"])
    lifetime = pd.DataFrame(
        {"description": f"Lifetime cancer deaths from 65, {strategy}", "strategy": strategy, "years": 80}
        | {
            "endpoint": "cancer_mortality",
            "age": 65,
            "health": "average",
            "lead_years": 0,
            "clinical_share": 1,
        }
        for strategy in ("surgery", "surveillance")
    ).set_axis(["base_case.surgery_mortality", _LIFETIME])
    table = pd.concat([lifetime, studies[lifetime.columns]])
    table["scale"] = to_per_cent(table)
    table["printed"] = printed(run, table.index)
    whole = table.index.str.contains("spcg4.*overall")  # these two are printed without a decimal
    chance = table["scale"] * (table["printed"] / table["scale"]).map(share_error)
    return table.assign(noise=np.hypot(chance, np.where(whole, 1, 0.1) / np.sqrt(12)))


def every_candidate(run: Run, ranked: pd.DataFrame) -> None:
    run.table(
        "gap_candidates",
        ranked.round(4),
        "Every candidate for the conventions of Liu's model",
        "Ranked on the appendix's numbers alone; a lower score is closer. Candidates that those numbers cannot tell"
        " apart share a rank. The last three columns are surgery minus surveillance at 65, and were not scored.",
        digits=3,
        headings=CONVENTIONS | ABSTRACT | {"worse": "Numbers further off than under our default"},
        rows=8,
    )


def by_option(run: Run, ranked: pd.DataFrame) -> None:
    rows = [
        (label, option, *best)
        for name, label in CONVENTIONS.items()
        for option, *best in ranked.groupby(name, sort=False)[["rank", "score"]].min().itertuples()
    ]
    run.table(
        "gap_options",
        pd.DataFrame(rows, columns=["convention", "option", "best_rank", "best_score"]),
        "What the appendix's numbers say about each convention",
        "The best candidate that has each option. Where two options score about the same, the numbers do not"
        " decide between them.",
        digits=3,
    )


def number_by_number(run: Run, numbers: pd.DataFrame, accounts: pd.DataFrame) -> pd.DataFrame:
    """`accounts` has a column for each of ACCOUNTS."""
    misses = accounts.sub(numbers["printed"], axis=0)
    further = (misses["best"].abs() - misses["unweighted"].abs()) / numbers["noise"]
    change = np.select([further > 1, further < -1], ["worse", "better"], "about the same")
    table = numbers[["description", "printed"]].join(accounts).assign(against_our_default=change)
    figure, axes = plots.panels(height=4.2)
    rows = plots.dot_rows(axes, numbers["description"])
    axes.axvline(0, label="Printed", **plots.line("printed"))
    for n, (name, label) in enumerate(ACCOUNTS.items()):
        look = (
            {"color": "black", "marker": "*", "ms": 7, "ls": "none"} if name == "best" else plots.points(name)
        )
        axes.plot(misses[name], rows + 0.2 * (n - 1), label=label, **look)
    axes.set_xlabel("Recomputed minus printed (percentage points)")
    plots.legend(figure, axes)
    run.figure(
        "gap_accounts",
        figure,
        table,
        "How near each account comes to the numbers in Liu's appendix",
        "The likeliest account was picked on these numbers, so its closeness here is no test of it."
        + printed_caveat(run),
        alt="For each printed number, the miss under the text's description, our default and the likeliest account."
        " The largest misses are {:.1f}, {:.1f} and {:.1f} points.".format(*misses.abs().max()),
    )
    run.table(
        "gap_results",
        table,
        "Liu's appendix, number by number (%)",
        "Better or worse means by more than the number's own noise." + printed_caveat(run),
        digits=3,
        headings=ACCOUNTS | {"against_our_default": "Likeliest account against our default"},
    )
    return table


def held_back(run: Run, differences: pd.DataFrame, ages: pd.DataFrame) -> pd.DataFrame:
    """Both have a column for each of ACCOUNTS; `ages` has a row for each state of health."""
    ages = ages.set_axis([f"abstract.age_95.{health}" for health in ages.index])
    labels = {claim: f"{label}, surgery minus surveillance" for claim, label in ABSTRACT.items()} | {
        f"abstract.age_95.{health}": f"Age from which surveillance is 95% sure to win, {health} health"
        for health in HEALTH
    }
    table = pd.DataFrame({"result": labels, "printed": printed(run, labels)}).join(
        pd.concat([differences, ages])
    )
    run.table(
        "gap_test",
        table,
        "The test: the abstract's numbers, which the search never saw",
        "The differences are for a man of 65 in average health." + printed_caveat(run),
        digits=3,
        headings=ACCOUNTS,
    )
    return table


def _phrases(candidate: pd.Series, text: pd.Series) -> str:
    """How a candidate departs from the paper's text."""
    said = {
        "life_table": "the life table is that of {}",
        "entry_age": "men enter the life table {}",
        "quarterly": "annual risks are {}",
        "order": "each cycle takes {}",
        "half_cycle": "the half-cycle correction is “{}”",
        "early_recurrence": "early recurrence speeds metastasis for {}",
        "delay_ratio": "the hazard ratio of delay is weighted by {}",
        "delay_raises": "delay also speeds metastasis",
    }
    if candidate["delay_ratio"] == "full":
        said["delay_ratio"] = "every delayed operation carries the full hazard ratio"
    *first, last = [
        each.format(candidate[name]) for name, each in said.items() if candidate[name] != text[name]
    ] or ["all is as the text describes it"]
    return f"{', '.join(first)} and {last}" if first else last


def findings(
    run: Run, ranked: pd.DataFrame, text: pd.Series, table: pd.DataFrame, test: pd.DataFrame, matched: float
) -> None:
    """`text` is the candidate that the paper's text describes, and `matched` the control's result."""
    best, deaths = ranked.iloc[0], table.loc[_LIFETIME]
    worse = table.loc[table["against_our_default"] == "worse", "description"]
    run.finding(
        f"In the likeliest of {len(ranked):,} accounts of what Liu's authors ran, {_phrases(best, text)}. That gives"
        f" {deaths['best']:.1f}% cancer mortality under surveillance, for the printed {deaths['printed']:g}%. It is an"
        " inference from the printed numbers, and our defaults stay.",
        assumed="the list of conventions, and the clock of the SPCG-4 comparison",
        headline=1,
        judges=True,
    )
    ours, theirs = test["best"].to_numpy(), test["printed"].to_numpy()
    run.finding(
        f"The likeliest account was scored on the appendix alone. For the abstract it gives {ours[0]:+.2f} life-years"
        f" (printed: {theirs[0]:+g}), {ours[1]:+.2f} years with side effects ({theirs[1]:+g}), {ours[2]:+.3f} QALYs"
        f" ({theirs[2]:+g}), and ages of {ours[3]:.0f}, {ours[4]:.0f} and {ours[5]:.0f} ({theirs[3]:.0f},"
        f" {theirs[4]:.0f} and {theirs[5]:.0f})."
        f" It fits {len(worse)} of the appendix's {len(table)} numbers worse than our default does. The search matches"
        f" {matched:.1%} of made-up appendices as closely.",
        headline=2,
        judges=True,
    )
    rival = ranked[ranked["delay_raises"] != best["delay_raises"]].iloc[0]
    run.finding(
        f"The best account scores {best['score']:.2f}, where the authors' own program would score about 1. One in which"
        f" {_phrases(rival, text)} scores {rival['score']:.2f}, and gives {rival['abstract.qalys']:+.2f} QALYs. So the"
        " appendix shows that delay did more harm than the text says, but not how.",
        judges=True,
    )
