"""Each side's work. A workload prepares its inputs and returns the call to time.

That call returns an estimate and its standard error, so that the two sides can be checked against each other.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from prostate_decisions import Compute, Decision, Declaration, Study, calibrate
from prostate_decisions.calibration import grid as calibration
from prostate_decisions.compat.radiotherapy import simulate_2d
from prostate_decisions.compat.surveillance import QALYS, solve_draws
from prostate_decisions.methods.arrays import Floats

from . import coverage, monthly

Work = Callable[[], tuple[Any, Any]]
AGE, SEED, MEN_PER_TRIAL_ARM = 65, 1, 1000
SETS_COMPARED, SAMPLES_COMPARED = 250, 10


def _mean_and_error(values: Floats) -> tuple[Floats, Floats]:
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))


def surgery(men: int) -> Work:
    paper = Study.open().decision("surveillance", AGE)
    with catch_warnings(action="ignore"):  # that nobody is on surveillance
        surgery = paper.with_structure(paper.structure, ["surgery"])

    def work() -> tuple[float, float]:
        qalys = surgery.simulate(men, SEED, Compute(jobs=1)).set_index("outcome").loc["qalys"]
        return qalys["mean"], qalys["standard_error"]

    return work


def surgery_in_heormodel(men: int, batches: int) -> Work:
    from heormodel.run import run_psa

    from . import peer

    model = Study.open().surveillance()
    engine = peer.surgery_simulation(model, AGE, men // batches)
    table = peer.parameter_table(model, {"u_ed": np.full(batches, model.parameters.u_ed)})
    return lambda: _mean_and_error(
        run_psa(engine, table, seed=SEED, n_jobs=1).outcomes.effects_wide().to_numpy()[:, 0]
    )


def _cohort_inputs(sets: int) -> tuple[Any, dict[str, Floats]]:
    from .peer import level_side_effects

    model = level_side_effects(Study.open().surveillance())
    draws = model.sample(sets, SEED)
    del draws["discount_rate"]  # heormodel fixes it per model
    return model, draws


def exact(sets: int) -> Work:
    model, draws = _cohort_inputs(sets)
    return lambda: (solve_draws(model, draws, AGE, "average")[:SETS_COMPARED, :, QALYS], 0)


def exact_in_heormodel(sets: int) -> Work:
    from . import peer

    model, draws = _cohort_inputs(sets)
    engines, table = peer.cohorts(model, AGE).values(), peer.parameter_table(model, draws)
    return lambda: (
        np.hstack([engine.evaluate(table).effects_wide() for engine in engines])[:SETS_COMPARED],
        0,
    )


def two_dimensional(samples: int, men: int, jobs: int) -> Work:
    model = Study.open().radiotherapy()
    draws = model.sample(samples, SEED)

    def work() -> tuple[Floats, Floats]:
        result = simulate_2d(model, draws, men, SEED, Compute(jobs))
        return result.means[:SAMPLES_COMPARED, :, 0] @ [-1, 1], result.incremental_error[:SAMPLES_COMPARED]

    return work


def two_dimensional_by_month(samples: int, men: int) -> Work:
    model, rng = Study.open().radiotherapy(), np.random.default_rng(SEED)
    draws = model.sample(samples, SEED)
    models = [
        model.with_values(**{name: values[n] for name, values in draws.items()}) for n in range(samples)
    ]
    return lambda: _mean_and_error(
        np.transpose([[-1, 1] @ monthly.lives(each, men, rng)["qalys"] for each in models])
    )


def _grid_inputs(step: int) -> tuple[Any, dict[str, Floats], Any]:
    study = Study.open()
    sets = calibration.grid(study.uncalibrated(), study.settings.calibration_multipliers)
    return study.uncalibrated(), {name: values[::step] for name, values in sets.items()}, study.targets


def grid(jobs: int) -> Work:
    """Estimates the mean gap between the Kaplan-Meier and the exact curves, as the baseline does."""
    model, sets, targets = _grid_inputs(1)
    expected = calibration.expected_survival(model, targets.years, sets)
    return lambda: _mean_and_error(
        calibration.simulate_grid(model, sets, targets, MEN_PER_TRIAL_ARM, SEED, Compute(jobs)) - expected
    )


def grid_by_month(step: int) -> Work:
    model, sets, targets = _grid_inputs(step)
    expected, rng = calibration.expected_survival(model, targets.years, sets), np.random.default_rng(SEED)
    batches = [
        {name: values[n : n + 25] for name, values in sets.items()} for n in range(0, len(expected), 25)
    ]
    return lambda: _mean_and_error(
        np.concatenate([monthly.trials(model, batch, targets, MEN_PER_TRIAL_ARM, rng) for batch in batches])
        - expected
    )


def radiotherapy_calibration() -> Work:
    study = Study.open()
    decision = study.decision("radiotherapy")
    return lambda: (calibrate(decision, study.arms, SEED).incremental.loc["qalys", "mean"], 0)


def surveillance_calibration() -> Work:
    """Seven figures of a simulated cohort of 1,000 men, and seven parameters."""
    decision = Study.open().decision("surveillance")
    truth = decision.model.with_values(**coverage.TRUTHS["surveillance"]["near"])
    figures = coverage.simulated_cohort(truth, 1000, np.random.default_rng(SEED))
    return lambda: (calibrate(decision, figures, SEED).incremental.loc["qalys", "mean"], 0)


def later_evidence_calibration() -> Work:
    """The whole command, start-up included, for a cohort with 12% metastasis."""
    cohort = Path(tempfile.mkdtemp()) / "cohort.csv"
    cohort.write_text(
        "strategy,endpoint,years,value,low,high,age\nsurveillance,treated,10,49,47,52,63\n"
        "surveillance,metastasis,10,12,10,14,63\n"
    )
    command = [sys.executable, "-m", "prostate_decisions", "calibrate", "surveillance", str(cohort)]
    return lambda: (
        subprocess.run([*command, "--evidence", "updated"], check=True, capture_output=True).returncode,
        0,
    )


def one_solution(radiotherapy: int) -> Work:
    decision = Study.open().decision(("surveillance", "radiotherapy")[radiotherapy])
    return lambda: (decision.with_values(u_ed=0.8).incremental(), 0)


def _liu(own: int) -> Decision:
    """Liu's model: as shipped, or called from a user's function."""
    paper = Study.open().decision("surveillance", AGE)
    return paper.with_structure(lambda m, p, strategy: paper.structure(m, p, strategy)) if own else paper


def _chain(states: int, years: int) -> Decision:
    """A row of states that a man passes through at a pace that rises with age, in monthly cycles."""

    def structure(m: Declaration, p: Any, strategy: str) -> None:
        for number in range(states):
            m.state(f"s{number}", p.u_recurrence)
            onward = f"s{number + 1}" if number + 1 < states else "dead_cancer"
            m.move(f"s{number}", onward, m.yearly(p.p_recurrence_early, states * m.age / 10))
        m.death("dead_cancer")
        m.side_effect("ed", p.u_ed, on="s1", chance=0.3)
        m.start("s0")

    paper = Study.open().decision("radiotherapy", 40)
    return paper.with_structure(structure, ["only"], horizon_years=years)


def _exact(decision: Decision, sets: int) -> Work:
    draws = decision.sample(sets, SEED)
    return lambda: (decision.probabilistic(draws).qalys.mean(), 0)


def _simulated(decision: Decision, men: int) -> Work:
    return lambda: (decision.simulate(men, SEED, Compute(jobs=1))["mean"], 0)


def liu_exact(sets: int, own: int) -> Work:
    return _exact(_liu(own), sets)


def liu_simulated(men: int, own: int) -> Work:
    return _simulated(_liu(own), men)


def chain_exact(sets: int, states: int, years: int) -> Work:
    return _exact(_chain(states, years), sets)


def chain_simulated(men: int, states: int, years: int) -> Work:
    return _simulated(_chain(states, years), men)
