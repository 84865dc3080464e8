"""Which inputs differ from those that reproduce the papers."""

import hashlib
import json
from pathlib import Path

from ..errors import InputError
from .paths import released, unwatched
from .settings import NO_CHANGE_OF_INPUTS, Settings

# Checksums of a study's files and stages as it was given them. The first release's studies have no such file.
MANIFEST = ".as-given.json"
FIRST_MANIFEST = Path(__file__).with_name("first_release.json")


def checksum(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def as_given(root: Path) -> dict[str, dict[str, str]]:
    """The checksums of the study's "files" and "stages" before its owner changed any."""
    path = root / MANIFEST if (root / MANIFEST).exists() else FIRST_MANIFEST
    try:
        content = json.loads(path.read_bytes())
        return {part: dict(content[part]) for part in ("files", "stages")}
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: it is damaged; restore it or delete it") from None


def edited_files(root: Path) -> list[str]:
    """The released data files that the study holds in a form that no release gave it."""
    with unwatched():
        given, edited = as_given(root)["files"], []
        for path in sorted((released() / "data").rglob("*.csv"), key=Path.as_posix):
            name = path.relative_to(released()).as_posix()
            known = (checksum(path.read_bytes()), given.get(name))
            if (root / name).is_file() and checksum((root / name).read_bytes()) not in known:
                edited.append(name)
        return edited


def changed_settings(settings: Settings, quick: bool = False) -> dict[str, str]:
    """For each key that is not at its default, both values in words."""
    ours, defaults = (
        settings.model_dump(mode="json"),
        (Settings().shrunk() if quick else Settings()).model_dump(mode="json"),
    )
    return {
        key: f"{json.dumps(value, ensure_ascii=False)} (default: {json.dumps(defaults[key])})"
        for key, value in ours.items()
        if value != defaults[key] and key not in NO_CHANGE_OF_INPUTS
    }


def changed_inputs(root: Path, settings: Settings) -> list[str]:
    changes = changed_settings(settings) | dict.fromkeys(edited_files(root), "edited")
    return [f"{name}: {change}" for name, change in changes.items()]
