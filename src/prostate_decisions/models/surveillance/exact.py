"""The exact cohort solution.

The cohort is stepped through the quarters once for each combination of side effects, which last for life.
Death from other causes is independent of the cancer and comes first in each quarter.
"""

from typing import Any, NamedTuple

import numpy as np

from ...methods.arrays import Floats
from ...methods.chunks import spans
from ...methods.compiled import inner, kernel
from ...methods.model import Draws, Records
from ...methods.results import Result, named
from ...methods.rewards import TimeInStates
from ...methods.utilities import Rule
from .model import OUTCOMES, PER_YEAR, STRATEGIES, Man, Model, man_of
from .transitions import (
    JOINT_STATES,
    SAFE_QUARTERS,
    TREATED_STATES,
    Delay,
    Risks,
    delay_of,
    fill_alive,
    fill_untreated,
    risks_of,
    side_effect_shares,
    transitions,
)

__all__ = ["STATES", "curves_of_draws", "solve", "solve_draws", "time_in_states", "transitions"]

STATES = (*TREATED_STATES, "dead_cancer", "dead_other", "surveillance")
_CURVES = (*STATES, "alive", "ever_metastatic", "ever_treated", "side_effects")
_SURGERY, _NO_DISEASE, _BIOCHEMICAL, _RESPONSIVE, _UNRESPONSIVE, _DEAD_CANCER, _DEAD_OTHER = range(7)
_SURVEILLANCE, _ALIVE, _EVER_METASTATIC, _EVER_TREATED, _SIDE_EFFECTS = range(7, 12)
_UNTREATED = 4 * len(TREATED_STATES)  # the joint state of a man on surveillance
_JOINT = len(JOINT_STATES.keys)
_PLAIN, _AS_QALYS, _AS_COSTS = range(3)  # how time is discounted
_DRAWS_AT_ONCE = 2048


class _Solution(NamedTuple):
    """One strategy under each draw."""

    years: Floats  # (draw, discounting, joint state)
    events: Floats  # (draw, operations or cancer deaths), discounted as costs
    curves: Floats  # (draw, curve, quarter), or the lifetime shares of `_outcomes` alone
    occupancy: Floats  # (quarter, joint state): how each quarter is spent, under the last draw


def solve(
    model: Model, age: float, health: str = "average", rule: Rule = "multiplicative"
) -> dict[str, Result]:
    """Outcomes and quarterly curves of `surgery` and `surveillance` for a man diagnosed at `age`.

    `health` is poor, average or excellent. `rule` joins the utility of a state with those of the side effects.
    """
    Model.require(model)
    records = model.records()
    solutions = _both(model, records, age, health, with_curves=True)
    utilities, results = JOINT_STATES.utilities(records, rule), {}
    outcomes = _outcomes(records, solutions, utilities, model.has_costs)[0].tolist()
    for strategy, solution, values in zip(STRATEGIES, solutions, outcomes, strict=True):
        curves = dict(zip(_CURVES, solution.curves[0], strict=True))
        curves["utility"] = solution.occupancy @ utilities[0]
        curves["years"] = np.arange(len(solution.occupancy)) / PER_YEAR
        results[strategy] = Result(dict(zip((*OUTCOMES, "costs"), values, strict=True)), curves)
    return results


def solve_draws(model: Model, draws: Draws, age: float, health: str, costs: bool = False) -> Floats:
    """(draw, strategy, outcome) under each parameter draw. `costs` adds them as a last outcome."""
    Model.require(model)
    records, parts = model.records(draws), []
    priced = costs and (model.has_costs or any(name.startswith("c_") for name in draws))
    for span in spans(len(records), _DRAWS_AT_ONCE):
        some = records[span.start : span.stop]
        new = _starts_new_course(some)
        place = new.cumsum() - 1
        solutions = [
            _Solution(years[place], events[place], curves[place], occupancy)
            for years, events, curves, occupancy in _both(model, some[new], age, health)
        ]
        parts.append(_outcomes(some, solutions, JOINT_STATES.utilities(some), priced))
    return np.concatenate(parts)[..., : len(OUTCOMES) + costs]


def _starts_new_course(records: Records) -> Any:
    """False for a row that differs from the one before only in utilities and costs, and so shares its solution."""
    moves = [not name.startswith(("u_", "c_")) for name in records.dtype.names or ()]
    values = records.view(np.float64).reshape(len(records), -1)[:, moves]
    return np.concatenate([[True], (values[1:] != values[:-1]).any(axis=1)])


def time_in_states(
    model: Model, age: float, health: str = "average", discounted: bool = True
) -> TimeInStates:
    """Each strategy's years by (state, side effects), with the half-cycle correction."""
    Model.require(model)
    solutions, discounting = _both(model, model.records(), age, health), _AS_QALYS if discounted else _PLAIN
    return JOINT_STATES.labelled(STRATEGIES, np.array([each.years[0, discounting] for each in solutions]))


def curves_of_draws(
    model: Model, age: float, health: str, records: Records, strategy: str, quarters: int
) -> dict[str, Floats]:
    """One strategy's curves by (draw, quarter), up to `quarters` or the end of the life table."""
    man = man_of(model.life_table, age, health)
    delay = named(
        {name: delay_of(name, model.parameters.reading) for name in STRATEGIES}, strategy, "strategy"
    )
    curves = _solve(records, delay, Man(man.age, man.alive[: quarters + 1]), True).curves
    return dict(zip(_CURVES, curves.swapaxes(0, 1), strict=True))


def _both(
    model: Model, records: Records, age: float, health: str, with_curves: bool = False
) -> list[_Solution]:
    man = man_of(model.life_table, age, health)
    return [
        _solve(records, delay_of(name, model.parameters.reading), man, with_curves) for name in STRATEGIES
    ]


def _outcomes(records: Records, solutions: list[_Solution], utilities: Floats, with_costs: bool) -> Floats:
    """(draw, strategy, OUTCOMES and then costs)."""
    outcomes = np.zeros((len(records), len(solutions), len(OUTCOMES) + 1))
    for arm, (years, events, curves, _) in enumerate(solutions):
        by_effects = years[:, _PLAIN].reshape(len(records), -1, 4).sum(axis=1)
        outcomes[:, arm, 0], outcomes[:, arm, 5] = by_effects.sum(axis=1), by_effects[:, 1:].sum(axis=1)
        outcomes[:, arm, 1] = (years[:, _AS_QALYS] * utilities).sum(axis=1)
        outcomes[:, arm, 2:5] = curves[:, (_DEAD_CANCER, _EVER_METASTATIC, _EVER_TREATED), -1]
        if with_costs:
            outcomes[:, arm, 6] = JOINT_STATES.costs(records, years[:, _AS_COSTS], events)
    return outcomes


def _solve(records: Records, delay: Delay, man: Man, with_curves: bool) -> _Solution:
    # Arrays are made here because allocating is the slowest thing to compile.
    count, points = len(records), len(man.alive)
    solution = _Solution(
        np.zeros((count, 3, _JOINT)),
        np.zeros((count, 2)),
        np.zeros((count, len(_CURVES), points if with_curves else 1)),
        np.zeros((points, _JOINT)),
    )
    _fill(records, delay, man, solution, np.empty((6, points)), np.empty((4, points)))
    return solution


# Rows of the working array: two chances of no event by each quarter, then the events in each quarter.
_SPARED, _WAITING, _METASTASES, _CANCER_DEATHS, _OPERATIVE_DEATHS, _OPERATIONS = range(6)


@kernel
def _fill(records: Any, delay: Delay, man: Man, solution: _Solution, work: Floats, operated: Floats) -> None:
    for row in range(len(records)):
        p = records[row]
        fill_alive(p, man.alive, work[_SPARED])
        fill_untreated(p, work[_WAITING])
        _start(p, delay, man.age, work, operated, solution.occupancy)
        risks = risks_of(p, delay)
        for effects in range(4):
            _follow(p, risks, effects, operated[effects], work, solution.occupancy)
        if solution.curves.shape[2] == len(man.alive):
            _trace(work, solution.occupancy, solution.curves[row])
        else:
            _lifetime_shares(work, solution.curves[row])
        if not delay.waits:
            _finish_first_operation(solution.occupancy)
        _add_up(p, work, solution.occupancy, solution.years[row], solution.events[row])


@inner
def _start(p: Any, delay: Delay, age: float, work: Floats, operated: Floats, occupancy: Floats) -> None:
    """The share who have surgery in each quarter, by the side effects that it leaves at that age."""
    was_waiting = 1.0
    for quarter in range(len(occupancy)):
        waiting = work[_WAITING, quarter] if delay.waits else 0.0
        occupancy[quarter, _UNTREATED] = waiting * work[_SPARED, quarter]
        shares = side_effect_shares(p, age + quarter / PER_YEAR)
        for effects in range(4):
            operated[effects, quarter] = (was_waiting - waiting) * shares[effects]
        work[_OPERATIONS, quarter] = (was_waiting - waiting) * work[_SPARED, quarter]
        work[_METASTASES, quarter] = work[_CANCER_DEATHS, quarter] = work[_OPERATIVE_DEATHS, quarter] = 0.0
        was_waiting = waiting


@inner
def _follow(p: Any, risks: Risks, effects: int, operated: Floats, work: Floats, occupancy: Floats) -> None:
    """Step the men with one combination of side effects through the states after surgery.

    Men with no disease are in one of three pools: a recurrence would be early, would be late, or cannot come.
    Those due to change pools are known from the operations that many quarters ago, so no tunnel is needed.
    """
    last = max(risks.last_recurrence, 1)
    last_early, stays = min(risks.last_early, last), 1 - risks.recurrence
    residual = (1 - p.p_operative_death) * risks.residual_disease
    cleared = 1 - p.p_operative_death - residual
    reach_late, reach_cure = cleared * stays ** (last_early - 1.0), cleared * stays ** (last - 1.0)
    recent = older = cured = early = late = responsive = unresponsive = 0.0
    occupancy[0, effects] = operated[0]
    for quarter in range(1, len(operated)):
        recovering, spared = operated[quarter - 1], work[_SPARED, quarter]
        dying = unresponsive * risks.cancer_death if quarter > SAFE_QUARTERS else 0.0
        metastases = early * risks.metastasis_early + late * risks.metastasis_late
        unresponsive += responsive * risks.unresponsive - dying
        responsive = responsive * (1 - risks.unresponsive) + metastases
        early = early * (1 - risks.metastasis_early) + recent * risks.recurrence + recovering * residual
        late = late * (1 - risks.metastasis_late) + older * risks.recurrence
        to_older = operated[quarter - last_early] * reach_late if quarter >= last_early else 0.0
        to_cured = operated[quarter - last] * reach_cure if quarter >= last else 0.0
        recent = max(recent * stays + (recovering * cleared - to_older), 0.0)
        older = max(older * stays + (to_older - to_cured), 0.0)
        cured += to_cured

        occupancy[quarter, 4 * _SURGERY + effects] = spared * operated[quarter]
        occupancy[quarter, 4 * _NO_DISEASE + effects] = spared * (recent + older + cured)
        occupancy[quarter, 4 * _BIOCHEMICAL + effects] = spared * (early + late)
        occupancy[quarter, 4 * _RESPONSIVE + effects] = spared * responsive
        occupancy[quarter, 4 * _UNRESPONSIVE + effects] = spared * unresponsive
        work[_METASTASES, quarter] += spared * metastases
        work[_CANCER_DEATHS, quarter] += spared * dying
        work[_OPERATIVE_DEATHS, quarter] += spared * recovering * p.p_operative_death


@inner
def _lifetime_shares(work: Floats, curves: Floats) -> None:
    dead_cancer = metastatic = treated = 0.0
    for quarter in range(work.shape[1]):
        dead_cancer += work[_CANCER_DEATHS, quarter]
        metastatic += work[_METASTASES, quarter]
        treated += work[_OPERATIONS, quarter]
    curves[_DEAD_CANCER, 0], curves[_EVER_METASTATIC, 0] = dead_cancer, metastatic
    curves[_EVER_TREATED, 0] = treated


@inner
def _trace(work: Floats, occupancy: Floats, curves: Floats) -> None:
    alive = dead_cancer = dead_other = metastatic = treated = 0.0
    for quarter in range(len(occupancy)):
        now = occupancy[quarter]
        if alive > 0:
            dead_other += alive * (1 - work[_SPARED, quarter] / work[_SPARED, quarter - 1])
        alive, affected = now[_UNTREATED], 0.0
        for state in range(len(TREATED_STATES)):
            with_effects = now[4 * state + 1] + now[4 * state + 2] + now[4 * state + 3]
            curves[state, quarter] = now[4 * state] + with_effects
            alive, affected = alive + curves[state, quarter], affected + with_effects
        dead_cancer += work[_CANCER_DEATHS, quarter]
        dead_other += work[_OPERATIVE_DEATHS, quarter]
        metastatic += work[_METASTASES, quarter]
        treated += curves[_SURGERY, quarter]
        curves[_DEAD_CANCER, quarter], curves[_DEAD_OTHER, quarter] = dead_cancer, dead_other
        curves[_SURVEILLANCE, quarter], curves[_ALIVE, quarter], curves[_SIDE_EFFECTS, quarter] = (
            now[_UNTREATED],
            alive,
            affected,
        )
        curves[_EVER_METASTATIC, quarter], curves[_EVER_TREATED, quarter] = metastatic, treated


@inner
def _finish_first_operation(occupancy: Floats) -> None:
    """Surgery lasts a quarter, but the first quarter counts half. The men alive spend half of the next in it."""
    if len(occupancy) > 1:
        for joint in range(4, _UNTREATED):
            occupancy[1, joint] /= 2
            occupancy[1, joint % 4] += occupancy[1, joint]


@inner
def _add_up(p: Any, work: Floats, occupancy: Floats, years: Floats, events: Floats) -> None:
    qaly_step, cost_step = (
        (1 + p.discount_rate) ** (-1 / PER_YEAR),
        (1 + p.cost_discount_rate) ** (-1 / PER_YEAR),
    )
    qaly_discount = cost_discount = 1.0
    for quarter in range(len(occupancy)):
        # Half-cycle correction: the first quarter counts half, and nobody is alive at the last.
        now, length = occupancy[quarter], (1.0 if quarter else 0.5) / PER_YEAR
        for joint in range(_UNTREATED + 1):
            time = length * now[joint]
            years[_PLAIN, joint] += time
            years[_AS_QALYS, joint] += qaly_discount * time
            years[_AS_COSTS, joint] += cost_discount * time
        events[0] += cost_discount * work[_OPERATIONS, quarter]
        events[1] += cost_discount * work[_CANCER_DEATHS, quarter]
        qaly_discount, cost_discount = qaly_discount * qaly_step, cost_discount * cost_step
