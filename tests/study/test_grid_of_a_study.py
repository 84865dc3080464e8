import numpy as np
import pytest

from prostate_decisions import (
    Grid,
    InputError,
    Study,
)


@pytest.fixture(scope="module")
def grid():
    return Grid(Study.open())


def test_a_distance_is_the_root_of_the_summed_squared_misses(grid):
    sets = grid.sets.sample(3, random_state=1)
    for row, values in sets.iterrows():
        miss = grid.curves(values)["survival"] - grid.targets["survival"]
        assert grid.distances(sets)[row] == pytest.approx(np.sqrt((miss**2).sum()))


def test_a_large_simulated_trial_meets_the_exact_curves(grid):
    values = grid.sets.iloc[7000]
    trial, exact = grid.trial(values, men=200_000, seed=1), grid.curves(values)
    assert trial["survival"].to_numpy() == pytest.approx(exact["survival"], abs=0.006)


def test_the_best_sets_are_averaged_and_the_continuous_fit_beats_every_set(grid):
    distances = grid.distances()
    best = grid.sets.loc[distances.sort_values(kind="stable").index[:156]]
    assert grid.best_mean(distances).to_dict() == pytest.approx(best.mean().to_dict())
    assert grid.distances(grid.continuous_fit()[["value"]].T).iloc[0] < distances.min()
    assert "lowest value of late recurrence" in grid.warnings(distances)[0]


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda grid: Grid("folder"), "takes a Study"),
        (lambda grid: grid.curves({"p_recurrence": 0.1}), "nearest valid"),
        (lambda grid: grid.curves(years=[-1]), "years is"),
        (lambda grid: grid.trial([0.1]), "values must map"),
        (lambda grid: grid.distances(grid.centre), "must be a DataFrame"),
        (lambda grid: grid.best_mean(grid.distances(grid.sets[:3])), "the best 156"),
    ],
)
def test_misuse_is_refused_with_its_cause(grid, misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(grid)
