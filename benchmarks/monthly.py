"""The radiotherapy model stepped month by month in vectorised NumPy.

It shares only its inputs with the package, so it is both the baseline for speed and the tests' slow twin.
"""

import numpy as np

from prostate_decisions.calibration.grid import Targets
from prostate_decisions.compat.radiotherapy import Model
from prostate_decisions.methods.arrays import Draws, Floats

WAITING, IRRADIATED, RECURRED, METASTATIC, DEAD = range(5)


def _ages_in_months(model: Model, rng: np.random.Generator, men: int) -> np.ndarray:
    return (12 * model.distribution("age").sample(model.parameters.age, rng, men) + 1e-9).astype(int)


def _monthly_hazard(model: Model) -> Floats:
    """Of the next month, by completed months of age. Nobody outlives the table."""
    table, fixed = model.life_table, model.distribution("age").kind == "fixed"
    beyond = round(12 * model.parameters.age, 9) % 1 if fixed else 0.5
    birthdays = table.first_age + np.arange(len(table.hazards) + 1)
    summed = np.interp((np.arange(12 * 120) + beyond) / 12, birthdays, np.append(0, np.cumsum(table.hazards)))
    return np.append(np.diff(summed), np.full(1200, np.inf))


def lives(model: Model, men: int, rng: np.random.Generator) -> dict[str, Floats]:
    """Each outcome by (adjuvant or salvage, man)."""
    p, priced = model.parameters, model.has_costs
    cost_rate = p.discount_rate if p.cost_discount_rate is None else p.cost_discount_rate

    def own(name: str) -> Floats:
        return model.distribution(name).sample(getattr(p, name), rng, men)

    age, other_death = (
        _ages_in_months(model, rng, men),
        1 - np.exp(-p.hr_other_death * _monthly_hazard(model)),
    )
    ageing = [1 - (1 - own(f"p_ed_{band}s")) ** (1 / p.ed_risk_months) for band in (40, 50, 60)]
    p_potency, p_continence, p_bowel = own("p_ed_recovery"), own("p_continence_recovery"), own("p_bowel")
    surgical_ed, leaks = rng.random(men) < own("p_ed_surgery"), rng.random(men) < own("p_incontinence")
    ageing_ed, bowel = np.zeros(men, bool), np.zeros((2, men), bool)
    state = np.array([np.full(men, IRRADIATED), np.full(men, WAITING)])
    since = np.zeros((2, men), int)
    # The months since radiotherapy began that each cycle spans. Adjuvant radiotherapy starts mid-cycle.
    edges = np.maximum(np.arange(model.months + 2) - np.array([[0.5], [0]]), 0)
    course, arms = p.radiotherapy_weeks * 12 / 52, np.arange(2)[:, None]
    during, recovering = (
        np.diff(np.minimum(edges, end)) / np.diff(edges)
        for end in (course, course + p.after_radiotherapy_months)
    )

    def by_state(before: float, phases: tuple[float, float, float], *later: float) -> Floats:
        """(state, arm, months since radiotherapy began)."""
        irradiated = during * phases[0] + (recovering - during) * phases[1] + (1 - recovering) * phases[2]
        return np.array(np.broadcast_arrays(before, irradiated, *later, 0))

    phases = (p.u_radiotherapy, p.u_after_radiotherapy, p.u_long_after_radiotherapy)
    utility = by_state(1, phases, p.u_recurrence, p.u_metastasis)
    phases = (0, p.c_after_radiotherapy, p.c_long_after_radiotherapy)
    price = by_state(p.c_no_recurrence, phases, p.c_recurrence, p.c_metastasis)
    qalys, discounted, years, costs = np.zeros((4, 2, men))
    furthest, billed = state.copy(), np.zeros_like(state)
    for month in range(model.months + 1):
        weight = (0.5 if month in (0, model.months) else 1) / 12
        worth, alive = weight * (1 + p.discount_rate) ** (-month / 12), state != DEAD
        side_effects = np.where(surgical_ed | ageing_ed, p.u_ed, 1) * np.where(leaks, p.u_incontinence, 1)
        qalys += worth * side_effects * utility[state, arms, since] * np.where(bowel, p.u_bowel, 1)
        discounted += worth * alive
        years += weight * alive
        if priced:
            annual = price[state, arms, since] + p.c_bowel * bowel
            annual += p.c_ed * (surgical_ed | ageing_ed) + p.c_incontinence * leaks
            events = (furthest > billed) * np.array([0, p.c_radiotherapy, 0, 0, p.c_cancer_death])[furthest]
            costs += (weight * alive * annual + events) * (1 + cost_rate) ** (-month / 12)
            billed = furthest.copy()
        if month == model.months:
            break

        dying, cancer, potency, continence, gut = rng.random((5, men))
        risk = np.where(age < 600, ageing[0], np.where(age < 720, ageing[1], ageing[2]))
        ageing_ed |= ~surgical_ed & (potency < risk)
        surgical_ed &= potency >= p_potency
        leaks &= continence >= p_continence
        irradiated = state != WAITING
        bowel |= irradiated & (gut < p_bowel)
        since += irradiated
        first, ratio = (
            (p.p_recurrence_early, p.rr_adjuvant_early)
            if month < 30
            else (p.p_recurrence_late, p.rr_adjuvant_late)
        )
        survives = dying >= other_death[age]
        for arm, relapse in enumerate((first * ratio, p.p_recurrence_after_salvage)):
            onward = np.array([first, relapse, p.p_metastasis, p.p_cancer_death, 0])
            moves = survives & (cancer < onward[state[arm]])
            furthest[arm] += moves
            state[arm] = np.where(survives, state[arm] + moves, DEAD)
        age += 1
    return {
        "qalys": qalys,
        "discounted_life_years": discounted,
        "life_years": years,
        "cancer_mortality": 1.0 * (furthest == DEAD),
        "metastasis": 1.0 * (furthest >= METASTATIC),
        "irradiated": 1.0 * (furthest >= IRRADIATED),
        "costs": costs,
    }


def trials(model: Model, sets: Draws, targets: Targets, men: int, rng: np.random.Generator) -> Floats:
    """(set, strategy, target time): Kaplan-Meier estimates of a censored trial under each parameter set."""
    p = {name: values[:, None] for name, values in sets.items()}
    count, months = len(p["hr_other_death"]), np.round(12 * targets.years).astype(int)
    age = _ages_in_months(model, rng, count * men).reshape(count, men)
    other_death, row = 1 - np.exp(-p["hr_other_death"] * _monthly_hazard(model)), np.arange(count)[:, None]
    censored = [12 * rng.gamma(shape, 1 / rate, (count, men)) for shape, rate in targets.censoring]
    at_risk, survival = np.ones((2, count, men), bool), np.ones((count, 2, months.max() + 1))
    for month in range(1, months.max() + 1):
        period = "early" if month <= 30 else "late"
        dies, luck = rng.random((count, men)) < other_death[row, age + month - 1], rng.random((count, men))
        for arm, ratio in enumerate((p[f"rr_adjuvant_{period}"], 1)):
            at_risk[arm] &= censored[arm] >= month
            events = at_risk[arm] & (dies | (luck < ratio * p[f"p_recurrence_{period}"]))
            hazard = events.sum(axis=1) / np.maximum(at_risk[arm].sum(axis=1), 1)
            survival[:, arm, month] = survival[:, arm, month - 1] * (1 - hazard)
            at_risk[arm] &= ~events
    return survival[..., months]
