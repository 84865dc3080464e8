"""Execute one notebook with papermill, leaving nothing that varies between runs."""

import logging
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil

from ...errors import RunError
from ...notebook.stages import OUTPUT_VARIABLE, PROGRESS_VARIABLE
from .kernels import Kernels
from .manager import manager_class
from .reads import LOG_VARIABLE, Reads, read_log

logging.getLogger("papermill").setLevel(logging.CRITICAL)  # its errors are raised too
# papermill allows 4 s for a cell's output and 60 s for a kernel to start, and a busy machine can need more. A kernel
# that has died is noticed at once, whatever this is.
PATIENCE_SECONDS = 900


def read_notebook(path: Path) -> Any:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise RunError(f"{path} is not a readable notebook: {error}") from None


def run_notebook(
    kernels: Kernels, path: Path, parameters: Mapping[str, Any], output: Path, **variables: str
) -> tuple[Any, Reads]:
    """The executed notebook, and what it read. It writes under `output`, and `path` is only read."""
    notebook, folder = read_notebook(path), path.parent.parent.resolve() / path.parent.name
    notebook.metadata.setdefault("kernelspec", {"name": "python3", "display_name": "Python 3"})
    notebook.metadata["kernelspec"].setdefault("language", "python")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
        log = Path(private) / "reads"
        variables |= {OUTPUT_VARIABLE: str(output), LOG_VARIABLE: str(log)}
        variables |= {PROGRESS_VARIABLE: "1"} if sys.stderr.isatty() else {}
        executed = _run(path, notebook, parameters, manager_class(kernels, folder, variables, Path(private)))
        return _tidy(executed), read_log(log, folder.resolve().parent, [output, output.resolve()])


def _run(path: Path, notebook: Any, parameters: Mapping[str, Any], manager: type) -> Any:
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            dict(parameters),
            progress_bar=False,
            kernel_manager_class=manager,
            shutdown_kernel="immediate",
            record_timing=False,
            start_timeout=PATIENCE_SECONDS,
            iopub_timeout=PATIENCE_SECONDS,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "InputError" or (error.ename == "OSError" and "[Errno" in error.evalue):
            details = error.evalue
        else:
            details = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback[-2:]))
        cell = "\n".join(f"    {line}" for line in error.source.splitlines())
        raise RunError(f"{path} failed in code cell {error.exec_count}:\n\n{cell}\n\n{details}") from None
    except (RuntimeError, TimeoutError, psutil.NoSuchProcess):
        raise RunError(
            f"{path}: its Python process died or stopped answering, perhaps for lack of memory"
        ) from None


def _tidy(notebook: Any) -> Any:
    notebook.metadata = {"kernelspec": notebook.metadata["kernelspec"], "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if "outputs" in cell:
            # Warnings carry this machine's paths, and a widget is dead without its kernel.
            cell.outputs = [
                output
                for output in cell.outputs
                if output.get("name") != "stderr"
                and "application/vnd.jupyter.widget-view+json" not in output.get("data", {})
            ]
    return notebook


def write_notebook(notebook: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(nbformat.from_dict(notebook)) + "\n", encoding="utf-8", newline="\n")
