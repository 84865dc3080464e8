"""How often the calibration's 95% intervals hold the truth: python -m benchmarks.coverage [STUDIES]

The studies are simulated here man by man, with none of the solvers' code but the life table.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest, gamma

from prostate_decisions import Decision, Study, calibrate
from prostate_decisions.methods.survival import Arm

TRUTHS = {
    "radiotherapy": {
        "near": {
            "hr_other_death": 0.85,
            "p_recurrence_early": 0.013,
            "p_recurrence_late": 0.0048,
            "rr_adjuvant_early": 0.35,
            "rr_adjuvant_late": 0.5,
        },
        "far": {
            "hr_other_death": 0.5,
            "p_recurrence_early": 0.003,
            "p_recurrence_late": 0.002,
            "rr_adjuvant_early": 1.0,
            "rr_adjuvant_late": 1.3,
        },
    },
    "surveillance": {
        "near": {
            "p_treatment": 0.1,
            "treatment_decline": 0.0,
            "hr_intermediate_risk": 5.0,
            "p_recurrence": 0.025,
            "p_metastasis": 0.012,
            "p_unresponsive": 0.3,
            "hr_other_death": 0.8,
        },
        "far": {
            "p_treatment": 0.3,
            "treatment_decline": 0.25,
            "hr_intermediate_risk": 1.9,
            "p_recurrence": 0.05,
            "p_metastasis": 0.04,
            "p_unresponsive": 0.15,
            "hr_other_death": 0.25,
        },
    },
}
_FIGURES = {
    "treated": (2, 5, 10),
    "metastasis": (10, 15),
    "cancer_mortality": (15,),
    "overall_mortality": (10,),
}


def simulated_trial(model: Any, men: int, rng: np.random.Generator) -> dict[str, Arm]:
    """Kaplan-Meier curves every two years, with follow-up ending evenly between 4 and 16 years."""
    p, months, arms = model.parameters, np.arange(1, 121), {}
    ages = gamma((p.age / 5.9) ** 2, scale=5.9**2 / p.age).ppf((np.arange(100) + 0.5) / 100)
    alive = np.mean([model.life_table.survival(age, 12, p.hr_other_death)[1:121] for age in ages], axis=0)
    for name, early, late in (("adjuvant", p.rr_adjuvant_early, p.rr_adjuvant_late), ("salvage", 1, 1)):
        risks = np.where(months <= 30, early * p.p_recurrence_early, late * p.p_recurrence_late)
        event = 1 + np.searchsorted(1 - alive * np.cumprod(1 - risks), rng.random(men))
        leaves = np.minimum(event, rng.integers(48, 193, men))
        events = np.bincount(event[event == leaves], minlength=122)[:121]
        staying = men - np.bincount(leaves, minlength=122).cumsum()[:121]
        survival = np.cumprod(1 - events / np.append(men, staying[:-1]).clip(1))
        arms[name] = Arm(name, np.arange(0.0, 11, 2), survival[::24], staying[::24].astype(float))
    return arms


def simulated_cohort(
    model: Any, men: int, rng: np.random.Generator, strategy: str = "surveillance", age: float = 65
) -> pd.DataFrame:
    """The published figures of one cohort. Under surveillance, the harm of delay applies to every man."""
    p, alive = model.parameters, model.life_table.survival(age, 4, model.parameters.hr_other_death)
    watched, operated, clear, recurrent, responsive, unresponsive, dead_cancer, dead_other = range(8)
    first, delay = (operated, 1) if strategy == "surgery" else (watched, p.hr_intermediate_risk)
    state, since, early, rows = np.full(men, first), np.zeros(men), np.zeros(men, bool), []
    treated, metastatic = state == operated, np.zeros(men, bool)
    for quarter in range(1, 61):
        state[(state < dead_cancer) & (rng.random(men) > alive[quarter] / alive[quarter - 1])] = dead_other
        was, luck, since = state.copy(), rng.random(men), since + treated
        pace = np.exp(-p.treatment_decline * (quarter - 0.5) / 4)
        for start, end, yearly, years in (
            (watched, operated, p.p_treatment, pace / 4),
            (operated, clear, 1, 1),
            (operated, recurrent, p.p_residual_disease, delay),
            (clear, recurrent, p.p_recurrence, delay / 4),
            (recurrent, responsive, p.p_metastasis, np.where(early, p.hr_early_recurrence, 1) / 4),
            (responsive, unresponsive, p.p_unresponsive, 1 / 4),
            (unresponsive, dead_cancer, p.p_cancer_death, (quarter > 4) / 4),
        ):
            state[(was == start) & (luck > (1 - yearly) ** years)] = end
        state[(was == operated) & (rng.random(men) < p.p_operative_death)] = dead_other
        early |= (state == recurrent) & (since <= 4 * p.early_recurrence_years)
        treated |= state == operated
        metastatic |= state == responsive
        counts = treated, metastatic, state == dead_cancer, state >= dead_cancer
        for (endpoint, times), reached in zip(_FIGURES.items(), counts, strict=True):
            if quarter / 4 in times and (strategy, endpoint) != ("surgery", "treated"):
                ends = 100 * np.array(binomtest(reached.sum(), men).proportion_ci(method="wilson"))
                rows.append((strategy, endpoint, quarter / 4, 100 * reached.mean(), *ends, age))
    return pd.DataFrame(rows, columns=["strategy", "endpoint", "years", "value", "low", "high", "age"])


def both_arms(model: Any, men: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.concat(
        [simulated_cohort(model, men, rng, strategy) for strategy in ("surveillance", "surgery")]
    )


DESIGNS = {
    "trial": ("radiotherapy", simulated_trial),
    "both arms": ("surveillance", both_arms),
    "one cohort": ("surveillance", simulated_cohort),
}


def intervals(design: str, place: str, men: int, studies: int, seed: int = 0) -> pd.DataFrame:
    """A row for each study and parameter, and for its incremental QALYs: `covered`, `width` and `fits`."""
    name, simulate = DESIGNS[design]
    truth = TRUTHS[name][place]
    decision: Decision = Study.released().decision(name, calibrated={})
    model, rng, parts = decision.model.with_values(**truth), np.random.default_rng([seed, men]), []
    # A cohort's own mortality does not reach the decision.
    carried = {
        key: value for key, value in truth.items() if (name, key) != ("surveillance", "hr_other_death")
    }
    true = pd.Series(truth | {"qalys": decision.with_values(**carried).incremental()})
    for number in range(studies):
        fit = calibrate(decision, simulate(model, men, rng), number)
        ends = pd.concat([fit.parameters.set_index("parameter"), fit.incremental]).loc[true.index]
        found = {"covered": true.between(ends["low"], ends["high"]), "width": ends["high"] - ends["low"]}
        converged = fit.checks.query("of == 'sampler'")["passed"].all()
        parts.append(pd.DataFrame(found).assign(fits=fit.fits, converged=converged))
    return pd.concat(parts).rename_axis("parameter")


def main(studies: int = 100) -> None:
    for name in DESIGNS:
        for place in ("near", "far"):
            for men in (500, 5000):
                found = intervals(name, place, men, studies).groupby("parameter", sort=False).mean()
                print(f"\n{name}, {place}, {men:,} men, {studies} studies\n{found.round(4)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
