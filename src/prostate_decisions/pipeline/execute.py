"""Execute one notebook with papermill, in this environment's Python, leaving nothing that varies between runs."""

import logging
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from ..compendium.stages import OUTPUT_VARIABLE, PROGRESS_VARIABLE
from ..errors import RunError


def execute(path: Path, parameters: Mapping[str, Any], output: Path) -> Any:
    """The executed notebook. Its results are written under `output`; the file at `path` is only read."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
        # With no kernel directories, a foreign "python3" kernel cannot win.
        manager = KernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(Path(private) / "kernel.json"),
        )
        environment = {
            **os.environ,
            OUTPUT_VARIABLE: str(output),
            PROGRESS_VARIABLE: "1",
            "IPYTHONDIR": private,
            "OPENBLAS_NUM_THREADS": "1",  # sums then have one order, whatever the number of cores
        }
        # Leaving the file descriptors alone lets progress bars reach the terminal and not the notebook.
        arguments = [
            "--IPKernelApp.capture_fd_output=False",
            "--HistoryManager.enabled=False",
            "--log-level=ERROR",
            # Loads the heavy libraries while this process loads papermill.
            "--IPKernelApp.exec_lines=__import__('prostate_decisions.compendium.notebook')",
        ]
        manager.start_kernel(cwd=str(path.parent), env=environment, extra_arguments=arguments)
        try:
            return _tidy(_run(path, parameters, manager))
        finally:
            manager.shutdown_kernel(now=True)


def _run(path: Path, parameters: Mapping[str, Any], manager: KernelManager) -> Any:
    import nbformat
    import papermill  # slow to load, so it does while the kernel starts
    from nbclient.exceptions import DeadKernelError

    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise RunError(f"{path} is not a readable notebook: {error}") from None
    try:
        return papermill.execute_notebook(
            notebook, None, dict(parameters), progress_bar=False, km=manager, record_timing=False
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "InputError":
            details = error.evalue
        else:
            details = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback[-2:]))
        cell = "\n".join(f"    {line}" for line in error.source.splitlines())
        raise RunError(f"{path} failed in code cell {error.exec_count}:\n\n{cell}\n\n{details}") from None
    except DeadKernelError:
        raise RunError(f"{path}: its Python process died, perhaps for lack of memory") from None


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
    import nbformat

    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(nbformat.from_dict(notebook)) + "\n", encoding="utf-8", newline="\n")
