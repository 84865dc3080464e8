from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_agrees, assert_mean_is, by_strategy
from heormodel.run import run_psa
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import peer
from prostate_decisions import Compute, InputError
from prostate_decisions.analysis.decisions import Surveillance
from prostate_decisions.compat import surveillance as analyses
from prostate_decisions.compat.surveillance import (
    HEALTH,
    OUTCOMES,
    READINGS,
    STRATEGIES,
    Parameters,
    simulate,
    simulate_draws,
    solve,
    solve_draws,
)
from prostate_decisions.methods.life_table import LifeTable

# Rare events are made common and every utility distinct, so that a slip in any rule would show.
HARSH = {
    "p_recurrence": 0.1,
    "recurrence_years": 5,
    "p_metastasis": 0.15,
    "p_residual_disease": 0.1,
    "p_operative_death": 0.05,
    "p_unresponsive": 0.7,
    "p_cancer_death": 0.8,
    "p_treatment": 0.2,
    "rr_incontinence": 3,
    "u_surgery": 0.2,
    "u_no_disease": 0.9,
    "u_biochemical": 0.6,
    "u_surveillance": 0.8,
    "u_ed": 0.5,
    "u_incontinence": 0.4,
    "discount_rate": 0.08,
}
COSTS = {
    "c_surgery": 900, "c_surveillance": 70, "c_no_disease": 30, "c_biochemical": 110, "c_responsive": 500,
    "c_unresponsive": 1300, "c_ed": 50, "c_incontinence": 90, "c_hormone_therapy": 400, "c_cancer_death": 2000,
}  # fmt: skip
BEYOND_THE_PAPER = {"treatment_decline": 0.3, "hr_other_death": 0.6, "cost_discount_rate": 0.02, **COSTS}


STATES = (
    "surveillance",
    "surgery",
    "no_disease",
    "biochemical",
    "responsive",
    "unresponsive",
    "dead_cancer",
    "dead_other",
)


def time_in_states(model, age, health="average", discounted=True):
    return by_strategy(Surveillance(model, age, health).time_in_states(discounted))


def transitions(model, age, health, cycle):
    return Surveillance(model, age, health).transitions(cycle).to_numpy().tolist()


def quarterly_twin(model, strategy, age, health, men, rng):
    """Step men through the quarters, straight from the appendix's rules."""
    p, alive = (
        model.parameters,
        model.life_table.survival(age, 4, Surveillance(model, age, health).hazard_factor)
        ** model.parameters.hr_other_death,
    )
    weight = 1 if p.reading == "unweighted" else p.p_upgrade / p.p_treatment
    ratio = 1 + weight * (p.hr_intermediate_risk - 1) if strategy == "surveillance" else 1
    spread = ratio if p.reading == "all_transitions" else 1
    state, since = np.full(men, "H" if strategy == "surveillance" else "A"), np.zeros(men)
    ed, leaks, early, treated, spreads = np.zeros((5, men), bool)
    qalys, years, affected, costs = np.zeros((4, men))
    utilities = {"H": p.u_surveillance, "A": p.u_surgery, "B": p.u_no_disease, "C": p.u_biochemical}
    utilities |= {"D": p.u_responsive * p.u_hormone_therapy, "E": p.u_unresponsive * p.u_hormone_therapy}
    prices = {"H": p.c_surveillance, "B": p.c_no_disease, "C": p.c_biochemical}
    prices |= {"D": p.c_responsive + p.c_hormone_therapy, "E": p.c_unresponsive + p.c_hormone_therapy}

    def happens(annual, hazard_ratio=1):
        return rng.random(men) < 1 - (1 - annual) ** (hazard_ratio / 4)

    for quarter in range(len(alive) - 1):
        at = {letter: state == letter for letter in utilities}
        for flags, name in ((ed, "ed"), (leaks, "incontinence")):
            risk = np.interp(
                age + quarter / 4,
                [45, 55, 65, 75],
                [getattr(p, f"p_{name}_{band}s") for band in (40, 50, 60, 70)],
            )
            flags |= at["A"] & (rng.random(men) < getattr(p, f"rr_{name}") * risk)
        treated |= at["A"]
        spreads |= at["D"]
        length, living = 0.25 if quarter else 0.125, sum(at.values()) > 0
        # The first quarter counts half, so surgery at once runs on through half of the second.
        recovering = 0.5 * living * (strategy == "surgery" and quarter == 1)
        utility = recovering * p.u_surgery + (1 - recovering) * sum(
            at[letter] * value for letter, value in utilities.items()
        )
        qalys += (
            length * utility * p.u_ed**ed * p.u_incontinence**leaks / (1 + p.discount_rate) ** (quarter / 4)
        )
        years += length * living
        affected += length * living * (ed | leaks)
        annual = (
            (1 - recovering) * sum(at[letter] * price for letter, price in prices.items())
            + p.c_ed * ed
            + p.c_incontinence * leaks
        )
        costs += (length * living * annual + p.c_surgery * at["A"]) / (1 + p.cost_discount_rate) ** (
            quarter / 4
        )

        since += treated
        state[at["H"] & happens(p.p_treatment, np.exp(-p.treatment_decline * (quarter + 0.5) / 4))] = "A"
        state[at["A"]] = "B"
        recurs = at["A"] & happens(p.p_residual_disease, 4 * ratio)
        recurs |= at["B"] & (since <= 4 * p.recurrence_years) & happens(p.p_recurrence, ratio)
        state[recurs] = "C"
        early |= recurs & (since <= 4 * p.early_recurrence_years)
        state[at["C"] & happens(p.p_metastasis, spread * np.where(early, p.hr_early_recurrence, 1))] = "D"
        state[at["D"] & happens(p.p_unresponsive)] = "E"
        state[at["E"] & (quarter >= 4) & happens(p.p_cancer_death)] = "F"
        state[at["A"] & (rng.random(men) < p.p_operative_death)] = "G"
        state[living & (rng.random(men) * alive[quarter] >= alive[quarter + 1])] = "G"
        costs += (
            p.c_cancer_death * (living & (state == "F")) / (1 + p.cost_discount_rate) ** ((quarter + 1) / 4)
        )
    return {
        "life_years": years,
        "qalys": qalys,
        "cancer_mortality": state == "F",
        "metastasis": spreads,
        "treated": treated,
        "side_effect_years": affected,
        "costs": costs,
    }


@pytest.mark.parametrize(
    ("reading", "age", "health"), list(zip(READINGS, (52, 65.1, 75), HEALTH, strict=True))
)
def test_both_solvers_agree_with_the_quarterly_twin(watched, reading, age, health):
    model = watched.with_values(reading=reading, **HARSH, **BEYOND_THE_PAPER)
    exact, simulated = solve(model, age, health), simulate(model, age, health, men=2_000_000, seed=1)
    assert_agrees(simulated, exact, 2_000_000)
    for strategy in STRATEGIES:
        lives = quarterly_twin(model, strategy, age, health, 40_000, np.random.default_rng(1))
        for name, values in lives.items():
            assert_mean_is(values, exact[strategy][name], (strategy, name))
        for name in ("qalys", "costs"):
            assert simulated[strategy].errors[name] * 2_000_000**0.5 == pytest.approx(
                lives[name].std(), rel=0.03
            )


def test_the_papers_number_of_men_agrees_with_the_exact_solver(watched):
    assert_agrees(simulate(watched, 65, men=200_000, seed=1), solve(watched, 65), 200_000)


@pytest.mark.parametrize("changes", [{}, HARSH | COSTS])
def test_both_strategies_equal_heormodels_cohort_model(watched, changes):
    model = peer.level_side_effects(watched.with_values(**changes))
    for strategy, engine in peer.cohorts(model, 60).items():
        theirs = engine.evaluate(peer.parameter_table(model))
        ours = solve(model, 60)[strategy]
        assert ours["qalys"] == pytest.approx(theirs.effects_wide().iloc[0, 0], abs=1e-10)
        assert ours["costs"] == pytest.approx(theirs.costs_wide().iloc[0, 0], abs=1e-8)


def test_the_surgery_arm_agrees_with_heormodels_simulation(watched):
    table = peer.parameter_table(watched, {"u_ed": np.full(40, watched.parameters.u_ed)})
    means = (
        run_psa(peer.surgery_simulation(watched, 65, 10_000), table, seed=1, n_jobs=1)
        .outcomes.effects_wide()
        .to_numpy()
    )
    assert abs(means.mean() - solve(watched, 65)["surgery"]["qalys"]) < 4 * means.std(ddof=1) / 40**0.5


def test_without_the_cancer_a_man_lives_the_life_tables_years(watched):
    model = watched.with_values(p_metastasis=0, p_operative_death=0)
    for health, share in HEALTH.items():
        for result in solve(model, 70, health).values():
            assert result["life_years"] == pytest.approx(
                share * model.life_table.life_expectancy(70), abs=0.01
            )


def test_surgery_lasts_a_quarter_whether_at_once_or_delayed(watched):
    # Everyone on surveillance has surgery after a quarter, and all die in the quarter after ten years.
    model = replace(watched, life_table=LifeTable(60, (0,) * 10 + (1,))).with_values(
        p_treatment=1, p_metastasis=0, p_operative_death=0, p_residual_disease=0.5, rr_ed=0, rr_incontinence=0,
        discount_rate=0, u_surgery=0.2,
    )  # fmt: skip
    for years in time_in_states(model, 60).values():
        assert years["surgery", ()] == pytest.approx(0.25)
    for result in (*solve(model, 60).values(), *simulate(model, 60, men=10).values()):
        assert (result["life_years"], result["qalys"]) == pytest.approx((10.125, 10.125 - 0.8 * 0.25))


def test_the_utility_curve_adds_up_to_the_qalys(watched):
    for result in solve(watched.with_values(**HARSH), 65).values():
        worth = result.curves["utility"] * 1.08 ** -result.curves["years"]
        assert np.trapezoid(worth, dx=0.25) == pytest.approx(result["qalys"])


def test_a_fraction_of_a_quarter_of_age_counts(watched):
    # No deaths before 70 and a steady hazard after, so survival to any later time has a closed form.
    model = watched.with_values(p_metastasis=0, p_operative_death=0)
    stepped = replace(model, life_table=LifeTable(0, (0,) * 70 + (0.2,) * 50))
    for age in (65, 65.1, 65.24):
        assert solve(stepped, age)["surgery"].at("alive", 10) == pytest.approx(0.8 ** (age - 60))
    for health, share in HEALTH.items():
        years = [solve(model, age, health)["surgery"]["life_years"] for age in (65, 65.1, 65.25)]
        assert years[1] == pytest.approx(0.6 * years[0] + 0.4 * years[2], abs=1e-3)
        assert years[1] == pytest.approx(share * model.life_table.life_expectancy(65.1), abs=0.002)


def test_annual_probabilities_convert_through_rates(watched):
    curves = solve(watched.with_values(p_operative_death=0, p_metastasis=0), 65)["surveillance"].curves
    assert curves["surveillance"][20] / curves["alive"][20] == pytest.approx(0.9**5)


@given(st.integers(0, 1000), st.integers(40, 90), st.sampled_from(list(HEALTH)), st.sampled_from(READINGS))
def test_occupancy_sums_to_one_under_any_draw(watched, seed, age, health, reading):
    draws = watched.sample(1, seed)
    model = watched.with_values(reading=reading)
    results = solve(model.with_values(**{name: values[0] for name, values in draws.items()}), age, health)
    for result, row in zip(results.values(), solve_draws(model, draws, age, health)[0], strict=True):
        shares = np.array([result.curves[name] for name in STATES])
        assert shares.min() >= 0
        assert shares.sum(axis=0) == pytest.approx(1)
        assert [result[name] for name in OUTCOMES] == pytest.approx(row)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in Parameters.model_fields
        if not name.startswith(("reading", "c_", "cost_", "horizon", "age_adjusted"))
    ],
)
def test_every_parameter_changes_the_qalys(watched, name):
    model = watched.with_values(reading="as_written", treatment_decline=0.1)
    value = getattr(model.parameters, name)
    changed = model.with_values(**{name: type(value)(0.9 * value)})
    assert solve(changed, 50)["surveillance"]["qalys"] != solve(model, 50)["surveillance"]["qalys"]


def test_the_upgrade_probability_is_idle_when_unweighted(watched):
    assert analyses.surgery_gain(watched.with_values(p_upgrade=0.02), 65) == analyses.surgery_gain(
        watched, 65
    )


def test_back_calculation_recovers_a_known_probability(watched):
    mortality = solve(watched.with_values(p_metastasis=0.03), 58)["surgery"].at("dead_cancer", 20)
    assert analyses.back_calculate(watched, mortality, 58, 20) == pytest.approx(0.03)


def test_qalys_are_a_line_in_each_utility(watched):
    for name, line in analyses.gain_by_utility(watched, 60, "poor").items():
        assert line.at(0.37) == pytest.approx(
            analyses.surgery_gain(watched.with_values(**{name: 0.37}), 60, "poor")
        )


def test_a_seed_gives_one_result_on_any_number_of_cores(watched):
    one, three = (simulate(watched, 65, men=1_200_000, seed=1, compute=Compute(jobs)) for jobs in (1, 3))
    assert one == three


def test_a_misspelt_parameter_is_an_error(watched):
    with pytest.raises(InputError, match="nearest valid one is 'p_recurrence'"):
        watched.with_values(p_recurence=0.1)


@pytest.mark.parametrize("changes", [{}, HARSH | BEYOND_THE_PAPER])
def test_time_in_states_adds_up_to_the_qalys_and_the_life_years(watched, changes):
    model = watched.with_values(**changes)
    values, results = vars(model.parameters), solve(model, 61, "poor")
    for strategy, years in time_in_states(model, 61, "poor").items():
        qalys = sum(
            time * np.prod([values[f"u_{name}"] for name in (state, *effects)])
            for (state, effects), time in years.items()
        )
        plain = time_in_states(model, 61, "poor", discounted=False)[strategy]
        assert qalys == pytest.approx(results[strategy]["qalys"], abs=1e-12)
        assert sum(plain.values()) == pytest.approx(results[strategy]["life_years"], abs=1e-12)


@pytest.mark.parametrize(("early", "limit"), [(2, 5), (0, 0), (3, 1)])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_plain_loop_over_the_transitions_gives_the_trace(watched, strategy, early, limit):
    model = watched.with_values(
        **HARSH | BEYOND_THE_PAPER | {"recurrence_years": limit}, early_recurrence_years=early
    )
    curves, cohort = solve(model, 70)[strategy].curves, {(strategy, 0, True): 1.0}
    for cycle in range(30):
        for name in STATES:
            share = sum(men for (state, *_), men in cohort.items() if state == name)
            assert share == pytest.approx(curves[name][cycle], abs=1e-13), (name, cycle)
        *moves, (*_, other_death) = [
            row[1:] for row in transitions(model, 70, "average", cycle) if row[0] == strategy
        ]
        following = Counter()
        for (state, quarters, is_early), men in cohort.items():  # quarters since surgery
            options = [(to, risk) for start, to, _, risk in moves if start == state]
            second = {
                "no_disease": quarters >= 4 * limit,
                "biochemical": not is_early,
                "unresponsive": cycle >= 4,
            }
            options = [options[second[state]]] if state in second else options
            is_early = quarters < 4 * early if state == "no_disease" else is_early
            dying = 0 if state.startswith("dead") else men * other_death
            following["dead_other", 0, True] += dying
            for to, risk in [*options, (state, 1 - sum(risk for _, risk in options))]:
                following[to, quarters + (state != "surveillance"), is_early] += (men - dying) * risk
        cohort = {key: men for key, men in following.items() if men > 1e-18}


def test_a_falling_rate_of_treatment_follows_its_closed_form(watched):
    for decline in (0.085, -0.2):
        curves = solve(
            watched.with_values(treatment_decline=decline, p_operative_death=0, p_metastasis=0), 65
        )["surveillance"].curves
        exposure = (1 - np.exp(-10 * decline)) / decline
        assert curves["surveillance"][40] / curves["alive"][40] == pytest.approx(0.9**exposure)


def test_costs_by_hand_when_nobody_recurs_or_dies_for_ten_years(watched):
    model = replace(watched, life_table=LifeTable(60, (0,) * 10 + (1,))).with_values(
        p_treatment=0, p_recurrence=0, p_residual_disease=0, p_operative_death=0,
        c_surgery=10_000, c_surveillance=400, c_ed=100, cost_discount_rate=0,
    )  # fmt: skip
    # All die in the quarter after ten years, which counts half. At 60, 26% are left with erectile dysfunction.
    assert solve(model, 60)["surgery"]["costs"] == pytest.approx(10_000 + 0.26 * 100 * 10.125)
    for result in (solve(model, 60), simulate(model, 60, men=10)):
        assert result["surveillance"]["costs"] == pytest.approx(400 * 10.125)
    discounted = 100 * (0.5 + sum(1.03 ** (-quarter / 4) for quarter in range(1, 41)))
    assert solve(model.with_values(cost_discount_rate=None), 60)["surveillance"]["costs"] == pytest.approx(
        discounted
    )


def test_costs_leave_the_simulated_lives_as_they_were(watched):
    draws = watched.sample(3, seed=1)
    free = simulate_draws(watched, draws, 65, "poor", 1000, 1, Compute())
    priced = simulate_draws(watched.with_values(**COSTS), draws, 65, "poor", 1000, 1, Compute(), costs=True)
    assert (priced[..., :-1] == free).all()
    assert priced[..., -1].min() > 0


def test_each_draw_gives_the_outcomes_and_endpoints_of_its_own_model(watched):
    rng = np.random.default_rng(1)
    draws = {
        name: rng.uniform(0.05, 0.5, 600)
        for name in ("hr_other_death", "treatment_decline", "discount_rate", "c_ed")
    }
    wanted = [
        (arm, name, years) for arm in STRATEGIES for name in watched.endpoints for years in (0, 7.6, 70)
    ]
    outcomes = solve_draws(watched, draws, 62, "poor", costs=True)
    endpoints = watched.endpoints_at(draws, wanted, 62, "poor")
    for row in (0, 599):
        results = solve(
            watched.with_values(**{name: values[row] for name, values in draws.items()}), 62, "poor"
        )
        assert outcomes[row] == pytest.approx(
            np.array([list(each.outcomes.values()) for each in results.values()])
        )
        assert endpoints[row] == pytest.approx(
            [analyses.endpoint(results[arm], *rest) for arm, *rest in wanted]
        )
    assert solve_draws(watched, {}, 62, "poor").shape == (1, 2, len(OUTCOMES))


def test_misuse_is_refused_with_its_cause(watched, irradiated):
    result = solve(watched, 65)["surgery"]
    for cause, misuse in {
        "needs the surveillance model, but was given the radiotherapy": lambda: solve(irradiated, 65),
        "needs the surveillance model, but was given None": lambda: simulate(None, 65, men=10),
        "'table.csv', not a LifeTable": lambda: replace(watched, life_table="table.csv"),
        "unknown curve 'alvie'; the nearest valid one is 'alive'": lambda: result.at("alvie", 5),
        "^unknown outcome 'qaly'": lambda: result["qaly"],
        "unknown endpoint 'untreted'": lambda: analyses.endpoint(result, "untreted", 5),
        "simulated result has no curves": lambda: simulate(watched, 65, men=10)["surgery"].at("alive", 5),
        "cycle is 220, but must be a whole number from 0 to 219": lambda: transitions(
            watched, 65, "average", 220
        ),
        "all of the same length": lambda: solve_draws(watched, {"u_ed": [1, 1], "rr_ed": [1]}, 65, "poor"),
        "u_ed is nan": lambda: solve_draws(watched, {"u_ed": [1, np.nan]}, 65, "poor"),
        "is a whole number": lambda: solve_draws(watched, {"recurrence_years": [1, 2.5, 3]}, 65, "poor"),
    }.items():
        with pytest.raises(InputError, match=cause):
            misuse()
    with pytest.raises(KeyError):
        result["qaly"]
