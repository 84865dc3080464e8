"""Load the libraries once, then fork a fresh Jupyter kernel for each request. Run as a program, on Linux.

A request is one line of JSON on standard input, and the answer is the kernel's process id. When the input ends,
as it does however the parent dies, this process kills itself and every kernel.

ipykernel makes no promise to work after a fork, so its version is capped in pyproject.toml.
"""

import contextlib
import gc
import json
import os
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import NoReturn

_LIBRARIES = (
    "ipykernel.debugger",
    "ipykernel.kernelapp",
    "matplotlib.backends.backend_svg",
    "matplotlib_inline.backend_inline",
    "pandas.io.formats.html",
    "PIL.PngImagePlugin",
    "scipy.optimize",
    "scipy.stats",
    "tqdm",
    "prostate_decisions.analysis.decisions",
    "prostate_decisions.notebook.run",
    "prostate_decisions.pipeline.jupyter.reads",
    "prostate_decisions.plots",
)


def _load() -> None:
    gc.disable()
    sys.modules.update(dict.fromkeys(("debugpy", "jedi")))  # type: ignore[arg-type]  # slow, and only for people
    for name in _LIBRARIES:
        with contextlib.suppress(Exception):  # the notebook that needs it will say what is wrong
            import_module(name)
    with contextlib.suppress(Exception):
        import_module("prostate_decisions.methods.compiled").load_compiler()
    gc.freeze()  # a collection in a kernel would copy every shared page
    gc.enable()


def _become_kernel(command: list[str], folder: str, environment: dict[str, str]) -> NoReturn:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        os.chdir(folder)
        os.environ.update(environment)
        import_module("numpy.random").seed()  # Python's own generator and Numba's are renewed by the fork
        import_module("ipykernel.kernelapp").IPKernelApp.launch_instance(command[command.index("-f") :])
    except Exception:
        os.execv(command[0], command)  # start it the ordinary way
    finally:
        os._exit(1)


def main() -> None:
    try:
        _load()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        for line in sys.stdin:
            command, folder, environment = json.loads(line)
            with contextlib.suppress(Exception):  # parsed here once, rather than in every kernel
                import_module("prostate_decisions.notebook.stages").read_stages(Path(folder).parent)
            os.write(1, b"%d\n" % (os.fork() or _become_kernel(command, folder, environment)))
    finally:
        os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main()
