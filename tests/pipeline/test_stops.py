"""However a run is stopped, resuming it gives the bytes of an unbroken one."""

import contextlib
import os
import shutil
import signal
import subprocess

import numpy as np
import pytest
from helpers import COMMAND, fingerprint, run

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals and limits")
RESUME = (*COMMAND, "reproduce", "--resume")


def without_results(folder):
    unbroken = fingerprint(folder)
    for name in ("figures", "reports"):
        shutil.rmtree(folder / name)
    (folder / "dvc.lock").unlink()
    return unbroken


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))])
def test_a_run_stopped_at_a_seeded_moment_resumes_to_the_same_bytes(folder, seed):
    unbroken, rng = without_results(folder), np.random.default_rng(seed)
    stop = (signal.SIGKILL, signal.SIGINT, signal.SIGTERM)[seed % 3]
    with subprocess.Popen(
        RESUME,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as first:
        # Moments count from a stage's start, so that they fall within the run on a machine of any speed.
        stages = (line for line in first.stdout if line.startswith("Running stage"))
        for _ in range(1 + (seed % 4 == 3) * 2):
            next(stages)
        with contextlib.suppress(subprocess.TimeoutExpired):
            first.wait(rng.uniform(0, 0.05 if seed % 4 == 3 else 2))
        first.send_signal(stop)
        errors = first.communicate(timeout=60)[1]
    assert "Traceback" not in errors
    run(*RESUME, cwd=folder)
    assert fingerprint(folder) == unbroken


@pytest.mark.parametrize(
    "most_bytes", [20_000, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 3000))]
)
def test_a_run_whose_writes_fail_says_so_and_resumes_to_the_same_bytes(folder, most_bytes):
    import resource

    unbroken = without_results(folder)
    full = run(
        *RESUME,
        cwd=folder,
        status=None,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
    )
    assert full.returncode in (1, 2)
    assert "Traceback" not in full.stderr
    run(*RESUME, cwd=folder)
    assert fingerprint(folder) == unbroken


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        pytest.param(lambda text: text[: text.index(b"md5: ", len(text) // 2) + 2], marks=pytest.mark.slow),
        pytest.param(lambda text: bytes(len(text)), marks=pytest.mark.slow),
    ],
)
def test_a_damaged_lock_is_reported_and_rebuilt(folder, damage):
    unbroken, lock = fingerprint(folder), folder / "dvc.lock"
    lock.write_bytes(damage(lock.read_bytes()))
    assert "empty or damaged" in run(*RESUME, cwd=folder).stdout
    assert fingerprint(folder) == unbroken
