"""Questions put to the exact solver by more than one notebook."""

from ..methods.arrays import Floats
from ..methods.life_table import hazard_factor
from ..methods.results import Result
from ..methods.sensitivity import Line, utility_lines
from ..methods.survival import net_survival
from ..methods.utilities import Rule
from .exact import solve, solve_draws
from .model import Model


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


def endpoint(result: Result, name: str, years: float) -> float:
    """A study's endpoint, as a fraction, `years` after surgery.

    Metastasis-free and event-free survival censor other deaths. The event is recurrence after radiotherapy:
    the PSA rise that triggers salvage is not one.
    """
    curves = result.curves
    unspread = curves["alive"] - curves["metastasis"]
    by_name: dict[str, Floats] = {
        "overall_survival": curves["alive"],
        "alive_without_metastasis": unspread,
        "irradiated": curves["ever_irradiated"],
        "metastasis_free": net_survival(curves["ever_metastatic"], unspread),
        "event_free": net_survival(curves["ever_recurrent"], unspread - curves["recurrence"]),
    }
    return result.at(by_name[name], years)
