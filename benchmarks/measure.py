"""Time a workload in a process of its own, and watch that process's memory."""

import contextlib
import json
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

_REPEATS, _ENOUGH_SECONDS = 5, 8


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    estimate: Any = None
    error: Any = None


def verdict(value: float, unit: str, at_least: float = 0, at_most: float = np.inf) -> str:
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}"
    return (
        f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}{unit} ({target}{unit}:"
        f" {'met' if at_least <= value <= at_most else 'MISSED'})"
    )


def run_watched(*command: str, cwd: Path | None = None) -> tuple[Measured, str]:
    """Wall time, the peak memory of the command and its children, and what it printed."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as output,
        tempfile.TemporaryFile("w+", encoding="utf-8") as errors,
    ):
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, cwd=cwd, stdout=output, stderr=errors, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                sizes = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
                peak = max(
                    peak, sum(getattr(size, "pss", size.rss) for size in sizes)
                )  # shared pages count once
            time.sleep(0.5)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        return Measured(seconds, peak / 1e6), output.read()


def measure(workload: str, *sizes: int) -> Measured:
    """The best of up to five runs, after one that compiles and loads."""
    watched, printed = run_watched(sys.executable, "-m", __name__, workload, *map(str, sizes))
    seconds, estimate, error = json.loads(printed)
    return Measured(seconds, watched.megabytes, np.array(estimate), np.array(error))


def in_turns(turns: int, *workloads: tuple[Any, ...]) -> list[Measured]:
    """Each workload's fastest time. They take turns, so that a busy spell does not fall on one alone."""
    rounds = [[measure(*workload) for workload in workloads] for _ in range(turns)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def _time_here(workload: str, *sizes: str) -> None:
    from . import workloads

    work = getattr(workloads, workload)(*map(int, sizes))
    answer, times = work(), []
    while len(times) < _REPEATS and sum(times) < _ENOUGH_SECONDS:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    print(json.dumps([min(times), *(np.asarray(part).tolist() for part in answer)]))


if __name__ == "__main__":
    _time_here(*sys.argv[1:])
