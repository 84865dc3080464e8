"""Notebook 06's findings, and its results set against the printed ones."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from .surveillance_design import CHECKED_READINGS, PAPER_MEN, share_error
from .surveillance_model_tables import BASE_CASE, BASE_CASE_CLAIMS, SMALLER_WEIGHT, base_case_row

BackCalculate = Callable[[Decision, Any], float]


def findings(run: Run, base_case: pd.DataFrame) -> None:
    deaths, gains = base_case["surveillance_mortality"], base_case["qaly_difference"]
    run.finding(
        f"The paper reports {deaths['printed']:g}% cancer mortality under surveillance at 65. Rebuilt as its text"
        f" describes it, the model gives {deaths['as_written']:.1f}%. Giving every man whose surgery is delayed the"
        f" full hazard ratio gives {deaths['unweighted']:.1f}%, but we chose that reading by comparing with the"
        f" paper, so it validates nothing. In QALYs, surgery minus surveillance is {gains['as_written']:+.2f} and"
        f" {gains['unweighted']:+.2f} under these two readings (printed: {gains['printed']:+.2f}).",
        assumed="the cycle conventions in Table 1",
        headline=1,
        judges=True,
    )
    run.finding(
        "Ours are not the only readings: a smaller weight on the hazard ratio, with delay also speeding"
        f" metastasis, gives {deaths[SMALLER_WEIGHT]:.2f}% cancer mortality under surveillance, against"
        f" {deaths['unweighted']:.2f}% with the full hazard ratio for all."
    )


def _paper_errors(run: Run, decision: Decision, ours: pd.Series) -> list[float]:
    """The Monte Carlo error of each printed result of the base case."""
    men = run.settings.surveillance_men
    errors = decision.simulate(men, run.settings.seed, run.compute).set_index(["strategy", "outcome"])
    surgery, surveillance = (
        errors.loc[strategy, "standard_error"] * np.sqrt(men / PAPER_MEN) for strategy in decision.strategies
    )
    apart, (first, second, ratio) = np.hypot(surgery, surveillance), ours.iloc[:3]
    deaths = 100 * surgery["cancer_mortality"], 100 * surveillance["cancer_mortality"]
    of_ratio = ratio * np.hypot(deaths[0] / first, deaths[1] / second) if first and second else 0
    return [*deaths, of_ratio, 100 * apart["cancer_mortality"], apart["life_years"], apart["qalys"]]


def check_base_case(run: Run, readings: dict[str, Decision], p_metastasis: float) -> None:
    """`p_metastasis` is the value back-calculated under our conventions, or NaN."""
    ours = {reading: base_case_row(decision) for reading, decision in readings.items()}
    default = readings["unweighted"]
    refitted = base_case_row(
        default if np.isnan(p_metastasis) else default.with_values(p_metastasis=p_metastasis)
    )
    conventions = (
        "The appendix leaves the cycle conventions open. With the probability of metastasis back-calculated"
        " under ours, the unweighted reading gives {:.3g}."
    )
    causes = {
        "as_written": (
            f"The text's weighted hazard ratio, {readings['as_written'].delay_hazard_ratio:.2f}, is too small"
            f" to give the printed mortality under surveillance. The unweighted"
            f" {default.delay_hazard_ratio:g} gives {{:.3g}} here."
        ),
        "unweighted": (
            "No reading gives every printed value: mortality under surveillance lies between unweighted and"
            f" all_transitions ({ours['all_transitions']['surveillance_mortality']:.1f}%). {conventions}"
        ),
    }
    for reading in CHECKED_READINGS:
        decision, row = readings[reading], ours[reading]
        rounding = run.rounding(
            lambda of=decision, **changes: base_case_row(of.with_values(**changes)), decision.values
        )
        for column, claim, error in zip(
            BASE_CASE, BASE_CASE_CLAIMS, _paper_errors(run, decision, row), strict=True
        ):
            if column == "surgery_mortality":
                cause = conventions.format(refitted[column])
            else:
                cause = causes[reading].format(
                    (ours["unweighted"] if reading == "as_written" else refitted)[column]
                )
            run.claim(f"{claim}.{reading}", row[column], error, rounding[column], cause=cause)
        run.claim(
            f"base_case.more_than_twice.{reading}",
            row["relative_risk"] < 0.5,
            note=f"The relative risk is {row['relative_risk']:.2f}.",
            cause="Delay raises the risks too little under this reading.",
        )


def check_back_calculation(
    run: Run, decision: Decision, targets: pd.DataFrame, back_calculate: BackCalculate
) -> None:
    def solved(shift: float = 0, **changes: float) -> pd.Series:
        changed, rows = (
            decision.with_values(**changes),
            targets.assign(cancer_mortality=targets["cancer_mortality"] + shift),
        )
        return pd.Series([back_calculate(changed, target) for target in rows.itertuples()], targets.index)

    step = 0.05  # the rounding of a printed mortality, in points
    found, rounding = solved(), run.rounding(solved, decision.values)
    per_point = (solved(step) - found) / step
    middle, (low, _, high) = targets.loc["base"], targets["cancer_mortality"]
    at_base = (
        100 * decision.with_values(age=middle["age"]).endpoint("cancer_mortality", middle["years"])["surgery"]
    )
    for reading in CHECKED_READINGS:
        for name, target in targets["cancer_mortality"].items():
            run.claim(
                f"back_calculation.{name}.{reading}",
                found[name],
                100 * share_error(target / 100) * per_point[name],
                rounding[name] + step * per_point[name],
                cause="The appendix leaves the cycle conventions open.",
            )
        run.claim(
            f"back_calculation.within_range.{reading}", low <= at_base <= high, note=f"It is {at_base:.2f}%."
        )


def check_methods(run: Run, readings: dict[str, Decision], factors: pd.DataFrame) -> None:
    for reading in CHECKED_READINGS:
        values = readings[reading].values

        def both(values: dict[str, float] = values, **changes: float) -> float:
            return (values | changes)["u_ed"] * (values | changes)["u_incontinence"]

        run.claim(
            f"methods.health_rescaling.{reading}",
            (factors["target_years"] - factors["reached_years"]).abs().max() <= 0.01,
        )
        run.claim(
            f"table_1.no_death_in_first_year.{reading}",
            readings[reading].endpoint("cancer_mortality", 1).max() == 0,
        )
        run.claim(f"table_2.both_side_effects.{reading}", both(), rounding=run.rounding(both, values))
