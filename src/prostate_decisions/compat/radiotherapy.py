"""The radiotherapy model as functions. A `Decision` does all of this, and more."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.decisions import Radiotherapy
from ..methods.arrays import Draws, Floats
from ..methods.chunks import LOCAL, Compute
from ..methods.life_table import hazard_factor
from ..methods.one_way import Line, utility_lines
from ..methods.results import Result, named, net_survival
from ..methods.utilities import Rule
from ..models.radiotherapy import STRATEGIES as STRATEGIES
from ..models.radiotherapy import Model as Model
from ..models.radiotherapy import Parameters as Parameters

OUTCOMES = Model.outcomes[:-1]
PER_MAN = (
    *("age", "p_bowel", "p_ed_surgery", "p_ed_recovery", "p_ed_40s", "p_ed_50s", "p_ed_60s"),
    *("p_incontinence", "p_continence_recovery"),
)


class Samples(NamedTuple):
    """Mean outcomes (sample, strategy, outcome), and each sample's standard error of incremental QALYs."""

    means: Floats
    incremental_error: Floats | None


def _decision(model: Model) -> Radiotherapy:
    Model.require(model)
    return Radiotherapy(model, None, "average")


def solve(model: Model, rule: Rule = "multiplicative") -> dict[str, Result]:
    """Each strategy's exact outcomes and monthly curves."""
    return _decision(model).solve(rule)


def simulate(model: Model, men: int, seed: int = 0, compute: Compute = LOCAL) -> dict[str, Result]:
    """Each strategy's mean outcomes over `men` simulated men, with standard errors."""
    return _decision(model)._simulate(men, seed, compute)


def solve_draws(model: Model, draws: Draws, counted: Floats | None = None) -> Floats:
    """(draw, strategy): exact QALYs. `counted` (strategy, month) is a further weight on each month."""
    return _decision(model).weighted_qalys(pd.DataFrame(draws), counted)


def simulate_2d(
    model: Model, draws: Draws, men: int | None, seed: int, compute: Compute = LOCAL, costs: bool = False
) -> Samples:
    """Simulate `men` new men under each draw. `costs` adds them as a last outcome."""
    solved = _decision(model)._solved(draws, men, seed, compute)
    means = [solved._values(name) for name in Model.outcomes[: len(OUTCOMES) + costs]]
    return Samples(np.stack(means, axis=-1), solved.standard_errors)


def qalys_with_utilities(model: Model, before: Floats, since: Floats) -> dict[str, float]:
    """QALYs under utilities that already average over side effects."""
    return _decision(model).qalys_with_utilities(before, since)


def salvage_gain(model: Model, rule: Rule = "multiplicative") -> float:
    """QALYs under salvage minus under adjuvant radiotherapy."""
    return _decision(model).incremental(rule=rule)


def gain_by_utility(model: Model) -> dict[str, Line]:
    """`salvage_gain` as a function of each utility."""
    return utility_lines(vars(model.parameters), lambda draws: _decision(model)._solved(draws).differences())


def with_recurrence_times(model: Model, factor: float) -> Model:
    """The model with both hazards of first recurrence multiplied by `factor`."""
    return _decision(model).with_recurrence_scaled(factor).model


def for_man(model: Model, age: float, life_share: float = 1.0) -> Model:
    """The model for one age, with other-cause mortality also scaled as leaves `life_share` of life expectancy."""
    factor = hazard_factor(model.life_table, age, life_share, 12)
    return model.at_age(age).with_values(hr_other_death=factor * model.parameters.hr_other_death)


def endpoint(result: Result, name: str, years: float) -> float:
    """A study's endpoint, as a fraction, `years` after surgery."""
    curves = result.trace
    without_metastasis = curves["alive"] - curves["metastasis"]
    endpoints = {
        "overall_survival": curves["alive"],
        "alive_without_metastasis": without_metastasis,
        "irradiated": curves["ever_irradiated"],
        "metastasis_free": net_survival(curves["ever_metastatic"], without_metastasis),
        "event_free": net_survival(curves["ever_recurrent"], without_metastasis - curves["recurrence"]),
    }
    return result.at(named(endpoints, name, "endpoint"), years)
