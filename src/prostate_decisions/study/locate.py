"""Find the study that the working folder lies in."""

import os
import re
import sys
from difflib import get_close_matches
from pathlib import Path

from ..errors import InputError
from .paths import is_study, misnamed_settings, refuse_misnamed_settings, template
from .settings import Settings, read_yaml

# Keys of params.yaml that any project might have.
_COMMON_KEYS = {"format_version", "seed", "jobs", "scheduler", "scenarios", "evidence", "calibration_method"}
_MODEL_PARAMETER = r"[cpu]_\w+|discount_rate"


def enclosing_study() -> Path | None:
    """The study that the working folder lies in, which may so far be only a params.yaml."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        if is_study(folder) or _holds_our_params(folder / "params.yaml", leniently=folder == here):
            return folder
        if any(
            _holds_our_params(path, folder == here and ".y" in path.name)
            for path in misnamed_settings(folder)
        ):
            refuse_misnamed_settings(folder)
    return None


def let_notebooks_find_their_helpers() -> None:
    """papermill starts a kernel in the working folder, and a notebook may be copied anywhere."""
    folders = (root / "notebooks" for root in (enclosing_study(), template()) if root)
    sys.path += [str(folder) for folder in folders if str(folder) not in sys.path]


def _holds_our_params(path: Path, leniently: bool) -> bool:
    """Many projects have a params.yaml. `leniently` takes one that seems meant for us, to report its faults."""
    if not os.path.isfile(path):  # noqa: PTH113 (a parent may be closed to us)
        return False
    leniently = leniently and not path.with_name("dvc.yaml").exists()
    try:
        keys = [str(key) for key in read_yaml(path)]
    except InputError:
        return leniently or _mentions_us(path)
    ours = Settings.model_fields.keys()
    if leniently and set(keys) <= ours:
        return True
    telling = ours - _COMMON_KEYS
    return any(
        key in telling
        or (
            leniently and (re.fullmatch(_MODEL_PARAMETER, key) or get_close_matches(key, telling, cutoff=0.8))
        )
        for key in keys
    )


def _mentions_us(path: Path) -> bool:
    try:
        return bool(
            re.search(rb"surveillance_|radiotherapy_|trial_file", path.read_bytes().replace(b"\0", b""))
        )
    except OSError:
        return False
