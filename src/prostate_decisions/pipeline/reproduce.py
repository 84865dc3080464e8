"""Run the whole pipeline in a study, one run at a time, and stop it cleanly."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock, Timeout

from ..compendium.claims import VERDICTS, read_claims, tallies
from ..errors import InputError, RunError
from ..inputs.changes import changed_inputs
from ..inputs.project import QUICK_MARKER, is_study
from ..inputs.study import Study
from .folders import copy_for_rerun, create_study, prepare_for_dvc
from .preflight import check
from .stage import CHECKED_VARIABLE, STAGING


def reproduce(folder: Path, quick: bool, resume: bool) -> None:
    began = time.monotonic()
    if not is_study(folder):
        create_study(folder)
        print(f"Created a study in {folder}")
    study = Study.open(folder)
    print(*check(study), sep="\n", flush=True)
    root = folder / "quick" if quick else folder
    if quick and root.exists() and not (root / QUICK_MARKER).exists():
        raise InputError(f"{root}: --quick writes here, but this is not a quick run's; move it away first")
    again = f'prostate-decisions reproduce "{folder}"{" --quick" if quick else ""} --resume'
    with _only_run_in(folder):
        if quick:
            copy_for_rerun(study, root, quick=True)
        try:
            run_dvc(root, force=not resume)
        except KeyboardInterrupt:
            raise RunError(f"Stopped. No output is half-written. To carry on: {again}", 130) from None
        except RunError as error:
            raise RunError(f"{error} Once that is mended, carry on with: {again}") from None
    print(summary(Study.open(root)), f"Finished in {time.monotonic() - began:.0f} s.", sep="\n")


@contextlib.contextmanager
def _only_run_in(folder: Path) -> Iterator[None]:
    lock = FileLock(folder / ".dvc" / "tmp" / "reproduce.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise RunError(f"{folder}: another run is using this folder; wait for it to end") from None
    try:
        yield
    finally:
        lock.release()


def run_dvc(root: Path, force: bool) -> None:
    """`dvc repro` on inputs that have passed the preflight."""
    prepare_for_dvc(root)
    # Stages call this package's command, and the environment may not be activated.
    folders = [
        sysconfig.get_path("scripts"),
        str(Path(sys.argv[0]).resolve().parent),
        os.environ.get("PATH", ""),
    ]
    environment = {
        **os.environ,
        "PATH": os.pathsep.join(folders),
        CHECKED_VARIABLE: "1",
        "DVC_NO_ANALYTICS": "1",
    }
    environment.pop("SHELL", None)  # DVC would run stages in it, and some shells reset PATH
    command = [
        sys.executable,
        "-P",
        "-m",
        f"{__package__}.dvc_launcher",
        "repro",
        *(["--force"] if force else []),
    ]
    # In a session of its own, DVC does not get the Ctrl-C and print tracebacks: this process stops it.
    apart: dict[str, Any] = (
        {"creationflags": 0x200} if sys.platform == "win32" else {"start_new_session": True}
    )
    stops = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    previous = {
        stop: signal.signal(stop, signal.default_int_handler)
        for stop in stops
        if signal.getsignal(stop) != signal.SIG_IGN
    }
    process = psutil.Popen(command, cwd=root, env=environment, stdin=subprocess.DEVNULL, **apart)
    try:
        while process.poll() is None:
            time.sleep(0.05)
    finally:
        _kill_tree(process)
        for stop, handler in previous.items():
            signal.signal(stop, handler)
        if process.returncode != 0:
            shutil.rmtree(root / STAGING, ignore_errors=True)
    if process.returncode != 0:
        raise RunError(
            "The pipeline failed, as shown above. The failed stage's earlier outputs are untouched."
        )


def _kill_tree(process: psutil.Popen) -> None:
    if process.poll() is None:
        family = [process, *process.children(recursive=True)]
        for member in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        process.wait()


def summary(study: Study) -> str:
    lines = [
        "",
        f"{'Printed results':<24}"
        + "".join(f"{verdict:>15}" for verdict in VERDICTS)
        + "   figures, tables and passages",
    ]
    for group, tally in tallies(read_claims(study.root)).items():
        counts = "".join(f"{tally.rows[verdict]:>15}" for verdict in VERDICTS)
        lines.append(
            f"{group:<24}{counts}   {tally.items_reproduced} of {tally.items_checked} wholly reproduced"
        )
    if (study.root / QUICK_MARKER).exists():
        lines += ["", "QUICK RUN: the sizes are reduced, so these verdicts are not the compendium's."]
    if changes := changed_inputs(study.root, study.settings):
        lines += [
            "",
            "This is no longer a reproduction. Changed inputs:",
            *(f"  {change}" for change in changes),
        ]
    places = {
        "Report": "reports/index.html",
        "Claims": "reports/claims.csv",
        "Figures": "figures",
        "Tables": "reports/tables",
    }
    return "\n".join(
        [*lines, "", *(f"{name + ':':<9}{study.root / place}" for name, place in places.items())]
    )
