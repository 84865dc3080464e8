import numpy as np
import pytest
from helpers import assert_agrees, assert_mean_is
from heormodel.run import run_psa
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import peer
from prostate_decisions import Compute, InputError
from prostate_decisions.surveillance import Parameters, analyses, simulate, solve
from prostate_decisions.surveillance.exact import STATES, solve_draws
from prostate_decisions.surveillance.model import HEALTH, OUTCOMES, READINGS, STRATEGIES, man_of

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


def quarterly_twin(model, strategy, age, health, men, rng):
    """Step men through the quarters, straight from the appendix's rules."""
    p, alive = model.parameters, man_of(model.life_table, age, health).alive
    weight = 1 if p.reading == "unweighted" else p.p_upgrade / p.p_treatment
    ratio = 1 + weight * (p.hr_intermediate_risk - 1) if strategy == "surveillance" else 1
    spread = ratio if p.reading == "all_transitions" else 1
    state, since = np.full(men, "H" if strategy == "surveillance" else "A"), np.zeros(men)
    ed, leaks, early, treated, spreads = np.zeros((5, men), bool)
    qalys, years, affected = np.zeros((3, men))
    utilities = {"H": p.u_surveillance, "A": p.u_surgery, "B": p.u_no_disease, "C": p.u_biochemical}
    utilities |= {"D": p.u_responsive * p.u_hormone_therapy, "E": p.u_unresponsive * p.u_hormone_therapy}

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
        utility = sum(at[letter] * value for letter, value in utilities.items())
        qalys += (
            length * utility * p.u_ed**ed * p.u_incontinence**leaks / (1 + p.discount_rate) ** (quarter / 4)
        )
        years += length * living
        affected += length * living * (ed | leaks)

        since += treated
        state[at["H"] & happens(p.p_treatment)] = "A"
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
    return {
        "life_years": years,
        "qalys": qalys,
        "cancer_mortality": state == "F",
        "metastasis": spreads,
        "treated": treated,
        "side_effect_years": affected,
    }


@pytest.mark.parametrize(("reading", "age", "health"), list(zip(READINGS, (52, 65, 75), HEALTH, strict=True)))
def test_both_solvers_agree_with_the_quarterly_twin(watched, reading, age, health):
    model = watched.with_values(reading=reading, **HARSH)
    exact, simulated = solve(model, age, health), simulate(model, age, health, men=2_000_000, seed=1)
    assert_agrees(simulated, exact, 2_000_000)
    for strategy in STRATEGIES:
        lives = quarterly_twin(model, strategy, age, health, 40_000, np.random.default_rng(1))
        for name, values in lives.items():
            assert_mean_is(values, exact[strategy][name], (strategy, name))
        assert simulated[strategy].errors["qalys"] * 2_000_000**0.5 == pytest.approx(
            lives["qalys"].std(), rel=0.03
        )


def test_the_papers_number_of_men_agrees_with_the_exact_solver(watched):
    assert_agrees(simulate(watched, 65, men=200_000, seed=1), solve(watched, 65), 200_000)


@pytest.mark.parametrize("changes", [{}, HARSH])
def test_both_strategies_equal_heormodels_cohort_model(watched, changes):
    model = peer.level_side_effects(watched.with_values(**changes))
    for strategy, engine in peer.cohorts(model, 60).items():
        theirs = engine.evaluate(peer.parameter_table(model)).effects_wide().iloc[0, 0]
        assert solve(model, 60)[strategy]["qalys"] == pytest.approx(theirs, abs=1e-10)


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
    "name", [name for name in Parameters.model_fields if not name.startswith(("reading", "c_", "cost_"))]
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
