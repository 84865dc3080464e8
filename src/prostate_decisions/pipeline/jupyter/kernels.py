"""Fresh Jupyter kernels in this environment's Python: forked from a warm process on Linux, started anew elsewhere."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

import psutil

from ...errors import RunError

FORKING = sys.platform == "linux"  # macOS's own libraries do not survive a fork
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # sums then have one order, whatever the number of cores
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}
_ARGUMENTS = [
    # Leaving the file descriptors alone lets progress bars reach the terminal and not the notebook.
    "--IPKernelApp.capture_fd_output=False",
    "--HistoryManager.enabled=False",
    "--log-level=ERROR",
    "--IPKernelApp.exec_lines=__import__('importlib').import_module('prostate_decisions.pipeline.jupyter.reads').watch()",
]
_LONGEST_SOCKET_PATH = 90


class Kernels:
    """Make this first: it loads the libraries while the caller does other things. Closing it kills every kernel."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self._lock, self._closed = threading.Lock(), False
        self._running: set[psutil.Process] = set()
        self._server: Any = None
        if FORKING:
            # In a session of their own, kernels do not get the Ctrl-C and print tracebacks.
            self._server = psutil.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.kernel_server"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                env=os.environ | _ENVIRONMENT,
                start_new_session=True,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        for process in (*self._running, *filter(None, [self._server])):
            kill_tree(process)
        with self._lock:
            if self._server:
                self._server.communicate()
                self._server = None

    @contextlib.contextmanager
    def one(self, folder: Path, environment: Mapping[str, str]) -> Iterator[Any]:
        """The manager of a new kernel that works in `folder`."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
            manager = _manager(private)
            try:
                with self._lock:
                    manager.process = self._start(manager, folder, {**environment, "IPYTHONDIR": private})
                    self._running.add(manager.process)
            except (BrokenPipeError, ValueError, psutil.NoSuchProcess):
                raise RunError("Python could not start a kernel, perhaps for lack of memory") from None
            try:
                if self._closed:
                    raise RunError("The run was stopped")
                yield manager
            finally:
                kill_tree(manager.process)
                self._running.discard(manager.process)
                manager.release()

    def _start(self, manager: Any, folder: Path, environment: dict[str, str]) -> psutil.Process:
        if self._closed:
            raise RunError("The run was stopped")
        if self._server:
            manager.write_connection_file()
            parent = f"--IPKernelApp.parent_handle={self._server.pid}"  # an orphan would print a greeting
            arguments = ["-f", manager.connection_file, parent, *_ARGUMENTS]
            request = {"folder": str(folder), "environment": environment, "arguments": arguments}
            self._server.stdin.write(json.dumps(request).encode() + b"\n")
            return psutil.Process(int(self._server.stdout.readline()))
        manager.launch(
            cwd=str(folder), env=os.environ | _ENVIRONMENT | environment, extra_arguments=_ARGUMENTS
        )
        return psutil.Process(manager.provisioner.pid)


def _manager(private: str) -> Any:
    from jupyter_client.kernelspec import (
        KernelSpecManager,
    )  # slow to load, so only once the server is loading
    from jupyter_client.manager import AsyncKernelManager
    from jupyter_core.utils import run_sync

    class Manager(AsyncKernelManager):
        """Watches a kernel by its process, whoever started that."""

        process: Any = None
        opened: Any = None
        launch = run_sync(AsyncKernelManager.start_kernel)
        has_kernel = property(lambda self: self.process is not None)

        async def _async_is_alive(self) -> bool:
            with contextlib.suppress(psutil.NoSuchProcess):
                return bool(self.process.status() != psutil.STATUS_ZOMBIE)
            return False

        is_alive = _async_is_alive

        def client(self, **options: Any) -> Any:
            self.opened = super().client(**options)
            return self.opened

        def release(self) -> None:
            if self.opened:
                self.opened.stop_channels()
            self.context.destroy(linger=0)

    # Sockets in a private folder cannot clash as ports can. With no kernel directories, a foreign "python3" cannot win.
    sockets = os.name == "posix" and len(os.fsencode(private)) < _LONGEST_SOCKET_PATH
    return Manager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=str(Path(private) / "kernel.json"),
        **({"transport": "ipc", "ip": str(Path(private) / "k")} if sockets else {}),
    )


def kill_tree(process: psutil.Process) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
