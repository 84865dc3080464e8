"""`dvc repro`, with notebooks side by side. DVC gives the order, says what is stale and hashes every file."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from unittest import mock

import networkx
import psutil

from ...errors import RunError
from ...methods.chunks import available_cores
from ...notebook.stages import SUMMARIES
from ...study.settings import Settings
from ..environment import ENVIRONMENT, code_changed_since, prepare_for_dvc
from ..folders import STAGING, mirror, owners_stages
from ..jupyter.kernels import Kernels, kill_tree
from ..stage import run_stage

try:
    from .internals import Pipeline, open_pipeline

    _MISSING = ""
except (ImportError, AttributeError) as error:
    _MISSING = str(error)

_MOST_AT_ONCE = 3  # each adds to the memory, which must stay under 1.5 GB
_RESULT_FOLDERS = {"figures", "reports/notebooks", "reports/stages", "reports/tables"}


def run_pipeline(
    root: Path,
    settings: Settings,
    kernels: Kernels,
    force: bool,
    only: Collection[str] = (),
    copy_of: Path | None = None,
) -> list[str]:
    """Run on inputs that have passed the preflight. Returns the stages that `only` leaves out of date.

    If `root` is a throwaway copy, `copy_of` is the study from which it takes whatever else its stages depend on.
    """
    root, copy_of = root.resolve(), copy_of and copy_of.resolve()
    shutil.rmtree(root / STAGING, ignore_errors=True)
    prepare_for_dvc(root, settings)
    # An owner's stage may call this package's command, and the environment may not be activated.
    folders = [sysconfig.get_path("scripts"), str(Path(sys.argv[0]).resolve().parent), os.getenv("PATH", "")]
    try:
        with mock.patch.dict(os.environ, PATH=os.pathsep.join(folders), DVC_NO_ANALYTICS="1"):
            if _MISSING:
                return _run_plain_dvc(root, force)
            with open_pipeline(root) as pipeline:
                if copy_of:
                    _copy_dependencies(pipeline, copy_of, root)
                return _Run(pipeline, root, settings, kernels).complete(force, only)
    finally:
        shutil.rmtree(root / STAGING, ignore_errors=True)


def _run_plain_dvc(root: Path, force: bool) -> list[str]:
    print(
        f"This version of DVC is untested ({_MISSING}), so 'dvc repro' runs every stage in turn.", flush=True
    )
    if subprocess.run([sys.executable, "-m", "dvc", "repro", *["--force"] * force], cwd=root).returncode:
        raise RunError(f"{root / 'dvc.yaml'}: DVC stopped, as shown above")
    return []


def _copy_dependencies(pipeline: "Pipeline", study: Path, copy: Path) -> None:
    """A frozen stage is not run again, so its outputs count as inputs."""
    frozen = [out for name in pipeline.frozen for out in pipeline.files(name, "outs")]
    pipeline.graph.remove_nodes_from({*pipeline.graph} - {*pipeline.names} | {*pipeline.frozen})
    deps = {dep for name in pipeline.graph for dep in pipeline.files(name, "deps")}
    outputs = [out for name in pipeline.graph for out in pipeline.files(name, "outs")]
    mirror(
        study, copy, deps - _RESULT_FOLDERS, but=[*outputs, ".source", ENVIRONMENT, "params.yaml", "dvc.yaml"]
    )
    mirror(study, copy, frozen)


class _Run:
    def __init__(self, pipeline: "Pipeline", root: Path, settings: Settings, kernels: Kernels) -> None:
        self.pipeline, self.graph = pipeline, pipeline.graph
        self.root, self.settings, self.kernels = root, settings, kernels
        self.running: dict[Future[str], str] = {}
        self.waiting: list[str] = []

    def complete(self, force: bool, only: Collection[str]) -> list[str]:
        own = [name for name in self.pipeline.names if name in self.graph]
        chosen = [name for name in own if not only or _as_written(name) in only]
        plan = self._with_earlier(chosen)
        self._run(plan, forced=chosen if force else [])
        others = [name for name in self._with_earlier(own) if name not in plan]
        summaries = [name for name in others if name in SUMMARIES]
        stale: list[str] = []
        for name in (name for name in others if name not in summaries):
            if any(earlier in stale for earlier in self.graph[name]) or self.pipeline.changed(name):
                stale.append(name)
        stale = [name for name in own if name in stale]
        if not stale:
            self._run(summaries, forced=[])
        for name in summaries if stale else ():
            self._say(f"Running stage '{name}'")
            self.pipeline.forget(name)  # so that the next run builds it again, without its notice
            run_stage(self.root, name, self.settings, self.kernels, stale)
        return stale

    def _with_earlier(self, names: list[str]) -> list[str]:
        """These stages and all that must run before them, in the order of `dvc repro`."""
        needed = {*names}.union(*(networkx.descendants(self.graph, name) for name in names))
        return [name for name in networkx.dfs_postorder_nodes(self.graph) if name in needed]

    def _run(self, plan: list[str], forced: list[str]) -> None:
        # Stages that others wait for go first.
        self.waiting = sorted(plan, key=lambda name: -len(networkx.ancestors(self.graph, name)))
        # An owner's stage may read an earlier one's output without declaring it, so it waits for its turn.
        owners = owners_stages(self.root)
        after = {
            name: plan[:turn] if _as_written(name) in owners else [*self.graph[name]]
            for turn, name in enumerate(plan)
        }
        at_once = 1 if (self.settings.jobs or available_cores()) == 1 else _MOST_AT_ONCE
        pool, before = ThreadPoolExecutor(at_once), set(psutil.Process().children())
        try:
            while self.waiting or self.running:
                unfinished = {*self.waiting, *self.running.values()}
                ready = [name for name in self.waiting if unfinished.isdisjoint(after[name])]
                if ready and len(self.running) < at_once:
                    self.waiting.remove(ready[0])
                    self._start(ready[0], ready[0] in forced, pool)
                else:
                    wait(self.running, 0.5, FIRST_COMPLETED)  # without a limit, Windows would miss a Ctrl-C
                for done in [future for future in self.running if future.done()]:
                    self._finish(self.running.pop(done), untracked=done.result())
        except BaseException:
            for process in set(psutil.Process().children()) - before:
                kill_tree(process)
            self.kernels.close()
            raise
        finally:
            pool.shutdown()

    def _start(self, name: str, force: bool, pool: ThreadPoolExecutor) -> None:
        if not force and not self.pipeline.changed(name):
            self._say(f"Stage '{name}' didn't change, skipping")
            return
        self._say(f"Running stage '{name}'")
        if not self.pipeline.is_plain(name):
            self.pipeline.run_by_dvc(name)
            return
        self.pipeline.note_inputs(name)
        if name in SUMMARIES:
            if not self.running and {*self.waiting} <= {*SUMMARIES}:
                self.kernels.close()  # to free their memory
            self._finish(name, untracked=run_stage(self.root, name, self.settings, self.kernels))
        else:
            self.running[pool.submit(run_stage, self.root, name, self.settings, self.kernels)] = name

    def _finish(self, name: str, untracked: str) -> None:
        if outdated := code_changed_since(self.kernels.began):
            self._say(f"Warning: the package's code changed during this run, so '{name}' will run again")
        if untracked or outdated:
            self.pipeline.forget(name)
        else:
            self.pipeline.record(name)

    def _say(self, text: str) -> None:
        wipe = "\r\x1b[K" if sys.stdout.isatty() and sys.platform != "win32" else ""  # a progress bar
        print(
            f"{wipe}{text} ({len(self.waiting)} to come, {time.time() - self.kernels.began:.0f} s so far)",
            flush=True,
        )


def _as_written(name: str) -> str:
    """DVC names each of a foreach stage's parts NAME@ITEM."""
    return name.partition("@")[0]
