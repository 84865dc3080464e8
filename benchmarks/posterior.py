"""Two checks of the joint posterior: python -m benchmarks.posterior [STEPS] [STUDIES]

One draws it again by Markov chain Monte Carlo, which shares only the likelihood with the package's sampler. The other
simulates the published studies from known values, and counts how often the interval for QALYs holds the truth.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

from prostate_decisions import Calibration, Study
from prostate_decisions.calibration.fit import calibrate_jointly
from prostate_decisions.calibration.joint import released_evidence
from prostate_decisions.calibration.ridges import sample_ridges

CHAINS = 150


def released_fit() -> Calibration:
    study = Study.released()
    return calibrate_jointly(
        study.decision("surveillance", evidence="updated"), released_evidence(), study.settings.seed
    )


def gains(fit: Calibration, scores: Any) -> Any:
    """Surgery minus surveillance at 65, in QALYs, at each row of scores."""
    values = pd.DataFrame(fit._likelihood.values(scores))[fit.carried.columns]
    return fit.decision.probabilistic(values).differences()


def by_mcmc(fit: Calibration, steps: int, seed: int = 0) -> Any:
    """Differential evolution (ter Braak, 2006) from the priors. The first eighth of the steps is annealed."""
    rng, likelihood, kept = np.random.default_rng(seed), fit._likelihood, []
    points = rng.standard_normal((CHAINS, len(likelihood.priors)))
    logs, earlier = likelihood.log(points), points.copy()
    for step in range(steps):
        power = 1e-3 ** max(1 - 8 * step / steps, 0)
        if step < steps // 2 and step % 25 == 0:  # the proposal learns during the burn-in, and is then fixed
            earlier = np.vstack([points, earlier[: 3 * CHAINS]])
        partners = rng.choice(earlier, CHAINS) - rng.choice(earlier, CHAINS)
        moving = rng.random(points.shape) < rng.choice([0.2, 1], (CHAINS, 1))
        proposed = points + rng.choice([0.1, 0.25, 0.5], (CHAINS, 1)) * moving * partners
        theirs = likelihood.log(proposed)
        odds = power * (theirs - logs) + (points**2 - proposed**2).sum(axis=1) / 2
        taken = np.log(rng.random(CHAINS)) < odds
        points[taken], logs[taken] = proposed[taken], theirs[taken]
        if step >= steps // 2 and step % 25 == 0:
            kept.append(points.copy())
    return np.vstack(kept)


def side_by_side(fit: Calibration, steps: int) -> pd.DataFrame:
    """Both samplers' mean and SD of each parameter, in SDs of its prior, and of the difference in QALYs."""
    chains = by_mcmc(fit, steps)
    theirs = pd.DataFrame(chains, columns=fit.draws.columns).assign(qalys=gains(fit, chains))
    ours = fit.parameters.set_index("parameter")[["shift", "width"]].set_axis(["mean", "sd"], axis=1)
    differences = fit.decision.probabilistic(fit.carried).differences()
    ours.loc["qalys"] = differences.mean(), differences.std()
    return ours.assign(mcmc_mean=theirs.mean(), mcmc_sd=theirs.std())


def coverage(fit: Calibration, studies: int, seed: int = 0) -> pd.DataFrame:
    """A row for each set of simulated studies, whose true values are drawn from the priors."""
    rng, likelihood, rows = np.random.default_rng(seed), fit._likelihood, []
    men = likelihood.table["men"].round().to_numpy(int)
    onward = likelihood.table["to_metastasis"].to_numpy()
    deaths = np.flatnonzero(onward)
    metastases = deaths + onward[deaths]
    for number in range(studies):
        truth = rng.standard_normal((1, len(likelihood.priors)))
        risks = 1 - likelihood.predict(likelihood.values(truth))[0]
        events = rng.binomial(men, risks)
        shares = events / men
        # The men who die of the cancer are among those with metastasis.
        shares[deaths] = rng.binomial(events[metastases], risks[deaths] / risks[metastases]) / men[metastases]
        simulated = likelihood._replace(table=likelihood.table.assign(free=1 - shares))
        sample = sample_ridges(simulated.residuals, truth.size, number)
        low, high = np.quantile(gains(fit, sample.draws), [0.025, 0.975])
        rows.append((low <= gains(fit, truth)[0] <= high, high - low, sample.effective_size >= 1000))
    return pd.DataFrame(rows, columns=["covered", "width", "converged"])


def main(steps: int = 1600, studies: int = 40) -> None:
    fit = released_fit()
    print(side_by_side(fit, steps).round(3), flush=True)
    print(f"\n{studies} sets of simulated studies\n{coverage(fit, studies).mean().round(3)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
