"""Expected values of the radiotherapy model, with no random numbers."""

import numpy as np

from ..methods.arrays import Floats
from ..methods.cycles import cycle_weights
from ..methods.model import Draws, Records
from ..methods.results import Result
from ..methods.utilities import Rule, combine
from .cohort import Cohort, alive_by_side_effects, cohort_of
from .course import PHASES, Course, courses
from .model import Model


def solve(model: Model, rule: Rule = "multiplicative") -> dict[str, Result]:
    """Outcomes and monthly curves of `adjuvant` and `salvage`, averaged exactly over what varies between men.

    `rule` joins the utility of a state with those of the side effects.
    """
    records, cohort = model.records(), cohort_of(model)
    p, utilities = records[0], _utilities(records, rule)[0]
    alive = alive_by_side_effects(cohort, p["hr_other_death"]).sum(axis=(0, 1))
    plain, discounted = (cycle_weights(model.months, 12, rate) / 12 for rate in (0.0, p["discount_rate"]))
    results = {}
    for strategy, course in courses(records, model.months).items():
        curves = _curves(course, alive)
        outcomes = {
            "qalys": (_years_in_states(course, cohort, p) * utilities).sum(),
            "discounted_life_years": curves["alive"] @ discounted,
            "life_years": curves["alive"] @ plain,
            "cancer_mortality": curves["dead_cancer"][-1],
            "metastasis": curves["ever_metastatic"][-1],
            "irradiated": curves["ever_irradiated"][-1],
        }
        results[strategy] = Result({name: float(value) for name, value in outcomes.items()}, curves)
    return results


def solve_draws(model: Model, draws: Draws, counted: Floats | None = None) -> Floats:
    """(draw, strategy): exact QALYs under each parameter draw. Draws that differ only in utilities share a solution.

    `counted` (strategy, month) is a further weight on each month, such as the share still followed in a trial.
    """
    records, cohort = model.records(draws), cohort_of(model)
    weights = np.ones(2) if counted is None else counted
    others = np.column_stack(
        [np.zeros(len(records)), *(v for name, v in draws.items() if not name.startswith("u_"))]
    )
    _, first, same_as = np.unique(others, axis=0, return_index=True, return_inverse=True)
    years = np.array(
        [
            [
                _years_in_states(course, cohort, records[row], weight)
                for course, weight in zip(courses(records[row:], model.months).values(), weights, strict=True)
            ]
            for row in first
        ]
    )
    return np.einsum("dspbei,dpbei->ds", years[same_as.ravel()], _utilities(records, "multiplicative"))


def qalys_with_utilities(model: Model, before: Floats, since: Floats) -> dict[str, float]:
    """QALYs under utilities that already average over side effects.

    `before` is by month since surgery, until radiotherapy; `since` is (phase, month since radiotherapy began).
    """
    p = model.parameters
    alive = alive_by_side_effects(cohort_of(model), p.hr_other_death).sum(axis=(0, 1))
    weights = alive * cycle_weights(model.months, 12, p.discount_rate) / 12
    return {
        strategy: float(
            (_waiting(course) * before + course.by_month((course.phases * since).sum(axis=0))) @ weights
        )
        for strategy, course in courses(model.records(), model.months).items()
    }


def _waiting(course: Course) -> Floats:
    return np.maximum(1 - np.cumsum(course.start), 0)


def _utilities(records: Records, rule: Rule) -> Floats:
    """(draw, no recurrence and the phases, bowel 0/1, erectile dysfunction 0/1, incontinence 0/1)."""

    def along(axis: int, names: tuple[str, ...]) -> Floats:
        values = np.column_stack([np.ones(len(records)), *(records[f"u_{name}"] for name in names)])
        return np.expand_dims(values, [other for other in range(1, 5) if other != axis])

    return combine(
        [along(1, PHASES), along(2, ("bowel",)), along(3, ("ed",)), along(4, ("incontinence",))], rule
    )


def _years_in_states(course: Course, cohort: Cohort, p: np.void, counted: Floats | float = 1.0) -> Floats:
    """Discounted years in each joint state, laid out as in `_utilities`."""
    weights = counted * cycle_weights(cohort.months, 12, p["discount_rate"]) / 12
    worth = alive_by_side_effects(cohort, p["hr_other_death"]) * weights
    # What a month at each lag after radiotherapy is worth, averaged over when radiotherapy starts.
    by_lag = np.array([course.by_month(curve[::-1])[::-1] for curve in worth.reshape(4, -1)])
    shares = course.phases[:, None] * np.array([cohort.bowel_free, 1 - cohort.bowel_free])
    years = np.zeros((1 + len(PHASES), 2, 2, 2))
    years[0, 0] = worth @ _waiting(course)
    years[1:] = (shares @ by_lag.T).reshape(-1, 2, 2, 2)
    return years


def _curves(course: Course, alive: Floats) -> dict[str, Floats]:
    phases = {name: course.by_month(shares) for name, shares in zip(PHASES, course.phases, strict=True)}
    living = {"no_recurrence": _waiting(course), **phases}
    dead, cancer_spared = course.by_month(course.dead), np.sum(list(living.values()), axis=0)

    def ever(reached: Floats) -> Floats:
        # Other-cause death comes first in a cycle, so only those who survive it move on.
        return np.cumsum(np.maximum(np.diff(reached, prepend=0.0), 0) * alive)

    return {
        "years": np.arange(len(alive)) / 12,
        **{name: share * alive for name, share in living.items()},
        "dead_cancer": ever(dead),
        "dead_other": np.append(0.0, np.cumsum(np.maximum(-np.diff(alive), 0) * cancer_spared[:-1])),
        "alive": cancer_spared * alive,
        "ever_irradiated": ever(np.cumsum(course.start)),
        "ever_recurrent": ever(phases["recurrence"] + phases["metastasis"] + dead),
        "ever_metastatic": ever(phases["metastasis"] + dead),
    }
