"""Make study folders: a user's new study, and the throwaway copies behind --quick and verify."""

import hashlib
import io
import json
import platform
import re
import shutil
import uuid
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from ..errors import InputError, listed
from ..notebook.stages import dependencies, read_pipeline, read_stages, within
from ..study.changes import MANIFEST, as_given, checksum
from ..study.paths import QUICK_MARKER, released, template
from ..study.settings import LATER_SETTINGS, Settings

INPUT_FILES = ("utilities_file", "trial_file", "radiotherapy_life_table", "surveillance_life_table")
STAGING = ".dvc/tmp/staging"
ENVIRONMENT = ".environment.txt"
IN_CHECKOUT, INSTALLED = "source: src/prostate_decisions", "source: .source"
# The libraries whose version can change a stored byte.
_LIBRARIES = (
    "dvc",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "papermill",
    "pillow",
    "scipy",
    "typst",
    "xlsxwriter",
)
_SUPPORT_FILES = {
    ".dvc/config": "[core]\n    analytics = false\n    check_update = false\n",
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    ".dvcignore": "__pycache__\n.ipynb_checkpoints\n.venv\n/quick\n/scratch\n",
}
_WITHOUT_GIT = b"[core]\n    no_scm = true\n"


def files_in(root: Path, *places: str) -> list[str]:
    """The files at or under each of `places` (default: all), relative to `root`."""
    paths = (path for place in places or ["."] for path in (root / place, *(root / place).rglob("*")))
    names = (path.relative_to(root) for path in paths if path.is_file())
    return sorted(
        name.as_posix() for name in names if not {".ipynb_checkpoints", "__pycache__"} & {*name.parts}
    )


def write_whole(root: Path, path: Path, content: bytes) -> None:
    """However the process or the disk gives out, `path` holds its old content or its new."""
    if path.is_file() and path.read_bytes() == content:
        return
    aside = root / STAGING / uuid.uuid4().hex
    for folder in (aside.parent, path.parent):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        aside.write_bytes(content)
        if aside.stat().st_dev == path.parent.stat().st_dev:
            aside.replace(path)
        else:
            shutil.move(aside, path)
    finally:
        aside.unlink(missing_ok=True)


def given_files() -> dict[str, Path]:
    """What a new study gets, and from where."""
    sources = {released(): ("data", "params.yaml"), template(): ("notebooks",)}
    return {name: source / name for source, places in sources.items() for name in files_in(source, *places)}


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
        "files": {name: checksum(path.read_bytes()) for name, path in given_files().items()},
        "stages": {name: stage_checksum(each) for name, each in read_pipeline(template())["stages"].items()},
    }


def write_manifest(root: Path, content: Mapping[str, Any]) -> None:
    write_whole(root, root / MANIFEST, json.dumps(content, indent=1).encode() + b"\n")


def pipeline_text(source: Path) -> str:
    """The dvc.yaml in `source`, as a study that has no src/ needs it."""
    return (source / "dvc.yaml").read_text(encoding="utf-8").replace(IN_CHECKOUT, INSTALLED)


def create_study(folder: Path) -> None:
    """Copy the compendium into `folder`. Files already there, such as a params.yaml, are kept and used."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a folder for the study")
    outputs = [name for stage in read_stages(template()).values() for name in stage.outputs]
    begun = (folder / MANIFEST).exists()  # by a run that was stopped
    ours = ("dvc.yaml", "dvc.lock", *(() if begun else (".dvc/config", ".source", ENVIRONMENT)), *outputs)
    if in_the_way := [name for name in ours if (folder / name).exists()]:
        raise InputError(
            f"{folder}: it is not a study, and a run would replace {listed(in_the_way, 6)}; name a new folder"
        )
    write_manifest(folder, manifest())
    _add_dvc_files(folder)  # first, or the DVC of a clone around it would collect this pipeline
    for name, source in given_files().items():
        if not (folder / name).exists():
            write_whole(folder, folder / name, source.read_bytes())
    write_whole(
        folder, folder / "dvc.yaml", pipeline_text(template()).encode()
    )  # last: it marks a whole study


def copy_for_rerun(root: Path, settings: Settings, target: Path, quick: bool) -> None:
    """Put a study's inputs in `target`, so that a run there leaves the study as it is."""
    if quick:
        text = b"A quick run at reduced sizes. Each --quick run replaces this folder's files.\n"
        write_whole(target, target / QUICK_MARKER, text)
    _add_dvc_files(target)
    stages = read_stages(root).values()
    outputs = [out for stage in stages for out in stage.outputs]
    inputs = {dep for stage in stages for dep in dependencies(root, stage, settings)}
    inputs = {dep for dep in inputs if not dep.startswith((".", "src/prostate_decisions"))}
    inputs = {dep for dep in inputs if not Path(dep).is_absolute()}
    inputs -= {"figures", *(f"reports/{part}" for part in ("notebooks", "stages", "tables"))}
    names = {
        name for name in files_in(root, "data", "notebooks", MANIFEST, *inputs) if not within(name, outputs)
    }
    values = settings.model_dump(mode="json")
    for key in INPUT_FILES:
        name = Path(values[key].replace("\\", "/"))
        if name.is_absolute() or ".." in name.parts:
            values[key] = (root / name).resolve().as_posix()
        else:
            names.add(name.as_posix())
    for gone in set(files_in(target, "data", "notebooks")) - names:
        (target / gone).unlink()
    for file in names - {"params.yaml", "dvc.yaml"}:
        write_whole(target, target / file, (root / file).read_bytes())
    yaml, buffer = YAML(typ="safe", pure=True), io.BytesIO()
    yaml.representer.sort_base_mapping_type_on_output = False  # scenarios keep their order
    yaml.dump(values, buffer)
    write_whole(target, target / "params.yaml", buffer.getvalue())
    write_whole(target, target / "dvc.yaml", pipeline_text(root).encode())


def _add_dvc_files(root: Path) -> None:
    for name, text in _SUPPORT_FILES.items():
        if not (root / name).exists():
            write_whole(root, root / name, text.encode())
    local = root / ".dvc" / "config.local"
    if not (root / ".git").exists() and not local.exists():
        write_whole(root, local, _WITHOUT_GIT)
    elif (root / ".git").exists() and local.exists() and local.read_bytes() == _WITHOUT_GIT:
        local.unlink()


def prepare_for_dvc(root: Path, settings: Settings) -> None:
    """Add what DVC needs and a ZIP download or a new study lacks, and put in files what it cannot otherwise see."""
    _add_dvc_files(root)
    size = "quick" if (root / QUICK_MARKER).exists() else "full"
    lines = [
        f"size {size}",
        f"python {platform.python_version()}",
        *(f"{name} {version(name)}" for name in _LIBRARIES),
    ]
    environment = "".join(
        f"{line}\n" for line in ("# Each run writes this, and each stage depends on it.", *lines)
    )
    write_whole(root, root / ENVIRONMENT, environment.encode())
    pipeline = (root / "dvc.yaml").read_text(encoding="utf-8")
    if INSTALLED not in pipeline:
        return
    # A study has no src/, so a digest of the installed package stands in. The first release's stages name parts
    # of it, and know nothing of the environment or of later settings, so their stand-ins carry those too.
    package = Path(__file__).parents[1]
    files = (name for name in files_in(package) if not name.startswith("template/"))
    digest = hashlib.sha256(b"".join((package / name).read_bytes() for name in files)).hexdigest() + "\n"
    write_whole(root, root / ".source" / "package", digest.encode())
    later = "".join(f"{key} {getattr(settings, key)}\n" for key in LATER_SETTINGS)
    for part in set(re.findall(r"\$\{source\}/([\w./]*\w)", pipeline)):
        if not (root / ".source" / part).is_dir():
            write_whole(root, root / ".source" / part, (digest + environment + later).encode())
