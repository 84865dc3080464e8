"""The surveillance model as functions. A `Decision` does all of this, and more."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..analysis.decisions import Surveillance
from ..analysis.decisions import reachable_ages as reachable_ages
from ..methods.arrays import Draws, Floats
from ..methods.chunks import LOCAL, Compute
from ..methods.one_way import Line, break_even, utility_lines
from ..methods.results import Result, named, net_survival
from ..methods.utilities import Rule
from ..models.model import HEALTH as HEALTH
from ..models.surveillance import READINGS as READINGS
from ..models.surveillance import STRATEGIES as STRATEGIES
from ..models.surveillance import Model as Model
from ..models.surveillance import Parameters as Parameters

OUTCOMES, PER_YEAR = Model.outcomes[:-1], Model.cycles_per_year
QALYS = OUTCOMES.index("qalys")
SYMPTOM_FREE = ("u_surveillance", "u_no_disease", "u_biochemical")
REPORTED_AGES = range(50, 76)
PAPER_MEN = 200_000
CHECKED_READINGS = ("unweighted", "as_written")
CASES = [(age, health) for age in (50, 65, 75) for health in HEALTH]


def _decision(model: Model, age: float, health: str) -> Surveillance:
    Model.require(model)
    return Surveillance(model, age, health)


def solve(
    model: Model, age: float, health: str = "average", rule: Rule = "multiplicative"
) -> dict[str, Result]:
    """Each strategy's exact outcomes and quarterly curves, for a man diagnosed at `age` in years."""
    return _decision(model, age, health).solve(rule)


def simulate(
    model: Model, age: float, health: str = "average", *, men: int, seed: int = 0, compute: Compute = LOCAL
) -> dict[str, Result]:
    """Each strategy's mean outcomes over `men` simulated men, with standard errors."""
    return _decision(model, age, health)._simulate(men, seed, compute)


def solve_draws(model: Model, draws: Draws, age: float, health: str, costs: bool = False) -> Floats:
    """(draw, strategy, outcome). `costs` adds them as a last outcome."""
    return simulate_draws(model, draws, age, health, None, 0, LOCAL, costs)


def simulate_draws(
    model: Model,
    draws: Draws,
    age: float,
    health: str,
    men: int | None,
    seed: int,
    compute: Compute,
    costs: bool = False,
) -> Floats:
    """As `solve_draws`, from `men` new men under each draw."""
    solved = _decision(model, age, health)._solved(draws, men, seed, compute)
    return np.stack([solved._values(name) for name in Model.outcomes[: len(OUTCOMES) + costs]], axis=-1)


def differences_by_case(
    model: Model,
    draws: Draws,
    cases: Sequence[tuple[int, str]],
    compute: Compute,
    men: int | None = None,
    seed: int = 0,
) -> Iterator[Floats]:
    """For each (age, health), surgery minus surveillance by (draw, outcome)."""
    outcomes = (simulate_draws(model, draws, *case, men, seed, compute) for case in cases)
    return (both[:, 0] - both[:, 1] for both in outcomes)


def surgery_gain(model: Model, age: float, health: str = "average", rule: Rule = "multiplicative") -> float:
    """QALYs under surgery minus under surveillance."""
    return _decision(model, age, health).incremental(rule=rule)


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
        vars(model.parameters), lambda draws: _decision(model, age, health)._solved(draws).differences()
    )


def share_error(share: float) -> float:
    """Monte Carlo standard error of a share of the paper's simulated men."""
    return float(np.sqrt(share * (1 - share) / PAPER_MEN))


def back_calculate(model: Model, mortality: float, age: float, years: float) -> float:
    """The annual probability of metastasis that gives this cancer mortality after surgery; NaN if none does."""
    wanted = [("surgery", "cancer_mortality", years)]
    return break_even(
        lambda p: model.endpoints_at({"p_metastasis": np.array([p])}, wanted, age)[0, 0] - mortality, 0, 1
    )


def endpoint(result: Result, name: str, years: float, lead_years: float = 0) -> float:
    """A study's endpoint, as a fraction, `years` after its clock starts `lead_years` from diagnosis."""
    curves = result.trace
    without_metastasis = curves["alive"] - curves["responsive"] - curves["unresponsive"]
    endpoints = {
        "overall_survival": curves["alive"],
        "overall_mortality": 1 - curves["alive"],
        "cancer_mortality": curves["dead_cancer"],
        "metastasis": curves["ever_metastatic"],
        "treated": curves["ever_treated"],
        "cancer_survival": net_survival(curves["dead_cancer"], curves["alive"]),
        "metastasis_free": net_survival(curves["ever_metastatic"], without_metastasis),
        "untreated": net_survival(curves["ever_treated"], curves["surveillance"]),
    }
    return result.at(named(endpoints, name, "endpoint"), lead_years + years)


def delay_of(strategy: str, reading: str) -> tuple[str, str]:
    """What `delay_hazard_ratio` takes."""
    return strategy, reading


def delay_hazard_ratio(p: Any, delay: tuple[str, str]) -> float:
    """How much delay multiplies the hazards, for a row of `Model.records`."""
    strategy, reading = delay
    upgraded = p.p_upgrade / p.p_treatment if reading != "unweighted" and p.p_upgrade < p.p_treatment else 1.0
    return 1 + upgraded * (p.hr_intermediate_risk - 1) if strategy == "surveillance" else 1.0
