"""The tables and the finding of notebook 16."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from prostate_decisions import Run
from support import gap_search
from support.earlier_figures import store_numbers
from support.surveillance_design import COMPARED, listed, printed_caveat, share_error, to_per_cent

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
ACCOUNTS = COMPARED | {"best": "Lowest score"}
_AS_GOOD = 1.1  # a score within this factor of the lowest is not told apart from it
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
        headings=CONVENTIONS | ABSTRACT | {"worse": "Numbers further off than under our closest match"},
        rows=8,
    )


def _phrases(candidate: pd.Series, text: pd.Series) -> str:
    """How a candidate departs from the model as the text describes it, under our conventions."""
    said = {
        "life_table": "the life table of {}",
        "entry_age": "men enter the life table {}",
        "quarterly": "annual risks {}",
        "order": "{} in each cycle",
        "half_cycle": "half-cycle correction: {}",
        "early_recurrence": "early recurrence speeds metastasis for {}",
        "delay_ratio": "a smaller weight on the hazard ratio of delay",
        "delay_raises": "delay also speeds metastasis",
    }
    if candidate["delay_ratio"] == "full":
        said["delay_ratio"] = "the full hazard ratio for all"
    if candidate["delay_raises"].endswith("early"):
        said["delay_raises"] += ", and early recurrence after a delay does not"
    changes = [each.format(candidate[name]) for name, each in said.items() if candidate[name] != text[name]]
    return "; ".join(changes) or "as the text describes it"


def rivals(
    run: Run,
    ranked: pd.DataFrame,
    best: pd.DataFrame,
    values: pd.DataFrame,
    tuned: pd.DataFrame,
    retuned: gap_search.Solver,
) -> None:
    """`best` holds rows of `ranked`. `tuned` holds the rows of the solver `retuned`, with their scores."""
    text, rows = gap_search.defaults("as_written"), []
    for place, row in best.iterrows():
        tied = ranked.loc[ranked["rank"] == row["rank"], "abstract.qalys"]
        rows.append((_phrases(row, text), row["score"], values.loc[place, _LIFETIME], tied.min(), tied.max()))
    fit = tuned.loc[tuned["score"].idxmin()]
    deaths, gain = retuned.outcomes("surveillance", 65)["cancer_mortality"], retuned.incremental(65)["qalys"]
    said = (
        f"our closest match, with the hazard ratio tuned to {fit['hr_intermediate_risk']:.1f} and other-cause mortality"
        f" to {fit['hr_other_death']:.0%} of the life table's"
    )
    rows.append((said, fit["score"], 100 * deaths[fit.name], gain[fit.name], gain[fit.name]))
    table = pd.DataFrame(rows, columns=["account", "score", "mortality", "qalys_from", "qalys_to"])
    run.table(
        "gap_rivals",
        table.assign(account=[each[0].upper() + each[1:] for each in table["account"]]).round(3),
        "Accounts that narrow the gap to Liu's printed numbers",
        "Each was chosen for its fit. A score of about 1 would be a fit to within rounding and simulation noise. The"
        " last three columns are for a man of 65, and the range of QALYs is over half-cycle corrections, which all"
        " score the same.",
        digits=3,
        headings={
            "mortality": "Cancer mortality under surveillance (%)",
            "qalys_from": "Surgery minus surveillance (QALYs), from",
            "qalys_to": "To",
        },
    )


def winners(run: Run, candidates: pd.DataFrame, places: Mapping[str, int]) -> None:
    text = gap_search.defaults("as_written")
    rows = [(name, _phrases(candidates.loc[place], text)) for name, place in places.items()]
    table = pd.DataFrame(rows, columns=["left_out", "lowest_score"])
    run.table(
        "gap_winners", table, "The lowest score when some numbers are left out", "Among the candidates."
    )
    run.leave_out("gap_winners")
    if not run.as_released:  # only the paper's inputs can account for its numbers
        run.leave_out("gap_rivals")


def finding(run: Run, best: pd.DataFrame, values: pd.DataFrame, text_score: float) -> None:
    near = best[best["score"] <= _AS_GOOD * best["score"].min()]
    deaths = values.loc[near.index, _LIFETIME]
    run.finding(
        (
            "Several accounts narrow the gap to Liu's printed numbers, and those numbers cannot tell them apart. "
            if len(near) > 1
            else "One account fits Liu's printed numbers better than the others that we tried. "
        )
        + f"Depending on the conventions taken, cancer mortality under surveillance becomes"
        f" {listed(deaths, '{:.1f}%')}, for the printed"
        f" {run.printed(f'{_LIFETIME}.as_written'):g}%. The typical miss falls from {text_score:.0f} times the noise of"
        f" a printed number, as the text describes the model, to {best['score'].min():.0f} times.",
        assumed="the list of conventions, and the clock of the SPCG-4 comparison",
        headline=2,
        judges=True,
    )


def in_full(
    run: Run, numbers: pd.DataFrame, ranked: pd.DataFrame, values: pd.DataFrame, place: Mapping[str, int]
) -> None:
    """Store the search by convention and by number, without showing it."""
    options = [
        (label, option, *best)
        for name, label in CONVENTIONS.items()
        for option, *best in ranked.groupby(name, sort=False)[["rank", "score"]].min().itertuples()
    ]
    rows = [*(place[name] for name in COMPARED), ranked.index[0]]
    fits, unscored = (each.loc[rows].set_axis(list(ACCOUNTS)).T for each in (values, ranked[list(ABSTRACT)]))
    misses = fits.sub(numbers["printed"], axis=0).abs()
    further = (misses["best"] - misses["unweighted"]) / numbers["noise"]
    change = np.select([further > 1, further < -1], ["worse", "better"], "about the same")
    abstract = pd.DataFrame({"result": ABSTRACT, "printed": printed(run, ABSTRACT)})
    by_number = numbers[["description", "printed"]].join(fits).assign(against_our_default=change)
    tables = {
        "gap_options": (
            pd.DataFrame(options, columns=["convention", "option", "best_rank", "best_score"]),
            "The lowest score under each option",
        ),
        "gap_results": (by_number, "Liu's appendix, number by number (%)"),
        "gap_test": (abstract.join(unscored), "The abstract's differences, surgery minus surveillance"),
    }
    for name, (table, title) in tables.items():
        run.table(name, table, title, f"From the search.{printed_caveat(run)}", headings=ACCOUNTS, rows=0)
    run.leave_out("gap_candidates", *tables)
    store_numbers(run, "gap_accounts", by_number)
