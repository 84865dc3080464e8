"""The tables of notebook 04."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run, plots

MEASURES = {"qalys": "Quality-adjusted", "discounted_life_years": "Unadjusted", "life_years": "Undiscounted"}
NOTHING_UNCERTAIN = (
    "Nothing is uncertain: every distribution of the outer loop is fixed, so each sample has the same inputs, and"
    " the samples differ only by chance among their men."
)


def in_words(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy to look at, with words for the names of its columns."""
    return frame.rename(columns=lambda name: plots.words(name, capital=True)).rename_axis(columns=None)


def side_by_side(moves: pd.DataFrame) -> pd.DataFrame:
    """The transition probabilities, with a column for each strategy."""
    said = moves.assign(**{end: moves[end].map(plots.words) for end in ("from", "to")})
    rows = said.set_index(["from", "to", "when"])
    order = rows[::-1].index.unique()
    states = list(said.loc[said["strategy"] == "salvage", "from"].unique())
    order = sorted(order[::-1], key=lambda move: states.index(move[0]))
    table = rows.pivot(columns="strategy", values="probability").reindex(order)
    return in_words(table.map(lambda p: "" if np.isnan(p) else f"{p:.4g}"))


def with_total(months: pd.Series) -> pd.DataFrame:
    table = months.unstack().reindex(months.index.unique(0)).rename(index=plots.words)
    table.loc["in all"] = table.sum()
    return in_words(table.rename_axis("Quality-adjusted months, with side effects").round(1))


def first_samples(run: Run, draws: pd.DataFrame) -> pd.DataFrame | None:
    if draws.columns.empty:
        run.say(NOTHING_UNCERTAIN)
        return None
    return draws.head(5).T.rename(index=run.study.labels(run.paper))


def _inputs(run: Run, decision: Decision) -> pd.DataFrame:
    """The paper's inputs as this run uses them, with where each comes from."""
    settings = run.settings
    respread = settings.radiotherapy_ranges | settings.radiotherapy_distributions
    inputs = run.inputs(decision.values, respread).set_index("parameter")
    for name, row in run.study.inputs(run.paper).items():
        origin = run.study.origin("radiotherapy", name)
        if origin.startswith("calibration"):
            how = "on a grid around" if settings.calibration_method == "grid" else "by likelihood, from"
            source = f"Calibrated {how} an assumed {row.value:g}: {row.source}"
            inputs.loc[name, ["status", "source"]] = "calibrated", source
        elif origin == "the updated evidence":
            inputs.loc[name, ["status", "source"]] = (
                "calibrated",
                "Fitted to the studies reported since the paper",
            )
    return inputs


def stand_ins(run: Run, decision: Decision) -> None:
    table = _inputs(run, decision).query("status != 'printed'")
    ranges = {name: f"{low:g} to {high:g}" for name, (low, high) in decision.ranges.items()}
    table.insert(2, "range", pd.Series(ranges))
    life_table = run.study.life_table("radiotherapy")
    run.table(
        "table_s1_stand_ins",
        table.reset_index(drop=True),
        "In place of Table S1: the inputs that are not the paper's",
        "The status says where each comes from. We also assume that utilities multiply, as the appendix names no rule."
        f" Life table {life_table.table.name}: {'; '.join(life_table.notes)}.",
    )


def distributions(run: Run, decision: Decision) -> None:
    inputs, values, model = _inputs(run, decision), decision.values, decision.model
    outer, labels, rows = decision.sample(2).columns, run.study.labels(run.paper), []
    for name, law in model.distributions.items():
        if name not in model.joint:
            loop = "" if law.kind == "fixed" else "per sample" if name in outer else "per man"
            status = inputs["status"].get(name, "changed")
            rows.append(
                (labels[name], law.kind, values[name], law.sd, *law.fitted(values[name]), loop, status)
            )
    for name, draws in model.joint.items():
        rows.append(
            (labels[name], "posterior", draws.mean(), draws.std(), None, None, "per sample", "calibrated")
        )
    unbounded = "none, as the text assumes"
    place = next((place for place, row in enumerate(rows) if row[0] == labels["p_incontinence"]), len(rows))
    rows.insert(
        place,
        ("Erectile dysfunction added by radiotherapy", "fixed", 0, None, None, None, "per man", unbounded),
    )
    columns = ["parameter", "distribution", "mean", "sd", "first", "second", "sampled", "status"]
    run.table(
        "table_s4_distributions",
        pd.DataFrame(rows, columns=columns),
        "Table S4: distributions",
        "The two constants are a and b of a beta, the shape and rate of a gamma, or the ends of a uniform. A beta"
        " with both below 1 is U-shaped. The rows that the paper calls disutilities are utilities. It gives"
        " erectile dysfunction after radiotherapy a uniform distribution, whose upper bound our copy lacks."
        + (
            " The rows marked posterior are drawn together, from the likelihood calibration."
            if model.joint
            else ""
        ),
        digits=5,
        headings={"first": "First constant", "second": "Second constant", "sampled": "Drawn"},
    )


def gains_in_months(samples: Any) -> pd.DataFrame:
    """Salvage minus adjuvant, with a row for each sample and a column for each measure."""
    months = {label: 12 * samples.outcome(name) for name, label in MEASURES.items()}
    return pd.DataFrame({label: both["salvage"] - both["adjuvant"] for label, both in months.items()})


def life_expectancy(run: Run, samples: Any) -> pd.DataFrame:
    gains = gains_in_months(samples)
    table = pd.DataFrame({label: 12 * samples.outcome(name).mean() for name, label in MEASURES.items()}).T
    table["difference"] = gains.mean()
    spread = {
        "sd": gains.std(),
        "low": gains.quantile(0.025),
        "high": gains.quantile(0.975),
        "skew": gains.skew(),
        "salvage_ahead": (gains > 0).mean(),
    }
    if not samples.uncertain:
        spread = dict.fromkeys(spread, np.nan) | {"sd": 0.0}
    table = table.assign(**spread)
    run.table(
        "life_expectancy",
        table.reset_index(names="measure"),
        "Life expectancy in months",
        f"{len(gains):,} samples of {run.settings.simulation_men:,} men. The first two rows are discounted. "
        + (
            "The last five columns describe the difference across samples."
            if samples.uncertain
            else NOTHING_UNCERTAIN
        ),
        digits=4,
        headings={
            "adjuvant": "Adjuvant (months)",
            "salvage": "Salvage (months)",
            "difference": "Salvage minus adjuvant (months)",
            "sd": "SD (months)",
            "low": "95% interval, from",
            "high": "95% interval, to",
            "salvage_ahead": "Share with salvage ahead",
        },
    )
    return table


def stability(run: Run, runs: Mapping[int, Any], exact: Any) -> pd.DataFrame:
    rows = []
    for men, samples in runs.items():
        gain = 12 * samples.differences()
        count, sd = len(gain), gain.std(ddof=1)
        from_men = 12 * np.sqrt((samples.standard_errors**2).sum()) / count
        rows.append((men, gain.mean(), sd, from_men, sd / np.sqrt(count), 12 * exact.differences().mean()))
    table = pd.DataFrame(
        rows, columns=["men", "difference", "sd", "se_from_men", "se_in_all", "exact_difference"]
    )
    run.table(
        "stability",
        table,
        "Stability and Monte Carlo error",
        "Quality-adjusted months, salvage minus adjuvant, by the number of men in each sample. Each row counts the"
        " men of the row above, and more.",
        headings={
            "men": "Men in each sample",
            "difference": "Simulated (months)",
            "sd": "SD across samples",
            "se_from_men": "Standard error from the men",
            "se_in_all": "Standard error in all",
            "exact_difference": "Exact (months)",
        },
    )
    return table
