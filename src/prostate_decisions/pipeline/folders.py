"""Make study folders: a user's new study, and the throwaway copies behind --quick and verify."""

import hashlib
import re
import shutil
from pathlib import Path

from ruamel.yaml import YAML

from ..compendium.stages import read_stages
from ..errors import InputError, listed
from ..inputs.project import QUICK_MARKER, template
from ..inputs.study import Study
from .preflight import INPUT_FILES

_IN_CHECKOUT, _INSTALLED = "source: src/prostate_decisions", "source: .source"
_SUPPORT_FILES = {
    ".dvc/config": "[core]\n    analytics = false\n    check_update = false\n",
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    ".dvcignore": "__pycache__\n.ipynb_checkpoints\n.venv\n/quick\n/scratch\n",
}


def _compendium_files(source: Path) -> list[Path]:
    files = (
        path
        for folder in ("data", "notebooks")
        for path in sorted((source / folder).rglob("*"))
        if path.is_file()
    )
    return [path.relative_to(source) for path in files if ".ipynb_checkpoints" not in path.parts]


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _write_pipeline(source: Path, target: Path) -> None:
    # Written last: dvc.yaml is what marks a folder as a whole study.
    text = (source / "dvc.yaml").read_text(encoding="utf-8").replace(_IN_CHECKOUT, _INSTALLED)
    (target / "dvc.yaml").write_text(text, encoding="utf-8", newline="\n")


def create_study(folder: Path) -> None:
    """Copy the compendium into `folder`. Files already there, such as a params.yaml, are kept and used."""
    source = template()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a folder for the study")
    outputs = [name for stage in read_stages(source).values() for name in stage.outputs]
    if in_the_way := [
        name for name in ("dvc.yaml", "dvc.lock", ".dvc", ".source", *outputs) if (folder / name).exists()
    ]:
        raise InputError(
            f"{folder}: it is not a study, and a run would replace {listed(in_the_way, 6)}; name a new folder"
        )
    for name in (*_compendium_files(source), Path("params.yaml")):
        if not (folder / name).exists():
            _copy(source / name, folder / name)
    _write_pipeline(source, folder)


def copy_for_rerun(study: Study, target: Path, quick: bool) -> None:
    """Put the study's inputs in `target`, so that a run there leaves the study as it is."""
    target.mkdir(exist_ok=True)
    if quick:
        (target / QUICK_MARKER).write_text(
            "A quick run at reduced sizes. Each --quick run replaces this folder's files.\n", encoding="utf-8"
        )
    for name in _compendium_files(study.root):
        _copy(study.root / name, target / name)
    values = study.settings.model_dump(mode="json")
    for key in INPUT_FILES:
        name = Path(values[key].replace("\\", "/"))
        if name.is_absolute() or ".." in name.parts:
            values[key] = study.path(values[key]).resolve().as_posix()
        else:
            _copy(study.root / name, target / name)
    YAML(typ="safe", pure=True).dump(values, target / "params.yaml")
    _write_pipeline(study.root, target)


def prepare_for_dvc(root: Path) -> None:
    """Add what DVC needs and a ZIP download or a new study lacks."""
    for name, text in _SUPPORT_FILES.items():
        if not (root / name).exists():
            (root / name).parent.mkdir(exist_ok=True)
            (root / name).write_text(text, encoding="utf-8", newline="\n")
    local = root / ".dvc" / "config.local"
    if not (root / ".git").exists() and not local.exists():
        local.write_text("[core]\n    no_scm = true\n", encoding="utf-8", newline="\n")
    pipeline = (root / "dvc.yaml").read_text(encoding="utf-8")
    if _INSTALLED in pipeline:
        # A study has no src/. A digest of each installed part stands in, so that an upgrade reruns what it affects.
        for part in set(re.findall(r"\$\{source\}/([\w./]+)", pipeline)):
            stand_in = root / ".source" / part
            stand_in.parent.mkdir(parents=True, exist_ok=True)
            stand_in.write_text(_digest(Path(__file__).parents[1] / part) + "\n", encoding="utf-8")


def _digest(path: Path) -> str:
    files = [
        file
        for file in (path, *sorted(path.rglob("*")))
        if file.is_file() and "__pycache__" not in file.parts
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
