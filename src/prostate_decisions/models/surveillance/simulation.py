"""Simulate men one by one, drawing the quarter of each event. The two strategies get independent men."""

from functools import partial
from typing import Any

import numpy as np

from ...methods.arrays import Floats
from ...methods.chunks import LOCAL, Compute, total_over_men
from ...methods.compiled import inner, kernel
from ...methods.model import Draws, Records
from ...methods.results import Result, simulated_result
from ...methods.waiting import Waiting, at, draw, fill_guide
from .model import OUTCOMES, PER_YEAR, STRATEGIES, Man, Model, man_of
from .transitions import (
    JOINT_STATES,
    SAFE_QUARTERS,
    Delay,
    Risks,
    delay_of,
    fill_alive,
    fill_untreated,
    risks_of,
    side_effect_shares,
)

_OTHER_DEATH, _TREATMENT, _RECURRENCE, _SPREAD_EARLY, _SPREAD_LATE, _UNRESPONSIVE, _CANCER_DEATH = range(7)
# Rows of the clock: discounted years before each quarter, for QALYs and for costs; then the costs' discount factor.
_QALY_YEARS, _COST_YEARS, _COST_DISCOUNT = range(3)


def simulate(
    model: Model, age: float, health: str = "average", *, men: int, seed: int = 0, compute: Compute = LOCAL
) -> dict[str, Result]:
    """Mean outcomes of `men` simulated men under each strategy, with standard errors."""
    Model.require(model)
    return {name: simulate_strategy(model, name, age, health, men, seed, compute) for name in STRATEGIES}


def simulate_strategy(
    model: Model, strategy: str, age: float, health: str, men: int, seed: int, compute: Compute
) -> Result:
    totals = _totals(model, model.records(), strategy, age, health, men, seed, compute)[0]
    return simulated_result((*OUTCOMES, "costs"), totals[0], totals[1], men)


def simulate_draws(
    model: Model,
    draws: Draws,
    age: float,
    health: str,
    men: int,
    seed: int,
    compute: Compute,
    costs: bool = False,
) -> Floats:
    """(draw, strategy, outcome): means of `men` new men under each draw. `costs` adds them as a last outcome."""
    Model.require(model)
    records = model.records(draws)
    sums = [_totals(model, records, name, age, health, men, seed, compute)[:, 0] for name in STRATEGIES]
    return np.stack(sums, axis=1)[..., : len(OUTCOMES) + costs] / men


def _totals(
    model: Model,
    records: Records,
    strategy: str,
    age: float,
    health: str,
    men: int,
    seed: int,
    compute: Compute,
) -> Floats:
    delay, man = delay_of(strategy, model.parameters.reading), man_of(model.life_table, age, health)
    stream = f"{strategy} {man.age} {health}"
    return total_over_men(partial(_run, delay, man), records, men, seed, stream, compute)


def _run(delay: Delay, man: Man, rng: np.random.Generator, records: Records, men: int) -> Floats:
    """(set, sum or sum of squares, OUTCOMES and then costs)."""
    points = len(man.alive)
    tables = Waiting(np.zeros((7, points + 1)), np.empty((7, 1025), np.uint16))
    clock, side_effects = np.zeros((3, points + 1)), np.empty((points + 1, 3))
    utilities, costs = JOINT_STATES.utilities(records), JOINT_STATES.annual_costs(records)
    totals = np.zeros((len(records), 2, len(OUTCOMES) + 1))
    _simulate_sets(rng, records, utilities, costs, delay, man, men, tables, clock, side_effects, totals)
    return totals


@kernel
def _simulate_sets(
    rng: np.random.Generator,
    records: Any,
    utilities: Floats,
    costs: Floats,
    delay: Delay,
    man: Man,
    men: int,
    tables: Waiting,
    clock: Floats,
    side_effects: Floats,
    totals: Floats,
) -> None:
    for row in range(len(records)):
        p = records[row]
        risks = risks_of(p, delay)
        _fill_tables(p, risks, man, tables, clock, side_effects)
        _live(rng, p, risks, delay, tables, clock, side_effects, utilities[row], costs[row], men, totals[row])


@inner
def _fill_tables(
    p: Any, risks: Risks, man: Man, tables: Waiting, clock: Floats, side_effects: Floats
) -> None:
    steady = (
        (_SPREAD_EARLY, risks.metastasis_early),
        (_SPREAD_LATE, risks.metastasis_late),
        (_UNRESPONSIVE, risks.unresponsive),
        (_CANCER_DEATH, risks.cancer_death),
    )
    curves, points = tables.survival, len(man.alive)
    for row in range(len(curves)):
        curves[row, 0] = 1.0
    fill_alive(p, man.alive, curves[_OTHER_DEATH])
    fill_untreated(p, curves[_TREATMENT])
    curves[_TREATMENT, points] = 0.0
    for quarter in range(1, points):
        recurrence = risks.recurrence if quarter <= risks.last_recurrence else 0.0
        curves[_RECURRENCE, quarter] = curves[_RECURRENCE, quarter - 1] * (
            1 - (risks.residual_disease if quarter == 1 else recurrence)
        )
        for row, probability in steady:
            curves[row, quarter] = curves[row, quarter - 1] * (1 - probability)
    for row in range(len(curves)):
        fill_guide(curves, tables.guide, row)
    for row, rate in ((_QALY_YEARS, p.discount_rate), (_COST_YEARS, p.cost_discount_rate)):
        discount, step = 1.0, (1 + rate) ** (-1 / PER_YEAR)
        for quarter in range(points):
            clock[row, quarter + 1] = clock[row, quarter] + discount * (1.0 if quarter else 0.5) / PER_YEAR
            clock[_COST_DISCOUNT, quarter] = discount  # the costs' turn comes last
            discount *= step
    for quarter in range(len(side_effects)):
        neither, ed, incontinence, _ = side_effect_shares(p, man.age + quarter / PER_YEAR)
        side_effects[quarter, 0], side_effects[quarter, 1] = neither, neither + ed
        side_effects[quarter, 2] = neither + ed + incontinence


@inner
def _value(clock: Floats, per_year: Floats, effects: int, surgery: int, ends: tuple[int, ...]) -> float:
    """A life's sum of `per_year` by joint state. `ends` are the quarters in which he leaves each treated state."""
    death = ends[-1]
    entered = at(clock, min(surgery, death))
    total = per_year[4 * len(ends)] * entered
    # Surgery lasts a quarter, but the first quarter counts half, so nobody alive leaves it until half the next.
    earliest = (clock[1] + at(clock, min(death, 2))) / 2
    for state in range(len(ends)):
        left = max(at(clock, min(ends[state], death)), earliest)
        total, entered = total + per_year[np.uint64(4 * state + effects)] * (left - entered), left
    return total


@inner
def _live(
    rng: np.random.Generator,
    p: Any,
    risks: Risks,
    delay: Delay,
    tables: Waiting,
    clock: Floats,
    side_effects: Floats,
    utilities: Floats,
    costs: Floats,
    men: int,
    totals: Floats,
) -> None:
    curves, guide = tables
    priced = p.c_surgery + p.c_cancer_death > 0
    for cost in costs:
        priced |= cost > 0
    for _ in range(men):
        # Other-cause death comes first in a quarter, so an event happens only if it is strictly earlier.
        end = draw(curves, guide, _OTHER_DEATH, rng.random())
        surgery = draw(curves, guide, _TREATMENT, rng.random()) if delay.waits else 0
        luck, limits = rng.random(), side_effects[np.uint64(surgery)]
        effects = (luck >= limits[0]) + (luck >= limits[1]) + (luck >= limits[2])
        if rng.random() < p.p_operative_death:
            end = min(end, surgery + 1)
        disease_free = draw(curves, guide, _RECURRENCE, rng.random())
        recurs = surgery + disease_free
        spreads = resists = succumbs = end
        if recurs < end:
            spreads = recurs + draw(
                curves,
                guide,
                _SPREAD_EARLY if disease_free <= risks.last_early else _SPREAD_LATE,
                rng.random(),
            )
            resists = spreads + draw(curves, guide, _UNRESPONSIVE, rng.random())
            succumbs = max(resists, SAFE_QUARTERS) + draw(curves, guide, _CANCER_DEATH, rng.random())
        death = min(end, succumbs)

        ends = (surgery + 1, recurs, spreads, resists, death)
        qalys = _value(clock[_QALY_YEARS], utilities, effects, surgery, ends)
        if priced:
            cost = _value(clock[_COST_YEARS], costs, effects, surgery, ends)
            cost += p.c_surgery * (surgery < end) * at(clock[_COST_DISCOUNT], surgery)
            cost += p.c_cancer_death * (succumbs < end) * at(clock[_COST_DISCOUNT], succumbs)
            totals[0, len(OUTCOMES)] += cost
            totals[1, len(OUTCOMES)] += cost * cost
        affected = max(death - max(surgery, 0.5), 0.0) * (effects > 0) / PER_YEAR
        outcomes = (
            (death - 0.5) / PER_YEAR,
            qalys,
            1.0 * (succumbs < end),
            1.0 * (spreads < end),
            1.0 * (surgery < end),
            affected,
        )
        for column, value in enumerate(outcomes):
            totals[0, column] += value
            totals[1, column] += value * value
