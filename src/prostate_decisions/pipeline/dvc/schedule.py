"""`dvc repro`, with notebooks side by side. DVC gives the order, says what is stale and hashes every file."""

import contextlib
import shutil
import sqlite3
import sys
import time
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import networkx
import psutil
from dvc.exceptions import DvcException
from dvc.repo import Repo, lock_repo
from dvc.repo.reproduce import get_active_graph, plan_repro

from ...errors import RunError
from ...methods.chunks import available_cores
from ...notebook.stages import SUMMARIES
from ...study.settings import Settings
from ..folders import STAGING, owners_stages, prepare_for_dvc
from ..jupyter.kernels import Kernels, kill_tree
from ..stage import run_stage
from .launcher import our_dvc
from .lock_file import LockFile, load_stages

_MOST_AT_ONCE = 3  # each adds to the memory, which must stay under 1.5 GB


def run_pipeline(
    root: Path, settings: Settings, kernels: Kernels, force: bool, only: Collection[str] = ()
) -> list[str]:
    """Run on inputs that have passed the preflight. Returns the stages that `only` leaves out of date."""
    root = root.resolve()
    shutil.rmtree(root / STAGING, ignore_errors=True)
    prepare_for_dvc(root, settings)
    try:
        with our_dvc(root), contextlib.chdir(root), Repo(".") as repo, lock_repo(repo):
            return _Run(repo, Path.cwd(), settings, kernels).complete(force, only)
    except (DvcException, sqlite3.Error) as error:
        cause = f": {error.__cause__}" if error.__cause__ else ""
        raise RunError(f"{root / 'dvc.yaml'}: DVC stopped: {error}{cause}") from None
    finally:
        shutil.rmtree(root / STAGING, ignore_errors=True)


class _Run:
    def __init__(self, repo: Any, root: Path, settings: Settings, kernels: Kernels) -> None:
        self.root, self.settings, self.kernels = root, settings, kernels
        self.stages = [stage for stage in load_stages(repo, root) if Path(stage.path) == root / "dvc.yaml"]
        self.graph = get_active_graph(repo.index.graph)  # an edge leads to a stage that must run first
        self.lock = LockFile(root, self.stages)
        self.running: dict[Future[str], Any] = {}
        self.waiting: list[Any] = []

    def complete(self, force: bool, only: Collection[str]) -> list[str]:
        chosen = [stage for stage in self.stages if not only or stage.name in only]
        plan = plan_repro(self.graph, chosen)
        self._run(plan, forced=chosen if force else [])
        others = [stage for stage in plan_repro(self.graph, self.stages) if stage not in plan]
        summaries = [stage for stage in others if stage in self.stages and stage.name in SUMMARIES]
        stale: list[Any] = []
        for stage in (stage for stage in others if stage not in summaries):
            if any(earlier in stale for earlier in self.graph[stage]) or self._changed(stage):
                stale.append(stage)
        names = [stage.addressing for stage in self.stages if stage in stale]
        if not stale:
            self._run(summaries, forced=[])
        else:
            for stage in summaries:
                self._say(f"Running stage '{stage.name}'")
                self.lock.forget(stage)  # so that the next run builds it again, without its notice
                run_stage(self.root, stage.name, self.settings, self.kernels, names)
        return names

    def _run(self, plan: list[Any], forced: list[Any]) -> None:
        # Stages that others wait for go first.
        self.waiting = sorted(plan, key=lambda stage: -len(networkx.ancestors(self.graph, stage)))
        # An owner's stage may read an earlier one's output without declaring it, so it keeps its turn in DVC's order.
        own = owners_stages(self.root)
        after = {
            stage: plan[:turn] if stage.addressing.partition("@")[0] in own else [*self.graph[stage]]
            for turn, stage in enumerate(plan)
        }
        cores = self.settings.jobs or available_cores()
        at_once = 1 if cores == 1 else _MOST_AT_ONCE
        pool, before = ThreadPoolExecutor(at_once), set(psutil.Process().children())
        try:
            while self.waiting or self.running:
                unfinished = {*self.waiting, *self.running.values()}
                ready = [stage for stage in self.waiting if unfinished.isdisjoint(after[stage])]
                if ready and len(self.running) < at_once:
                    self.waiting.remove(ready[0])
                    self._start(ready[0], ready[0] in forced, pool)
                else:
                    wait(self.running, 0.5, FIRST_COMPLETED)  # without a limit, Windows would miss a Ctrl-C
                for done in [future for future in self.running if future.done()]:
                    stage = self.running.pop(done)
                    self.lock.forget(stage) if done.result() else self._record(stage)
        except BaseException:
            for process in set(psutil.Process().children()) - before:
                kill_tree(process)
            self.kernels.close()
            raise
        finally:
            pool.shutdown()

    def _start(self, stage: Any, force: bool, pool: ThreadPoolExecutor) -> None:
        if not force and not self._changed(stage):
            self._say(f"Stage '{stage.addressing}' didn't change, skipping")
            return
        self._say(f"Running stage '{stage.addressing}'")
        ours = stage in self.stages and Path(stage.wdir) == self.root
        if stage.frozen or not ours or stage.cmd != f"prostate-decisions stage {stage.name}":
            stage.reproduce(force=True)
            if stage in self.stages:
                self.lock.record(stage)
            else:
                stage.dump(update_pipeline=False)
            return
        stage.save_deps()  # before it runs, so that an edit meanwhile leaves it stale
        if stage.name in SUMMARIES:
            if not self.running and all(
                each in self.stages and each.name in SUMMARIES for each in self.waiting
            ):
                self.kernels.close()  # to free their memory
            run_stage(self.root, stage.name, self.settings, self.kernels)
            self._record(stage)
        else:
            if any(out.use_cache for out in stage.outs):
                stage.unprotect_outs()
            self.running[pool.submit(run_stage, self.root, stage.name, self.settings, self.kernels)] = stage

    def _record(self, stage: Any) -> None:
        stage.save_outs()
        if any(out.use_cache for out in stage.outs):
            stage.commit()
        self.lock.record(stage)

    def _say(self, text: str) -> None:
        wipe = "\r\x1b[K" if sys.stdout.isatty() and sys.platform != "win32" else ""  # a progress bar
        print(
            f"{wipe}{text} ({len(self.waiting)} to come, {time.monotonic() - self.kernels.began:.0f} s so far)",
            flush=True,
        )

    def _changed(self, stage: Any) -> bool:
        return (stage in self.stages and not self.lock.has(stage)) or bool(stage.changed())
