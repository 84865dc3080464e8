"""The exact cohort solution.

What follows surgery depends on the time since surgery alone, so it is worked out once and then averaged
over when surgery happens. Death from other causes is independent of it and comes first in each quarter.
"""

from typing import Any

import numpy as np

from ..methods.arrays import Floats
from ..methods.compiled import inner, kernel
from ..methods.model import Draws
from ..methods.results import Result
from ..methods.utilities import Rule
from .model import OUTCOMES, PER_YEAR, STRATEGIES, Man, Model, man_of
from .transitions import TREATED_STATES, Delay, Risks, delay_of, risks_of, side_effect_shares, utilities_of

STATES = (*TREATED_STATES, "dead_cancer", "dead_other", "surveillance")
_CURVES = (*STATES, "alive", "ever_metastatic", "ever_treated", "side_effects", "utility", "years")
_SURGERY, _NO_DISEASE, _BIOCHEMICAL, _RESPONSIVE, _UNRESPONSIVE, _DEAD_CANCER, _DEAD_OTHER, _WATCHED = range(
    8
)
_ALIVE, _EVER_METASTATIC, _EVER_TREATED, _SIDE_EFFECTS, _UTILITY, _YEARS = range(8, 14)


def solve(
    model: Model, age: float, health: str = "average", rule: Rule = "multiplicative"
) -> dict[str, Result]:
    """Outcomes and quarterly curves of `surgery` and `surveillance` for a man diagnosed at `age`.

    `health` is poor, average or excellent. `rule` joins the utility of a state with those of the side effects.
    """
    records, man = model.records(), man_of(model.life_table, age, health)
    utilities, results = utilities_of(records, rule), {}
    for strategy in STRATEGIES:
        outcomes, curves = _solve(records, utilities, delay_of(strategy, model.parameters.reading), man)
        results[strategy] = Result(
            dict(zip(OUTCOMES, outcomes[0].tolist(), strict=True)), dict(zip(_CURVES, curves, strict=True))
        )
    return results


def solve_draws(model: Model, draws: Draws, age: float, health: str) -> Floats:
    """(draw, strategy, outcome) under each parameter draw."""
    records, man = model.records(draws), man_of(model.life_table, age, health)
    utilities = utilities_of(records, "multiplicative")
    delays = (delay_of(strategy, model.parameters.reading) for strategy in STRATEGIES)
    return np.stack([_solve(records, utilities, delay, man)[0] for delay in delays], axis=1)


@kernel
def _solve(records: Any, utilities: Floats, delay: Delay, man: Man) -> tuple[Floats, Floats]:
    """Every set's outcomes, and the last set's curves."""
    points = len(man.alive)
    outcomes, curves = np.empty((len(records), len(OUTCOMES))), np.empty((len(_CURVES), points))
    since, worth = np.empty((_WATCHED, points)), np.empty((5, points))
    for row in range(len(records)):
        p = records[row]
        risks = risks_of(p, delay)
        curves[:] = 0.0
        _follow_surgery(p, risks, since)
        _spread_over_delay(risks, delay, since, curves)
        _add_quality(p, utilities[row], man.age, delay, since, worth, curves)
        _apply_other_deaths(man.alive, curves)
        _summarise(p, curves, outcomes[row])
    return outcomes, curves


@inner
def _follow_surgery(p: Any, risks: Risks, since: Floats) -> None:
    """Shares in each state by quarter since surgery, if nobody died of other causes."""
    since[:] = 0.0
    since[_SURGERY, 0] = 1.0
    early, late = (1 - p.p_operative_death) * risks.residual_disease, 0.0
    clear = 1 - p.p_operative_death - early
    responsive = unresponsive = dead = 0.0
    for quarter in range(1, since.shape[1]):
        since[_NO_DISEASE, quarter], since[_BIOCHEMICAL, quarter] = clear, early + late
        since[_RESPONSIVE, quarter], since[_UNRESPONSIVE, quarter] = responsive, unresponsive
        since[_DEAD_CANCER, quarter], since[_DEAD_OTHER, quarter] = dead, p.p_operative_death
        recurring = clear * risks.recurrence if quarter < risks.last_recurrence else 0.0
        dying = unresponsive * risks.cancer_death if quarter >= risks.last_safe else 0.0
        dead += dying
        unresponsive += responsive * risks.unresponsive - dying
        responsive *= 1 - risks.unresponsive
        responsive += early * risks.metastasis_early + late * risks.metastasis_late
        early = early * (1 - risks.metastasis_early) + (recurring if quarter < risks.last_early else 0.0)
        late = late * (1 - risks.metastasis_late) + (0.0 if quarter < risks.last_early else recurring)
        clear -= recurring


@inner
def _spread_over_delay(risks: Risks, delay: Delay, since: Floats, curves: Floats) -> None:
    """Shares by quarter since diagnosis. The wait is geometric, so averaging over it is a recursion."""
    curves[_WATCHED, 0], curves[_SURGERY, 0] = delay.waits, not delay.waits
    stay = 1 - risks.treatment
    for quarter in range(1, curves.shape[1]):
        curves[_WATCHED, quarter] = curves[_WATCHED, quarter - 1] * stay
        for state in range(_WATCHED):
            waited = curves[state, quarter - 1] * stay + since[state, quarter - 1] * risks.treatment
            curves[state, quarter] = waited if delay.waits else since[state, quarter]


@inner
def _add_quality(
    p: Any, utilities: Floats, age: float, delay: Delay, since: Floats, worth: Floats, curves: Floats
) -> None:
    """Mean utility and the share with side effects. These depend on the age at surgery, so each start is added."""
    points = curves.shape[1]
    worth[:] = (
        0.0  # by quarter since surgery: utility under each of the four side-effect states, then share alive
    )
    for state in range(len(utilities)):
        for row in range(5):
            weight = utilities[state, row] if row < 4 else 1.0
            for quarter in range(points):
                worth[row, quarter] += weight * since[state, quarter]
    for start in range(points if delay.waits else 1):
        curves[_UTILITY, start] += curves[_WATCHED, start] * p.u_surveillance
        operated = curves[_SURGERY, start]
        neither, ed, leak, both = side_effect_shares(p, age + start / PER_YEAR)
        utility, affected = curves[_UTILITY, start:], curves[_SIDE_EFFECTS, start:]
        for k in range(points - start):
            utility[k] += operated * (
                neither * worth[0, k] + ed * worth[1, k] + leak * worth[2, k] + both * worth[3, k]
            )
        for k in range(points - start):
            affected[k] += operated * (1 - neither) * worth[4, k]


@inner
def _apply_other_deaths(alive: Floats, curves: Floats) -> None:
    was_alive = was_living = 1.0
    was_dead = was_lost = was_spread = 0.0
    for quarter in range(len(alive)):
        now, before, share = curves[:, quarter], curves[:, max(quarter - 1, 0)], alive[quarter]
        dead, lost = now[_DEAD_CANCER], now[_DEAD_OTHER]
        spread = now[_RESPONSIVE] + now[_UNRESPONSIVE] + dead
        living = (
            now[_WATCHED]
            + now[_SURGERY]
            + now[_NO_DISEASE]
            + now[_BIOCHEMICAL]
            + now[_RESPONSIVE]
            + now[_UNRESPONSIVE]
        )
        now[_EVER_TREATED] = before[_EVER_TREATED] + share * now[_SURGERY]
        now[_EVER_METASTATIC] = before[_EVER_METASTATIC] + share * (spread - was_spread)
        now[_DEAD_CANCER] = before[_DEAD_CANCER] + share * (dead - was_dead)
        now[_DEAD_OTHER] = before[_DEAD_OTHER] + share * (lost - was_lost) + (was_alive - share) * was_living
        now[_ALIVE], now[_YEARS] = share * living, quarter / PER_YEAR
        for row in (
            _SURGERY,
            _NO_DISEASE,
            _BIOCHEMICAL,
            _RESPONSIVE,
            _UNRESPONSIVE,
            _WATCHED,
            _SIDE_EFFECTS,
            _UTILITY,
        ):
            now[row] *= share
        was_alive, was_living, was_dead, was_lost, was_spread = share, living, dead, lost, spread


@inner
def _summarise(p: Any, curves: Floats, outcomes: Floats) -> None:
    # Half-cycle correction: the first quarter counts half, and nobody is alive at the last.
    life, qalys, affected = curves[_ALIVE, 0] / 2, curves[_UTILITY, 0] / 2, curves[_SIDE_EFFECTS, 0] / 2
    worth, quarterly = 1.0, (1 + p.discount_rate) ** (-1 / PER_YEAR)
    for quarter in range(1, curves.shape[1]):
        worth *= quarterly
        life += curves[_ALIVE, quarter]
        qalys += worth * curves[_UTILITY, quarter]
        affected += curves[_SIDE_EFFECTS, quarter]
    outcomes[0], outcomes[1], outcomes[5] = life / PER_YEAR, qalys / PER_YEAR, affected / PER_YEAR
    outcomes[2], outcomes[3], outcomes[4] = (
        curves[_DEAD_CANCER, -1],
        curves[_EVER_METASTATIC, -1],
        curves[_EVER_TREATED, -1],
    )
