"""Run the pipeline in a study, one run at a time, and stop it cleanly."""

import contextlib
import errno
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import InputError, RunError, unknown_name
from ..notebook.stages import SUMMARIES, read_stages
from ..study.paths import QUICK_MARKER, is_study
from ..study.study import Study
from .dvc.schedule import run_pipeline
from .folders import copy_for_rerun, create_study
from .jupyter.kernels import Kernels
from .preflight import check
from .summary import summary
from .upgrade import notice


def reproduce(folder: Path, quick: bool, resume: bool, kernels: Kernels, only: Sequence[str] = ()) -> None:
    if not is_study(folder):
        create_study(folder)
        print(f"Created a study in {folder}")
    study = Study.open(folder)
    chosen = [name for wanted in only for name in stages_for(folder, wanted)]
    print(*check(study), sep="\n", flush=True)
    root = folder / "quick" if quick else folder
    if quick and not (root / QUICK_MARKER).exists() and root.exists() and {*os.listdir(root)} - {".dvc"}:  # noqa: PTH208
        raise InputError(f"{root}: --quick writes here, but this is not a quick run's; move it away first")
    options = (" --quick" if quick else "") + "".join(f" --only {wanted}" for wanted in only)
    again = f'prostate-decisions reproduce "{folder}"{options} --resume'
    with only_run_in(folder):
        try:
            if quick:
                copy_for_rerun(folder, study.settings, root, quick=True)
            stale = run_pipeline(
                root, Study.open(root).settings, kernels, not resume, chosen, folder if quick else None
            )
        except KeyboardInterrupt:
            raise RunError(f"Stopped. No output is half-written. To carry on: {again}", 130) from None
        except (InputError, RunError, OSError) as error:
            raise RunError(
                f"{explained(error, root, folder)}\n\nThe pipeline failed, and no output is half-written."
                f" Once that is mended, carry on with: {again}"
            ) from None
    print(summary(Study.open(root), stale), *notice(folder), sep="\n")
    print(f"Finished in {time.time() - kernels.began:.0f} s.")


def stages_for(root: Path, wanted: str) -> list[str]:
    """The stages of a paper, such as liu2012, or of a notebook by its name, its number or its file."""
    stages, papers = read_stages(root), dict[str, list[str]]()
    for name, stage in stages.items():
        for paper in {
            Path(out).parent.name for out in stage.outputs if out.startswith(("figures/", "reports/tables/"))
        }:
            papers.setdefault(paper, []).append(name)
    text = Path(wanted).name.removesuffix(".ipynb").casefold()
    if found := [
        name for name in stages if text == name.casefold() or text.zfill(2) == name.partition("_")[0]
    ]:
        return found
    for paper, names in papers.items():
        if text in (paper.casefold(), paper.casefold().rstrip("0123456789")):
            return names
    notebooks = [name for name in stages if name not in SUMMARIES]
    raise InputError(
        f"--only: {unknown_name(wanted, [*papers, *notebooks], 'paper or notebook')}."
        f" Give a notebook's name or number, or one of {', '.join(sorted(papers))}"
    )


def explained(error: Exception, copy: Path, study: Path) -> str:
    """An error's message, naming the study's own files rather than their throwaway copies."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"Error: the disk is full{f' at {error.filename}' if error.filename else ''}."
    if isinstance(error, OSError) and error.filename:
        return f"Error: {error.filename}: {error.strerror}."
    text = f"Error: {error}"
    for name in ("dvc.yaml", "params.yaml", "notebooks", "data"):
        text = text.replace(str(copy.resolve() / name), str(study.resolve() / name))
    return text


@contextlib.contextmanager
def only_run_in(folder: Path) -> Iterator[None]:
    lock = FileLock(folder / ".dvc" / "tmp" / "reproduce.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise RunError(f"{folder}: another run is using this folder; wait for it to end") from None
    try:
        yield
    finally:
        lock.release()
