"""Every use of DVC's internals, for whose sake pyproject.toml caps its version. Importing this fails if any has gone.

DVC's public commands run one stage at a time, rewrite dvc.lock in place, where a stop could cut it short, and refuse a
params.yaml that is in UTF-16 or a Windows code page or that leaves a key at its default.
"""

import contextlib
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import networkx
from dvc.dvcfile import Lockfile
from dvc.exceptions import DvcException
from dvc.repo import Repo, lock_repo
from dvc.stage import Stage
from dvc.stage.serialize import to_single_stage_lockfile
from dvc.utils.serialize import LOADERS, dumps_yaml

from ...errors import RunError
from ...notebook.stages import SUMMARIES
from ...study.settings import Settings, read_yaml
from ..folders import write_whole

_METHODS_USED = (Repo.index, Lockfile.load, Stage.changed, Stage.reproduce, Stage.save_deps, Stage.save_outs)
_UNREADABLE = (DvcException, ValueError, TypeError, AttributeError)


class Pipeline:
    """A study's stages by name, as DVC sees them, and their entries in dvc.lock."""

    def __init__(self, repo: Any, root: Path) -> None:
        self._root, stages = root, _load_stages(repo, root)
        self._stages = {stage.addressing: stage for stage in stages}
        own = [stage for stage in stages if Path(stage.path) == root / "dvc.yaml"]
        self.names = [stage.addressing for stage in own]  # without those of other folders' pipelines
        self.frozen = [name for name, stage in self._stages.items() if stage.frozen]
        # An edge leads to a stage that must run first.
        self.graph = networkx.relabel_nodes(repo.index.graph, lambda stage: stage.addressing)
        self.graph.remove_edges_from([*self.graph.out_edges(self.frozen)])

        lock = dict(own[0].dvcfile.lockfile_contents) if own else {}
        self._entries = dict(lock.pop("stages", None) or {})
        self._head = dumps_yaml({"schema": "2.0", **lock})
        self._texts: dict[str, str] = {}
        if self._entries.keys() - {*self.names}:  # a stage has been removed, and the report still shows it
            self._entries = {name: entry for name, entry in self._entries.items() if name not in SUMMARIES}
            self._write_lock()

    def files(self, name: str, kind: str) -> list[str]:
        """A stage's "deps" or "outs" that lie in the study, with every ${variable} filled in."""
        paths = (Path(each.fs_path or "") for each in getattr(self._stages[name], kind))
        return [path.relative_to(self._root).as_posix() for path in paths if path.is_relative_to(self._root)]

    def is_plain(self, name: str) -> bool:
        """Whether DVC would do nothing for this stage but run our command and hash its files."""
        stage = self._stages[name]
        return (
            stage.cmd == f"prostate-decisions stage {name}"
            and Path(stage.wdir) == self._root
            and not stage.frozen
            and all(out.persist and not out.use_cache for out in stage.outs)
        )

    def changed(self, name: str) -> bool:
        return (name in self.names and name not in self._entries) or bool(self._stages[name].changed())

    def run_by_dvc(self, name: str) -> None:
        self._stages[name].reproduce(force=True)
        if name in self.names:
            self._enter(name)
        else:
            self._stages[name].dump(update_pipeline=False)

    def note_inputs(self, name: str) -> None:
        """Call this before the stage runs, so that an edit meanwhile leaves it stale."""
        self._stages[name].save_deps()

    def record(self, name: str) -> None:
        self._stages[name].save_outs()
        self._enter(name)

    def forget(self, name: str) -> None:
        if self._entries.pop(name, None):
            self._write_lock()

    def _enter(self, name: str) -> None:
        self._entries[name] = to_single_stage_lockfile(self._stages[name])
        self._texts.pop(name, None)
        self._write_lock()

    def _write_lock(self) -> None:
        """In the order of dvc.yaml, whichever stage finished first. Writing YAML is slow, so each text is kept."""
        names = [name for name in self.names if name in self._entries]
        for name in (name for name in names if name not in self._texts):
            plain = json.loads(json.dumps(self._entries[name], default=str))  # without the old file's layout
            self._texts[name] = dumps_yaml({"stages": {name: plain}}).removeprefix("stages:\n")
        text = self._head + ("stages:\n" if names else "") + "".join(self._texts[name] for name in names)
        write_whole(self._root, self._root / "dvc.lock", text.encode())


@contextlib.contextmanager
def open_pipeline(root: Path) -> Iterator[Pipeline]:
    """params.yaml is read once, so that an edit during a run is not recorded as though it had been used."""
    load_as_dvc, params = LOADERS[".yaml"], (root / "params.yaml").resolve()
    values = Settings().model_dump(mode="json") | read_yaml(params)
    values = {
        key: value.replace("\\", "/") if isinstance(value, str) else value for key, value in values.items()
    }

    def load(path: str, **options: Any) -> Any:
        return dict(values) if Path(path).resolve() == params else load_as_dvc(path, **options)

    try:
        with (
            mock.patch.dict(LOADERS, {".yaml": load}),
            contextlib.chdir(root),
            Repo(".") as repo,
            lock_repo(repo),
        ):
            yield Pipeline(repo, Path.cwd())
    except (DvcException, sqlite3.Error) as error:
        cause = f": {error.__cause__}" if error.__cause__ else ""
        raise RunError(f"{root / 'dvc.yaml'}: DVC stopped: {error}{cause}") from None


def _load_stages(repo: Any, root: Path) -> list[Any]:
    """Damage that a killed `dvc` or a full disk left in DVC's own files costs only a rerun."""
    path, busy = root / "dvc.lock", root / ".dvc" / "tmp" / "rwlock"
    try:
        json.loads(busy.read_bytes())
    except (FileNotFoundError, ValueError):
        busy.unlink(missing_ok=True)
    try:
        if not path.exists() or path.stat().st_size:
            return list(repo.index.stages)
    except _UNREADABLE:
        if not path.exists() or _is_sound(repo, path):
            raise
    print(f"{path} is empty or damaged, so every stage runs again.", flush=True)
    path.unlink()
    return list(repo.index.stages)


def _is_sound(repo: Any, path: Path) -> bool:
    try:
        return bool(Lockfile(repo, str(path.resolve())).load())
    except _UNREADABLE:
        return False
