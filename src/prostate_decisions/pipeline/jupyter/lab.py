"""JupyterLab on a study's notebooks, with this environment's Python as their kernel."""

import os
import re
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ipykernel.kernelspec import write_kernel_spec
from jupyterlab.labapp import LabApp

from ...errors import InputError

_THIS_MACHINE = "127.0.0.1"


def open_lab(study: Path, jupyter_options: Sequence[str] = ()) -> None:
    """Serve `study` until Ctrl-C. Jupyter makes the token, and prints the address that holds it."""
    if any(re.match(r"--?(\w+\.)?ip(=|$)", option) for option in jupyter_options):
        raise InputError(f"lab listens on {_THIS_MACHINE} only; from another machine, use an SSH tunnel")
    os.chdir(study)
    # Given as options, these win over the user's Jupyter configuration.
    options = [f"--ServerApp.ip={_THIS_MACHINE}", f"--ServerApp.root_dir={Path.cwd()}"]
    with tempfile.TemporaryDirectory() as folder:
        # The notebooks ask for "python3", which the user may have registered for another environment.
        write_kernel_spec(Path(folder, "kernels", "python3"), {"display_name": "Python (prostate-decisions)"})
        _search_first("JUPYTER_PATH", folder)
        _search_first("PATH", sysconfig.get_path("scripts"))  # for commands in cells and terminals
        LabApp.launch_instance([*options, "--LabApp.default_url=/lab/tree/notebooks", *jupyter_options])


def _search_first(variable: str, folder: str) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [folder, os.environ.get(variable)]))
