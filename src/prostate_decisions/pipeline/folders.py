"""Make study folders: a user's new study, and the throwaway copies behind --quick and verify."""

import errno
import fnmatch
import io
import json
import os
import re
import shutil
import uuid
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from ..errors import InputError, listed
from ..notebook.stages import read_pipeline, read_stages, within
from ..study.changes import MANIFEST, as_given, checksum
from ..study.paths import QUICK_MARKER, refuse_misnamed_settings, released, template
from ..study.settings import Settings

INPUT_FILES = ("utilities_file", "trial_file", "radiotherapy_life_table", "surveillance_life_table")
STAGING = ".dvc/tmp/staging"
IN_CHECKOUT, INSTALLED = "source: src/prostate_decisions", "source: .source"
# What Python, Jupyter, macOS, Excel and LibreOffice leave beside a user's files.
_LITTER = ("__pycache__", ".ipynb_checkpoints", ".DS_Store", "~$*", ".~lock.*")
_IS_LITTER = re.compile("|".join(map(fnmatch.translate, _LITTER))).match
_SUPPORT_FILES = {
    ".dvc/config": "[core]\n    analytics = false\n    check_update = false\n",
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    ".dvcignore": "\n".join([*_LITTER, ".venv", "/quick", "/scratch", ""]),
}
_GIT_FILES = {
    ".gitignore": "\n".join([*_LITTER, ".venv/", "/quick/", "/scratch/", ""]),
    ".gitattributes": "# dvc.lock holds checksums, so git must not change any file's line endings.\n* -text\n",
}
_LINK_TO_DOCS = re.compile(r"\[([^]]+)\]\(\.\./(docs/[\w.-]+|[A-Z]+\.md)[^)]*\)")
_WITHOUT_GIT = b"[core]\n    no_scm = true\n"


def files_in(root: Path, *places: str) -> list[str]:
    """The files at or under each of `places` (default: all), relative to `root`."""
    paths = (path for place in places or ["."] for path in (root / place, *(root / place).rglob("*")))
    names = (path.relative_to(root) for path in paths if path.is_file())
    return sorted(name.as_posix() for name in names if not any(map(_IS_LITTER, name.parts)))


def move_into_place(new: Path, path: Path) -> None:
    """Replace `path` in one step, unless it lies on another disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        if new.stat().st_dev == path.parent.stat().st_dev:
            new.replace(path)
        else:
            shutil.move(new, path)
    except PermissionError:
        cause = "it is open in another program, such as Excel, or is read-only. It is left as it was"
        raise PermissionError(errno.EACCES, cause, str(path)) from None


def write_whole(root: Path, path: Path, content: bytes) -> None:
    """However the process or the disk gives out, `path` holds its old content or its new."""
    if path.is_file() and path.read_bytes() == content:
        return
    aside = root / STAGING / uuid.uuid4().hex
    aside.parent.mkdir(parents=True, exist_ok=True)
    try:
        aside.write_bytes(content)
        move_into_place(aside, path)
    finally:
        aside.unlink(missing_ok=True)


def mirror(source: Path, target: Path, places: Collection[str], but: Collection[str] = ()) -> None:
    """Make the files at or under `places` in `target` those of `source`, leaving alone any under `but`."""
    paths = (Path(os.path.normpath(place)) for place in places)
    inside = [str(path) for path in paths if path.parts and path.parts[0] not in ("..", path.anchor)]
    for name in {*files_in(source, *inside), *files_in(target, *inside)} if inside else ():
        if within(name, but):
            continue
        if (source / name).is_file():
            write_whole(target, target / name, (source / name).read_bytes())
        else:
            (target / name).unlink()


def given_files() -> dict[str, bytes]:
    """What a new study gets."""
    files = {name: text.encode() for name, text in _GIT_FILES.items()}
    files |= {name: (released() / name).read_bytes() for name in files_in(released(), "data", "params.yaml")}
    return files | {name: _for_a_study(template() / name) for name in files_in(template(), "notebooks")}


def _for_a_study(path: Path) -> bytes:
    """A study has no docs/ to link to, and a notebook's stored outputs are not its owner's results."""
    if path.suffix not in (".ipynb", ".md"):
        return path.read_bytes()
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        notebook = json.loads(text)
        for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
            cell.update(outputs=[], execution_count=None)
        text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    return _LINK_TO_DOCS.sub(r"\1 (`\2` in the compendium)", text).encode()


def stage_checksum(definition: Any) -> str:
    return checksum(json.dumps(definition, sort_keys=True, default=str).encode())


def owners_stages(root: Path) -> set[str]:
    """The stages that the study's owner added or changed."""
    given, shipped = as_given(root)["stages"], read_pipeline(template())["stages"]
    return {
        name
        for name, definition in read_pipeline(root)["stages"].items()
        if definition != shipped.get(name) and stage_checksum(definition) != given.get(name)
    }


def manifest() -> dict[str, dict[str, str]]:
    return {
        "files": {name: checksum(content) for name, content in given_files().items()},
        "stages": {name: stage_checksum(each) for name, each in read_pipeline(template())["stages"].items()},
    }


def write_manifest(root: Path, content: Mapping[str, Any]) -> None:
    write_whole(root, root / MANIFEST, json.dumps(content, indent=1).encode() + b"\n")


def is_clone(root: Path) -> bool:
    """Whether `root` is the compendium itself, with a src/, and not a study made from it."""
    return IN_CHECKOUT in (root / "dvc.yaml").read_text(encoding="utf-8")


def pipeline_text(source: Path) -> str:
    """The dvc.yaml in `source`, as a study that has no src/ needs it."""
    return (source / "dvc.yaml").read_text(encoding="utf-8").replace(IN_CHECKOUT, INSTALLED)


def create_study(folder: Path) -> None:
    """Copy the compendium into `folder`. Files already there, such as a params.yaml, are kept and used."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a folder for the study")
    refuse_misnamed_settings(folder)
    outputs = [name for stage in read_stages(template()).values() for name in stage.outputs]
    begun = (folder / MANIFEST).exists()  # by a run that was stopped
    ours = (
        "dvc.yaml",
        "dvc.lock",
        *(() if begun else (".dvc/config", ".source", ".environment.txt")),
        *outputs,
    )
    if in_the_way := [name for name in ours if (folder / name).exists()]:
        raise InputError(
            f"{folder}: it is not a study, and a run would replace {listed(in_the_way, 6)}; name a new folder"
        )
    write_manifest(folder, manifest())
    add_dvc_files(folder)  # first, or the DVC of a clone around it would collect this pipeline
    for name, content in given_files().items():
        if not (folder / name).exists():
            write_whole(folder, folder / name, content)
    # Last, since it marks a whole study.
    write_whole(folder, folder / "dvc.yaml", pipeline_text(template()).encode())


def copy_for_rerun(root: Path, settings: Settings, target: Path, quick: bool) -> None:
    """Put a study's inputs in `target`, so that a run there leaves the study as it is."""
    if quick:
        text = b"A quick run at reduced sizes. Each --quick run replaces this folder's files.\n"
        write_whole(target, target / QUICK_MARKER, text)
    add_dvc_files(target)
    names, pipeline = {"data", "notebooks", MANIFEST}, read_pipeline(root)
    # DVC needs these before it can say what else the stages depend on.
    for part in (pipeline, *(stage.get("do", stage) for stage in pipeline["stages"].values())):
        folder = Path(part.get("wdir", ""))
        (target / folder).mkdir(parents=True, exist_ok=True)
        files = (each.partition(":")[0] for each in part.get("vars") or [] if isinstance(each, str))
        names |= {(folder / file).as_posix() for file in files}
    values = settings.model_dump(mode="json")
    for key in INPUT_FILES:
        name = Path(values[key].replace("\\", "/"))
        if name.is_absolute() or ".." in name.parts:
            values[key] = (root / name).resolve().as_posix()
        else:
            names.add(name.as_posix())
    outputs = [out for stage in read_stages(root).values() for out in stage.outputs]
    mirror(root, target, names - {"params.yaml"}, but=outputs)
    yaml, buffer = YAML(typ="safe", pure=True), io.BytesIO()
    yaml.representer.sort_base_mapping_type_on_output = False  # scenarios keep their order
    yaml.dump(values, buffer)
    write_whole(target, target / "params.yaml", buffer.getvalue())
    write_whole(target, target / "dvc.yaml", pipeline_text(root).encode())


def add_dvc_files(root: Path) -> None:
    for name, text in _SUPPORT_FILES.items():
        if not (root / name).exists():
            write_whole(root, root / name, text.encode())
    local = root / ".dvc" / "config.local"
    if not (root / ".git").exists() and not local.exists():
        write_whole(root, local, _WITHOUT_GIT)
    elif (root / ".git").exists() and local.exists() and local.read_bytes() == _WITHOUT_GIT:
        local.unlink()
