from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_agrees, assert_mean_is, by_strategy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import monthly
from prostate_decisions import Compute, InputError
from prostate_decisions.analysis.decisions import Radiotherapy
from prostate_decisions.compat.radiotherapy import (
    OUTCOMES,
    STRATEGIES,
    Parameters,
    endpoint,
    gain_by_utility,
    qalys_with_utilities,
    salvage_gain,
    simulate,
    simulate_2d,
    solve,
    solve_draws,
)
from prostate_decisions.methods.distributions import Distribution
from prostate_decisions.methods.life_table import LifeTable

COSTS = {
    "c_radiotherapy": 900, "c_no_recurrence": 70, "c_after_radiotherapy": 300, "c_long_after_radiotherapy": 30,
    "c_recurrence": 110, "c_metastasis": 500, "c_ed": 50, "c_incontinence": 90, "c_bowel": 130, "c_cancer_death": 2000,
}  # fmt: skip
CASES = {
    "the stand-ins": {},
    "young men, with every event likely": {
        "age": 50,
        "horizon_years": 15,
        "p_recurrence_early": 0.05,
        "rr_adjuvant_late": 1.5,
        "p_metastasis": 0.04,
        "p_cancer_death": 0.05,
        "p_bowel": 0.02,
        "ed_risk_months": 1,
        "u_ed": 0.4,
        "u_incontinence": 0.5,
        "u_bowel": 0.3,
        "radiotherapy_weeks": 20,
        "after_radiotherapy_months": 7.5,
        "u_radiotherapy": 0.1,
        "discount_rate": 0.1,
        "cost_discount_rate": 0.02,
        **COSTS,
    },
    "old men and one year": {"age": 85.3, "horizon_years": 1, "hr_other_death": 3, "radiotherapy_weeks": 0},
}


PHASES = ("radiotherapy", "after_radiotherapy", "long_after_radiotherapy", "recurrence", "metastasis")
ENDPOINTS = ("overall_survival", "alive_without_metastasis", "irradiated", "metastasis_free", "event_free")


def time_in_states(model, discounted=True):
    return by_strategy(Radiotherapy(model, None, "average").time_in_states(discounted))


def transitions(model, cycle):
    return Radiotherapy(model, None, "average").transitions(cycle).to_numpy().tolist()


def outcomes_of_draws(model, draws, costs=False):
    return simulate_2d(model, draws, None, 0, costs=costs).means


@pytest.fixture
def immortal(irradiated):
    return (
        replace(irradiated, life_table=LifeTable(0, (0,) * 120))
        .at_age(60)
        .with_values(horizon_years=10, discount_rate=0, p_cancer_death=0)
    )


@pytest.mark.parametrize("case", CASES)
def test_the_exact_solver_agrees_with_the_monthly_twin(irradiated, case):
    model = irradiated.with_values(**CASES[case])
    lives = monthly.lives(model, 40_000, np.random.default_rng(1))
    for arm, result in enumerate(solve(model).values()):
        for name, values in lives.items():
            assert_mean_is(values[arm], result[name], (arm, name))


@pytest.mark.parametrize("case", CASES)
def test_the_simulation_agrees_with_the_exact_solver(irradiated, case):
    model = irradiated.with_values(**CASES[case])
    assert_agrees(simulate(model, 2_000_000, seed=1), solve(model), 2_000_000)


def test_drawn_event_times_keep_the_spread_of_monthly_lives(irradiated):
    model = irradiated.with_values(**CASES["young men, with every event likely"])
    lives = monthly.lives(model, 40_000, np.random.default_rng(2))
    for arm, result in enumerate(simulate(model, 10**6, seed=1).values()):
        for name in ("qalys", "life_years", "costs"):
            assert 1000 * result.errors[name] == pytest.approx(lives[name][arm].std(), rel=0.02)


def test_nobody_dying_in_ten_undiscounted_years_gives_exactly_ten(immortal):
    for result in (*solve(immortal).values(), *simulate(immortal, 100).values()):
        assert (result["life_years"], result["discounted_life_years"]) == pytest.approx((10, 10), abs=1e-12)


def test_qalys_by_hand_without_recurrence_or_side_effects(immortal):
    model = immortal.with_values(
        p_recurrence_early=0, p_recurrence_late=0, u_ed=1, u_incontinence=1, u_bowel=1, radiotherapy_weeks=13
    )
    assert solve(model)["adjuvant"]["qalys"] == pytest.approx((3 * 0.73 + 117 * 0.78) / 12)
    assert solve(model)["salvage"]["qalys"] == pytest.approx(10)


@pytest.mark.parametrize("weeks", [0, 1, 2, 6, 13, 52])
def test_radiotherapy_and_the_time_after_it_last_as_long_in_either_arm(immortal, weeks):
    # Everyone has salvage after a month, and nobody recurs after either radiotherapy.
    model = immortal.with_values(
        p_recurrence_early=1, p_recurrence_late=0, rr_adjuvant_early=1e-15, p_recurrence_after_salvage=0,
        radiotherapy_weeks=weeks, after_radiotherapy_months=7.3,
        u_radiotherapy=0.2, u_after_radiotherapy=0.5, u_long_after_radiotherapy=1, u_ed=1, u_incontinence=1, u_bowel=1,
    )  # fmt: skip
    for years in time_in_states(model).values():
        for phase, length in zip(PHASES, (weeks / 52, 7.3 / 12), strict=False):
            assert sum(time for (state, _), time in years.items() if state == phase) == pytest.approx(length)
    for result in (*solve(model).values(), *simulate(model, 10).values()):
        assert result["qalys"] == pytest.approx(10 - 0.8 * weeks / 52 - 0.5 * 7.3 / 12)


def test_a_fraction_of_a_month_of_age_counts(irradiated):
    # No deaths before 70 and a steady hazard after, so survival to any later time has a closed form.
    model = replace(irradiated, life_table=LifeTable(0, (0,) * 70 + (0.2,) * 50)).with_values(
        p_cancer_death=0
    )
    for age in (65, 65.04, 65.99):
        assert solve(model.at_age(age))["salvage"].at("alive", 10) == pytest.approx(0.8 ** (age - 60))
    spread = model.with_distributions({"age": Distribution(kind="uniform", low=62, high=68)})
    expected = (0.8**8 - 0.8**2) / (6 * np.log(0.8))
    assert solve(spread)["salvage"].at("alive", 10) == pytest.approx(expected, rel=1e-4)
    steep = model.at_age(69.04).with_values(hr_other_death=20)
    assert_agrees(simulate(steep, 10**6, seed=1), solve(steep), 10**6)


def test_endpoints_against_closed_forms(immortal, irradiated):
    assert endpoint(solve(immortal)["salvage"], "irradiated", 5) == pytest.approx(1 - (1 - 0.00968) ** 60)
    # Other deaths are censored. They come first in a month, which shaves the hazard a little.
    assert endpoint(solve(irradiated)["adjuvant"], "event_free", 5) == pytest.approx(
        (1 - 0.49 * 0.00968) ** 60, abs=0.001
    )


def test_a_time_past_the_horizon_is_refused_unless_all_are_dead(irradiated):
    result = solve(irradiated.with_values(horizon_years=5))["salvage"]
    assert result.at("alive", 5) == pytest.approx(solve(irradiated)["salvage"].at("alive", 5))
    for ask in (lambda: result.at("alive", 10), lambda: endpoint(result, "irradiated", 7.8)):
        with pytest.raises(InputError, match="followed from 0 to 5 years"):
            ask()
    assert solve(irradiated.at_age(100))["salvage"].at("alive", 60) == 0


@given(st.integers(0, 1000))
def test_occupancy_sums_to_one_under_any_sample(irradiated, seed):
    model = irradiated.with_values(**{name: draws[0] for name, draws in irradiated.sample(1, seed).items()})
    for result in solve(model).values():
        shares = np.array(
            [result.curves[name] for name in ("no_recurrence", *PHASES, "dead_cancer", "dead_other")]
        )
        assert shares.min() >= 0
        assert shares.sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize(
    "name", [name for name in Parameters.model_fields if not name.startswith(("c_", "cost_", "age_adjusted"))]
)
def test_every_parameter_changes_the_qalys(irradiated, name):
    model = irradiated.with_values(after_radiotherapy_months=24)
    value = getattr(model.parameters, name)
    assert (
        solve(model.with_values(**{name: type(value)(0.9 * value)}))[
            "salvage" if "salvage" in name else "adjuvant"
        ]["qalys"]
        != solve(model)["salvage" if "salvage" in name else "adjuvant"]["qalys"]
    )


def test_the_2d_simulation_scatters_round_the_exact_value_of_each_sample(irradiated):
    draws = irradiated.sample(300, seed=1)
    result = simulate_2d(irradiated, draws, 2000, seed=1)
    scores = (result.means[..., 0] - solve_draws(irradiated, draws)) @ [-1, 1] / result.incremental_error
    assert abs(scores.mean()) < 0.25
    assert scores.std() == pytest.approx(1, abs=0.15)


def test_a_seed_gives_one_result_on_any_number_of_cores(irradiated):
    one, three, other = (
        simulate(irradiated, 1_200_000, seed, Compute(jobs)) for seed, jobs in ((1, 1), (1, 3), (2, 3))
    )
    assert one == three != other


def test_the_break_even_utility_leaves_no_difference(study):
    irradiated = study.radiotherapy()
    utility = gain_by_utility(irradiated)["u_after_radiotherapy"].break_even
    assert salvage_gain(irradiated.with_values(u_after_radiotherapy=utility)) == pytest.approx(0, abs=1e-10)


def test_given_utilities_equal_to_the_models_give_its_qalys(irradiated):
    model = irradiated.with_values(u_ed=1, u_incontinence=1, u_bowel=1)
    since = np.array([[getattr(model.parameters, f"u_{phase}")] for phase in PHASES])
    assert qalys_with_utilities(model, 1, since) == pytest.approx(
        {name: result["qalys"] for name, result in solve(model).items()}
    )


def test_a_life_table_that_misses_many_of_the_men_is_refused(irradiated):
    with pytest.raises(InputError, match="outside the life table"):
        solve(replace(irradiated, life_table=LifeTable(60, (0.02,) * 40)))


@pytest.mark.parametrize("case", CASES)
def test_time_in_states_adds_up_to_the_qalys_and_the_life_years(irradiated, case):
    model = irradiated.with_values(**CASES[case])
    values, results = vars(model.parameters) | {"u_no_recurrence": 1}, solve(model)
    for strategy, years in time_in_states(model).items():
        qalys = sum(
            time * np.prod([values[f"u_{name}"] for name in (state, *effects)])
            for (state, effects), time in years.items()
        )
        plain = time_in_states(model, discounted=False)[strategy]
        assert qalys == pytest.approx(results[strategy]["qalys"], abs=1e-12)
        assert sum(plain.values()) == pytest.approx(results[strategy]["life_years"], abs=1e-12)


@pytest.mark.parametrize(("strategy", "start"), [("adjuvant", "radiotherapy"), ("salvage", "no_recurrence")])
def test_a_plain_loop_over_the_transitions_gives_the_trace(irradiated, strategy, start):
    model = irradiated.with_values(**CASES["young men, with every event likely"])
    curves, cohort = solve(model)[strategy].curves, Counter({start: 1.0})
    # The clock alone divides the first three phases, and they share their risks, so here they are one state.
    curves["radiotherapy"] = sum(curves[phase] for phase in PHASES[:3])
    for cycle in range(80):
        for name in (
            "no_recurrence",
            "radiotherapy",
            "recurrence",
            "metastasis",
            "dead_cancer",
            "dead_other",
        ):
            assert cohort[name] == pytest.approx(curves[name][cycle], abs=1e-13), (name, cycle)
        *moves, (*_, other_death) = [row[1:] for row in transitions(model, cycle) if row[0] == strategy]
        survivors = {state: men * (1 - other_death) for state, men in cohort.items() if "dead" not in state}
        cohort["dead_other"] += sum(cohort[state] - men for state, men in survivors.items())
        for state, men in survivors.items():
            cohort[state] = men
        for state, to, condition, risk in moves:
            if condition in ("", "up to month 30" if cycle < 30 else "after month 30"):
                cohort[state] -= survivors.get(state, 0) * risk
                cohort[to] += survivors.get(state, 0) * risk


def test_costs_by_hand_when_nobody_recurs_or_dies(immortal):
    model = immortal.with_values(
        p_recurrence_early=0,
        p_recurrence_late=0,
        c_radiotherapy=8000,
        c_no_recurrence=300,
        cost_discount_rate=0.05,
    )
    annuity = np.trapezoid(1.05 ** -np.linspace(0, 10, 121), dx=1 / 12)
    for results in (solve(model), simulate(model, 10)):
        assert [result["costs"] for result in results.values()] == pytest.approx([8000, 300 * annuity])


def test_costs_leave_the_simulated_lives_as_they_were(irradiated):
    draws = irradiated.sample(3, seed=1)
    priced = simulate_2d(irradiated.with_values(**COSTS), draws, 1000, 1, costs=True).means
    assert (priced[..., :-1] == simulate_2d(irradiated, draws, 1000, 1).means).all()
    assert priced[..., -1].min() > 0


def test_each_draw_gives_the_outcomes_and_endpoints_of_its_own_model(irradiated):
    model, rng = irradiated.with_values(**COSTS), np.random.default_rng(1)
    draws = model.sample(300, seed=1) | {"hr_other_death": rng.lognormal(0, 1, 300), "c_ed": rng.random(300)}
    wanted = [(arm, name, years) for arm in STRATEGIES for name in ENDPOINTS for years in (0, 7.6)]
    outcomes, reached = outcomes_of_draws(model, draws, costs=True), model.endpoints_at(draws, wanted)
    for row in (0, 299, draws["hr_other_death"].argmin(), draws["hr_other_death"].argmax()):
        results = solve(model.with_values(**{name: values[row] for name, values in draws.items()}))
        expected = np.array([list(result.outcomes.values()) for result in results.values()])
        assert outcomes[row] == pytest.approx(expected, rel=1e-10)
        assert reached[row] == pytest.approx(
            [endpoint(results[arm], *rest) for arm, *rest in wanted], abs=1e-11
        )
    assert outcomes_of_draws(model, {}).shape == (1, 2, len(OUTCOMES))


def test_draws_that_change_the_cohort_are_honoured(irradiated):
    draws = {"age": [70, 55, 70], "p_bowel": [0.001, 0.01, 0.002], "horizon_years": [10, 20, 10]}
    for row, qalys in enumerate(solve_draws(irradiated, draws)):
        results = solve(irradiated.with_values(**{name: values[row] for name, values in draws.items()}))
        assert qalys == pytest.approx([result["qalys"] for result in results.values()])
    simulated = simulate_2d(irradiated, draws, 100_000, 1)
    gaps = (simulated.means[..., 0] - solve_draws(irradiated, draws)) @ [-1, 1]
    assert (np.abs(gaps) < 4 * simulated.incremental_error).all()


def test_the_other_decisions_model_is_refused(watched):
    for use in (solve, lambda model: simulate(model, 10)):
        with pytest.raises(InputError, match="needs the radiotherapy model, but was given the surveillance"):
            use(watched)
