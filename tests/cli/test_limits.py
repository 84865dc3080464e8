"""The largest files that the limits allow are read or refused within 2 GB of memory."""

import os
import sys

import numpy as np
import pytest
from helpers import COMMAND, run, workbook

from prostate_decisions.readers.files import MOST_BYTES, MOST_ROWS

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")]


def capped(*arguments, status):
    import resource

    done = run(
        *COMMAND,
        *arguments,
        status=status,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30,) * 2),
    )
    assert "Traceback" not in done.stderr and "memory" not in done.stderr.lower()
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("\n", "no row is a header"),
        ("1,2\n", "more than the limit"),
        ("10," * 2000 + "\n", "more than the limit"),
    ],
    ids=["empty lines", "short rows", "wide rows"],
)
def test_the_largest_text_file_is_refused(saved, line, message):
    assert message in capped("life-table", saved("x" + line * (MOST_BYTES // len(line) - 1)), status=2)


def test_the_cells_of_all_sheets_count_together(saved):
    sheets = {f"Sheet {n}": [["age"], *[[]] * 999, {4000: 1}] for n in range(30)}
    assert "10,000,000 cells" in capped("life-table", saved(workbook(**sheets)), status=2)


def test_a_trial_with_daily_points_is_calibrated(saved):
    days = np.arange(round(20 * 365.25))
    rows = [
        f"{arm},{day},{np.exp(-hazard * day):.6f},{5000 * np.exp(-(hazard + 2e-4) * day):.0f}\n"
        for arm, hazard in (("Adjuvant", 1.5e-4), ("Salvage", 3e-4))
        for day in days
    ]
    path = saved("arm,time (days),survival,at_risk\n" + "".join(rows))
    assert "Salvage minus adjuvant" in capped("calibrate", "radiotherapy", path, status=0)


def test_a_trial_of_a_million_men_is_calibrated(saved):
    rng, men = np.random.default_rng(1), MOST_ROWS // 2 - 1
    rows = ["arm,time,event\n"]
    for arm, mean in (("Adjuvant", 18), ("Salvage", 9)):
        event, leaves = rng.exponential(mean, men), rng.uniform(0, 12, men)
        rows += [f"{arm},{min(e, c):.5f},{int(e < c)}\n" for e, c in zip(event, leaves, strict=True)]
    assert "Salvage minus adjuvant" in capped("calibrate", "radiotherapy", saved("".join(rows)), status=0)
