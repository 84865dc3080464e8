"""Notebook 06's findings, and its results set against the printed ones."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Decision, Run

from . import surveillance_causes as causes
from .surveillance_design import CHECKED_READINGS, PAPER_MEN, share_error
from .surveillance_model_tables import BASE_CASE, BASE_CASE_CLAIMS, DIFFERENCES, base_case_row

BackCalculate = Callable[[Decision, Any], float]
_CONVENTIONS: dict[str, Any] = {
    "cause": "The appendix does not state its cycle conventions, so they are ours.",
    "because": "our_input",
}


def findings(run: Run, base_case: pd.DataFrame) -> None:
    deaths, gains = base_case["surveillance_mortality"], base_case["qaly_difference"]
    run.finding(
        f"The paper reports that {deaths['printed']:g}% of men who start surveillance at 65 die of the cancer. Rebuilt"
        f" as its text describes it, the model gives {deaths['as_written']:.1f}%. If every delayed operation has the"
        f" outlook of intermediate-risk cancer, it gives {deaths['unweighted']:.1f}%. That is our closest match:"
        " we chose it for its fit, so its agreement validates nothing.",
        assumed="the cycle conventions in Table 1",
        headline=1,
        judges=True,
    )
    run.finding(
        f"At 65 in average health, surgery minus surveillance is {gains['as_written']:+.2f} QALYs as the text"
        f" describes the model, {gains['unweighted']:+.2f} under our closest match, and"
        f" {gains['all_transitions']:+.2f} if delay also speeds metastasis. The paper prints {gains['printed']:+.2f}.",
        judges=True,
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
    return [*deaths, of_ratio, 100 * apart["cancer_mortality"], *apart[list(DIFFERENCES)]]


def check_base_case(run: Run, readings: dict[str, Decision]) -> None:
    for reading in CHECKED_READINGS:
        decision = readings[reading]
        row = base_case_row(decision)
        errors = dict(zip(BASE_CASE, _paper_errors(run, decision, row), strict=True))
        rounding = run.rounding(
            lambda of=decision, **changes: base_case_row(of.with_values(**changes)), decision.values
        )
        derived = "It follows from the two lifetime mortalities, which have rows of their own."
        notes = {
            "relative_risk": derived,
            "mortality_difference": derived,
            "qaly_difference": f"The paper's own value has a standard error of {errors['qaly_difference']:.3f}, so"
            " the tolerance spans zero and a result of the opposite sign could pass. The next row tests the sign.",
        }
        for column, claim in zip(BASE_CASE, BASE_CASE_CLAIMS, strict=True):
            why = _CONVENTIONS if column == "surgery_mortality" else causes.delay(run, decision)
            note = notes.get(column, "")
            run.claim(f"{claim}.{reading}", row[column], errors[column], rounding[column], note, **why)
        for claim, holds, note in (
            (
                "base_case.more_than_twice",
                row["relative_risk"] < 0.5,
                "The relative risk is {relative_risk:.2f}.",
            ),
            (
                "abstract.surveillance_ahead",
                row["qaly_difference"] < 0,
                "Surgery minus surveillance is {qaly_difference:+.3f} QALYs.",
            ),
        ):
            run.claim(f"{claim}.{reading}", holds, note=note.format(**row), **causes.delay(run, decision))


def check_back_calculation(
    run: Run, decision: Decision, targets: pd.DataFrame, back_calculate: BackCalculate
) -> None:
    def solved(shift: float = 0) -> pd.Series:
        rows = targets.assign(cancer_mortality=targets["cancer_mortality"] + shift)
        return pd.Series([back_calculate(decision, target) for target in rows.itertuples()], targets.index)

    def mortality(**changes: float) -> pd.Series:
        """In points, with the probability of metastasis held at what was found for each target."""
        shares = {
            name: decision.with_values(
                **changes | {"age": targets["age"][name], "p_metastasis": probability}
            ).endpoint("cancer_mortality", targets["years"][name])["surgery"]
            for name, probability in found.dropna().items()
        }
        return 100 * pd.Series(shares, targets.index, dtype=float)

    step = 0.05  # the rounding of a printed mortality, in points
    found = solved()
    per_point = (solved(step) - found) / step
    rounding = run.rounding(mortality, decision.values) * per_point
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
                "The paper gives only the range; the middle target is our assumption."
                if name == "base"
                else "",
                **_CONVENTIONS,
            )
        run.claim(
            f"back_calculation.within_range.{reading}",
            low <= at_base <= high,
            note=f"It is {at_base:.2f}%.",
            **_CONVENTIONS,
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
