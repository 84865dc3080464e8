"""Time a workload in a process of its own, and watch that process's memory."""

import contextlib
import json
import os
import sys
import tempfile
import time
from typing import Any, NamedTuple

import numpy as np
import psutil

_REPEATS, _ENOUGH_SECONDS = 5, 8


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    estimate: Any = None
    error: Any = None


def run_watched(*command: str) -> tuple[Measured, str]:
    """Wall time, the peak of summed resident memory over the command and its children, and what it printed."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as output,
        tempfile.TemporaryFile("w+", encoding="utf-8") as errors,
    ):
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, stdout=output, stderr=errors, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(
                    peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
                )
            time.sleep(0.1)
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
