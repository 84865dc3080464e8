"""How papermill gets its kernel: through a provisioner, which is Jupyter's own way to start one differently."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil
from jupyter_client import AsyncKernelManager, LocalProvisioner
from jupyter_client.kernelspec import KernelSpecManager

from . import reads
from .kernels import KERNEL_ENVIRONMENT, Kernels, kill_tree

_ARGUMENTS = [
    # Leaving the file descriptors alone lets progress bars reach the terminal and not the notebook.
    "--IPKernelApp.capture_fd_output=False",
    "--HistoryManager.enabled=False",
    "--log-level=ERROR",
    f"--IPKernelApp.exec_lines=__import__('importlib').import_module('{reads.__name__}').watch()",
]
_LONGEST_SOCKET_PATH = 90


def manager_class(
    kernels: Kernels, folder: Path, variables: Mapping[str, str], private: Path
) -> type[AsyncKernelManager]:
    """The manager of a new kernel in this Python, which works in `folder` and keeps its own files in `private`."""

    class Provisioner(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
            command = [*cmd, *_ARGUMENTS]
            environment = {**options["env"], **KERNEL_ENVIRONMENT, **variables, "IPYTHONDIR": str(private)}
            if forked := kernels.fork(command, str(folder), environment):
                self.process, self.pid = forked, forked.pid
            else:
                await super().launch_kernel(command, cwd=str(folder), env=environment)
            self.kernel = forked or psutil.Process(self.pid)
            kernels.adopt(self.kernel)
            return self.connection_info

        async def send_signal(self, signum: int) -> None:
            """The only signal that a kernel gets here is the one that ends it."""
            kill_tree(self.kernel)

        async def kill(self, restart: bool = False) -> None:
            kill_tree(self.kernel)

    class Manager(AsyncKernelManager):
        def __init__(self, **_: Any) -> None:
            # Sockets in a private folder cannot clash as ports can.
            sockets = os.name == "posix" and len(os.fsencode(private)) < _LONGEST_SOCKET_PATH
            super().__init__(
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),  # so that no foreign "python3" can win
                connection_file=str(private / "kernel.json"),
                **({"transport": "ipc", "ip": str(private / "k")} if sockets else {}),
            )
            self.provisioner = Provisioner(parent=self, kernel_spec=self.kernel_spec)

    return Manager
