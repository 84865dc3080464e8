"""What is solved or simulated together must equal the same done apart."""

import numpy as np
import pandas as pd
import pytest

from prostate_decisions import Compute, InputError

AGES = [43.5, 80, 61, 61]


def with_arithmetic_on_age(paper):
    def structure(m, p, strategy):
        paper.structure(m, p, strategy)
        m.move("surveillance", "responsive", m.yearly(m.age / 140))  # above 1 at ages that nobody reaches

    return paper.with_structure(structure)


def with_an_if_on_age(paper):
    def structure(m, p, strategy):
        paper.structure(m, p, strategy)
        m.move("surveillance", "responsive", 0.01 if p.age > 60 else 0.001)

    return paper.with_structure(structure)


def with_ages_mixed(paper):
    def structure(m, p, strategy):
        paper.structure(m, p, strategy)
        m.move("surveillance", "responsive", np.max(m.age[0]) / 1e4)  # raises nothing on an array of ages

    return paper.with_structure(structure)


@pytest.mark.parametrize(
    "name, change",
    [
        ("surveillance", lambda paper: paper),
        ("surveillance", lambda paper: paper.with_values(age_adjusted=1, horizon_years=15, c_ed=50)),
        ("radiotherapy", lambda paper: paper),
        ("radiotherapy", lambda paper: paper.with_values(age_adjusted=1, c_bowel=50)),
        ("surveillance", with_arithmetic_on_age),
        ("surveillance", with_an_if_on_age),
        ("surveillance", with_ages_mixed),
    ],
)
def test_men_of_several_ages_get_what_each_gets_alone(study, name, change):
    decision = change(study.decision(name, health="poor"))
    for together, alone in (
        (decision.by_age(AGES, "poor").drop(columns="health"), lambda man: man.outcomes()),
        (decision.time_in_states(ages=AGES), lambda man: man.time_in_states()),
    ):
        apart = pd.concat(alone(decision.with_values(age=age)).assign(age=age) for age in AGES)
        pd.testing.assert_frame_equal(
            together, apart.reset_index(drop=True), check_like=True, rtol=0, atol=1e-9
        )


@pytest.mark.parametrize("factor", [0.01, 1, 30, 100])
def test_a_cohorts_survival_is_the_mean_of_its_mens(study, factor):
    decision = study.decision("radiotherapy").with_values(hr_other_death=factor, p_cancer_death=0)
    cohort, table = decision._declared.strategies["salvage"].cohort, decision.model.life_table
    ages = cohort.youngest + np.arange(len(cohort.shares)) / 12
    each = [np.append(table.survival(age, 12, factor), np.zeros(12))[12] for age in ages]
    assert decision.endpoint("overall_survival", 1)["salvage"] == pytest.approx(
        cohort.shares @ each, abs=1e-11
    )


@pytest.mark.parametrize("name", ["surveillance", "radiotherapy"])
def test_an_endpoint_is_the_same_within_the_horizon_as_beyond_it(study, name):
    long, short = (study.decision(name).with_values(horizon_years=years) for years in (30, 2))
    for endpoint in long.model.endpoints:
        assert long.endpoint(endpoint, 7.3).to_numpy() == pytest.approx(
            short.endpoint(endpoint, 7.3), abs=1e-12
        )


@pytest.mark.parametrize("men, checkpoints", [(900, [2, 300, 900]), (1_060_000, [49_999, 50_001, 1_000_001])])
def test_a_checkpoint_counts_just_so_many_men(study, men, checkpoints):
    def coin(m, p, strategy):
        m.state("well", 1)
        m.state("ill", 0)
        m.start({"well": 0.5, "ill": 0.5} if strategy == "adjuvant" else "well")

    # Nobody dies in this one year, so a man has 1 QALY or none, and the mean and its error tell how many were counted.
    paper = study.decision("radiotherapy").with_values(
        age=50, horizon_years=1, discount_rate=0, hr_other_death=1e-12
    )
    decision, draws = paper.with_structure(coin), pd.DataFrame({"u_ed": [0.5, 0.6]})
    result = decision.probabilistic(draws, 1, men, Compute(2), checkpoints)
    assert result.qalys.equals(decision.probabilistic(draws, 1, men, Compute(1)).qalys)
    assert list(result.checkpoints) == checkpoints
    for count, so_far in result.checkpoints.items():
        ill = so_far.differences().round(10)
        assert so_far.qalys["salvage"].to_numpy() == pytest.approx(1, abs=1e-10)
        assert so_far.standard_errors == pytest.approx(np.sqrt(ill * (1 - ill) / (count - 1)), abs=1e-7)


@pytest.mark.parametrize("men, checkpoint", [(None, 10), (100, 101), (100, 1), (100, 2.5)])
def test_a_checkpoint_must_lie_within_the_simulation(study, men, checkpoint):
    with pytest.raises(InputError, match=f"a checkpoint is {checkpoint}"):
        study.decision("radiotherapy").probabilistic(2, men=men, checkpoints=[checkpoint])


@pytest.mark.parametrize("name", ["surveillance", "radiotherapy"])
@pytest.mark.parametrize("evidence", ["paper", "updated"])
def test_our_own_structures_take_arrays_of_draws(study, name, evidence):
    """Only a user's structure is checked for this when it runs."""
    decision = study.decision(name, evidence=evidence)
    values = {key: value for key, value in decision.values.items() if type(value) is float and key != "age"}
    draws = pd.DataFrame(values, range(3)) * np.random.default_rng(1).uniform(0.5, 1, (3, len(values)))
    fixed = [key for key in draws if key in decision.model.per_man or key.endswith(("_weeks", "_months"))]
    draws = draws.drop(columns=fixed)
    alone = [decision.with_values(**row).incremental() for row in draws.to_dict("records")]
    assert decision.probabilistic(draws).differences() == pytest.approx(alone, abs=1e-10)
