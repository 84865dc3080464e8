"""Run one stage of dvc.yaml. Its outputs are built aside and put in place only when all of them are whole."""

import os
import tempfile
from pathlib import Path

from ..compendium.stages import Stage, read_stages
from ..errors import InputError, listed, unknown_name
from ..inputs.project import QUICK_MARKER
from ..inputs.settings import Settings, read_settings

CHECKED_VARIABLE = "PROSTATE_DECISIONS_CHECKED"  # the inputs have passed the preflight already
STAGING = ".dvc/tmp/staging"


def run_stage(root: Path, name: str) -> None:
    stages, settings = read_stages(root), read_settings(root / "params.yaml")
    if name not in stages:
        raise InputError(f"{root / 'dvc.yaml'}: {unknown_name(name, stages, 'stage')}")
    if CHECKED_VARIABLE not in os.environ:
        from ..inputs.study import Study
        from .preflight import check

        check(Study(root, settings))
    (root / STAGING).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=root / STAGING, ignore_cleanup_errors=True) as folder:
        staging = Path(folder).resolve()
        (staging / "reports").mkdir()
        _build(root, name, stages[name], settings, staging)
        _publish(staging, root, name, stages[name])


def _build(root: Path, name: str, stage: Stage, settings: Settings, staging: Path) -> None:
    if name == "claims":
        from ..compendium.claims import CLAIMS_FILE, all_claims, write_claims
        from ..compendium.records import read_records
        from ..inputs.changes import changed_inputs

        recomputed = read_records(root).recomputed
        if changed_inputs(root, settings):
            for entry in recomputed:  # the notebooks' causes explain the papers' own inputs
                entry.cause = "Inputs were changed, so this does not judge the paper."
        write_claims(all_claims(root, recomputed), staging / CLAIMS_FILE)
    elif name == "report":
        from ..report.build import build_report

        build_report(root, settings, staging / "reports")
    else:
        from .execute import execute, write_notebook

        quick = (root / QUICK_MARKER).exists()
        values = (settings.shrunk() if quick else settings).model_dump(
            mode="json", include=set(stage.parameters)
        )
        notebook = execute(root / "notebooks" / f"{name}.ipynb", {"quick": quick, **values}, staging)
        write_notebook(notebook, staging / "reports" / "notebooks" / f"{name}.ipynb")


def _publish(staging: Path, root: Path, name: str, stage: Stage) -> None:
    written = sorted(path.relative_to(staging) for path in staging.rglob("*") if path.is_file())
    if extra := [
        path.as_posix() for path in written if not any(path.is_relative_to(out) for out in stage.outputs)
    ]:
        raise InputError(
            f"{root / 'dvc.yaml'}: stage {name} writes {listed(extra)}; list each under its outs"
        )
    if missing := [out for out in stage.outputs if not (staging / out).exists()]:
        raise InputError(
            f"{root / 'dvc.yaml'}: stage {name} lists {listed(missing)} under outs, but does not write it"
        )
    for path in written:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (staging / path).replace(root / path)
