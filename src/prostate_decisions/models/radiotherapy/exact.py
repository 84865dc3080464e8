"""Expected values of the radiotherapy model, with no random numbers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...methods.arrays import Floats, Integers
from ...methods.chunks import spans
from ...methods.compiled import inner, kernel
from ...methods.cycles import cycle_weights
from ...methods.model import Draws, Records
from ...methods.results import Result, named
from ...methods.rewards import TimeInStates
from ...methods.utilities import Rule
from .cohort import Cohort, alive_by_factor, cohort_of
from .course import JOINT_STATES, PHASES, courses, delay_by_salvage, fill_courses, transitions
from .model import OF_THE_COHORT, OUTCOMES, STRATEGIES, Model

__all__ = [
    "curves_of_draws",
    "outcomes_of_draws",
    "qalys_with_utilities",
    "solve",
    "solve_draws",
    "time_in_states",
    "transitions",
]

_PHASES, _JOINT = len(PHASES), len(JOINT_STATES.keys)
_IRRADIATED, _CANCER_DEATHS, _METASTASES = range(_JOINT, _JOINT + 3)  # events follow the years in a solution
_EVENT = 4  # the row of weights for events, after those for a month with each ED and incontinence
_DRAWS_AT_ONCE = 2048


class _Work(NamedTuple):
    """The kernel's working arrays."""

    waiting: Floats
    shares: Floats
    weights: Floats
    by_lag: Floats


def solve(model: Model, rule: Rule = "multiplicative") -> dict[str, Result]:
    """Outcomes and monthly curves of `adjuvant` and `salvage`, averaged exactly over what varies between men.

    `rule` joins the utility of a state with those of the side effects.
    """
    Model.require(model)
    records, results = model.records(), {}
    for strategy, values in zip(
        STRATEGIES, _outcomes(model, {}, model.has_costs, rule)[0].tolist(), strict=True
    ):
        curves = {
            name: curve[0] for name, curve in curves_of_draws(model, records, strategy, model.months).items()
        }
        years = {"years": np.arange(model.months + 1) / 12}
        results[strategy] = Result(dict(zip((*OUTCOMES, "costs"), values, strict=True)), years | curves)
    return results


def outcomes_of_draws(model: Model, draws: Draws, costs: bool = False) -> Floats:
    """(draw, strategy, outcome) under each parameter draw. `costs` adds them as a last outcome.

    A draw of a parameter that varies between men moves its mean, as `with_values` does.
    """
    Model.require(model)
    return _outcomes(model, draws, costs, "multiplicative")[..., : len(OUTCOMES) + costs]


def solve_draws(model: Model, draws: Draws, counted: Floats | None = None) -> Floats:
    """(draw, strategy): exact QALYs under each parameter draw.

    `counted` (strategy, month) is a further weight on each month, such as the share still followed in a trial.
    """
    Model.require(model)
    records = model.records(draws)
    (totals,) = _totals(model, draws, records, ["discount_rate"], counted)
    return np.einsum("dsj,dj->ds", totals[..., :_JOINT], JOINT_STATES.utilities(records))


def time_in_states(model: Model, discounted: bool = True) -> TimeInStates:
    """Each strategy's years by (state, side effects), with the half-cycle correction."""
    Model.require(model)
    (totals,) = _totals(model, {}, model.records(), ["discount_rate" if discounted else None])
    return JOINT_STATES.labelled(STRATEGIES, totals[0, :, :_JOINT])


def qalys_with_utilities(model: Model, before: Floats, since: Floats) -> dict[str, float]:
    """QALYs under utilities that already average over side effects.

    `before` is by month since surgery, until radiotherapy; `since` is (phase, month since radiotherapy began).
    """
    cohort, records = cohort_of(model), model.records()
    alive = alive_by_factor(cohort, records["hr_other_death"])[0].sum(axis=0)
    weights = alive * cycle_weights(model.months, 12, model.parameters.discount_rate) / 12
    (waiting,), shares, _ = courses(records, model.months)
    adjuvant, after_salvage = (shares[:, :-1] * since).sum(axis=1)
    salvage = waiting * before + np.convolve(-np.diff(waiting, prepend=1.0), after_salvage)[: len(waiting)]
    return {"adjuvant": float(adjuvant @ weights), "salvage": float(salvage @ weights)}


def curves_of_draws(model: Model, records: Records, strategy: str, months: int) -> dict[str, Floats]:
    """One strategy's curves by (draw, month), up to `months`. The draws share the model's cohort."""
    arm = named({name: arm for arm, name in enumerate(STRATEGIES)}, strategy, "strategy")
    if months > model.months:
        raise InputError(f"the men are followed for {model.months // 12} years, not {months / 12:g}")
    alive = alive_by_factor(cohort_of(model), records["hr_other_death"])[..., : months + 1].sum(axis=1)
    waiting, _, shares = courses(records, months)
    *phases, dead = shares[:, arm].swapaxes(0, 1)
    living = {"no_recurrence": waiting * arm, **dict(zip(PHASES, phases, strict=True))}
    cancer_spared, other_deaths = sum(phases, waiting * arm), np.zeros_like(alive)
    other_deaths[:, 1:] = np.maximum(-np.diff(alive), 0) * cancer_spared[:, :-1]

    def ever(reached: Floats) -> Floats:
        # Other-cause death comes first in a cycle, so only those who survive it move on.
        return np.cumsum(np.maximum(np.diff(reached, prepend=0.0), 0) * alive, axis=1)

    return {
        **{name: share * alive for name, share in living.items()},
        "dead_cancer": ever(dead),
        "dead_other": np.cumsum(other_deaths, axis=1),
        "alive": cancer_spared * alive,
        "ever_irradiated": ever(1 - living["no_recurrence"]),
        "ever_recurrent": ever(living["recurrence"] + living["metastasis"] + dead),
        "ever_metastatic": ever(living["metastasis"] + dead),
    }


def _outcomes(model: Model, draws: Draws, with_costs: bool, rule: Rule) -> Floats:
    """(draw, strategy, OUTCOMES and then costs)."""
    records = model.records(draws)
    plain, discounted, *priced = _totals(
        model, draws, records, [None, "discount_rate", "cost_discount_rate"][: 2 + with_costs]
    )
    outcomes = np.zeros((len(records), len(STRATEGIES), len(OUTCOMES) + 1))
    outcomes[..., 0] = np.einsum(
        "dsj,dj->ds", discounted[..., :_JOINT], JOINT_STATES.utilities(records, rule)
    )
    outcomes[..., 1], outcomes[..., 2] = discounted[..., :_JOINT].sum(axis=2), plain[..., :_JOINT].sum(axis=2)
    outcomes[..., 3:6] = plain[..., (_CANCER_DEATHS, _METASTASES, _IRRADIATED)]
    for arm, totals in enumerate(priced[0].swapaxes(0, 1) if priced else ()):
        outcomes[:, arm, 6] = JOINT_STATES.costs(
            records, totals[:, :_JOINT], totals[:, _IRRADIATED:_METASTASES]
        )
    return outcomes


def _distinct(records: Records, names: list[str]) -> tuple[Integers, Integers]:
    """The first row with each combination of these parameters, and each row's place among them."""
    if not names:
        return np.zeros(1, int), np.zeros(len(records), int)
    table = np.column_stack([records[name] for name in names])
    rows = table.view(f"V{table.strides[0]}").ravel()
    return np.unique(rows, return_index=True, return_inverse=True)[1:]


def _by_cohort(model: Model, draws: Draws, records: Records) -> Iterator[tuple[Cohort, Integers]]:
    """Batches of rows that share a cohort."""
    names = [name for name in draws if name in OF_THE_COHORT]
    first, group = _distinct(records, names)
    for number, row in enumerate(first):
        changed = model.with_values(**{name: float(records[name][row]) for name in names}) if names else model
        rows = np.flatnonzero(group == number)
        for span in spans(len(rows), _DRAWS_AT_ONCE):
            yield cohort_of(changed), rows[span.start : span.stop]


def _totals(
    model: Model, draws: Draws, records: Records, rates: list[str | None], counted: Floats | None = None
) -> Floats:
    """(rate, draw, strategy, years in each joint state and then events), discounted at each named rate.

    Draws that differ only in utilities and costs share a solution.
    """
    first, same_as = _distinct(records, [name for name in draws if not name.startswith(("u_", "c_"))])
    records = records[first]
    totals = np.empty((len(rates), len(records), len(STRATEGIES), _METASTASES + 1))
    for cohort, rows in _by_cohort(model, draws, records):
        totals[:, rows] = _solve(cohort, records[rows], rates, counted)
    return totals[:, same_as]


def _solve(
    cohort: Cohort, records: Records, rates: list[str | None], counted: Floats | None = None
) -> Floats:
    points = cohort.months + 1
    alive = alive_by_factor(cohort, records["hr_other_death"])
    lengths = np.ones((2, 1)) * cycle_weights(cohort.months, 12) / 12 * (1.0 if counted is None else counted)
    values = np.zeros((len(rates), len(records)))
    for row, name in enumerate(rates):
        values[row] = records[name] if name else 0.0
    totals = np.zeros((*values.shape, len(STRATEGIES), _METASTASES + 1))
    work = _Work(np.empty(points), np.empty((2, _PHASES + 1, points)), *np.zeros((2, 5, points)))
    _fill(
        records,
        values,
        alive,
        np.ascontiguousarray(lengths),
        cohort.incontinent,
        cohort.bowel_free,
        work,
        totals,
    )
    return totals


@kernel
def _fill(
    records: Any,
    rates: Floats,
    alive: Floats,
    lengths: Floats,
    incontinent: Floats,
    bowel_free: Floats,
    work: _Work,
    totals: Floats,
) -> None:
    for row in range(len(records)):
        p = records[row]
        fill_courses(p, work.waiting, work.shares)
        for rate in range(len(rates)):
            for arm in range(2):
                total = totals[rate, row, arm]
                _weigh(rates[rate, row], alive[row], lengths[arm], incontinent, work.weights)
                if arm == 1:
                    _wait_for_salvage(p, work, total)
                _add_up(work.shares[arm], bowel_free, work.by_lag if arm == 1 else work.weights, total)


@inner
def _weigh(rate: float, alive: Floats, lengths: Floats, incontinent: Floats, weights: Floats) -> None:
    """What each month since surgery counts for, after other deaths and discounting."""
    discount, step = 1.0, (1 + rate) ** (-1 / 12)
    for month in range(len(lengths)):
        for ed in range(2):
            years = discount * lengths[month] * alive[ed, month]
            weights[ed, month], weights[2 + ed, month] = (
                years * (1 - incontinent[month]),
                years * incontinent[month],
            )
        weights[_EVENT, month] = discount * (alive[0, month] + alive[1, month])
        discount *= step


@inner
def _wait_for_salvage(p: Any, work: _Work, total: Floats) -> None:
    """Add the years before salvage, and average the weight of each month after it over when it starts."""
    for row in range(_EVENT + 1):
        delay_by_salvage(p, work.weights[row], work.by_lag[row], True)
    for month in range(len(work.waiting)):
        for effects in range(4):
            total[effects] += work.weights[effects, month] * work.waiting[month]


@inner
def _add_up(shares: Floats, bowel_free: Floats, weights: Floats, total: Floats) -> None:
    """Add the years and events from the start of radiotherapy, given `weights` by month since then."""
    total[_IRRADIATED] = weights[_EVENT, 0]
    for month in range(len(bowel_free)):
        by_effects = weights[0, month], weights[1, month], weights[2, month], weights[3, month]
        for phase in range(_PHASES):
            share = shares[phase, month]
            if share > 0:
                without = share * bowel_free[month]
                for effects in range(4):
                    total[8 * phase + 8 + effects] += without * by_effects[effects]
                    total[8 * phase + 12 + effects] += (share - without) * by_effects[effects]
        if month > 0:
            deaths = shares[_PHASES, month] - shares[_PHASES, month - 1]
            metastases = max(shares[_PHASES - 1, month] - shares[_PHASES - 1, month - 1] + deaths, 0.0)
            total[_CANCER_DEATHS] += deaths * weights[_EVENT, month]
            total[_METASTASES] += metastases * weights[_EVENT, month]
