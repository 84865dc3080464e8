"""The processes of a run's Jupyter kernels. On Linux they are forked from a server that has loaded the libraries."""

import contextlib
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from typing import Any, Self

import psutil

FORKING = sys.platform == "linux"  # macOS's own libraries do not survive a fork
KERNEL_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # sums then have one order, whatever the number of cores
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    # Linux would otherwise take back each large array's memory, and spend a fifth of a solution handing it out again.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**26),
}


class Forked(psutil.Process):
    """A forked kernel, with as much of `subprocess.Popen`'s interface as Jupyter uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        with contextlib.suppress(psutil.NoSuchProcess):
            return 1 if self.status() == psutil.STATUS_ZOMBIE else None
        return 1

    def wait(self, timeout: float | None = None) -> int | None:
        return self.poll()  # Jupyter has already seen it end, and the server collects it


class Kernels:
    """Make this first: it loads the libraries while the caller does other things. Closing it kills every kernel."""

    def __init__(self) -> None:
        self.began = time.time()
        self._lock, self._closed = threading.Lock(), False
        self._started: list[psutil.Process] = []
        self._server: Any = None
        if FORKING:
            # In a session of their own, kernels do not get the Ctrl-C and print tracebacks.
            self._server = psutil.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.kernel_server"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                env=os.environ | KERNEL_ENVIRONMENT,
                start_new_session=True,
            )
            self._started.append(self._server)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        for process in self._started:
            kill_tree(process)
        with self._lock:
            if self._server:
                self._server.communicate()
                self._server = None

    def fork(self, command: list[str], folder: str, environment: Mapping[str, str]) -> Forked | None:
        """The kernel that `command` would start, or None if there is no server or it has failed."""
        with self._lock, contextlib.suppress(BrokenPipeError, ValueError, psutil.NoSuchProcess):
            if self._server:
                parent = f"--IPKernelApp.parent_handle={self._server.pid}"  # an orphan would print a greeting
                self._server.stdin.write(
                    json.dumps([[*command, parent], folder, environment]).encode() + b"\n"
                )
                return Forked(int(self._server.stdout.readline()))
        return None

    def adopt(self, process: psutil.Process) -> None:
        """See that a kernel ends with the run."""
        self._started.append(process)
        if self._closed:
            kill_tree(process)


def kill_tree(process: psutil.Process) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
