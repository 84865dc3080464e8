"""The appendix's analyses, each a thin loop over the exact solver."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...methods.arrays import Floats
from ...methods.chunks import Compute
from ...methods.model import Draws
from ...methods.results import Endpoints, Result, Wanted, named, net_survival, read_endpoints
from ...methods.sensitivity import Line, break_even, utility_lines
from ...methods.utilities import Rule
from .exact import curves_of_draws, solve, solve_draws
from .model import HEALTH, OUTCOMES, PER_YEAR, Model, man_of
from .simulation import simulate_draws

REPORTED_AGES = range(50, 76)
SEARCHED_AGES = range(40, 91)
QALYS = OUTCOMES.index("qalys")
PAPER_MEN = 200_000  # behind each printed result, so it sets their Monte Carlo error
CHECKED_READINGS = ("unweighted", "as_written")
CASES = [(age, health) for age in (50, 65, 75) for health in HEALTH]


def reachable_ages(model: Model) -> list[int]:
    """The searched ages at which the life table gives all three health states. It must for the reported ages."""
    ages = []
    for age in SEARCHED_AGES:
        try:
            for health in HEALTH:
                man_of(model.life_table, age, health)
            ages.append(age)
        except InputError as error:
            if age in REPORTED_AGES:
                raise InputError(f"the appendix covers ages 50 to 75, but {error}") from None
    return ages


def surgery_gain(model: Model, age: float, health: str = "average", rule: Rule = "multiplicative") -> float:
    """QALYs under surgery minus under surveillance: the paper's sign."""
    results = solve(model, age, health, rule)
    return results["surgery"]["qalys"] - results["surveillance"]["qalys"]


def with_smaller_weight(model: Model) -> Model:
    """The model in which delay is weighted by upgrades over upgrades plus treatments, not over treatments."""
    p = model.parameters
    return model.with_values(p_upgrade=p.p_upgrade * p.p_treatment / (p.p_upgrade + p.p_treatment or 1))


def one_way(
    model: Model, ranges: Mapping[str, tuple[float, float]], age: float, health: str
) -> dict[str, list[float]]:
    """`surgery_gain` with each parameter in turn at the low and the high end of its range."""
    return {
        name: [surgery_gain(model.with_values(**{name: end}), age, health) for end in ends]
        for name, ends in ranges.items()
    }


def gain_by_utility(model: Model, age: float, health: str) -> dict[str, Line]:
    """`surgery_gain` as a function of each utility."""
    return utility_lines(
        vars(model.parameters), lambda draws: solve_draws(model, draws, age, health)[..., QALYS] @ [1, -1]
    )


def differences_by_case(
    model: Model,
    draws: Draws,
    cases: Sequence[tuple[int, str]],
    compute: Compute,
    men: int | None = None,
    seed: int = 0,
) -> Iterator[Floats]:
    """For each (age, health), surgery minus surveillance by (draw, outcome): exact, or from `men` men a draw."""
    if men is None:
        local = replace(compute, scheduler=None)  # too quick to be worth sending away
        outcomes = local.map(lambda case: solve_draws(model, draws, *case), cases, "exact solutions")
    else:
        outcomes = (simulate_draws(model, draws, *case, men, seed, compute) for case in cases)
    return (both[:, 0] - both[:, 1] for both in outcomes)


def share_error(share: float) -> float:
    """Monte Carlo standard error of a share of the paper's simulated men."""
    return float(np.sqrt(share * (1 - share) / PAPER_MEN))


def back_calculate(model: Model, mortality: float, age: float, years: float) -> float:
    """The annual probability of metastasis that gives this cancer mortality after surgery; NaN if none does."""

    def excess(probability: float) -> float:
        return (
            solve(model.with_values(p_metastasis=probability), age)["surgery"].at("dead_cancer", years)
            - mortality
        )

    return break_even(excess, 0.0, 1.0)


ENDPOINTS: Endpoints = {
    "overall_survival": lambda curves: curves["alive"],
    "overall_mortality": lambda curves: 1 - curves["alive"],
    "cancer_mortality": lambda curves: curves["dead_cancer"],
    "metastasis": lambda curves: curves["ever_metastatic"],
    "treated": lambda curves: curves["ever_treated"],
    "cancer_survival": lambda curves: net_survival(curves["dead_cancer"], curves["alive"]),
    "metastasis_free": lambda curves: net_survival(
        curves["ever_metastatic"], curves["alive"] - curves["responsive"] - curves["unresponsive"]
    ),
    "untreated": lambda curves: net_survival(curves["ever_treated"], curves["surveillance"]),
}


def endpoint(result: Result, name: str, years: float, lead_years: float = 0) -> float:
    """A study's endpoint, as a fraction, `years` after its clock starts `lead_years` from diagnosis.

    Mortality, metastasis and treatment are cumulative incidences. Cancer-specific, metastasis-free and
    untreated survival are Kaplan-Meier curves that censor other deaths.
    """
    return result.at(named(ENDPOINTS, name, "endpoint")(result.trace), lead_years + years)


def endpoints(model: Model, draws: Draws, age: float, health: str, wanted: Wanted) -> Floats:
    """(draw, target): `endpoint` for each (strategy, name, years) under each parameter draw."""
    Model.require(model)
    curves_of = partial(curves_of_draws, model, age, health)
    return read_endpoints(curves_of, ENDPOINTS, model.records(draws), wanted, PER_YEAR)
