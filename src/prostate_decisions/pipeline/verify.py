"""Recompute a study in a temporary folder, and compare its stored tables with the new ones."""

import csv
import math
import posixpath
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from ruamel.yaml import YAML

from ..errors import InputError, RunError
from ..notebook.stages import read_pipeline, stage_of
from ..study.paths import QUICK_MARKER
from ..study.study import Study
from .dvc.schedule import run_pipeline
from .folders import copy_for_rerun
from .jupyter.kernels import Kernels
from .preflight import check
from .reproduce import explained

# Tables hold eight significant digits. Processors differ in the last bits, which can tip the eighth.
RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-10


def verify(root: Path, kernels: Kernels) -> None:
    study = Study.open(root)
    check(study)
    with tempfile.TemporaryDirectory(prefix="prostate-decisions-", ignore_cleanup_errors=True) as folder:
        copy_for_rerun(root, study.settings, Path(folder), quick=(root / QUICK_MARKER).exists())
        try:
            run_pipeline(Path(folder), Study.open(folder).settings, kernels, force=True, copy_of=root)
        except (InputError, RunError, OSError) as error:
            raise RunError(explained(error, Path(folder), root)) from None
        report(root, Path(folder))


def report(stored: Path, fresh: Path) -> None:
    """Print each difference, and fail if there is any."""
    outputs, found = list(_outputs(fresh)), 0
    for name in outputs:
        for difference in _differences(stored / name, fresh / name):
            print(f"{name}{difference}")
            found += 1
    if found:
        raise RunError(f"Not verified: {found:,} difference{'s' * (found > 1)}, listed above.")
    print(f"Verified: all {sum(name.endswith('.csv') for name in outputs)} tables match their recomputation.")


def _outputs(fresh: Path) -> Iterator[str]:
    """What the stages wrote. dvc.lock has each ${variable} filled in, but lacks a stage with undeclared reads."""
    lock = fresh / "dvc.lock"
    entries = YAML(typ="safe").load(lock).get("stages", {}) if lock.is_file() else {}
    for name, stage in read_pipeline(fresh)["stages"].items():
        ran = [entry for key, entry in entries.items() if key.partition("@")[0] == name]
        outs = [out["path"] for entry in ran for out in entry.get("outs", [])]
        for out in outs or (() if stage.get("frozen") else stage_of(stage).outputs):
            yield posixpath.normpath(posixpath.join(stage.get("do", stage).get("wdir", ""), out))


def _differences(stored: Path, fresh: Path) -> Iterator[str]:
    if not stored.exists():
        yield ": the file is missing"
        return
    if stored.suffix != ".csv":
        return
    try:
        old, new = _rows(stored), _rows(fresh)
    except csv.Error as error:
        yield f": it is not readable as CSV ({error})"
        return
    if len(old) != len(new):
        yield f": it has {len(old)} rows, and the recomputed table has {len(new)}"
    for number, (old_row, new_row) in enumerate(zip(old, new, strict=False), 1):
        for column, was, now in zip_longest(new[0], old_row, new_row):
            if not _same(was, now):
                yield f", row {number}, column {column}: stored {was!r}, recomputed {now!r}"


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return list(csv.reader(file))


def _same(was: str | None, now: str | None) -> bool:
    if was == now or was is None or now is None:
        return was == now
    try:
        return math.isclose(float(was), float(now), rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
    except ValueError:
        return False
