"""The tables of notebook 06."""

import pandas as pd

from prostate_decisions import Decision, Run

from .surveillance_design import AGES, HEALTH, OUTCOMES, horizon, named, printed_caveat

BASE_CASE = {
    "surgery_mortality": "Cancer mortality, surgery (%)",
    "surveillance_mortality": "Cancer mortality, surveillance (%)",
    "relative_risk": "Relative risk",
    "mortality_difference": "Difference in mortality (points)",
    "life_year_difference": "Difference in life-years",
    "qaly_difference": "Difference in QALYs",
    "side_effect_year_difference": "Difference in years with side effects",
}
BASE_CASE_CLAIMS = (
    "base_case.surgery_mortality",
    "base_case.surveillance_mortality",
    "base_case.relative_risk",
    "abstract.cancer_mortality",
    "abstract.life_years",
    "abstract.qalys",
    "abstract.side_effect_years",
)
DIFFERENCES = ("life_years", "qalys", "side_effect_years")
SMALLER_WEIGHT = "all_transitions, smaller weight"


def side_by_side(transitions: pd.DataFrame) -> pd.DataFrame:
    """A column of probabilities for each strategy. Nobody who has surgery at once is on surveillance to leave it."""
    moves = transitions.set_index(["from", "to", "when"])
    table = moves.loc[moves["strategy"] == "surveillance", ["probability"]].set_axis(["surveillance"], axis=1)
    table.insert(0, "surgery", moves.loc[moves["strategy"] == "surgery", "probability"])
    return table.fillna(0)


def assumptions(run: Run, decision: Decision) -> None:
    table = run.data("assumptions")
    table["assumption"] = [text.format(**decision.values) for text in table["assumption"]]
    run.table(
        "table_1_assumptions",
        table,
        "Table 1: major assumptions of the model",
        "The paper's ten in our words, and then the conventions that we had to assume.",
        headings={"basis": "Rationale"},
    )


def parameters(run: Run, decision: Decision) -> None:
    table = run.inputs(
        decision.values, run.settings.surveillance_ranges | run.settings.surveillance_distributions
    )
    ranges = {name: f"{low:g} to {high:g}" for name, (low, high) in decision.ranges.items()}
    distributions = {name: str(each) for name, each in decision.model.distributions.items()}
    table.insert(3, "range", table["parameter"].map(ranges))
    table.insert(4, "sampled_from", table["parameter"].map(distributions))
    life_table = run.study.life_table("surveillance")
    run.table(
        "table_2_parameters",
        table,
        "Table 2: model parameters",
        "The range is for the tornado diagrams, and sampling for the probabilistic analysis. Life table"
        f" {life_table.table.name}: {'; '.join(life_table.notes)}.",
        headings={"description": "Parameter", "value": "Base case"},
        rows=len(table),
    )


def health_factors(run: Run, decision: Decision) -> pd.DataFrame:
    """Stores three ages, and returns them all."""
    rows = []
    for age in AGES:
        for health, share in HEALTH.items():
            factor = decision.with_values(age=age, health=health).hazard_factor
            average, reached = (
                decision.model.life_table.life_expectancy(age, each, decision.cycles_per_year)
                for each in (1, factor)
            )
            rows.append((age, health, factor, share * average, reached))
    table = pd.DataFrame(rows, columns=["age", "health", "hazard_factor", "target_years", "reached_years"])
    run.table(
        "health_factors",
        table[table["age"].isin([50, 65, 75])],
        "Rescaling the life table for health",
        "Life expectancy without the cancer.",
        headings={
            "hazard_factor": "Factor on the hazard",
            "target_years": "Target (years)",
            "reached_years": "Reached (years)",
        },
    )
    run.leave_out("health_factors")
    return table


def base_case_row(decision: Decision) -> pd.Series:
    """The results that the paper prints for its base case."""
    surgery, surveillance = decision.outcomes().to_dict("records")
    first, second = 100 * surgery["cancer_mortality"], 100 * surveillance["cancer_mortality"]
    differences = [surgery[name] - surveillance[name] for name in DIFFERENCES]
    ratio = first / second if second else float("nan")
    return pd.Series([first, second, ratio, first - second, *differences], list(BASE_CASE))


def base_case(run: Run, readings: dict[str, Decision]) -> pd.DataFrame:
    last = readings["all_transitions"]
    upgrade, treatment = last.values["p_upgrade"], last.values["p_treatment"]
    decisions = readings | {
        SMALLER_WEIGHT: last.with_values(p_upgrade=upgrade * treatment / (upgrade + treatment or 1))
    }
    printed = pd.Series([run.printed(f"{claim}.as_written") for claim in BASE_CASE_CLAIMS], list(BASE_CASE))
    table = pd.DataFrame(
        {"printed": printed} | {name: base_case_row(each) for name, each in decisions.items()}
    ).T
    table.insert(
        0, "hazard_ratio", pd.Series({name: each.delay_hazard_ratio for name, each in decisions.items()})
    )
    run.table(
        "base_case",
        table.reset_index(names="reading"),
        "The base case under each reading",
        f"For {last.whom}. Mortality is over {horizon(last)}, and differences are surgery minus surveillance. The last"
        " row weights the hazard ratio by upgrades over upgrades plus treatments." + printed_caveat(run),
        digits=3,
        headings={"hazard_ratio": "Hazard ratio of delay", **BASE_CASE},
    )
    return table


def exact_and_simulated(run: Run, decision: Decision, simulated: pd.DataFrame) -> None:
    exact = decision.solve()
    table = simulated[simulated["outcome"].isin(OUTCOMES)].rename(
        columns={"mean": "simulated", "standard_error": "se"}
    )
    table.insert(2, "exact", [exact[row.strategy][row.outcome] for row in table.itertuples()])
    table["gap_in_se"] = ((table["simulated"] - table["exact"]) / table["se"]).where(table["se"] > 0).round(2)
    run.table(
        "exact_and_simulated",
        table,
        "Exact and simulated outcomes",
        f"For {decision.whom}, under {named(decision.values['reading'])}; {run.settings.surveillance_men:,} men per"
        " strategy. Mortality, metastasis and treatment are shares from 0 to 1. The largest gap is"
        f" {table['gap_in_se'].abs().fillna(0).max():.1f} standard errors.",
        digits=5,
        headings={"se": "Standard error", "gap_in_se": "Gap (standard errors)"},
    )
    run.leave_out("exact_and_simulated")


def outcomes_by_age(run: Run, outcomes: pd.DataFrame) -> None:
    """The study's own reading comes first."""
    table = outcomes.reset_index("reading")[["reading", "health", "age", "strategy", *OUTCOMES]]
    run.table(
        "outcomes_by_age",
        table.sort_values("reading", key=lambda names: names != run.settings.reading, kind="stable"),
        "Outcomes at ages 50 to 75",
        "Only QALYs are discounted.",
        headings={
            "life_years": "Life-years",
            "cancer_mortality": "Cancer mortality (share)",
            "metastasis": "Metastasis (share)",
            "treated": "Operated on (share)",
            "side_effect_years": "Years with side effects",
        },
        rows=4,
    )
    run.leave_out("outcomes_by_age")


def back_calculation(run: Run, targets: pd.DataFrame, found: pd.Series) -> None:
    printed = [run.printed(f"back_calculation.{name}.as_written") for name in targets.index]
    run.table(
        "back_calculation",
        targets[["cancer_mortality", "age", "years"]].assign(printed=printed, recomputed=found).reset_index(),
        "Annual probability of metastasis after recurrence",
        "The value that gives each cancer mortality after surgery; empty if none does. The middle target is assumed."
        + printed_caveat(run),
        headings={
            "cancer_mortality": "Cancer mortality (%)",
            "age": "Age at surgery",
            "years": "Years after surgery",
            "printed": "Printed (a year)",
            "recomputed": "Recomputed (a year)",
        },
    )
