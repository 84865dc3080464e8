"""dvc.lock, written as DVC writes it but in one step. DVC rewrites it in place, so a stop could cut it short."""

import json
from pathlib import Path
from typing import Any

from dvc.dvcfile import Lockfile
from dvc.exceptions import DvcException
from dvc.stage.serialize import to_single_stage_lockfile
from dvc.utils.serialize import dumps_yaml

from ...notebook.stages import SUMMARIES
from ..folders import write_whole


def load_stages(repo: Any, root: Path) -> list[Any]:
    """DVC's stages. Damage that a killed `dvc` or a full disk left in its own files costs only a rerun."""
    path, busy = root / "dvc.lock", root / ".dvc" / "tmp" / "rwlock"
    try:
        json.loads(busy.read_bytes())
    except (FileNotFoundError, ValueError):
        busy.unlink(missing_ok=True)
    try:
        if not path.exists() or path.stat().st_size:
            return list(repo.index.stages)
    except (DvcException, ValueError, TypeError, AttributeError):
        if not path.exists() or _is_sound(repo, path):
            raise
    print(f"{path} is empty or damaged, so every stage runs again.", flush=True)
    path.unlink()
    return list(repo.index.stages)


def _is_sound(repo: Any, path: Path) -> bool:
    try:
        return bool(Lockfile(repo, str(path.resolve())).load())
    except (DvcException, ValueError, TypeError, AttributeError):
        return False


class LockFile:
    """The entries of the `stages` of one dvc.yaml, in its order whichever finishes first."""

    def __init__(self, root: Path, stages: list[Any]) -> None:
        self._root, self._names = root, [stage.name for stage in stages]
        content = dict(stages[0].dvcfile.lockfile_contents) if stages else {}
        self._entries = dict(content.pop("stages", None) or {})
        self._head = dumps_yaml({"schema": "2.0", **content})
        self._texts: dict[str, str] = {}
        if self._entries.keys() - {*self._names}:  # a stage has been removed, and the report still shows it
            self._entries = {name: entry for name, entry in self._entries.items() if name not in SUMMARIES}
            self._write()

    def has(self, stage: Any) -> bool:
        return stage.name in self._entries

    def record(self, stage: Any) -> None:
        self._entries[stage.name] = to_single_stage_lockfile(stage)
        self._texts.pop(stage.name, None)
        self._write()

    def forget(self, stage: Any) -> None:
        if self._entries.pop(stage.name, None):
            self._write()

    def _write(self) -> None:
        names = [name for name in self._names if name in self._entries]
        for name in names:
            if name not in self._texts:  # writing YAML is slow, so each entry's text is kept
                plain = json.loads(
                    json.dumps(self._entries[name], default=str)
                )  # without the old file's layout
                self._texts[name] = dumps_yaml({"stages": {name: plain}}).removeprefix("stages:\n")
        text = self._head + ("stages:\n" if names else "") + "".join(self._texts[name] for name in names)
        write_whole(self._root, self._root / "dvc.lock", text.encode())
