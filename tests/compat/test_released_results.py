"""The engine gives the exact results of the hand-written solvers that it replaced."""

import os
import pickle
import sys

import numpy as np
import pytest
from helpers import run
from test_released_studies import unpack

pytestmark = pytest.mark.slow

# Run by each version in turn. It writes a seeded spread of values, readings, costs and joining rules, solved.
SCRIPT = """
import pickle, sys, warnings
import numpy as np, pandas as pd
from prostate_decisions import Study

warnings.simplefilter("ignore")
rng, found = np.random.default_rng(1), []
CHOICES = {
    "recurrence_years": range(18), "early_recurrence_years": range(18), "ed_risk_months": range(1, 24),
    "radiotherapy_weeks": [0, 1, 4, 13, 30.3], "after_radiotherapy_months": [0, 0.2, 24.5, 1200],
    "treatment_decline": [-0.2, 0, 0.3], "reading": ["as_written", "unweighted", "all_transitions"],
    "age": [47, 58.3, 65, 84.99], "discount_rate": [0, 0.05], "cost_discount_rate": [None, 0.02],
    "health": ["poor", "average", "excellent"],
}
for name in ("surveillance", "radiotherapy"):
    base = Study.released().decision(name, calibrated={})
    values = {key: value for key, value in base.values.items() if key not in ("p_salvage", "age_adjusted")}
    for case in range(60):
        changes = {"horizon_years": int(rng.integers(1, 60))} if name == "radiotherapy" else {}
        for key in sorted({*values, "health"} - {"horizon_years"}):
            if rng.random() < 0.4:
                continue
            if key in CHOICES:
                changes[key] = CHOICES[key][rng.integers(len(CHOICES[key]))]
            elif key.startswith("p_"):
                changes[key] = min(values[key] * rng.lognormal(0, 1.2), 1) if rng.random() < 0.93 else case % 2
            elif key.startswith(("hr_", "rr_")):
                changes[key] = values[key] * rng.lognormal(0, 0.6)
            else:
                changes[key] = rng.random() * (1000 if key.startswith("c_") else 1)
        decision = base.with_values(**changes)
        drawn = ["p_metastasis", "u_ed", "discount_rate", "hr_other_death"]
        draws = pd.DataFrame(rng.random((20, 4)) / 5, columns=drawn)
        found += [
            decision.outcomes(["multiplicative", "additive", "minimum"][case % 3]).set_index("strategy"),
            decision.curves().set_index(["strategy", "years"]),
            decision.time_in_states(case % 2).set_index(["strategy", "state", "side_effects"]).sort_index(),
            decision.probabilistic(draws).incremental(),
        ]
    found.append(base.transitions(3).set_index(["strategy", "from", "to", "when"]).sort_index())
with open(sys.argv[1], "wb") as file:
    pickle.dump(found, file)
"""


def test_exact_results_equal_the_releases(tmp_path):
    release = unpack("9e99d50", tmp_path)
    old = {"PYTHONPATH": str(release / "src"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    run(sys.executable, "-c", SCRIPT, "then", cwd=tmp_path, env=os.environ | old)
    run(sys.executable, "-c", SCRIPT, "now", cwd=tmp_path)
    then, now = (pickle.loads((tmp_path / name).read_bytes()) for name in ("then", "now"))
    for before, after in zip(then, now, strict=True):
        assert before.index.equals(after.index)
        np.testing.assert_allclose(after[before.columns], before, rtol=1e-9, atol=1e-9)
    assert "side_effects" not in then[-4] and "side_effects" in now[-4]  # so two versions did run
