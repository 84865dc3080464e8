"""Questions put to the exact solver by more than one notebook."""

from functools import partial

from ...methods.arrays import Floats
from ...methods.life_table import hazard_factor
from ...methods.model import Draws
from ...methods.results import Curves, Endpoints, Result, Wanted, named, net_survival, read_endpoints
from ...methods.sensitivity import Line, utility_lines
from ...methods.utilities import Rule
from .exact import curves_of_draws, solve, solve_draws
from .model import Model, require_one_cohort


def salvage_gain(model: Model, rule: Rule = "multiplicative") -> float:
    """QALYs under salvage minus under adjuvant radiotherapy: the paper's sign."""
    results = solve(model, rule)
    return results["salvage"]["qalys"] - results["adjuvant"]["qalys"]


def gain_by_utility(model: Model) -> dict[str, Line]:
    """`salvage_gain` as a function of each utility."""
    return utility_lines(vars(model.parameters), lambda draws: solve_draws(model, draws) @ [-1, 1])


def with_recurrence_times(model: Model, factor: float) -> Model:
    """The model with both hazards of first recurrence multiplied by `factor`."""
    names = ("p_recurrence_early", "p_recurrence_late")
    return model.with_values(**{name: 1 - (1 - getattr(model.parameters, name)) ** factor for name in names})


def for_man(model: Model, age: float, life_share: float = 1.0) -> Model:
    """The model for one age, with other-cause mortality also scaled as leaves `life_share` of life expectancy."""
    factor = hazard_factor(model.life_table, age, life_share, 12)
    return model.at_age(age).with_values(hr_other_death=factor * model.parameters.hr_other_death)


def _without_metastasis(curves: Curves) -> Floats:
    return curves["alive"] - curves["metastasis"]


ENDPOINTS: Endpoints = {
    "overall_survival": lambda curves: curves["alive"],
    "alive_without_metastasis": _without_metastasis,
    "irradiated": lambda curves: curves["ever_irradiated"],
    "metastasis_free": lambda curves: net_survival(curves["ever_metastatic"], _without_metastasis(curves)),
    "event_free": lambda curves: net_survival(
        curves["ever_recurrent"], _without_metastasis(curves) - curves["recurrence"]
    ),
}


def endpoint(result: Result, name: str, years: float) -> float:
    """A study's endpoint, as a fraction, `years` after surgery.

    Metastasis-free and event-free survival censor other deaths. The event is recurrence after radiotherapy:
    the PSA rise that triggers salvage is not one.
    """
    return result.at(named(ENDPOINTS, name, "endpoint")(result.trace), years)


def endpoints(model: Model, draws: Draws, wanted: Wanted) -> Floats:
    """(draw, target): `endpoint` for each (strategy, name, years) under each parameter draw."""
    require_one_cohort(model, draws)
    return read_endpoints(partial(curves_of_draws, model), ENDPOINTS, model.records(draws), wanted, 12)
