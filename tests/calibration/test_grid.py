import numpy as np
import pytest

from benchmarks import monthly
from prostate_decisions import Compute
from prostate_decisions.calibration import grid as calibration
from prostate_decisions.calibration.grid import (
    CALIBRATED,
    IDENTIFIED,
    Targets,
    expected_survival,
    simulate_grid,
)


def copies(model, count):
    return {name: np.full(count, getattr(model.parameters, name)) for name in CALIBRATED}


def test_the_grid_holds_every_combination_once(irradiated):
    sets = np.column_stack(list(calibration.grid(irradiated, [0.5, 0.75, 1, 1.5, 2]).values()))
    assert len(np.unique(sets, axis=0)) == len(sets) == 15_625


def test_goodness_of_fit_is_euclidean_and_skips_unobserved_times():
    targets = Targets(np.array([1, 2]), np.array([[0.9, np.nan], [0.8, 0.5]]), None)
    assert calibration.goodness_of_fit(np.array([[0.6, 0.1], [0.8, 0.9]]), targets) == pytest.approx(0.5)


def test_the_best_sets_are_averaged():
    assert calibration.best_average({"p": np.array([1, 2, 3, 6])}, np.array([9, 0, 9, 1]), 2) == {"p": 4}


def test_trials_have_the_mean_and_spread_of_the_monthly_twins(irradiated, study):
    # Early censoring makes the spread depend on it.
    targets = study.targets._replace(censoring=np.array([[2, 0.4], [3, 0.3]]))
    ours = simulate_grid(irradiated, copies(irradiated, 20_000), targets, 200, seed=1)
    twin = monthly.trials(irradiated, copies(irradiated, 1500), targets, 200, np.random.default_rng(1))
    exact = expected_survival(irradiated, targets.years)[0]
    for trials in (ours, twin):
        assert (abs(trials.mean(axis=0) - exact) < 4 * trials.std(axis=0) / np.sqrt(len(trials))).all()
    assert ours.std(axis=0) == pytest.approx(twin.std(axis=0), rel=0.08)


def test_the_grid_is_the_same_on_any_number_of_cores(irradiated, study):
    one, three = (
        simulate_grid(irradiated, copies(irradiated, 1500), study.targets, 1000, 1, Compute(jobs))
        for jobs in (1, 3)
    )
    assert (one == three).all()


def test_the_continuous_fit_recovers_known_parameters(irradiated, study):
    truth = dict(zip(IDENTIFIED, (1.3, 0.02, 0.004, 0.3, 0.8), strict=True))
    targets = study.targets._replace(
        survival=expected_survival(irradiated.with_values(**truth), study.targets.years)[0]
    )
    model, at_limit = calibration.fit_continuous(irradiated, targets, (0.5, 2))
    assert {name: getattr(model.parameters, name) for name in truth} == pytest.approx(truth, rel=0.002)
    assert at_limit == []
    assert calibration.fit_continuous(irradiated, targets, (0.5, 1.1))[1] == ["hr_other_death"]
