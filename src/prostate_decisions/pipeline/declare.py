"""Write a notebook's stage in dvc.yaml from a quick trial run, which shows what it reads and writes."""

import ast
import re
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError, listed
from ..notebook.records import record_path
from ..notebook.stages import SUMMARIES, TRIAL_VARIABLE, read_pipeline, read_stages, upstream, within
from ..study.calibrated import POSTERIOR_TABLE
from ..study.paths import CALIBRATED_TABLE
from ..study.settings import MACHINE_SETTINGS, Settings, read_settings
from .dvc.stages_file import write_stages
from .environment import ENVIRONMENT
from .folders import INPUT_FILES, files_in
from .jupyter.execute import read_notebook, run_notebook
from .jupyter.kernels import Kernels

METRICS = "reports/metrics.json"
CODE = ("${source}", ENVIRONMENT)  # the package, and the versions of the libraries


def parameters_of(path: Path) -> list[str]:
    """The keys of params.yaml that a notebook's parameters cell names."""
    cells = [cell for cell in read_notebook(path).cells if "parameters" in cell.metadata.get("tags", [])]
    if not cells:
        raise InputError(f"{path}: no cell is tagged 'parameters'; begin with a copy of another notebook")
    try:
        nodes = ast.walk(ast.parse(cells[0].source))
    except SyntaxError as error:
        raise InputError(f"{path}: line {error.lineno} of its parameters cell: {error.msg}") from None
    names = (node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
    return [name for name in names if name in Settings.model_fields and name not in MACHINE_SETTINGS]


def try_notebook(root: Path, settings: Settings, name: str, kernels: Kernels) -> tuple[dict[str, Any], Any]:
    """The stage that a notebook needs, and the executed notebook. Its outputs are thrown away."""
    path = root / "notebooks" / f"{name}.ipynb"
    keys = parameters_of(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as output:
        notebook, read = run_notebook(kernels, path, {}, Path(output), **{TRIAL_VARIABLE: "1"})
        written = files_in(Path(output))
    if record_path(name) not in written:
        raise InputError(f'{path}: it must call start("{name}", globals()), and end with run.finish()')
    written += [f"reports/notebooks/{name}.ipynb", *read.written]
    stages = read_stages(root)
    others = [out for other, stage in stages.items() if other != name for out in stage.outputs]
    if taken := [file for file in written if within(file, others)]:
        raise InputError(f"{path}: another stage writes {listed(taken)}; give its results names of their own")
    keys += [key for key in read.settings if key not in keys]

    named = {
        Path(getattr(settings, key).replace("\\", "/")).as_posix(): key for key in INPUT_FILES if key in keys
    }
    # DVC refuses a dependency on a folder that holds one of the stage's own outputs.
    files = {
        file for file in read.files if file not in named and not any(within(out, [file]) for out in written)
    }
    # One that the notebook also names itself is still read when the key names another. DVC takes a path only once.
    files |= {Path(file).parent.as_posix() for file in named if file in read.by_name and "/" in file}
    if "scenarios" in keys:  # a scenario may name any file there
        files.add("data")
    for source, stage in stages.items() if "calibration_method" in keys else ():
        if name not in upstream(stages, source):  # which of these it reads turns on the method and the size
            files |= {CALIBRATED_TABLE, POSTERIOR_TABLE} & {*stage.outputs}
    files.add(f"notebooks/{name}.ipynb")
    deps = sorted(file for file in files if not within(file, files - {file}))
    deps.sort(key=lambda file: not file.startswith("notebooks/"))
    definition = {
        "cmd": f"prostate-decisions stage {name}",
        "deps": [*deps, *(f"${{{key}}}" for key in INPUT_FILES if key in keys), *CODE],
        "params": keys,
        "outs": [file for file in written if file != METRICS],
        "metrics": [file for file in written if file == METRICS],
        "always_changed": bool(read.unseen),
    }
    return {part: value for part, value in definition.items() if value}, notebook


def add_notebook(root: Path, name: str, kernels: Kernels) -> None:
    if name in SUMMARIES or not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"{name}.ipynb: a stage cannot have this name; choose one such as 30_mine.ipynb")
    before = read_pipeline(root)["stages"].get(name)
    definition, _ = try_notebook(root, read_settings(root / "params.yaml"), name, kernels)
    if before:  # the owner may have listed what only a full-size run reads
        deps = [dep for dep in before.get("deps") or [] if "${source}" not in dep and (root / dep).exists()]
        definition = before | definition | {"deps": list(dict.fromkeys([*definition["deps"], *deps]))}
    write_stages(root, {name: definition})
    print(f"{'Renewed' if before else 'Added'} stage {name} in {root / 'dvc.yaml'}")
    for part, verb in (("params", "uses"), ("deps", "reads"), ("outs", "writes")):
        print(
            f"  It {verb}: {listed(each for each in definition.get(part, ['nothing']) if each not in CODE)}"
        )
    if definition.get("always_changed"):
        print("  It runs every time, for as long as it has 'always_changed: true' in dvc.yaml.")
    print(f'To run it: prostate-decisions reproduce "{root}" --resume')
