"""The engine against a slow twin, on seeded random declarations."""

import numpy as np
import pandas as pd
import pytest
import twin

pytestmark = pytest.mark.filterwarnings("ignore::prostate_decisions.errors.InputWarning")  # of idle states
RULES = ("multiplicative", "additive", "minimum")


@pytest.fixture(scope="module")
def paper(study):
    return study.decision("surveillance")


@pytest.mark.parametrize("seed", range(30))
def test_the_exact_solution_and_the_trace_equal_the_twins(paper, seed):
    model, rule = twin.random_model(seed), RULES[seed % 3]
    mine, (totals, trace) = twin.declared(paper, model), twin.solve(model, paper.model.life_table, rule)
    outcomes = mine.outcomes(rule).drop(columns="strategy").iloc[0].to_dict()
    assert set(outcomes) == {"qalys", "costs", "life_years", "side_effect_years", "cancer_mortality", "seen"}
    assert outcomes == pytest.approx({name: totals[name] for name in outcomes}, rel=1e-9, abs=1e-9)
    expected = pd.DataFrame(trace, columns=mine.states).fillna(0)
    assert mine.trace()[list(mine.states)].to_numpy() == pytest.approx(expected.to_numpy(float), abs=1e-10)


@pytest.mark.parametrize("seed", range(30))
def test_simulated_men_agree_with_the_exact_solution(paper, seed):
    mine, men = twin.declared(paper, twin.random_model(seed)), 200_000
    exact = mine.outcomes().iloc[0]
    for row in mine.simulate(men, seed).itertuples():
        assert abs(row.mean - exact[row.outcome]) <= 4.5 * row.standard_error + 5 / men, row.outcome


@pytest.mark.parametrize("seed", range(10))
def test_draws_side_by_side_equal_one_solution_at_a_time(paper, seed):
    mine, rng = twin.declared(paper, twin.random_model(seed)), np.random.default_rng(seed)
    draws = pd.DataFrame(
        {
            "p_scale": [0, 1, *rng.random(3)],
            "hr_other_death": rng.uniform(0.5, 2, 5),
            "p_own": [0.25, 0.3] * 2 + [0.3],
        }
    )
    together = mine.probabilistic(draws)
    for number, values in draws.iterrows():
        alone = mine.with_values(**values).outcomes().iloc[0]
        for name in ("qalys", "costs", "seen"):
            assert together.outcome(name).iloc[number, 0] == pytest.approx(alone[name], rel=1e-10, abs=1e-12)
