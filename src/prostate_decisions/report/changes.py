"""Which inputs differ from those that reproduce the papers."""

import hashlib
import json
from pathlib import Path

from ..inputs.settings import MACHINE_SETTINGS, Settings

CHECKSUMS = Path(__file__).with_name("data_checksums.json")


def data_checksums(root: Path) -> dict[str, str]:
    return {
        path.relative_to(root).as_posix(): (
            hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]
        )
        for path in sorted((root / "data").rglob("*.csv"), key=Path.as_posix)
    }


def changed_inputs(root: Path, settings: Settings) -> list[str]:
    ours, defaults = settings.model_dump(mode="json"), Settings().model_dump(mode="json")
    changes = [
        f"{key}: {json.dumps(value, ensure_ascii=False)} (default: {json.dumps(defaults[key])})"
        for key, value in ours.items()
        if value != defaults[key] and key not in MACHINE_SETTINGS
    ]
    found, released = data_checksums(root), json.loads(CHECKSUMS.read_text(encoding="utf-8"))
    return changes + [f"{name}: edited" for name, checksum in released.items() if found.get(name) != checksum]
