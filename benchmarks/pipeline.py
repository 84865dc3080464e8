"""The whole pipeline against the last release's. The two take turns, and each keeps its fastest run."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .measure import Measured, run_watched, verdict

RELEASE = "9e99d50"
TARGETS = {"first": 1.2, "warm": 1.2, "quick": 1.2}  # as shares of the release's time
CHECKOUT = Path(__file__).resolve().parents[1]


def _installed(commit: str, folder: Path) -> Path:
    """A clone at that commit, with its own environment. Gives its run.py."""
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", CHECKOUT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    subprocess.run([sys.executable, folder / "run.py", "--version"], check=True, capture_output=True)
    return folder / "run.py"


def against_the_release(turns: int) -> None:
    os.environ.pop("PYTHONPATH", None)  # each side must import its own source
    runs: dict[tuple[str, str], list[Measured]] = {}
    with tempfile.TemporaryDirectory() as work:
        sides = {commit: _installed(commit, Path(work) / commit) for commit in (RELEASE, "HEAD")}
        for turn in range(turns):
            for kind in TARGETS:
                for commit, script in sides.items():
                    # Each turn starts with an empty cache, so that its first run compiles the kernels.
                    os.environ["XDG_CACHE_HOME"] = f"{work}/cache-{commit}-{turn}"
                    command = [sys.executable, str(script), "reproduce", *["--quick"] * (kind == "quick")]
                    run, _ = run_watched(*command, cwd=script.parent)
                    runs.setdefault((kind, commit), []).append(run)
                    print(
                        f"turn {turn + 1}, {kind}, {commit}: {run.seconds:.0f} s, {run.megabytes:.0f} MB",
                        flush=True,
                    )
    print(f"The whole pipeline, the last commit against {RELEASE}, fastest of {turns}")
    for kind, target in TARGETS.items():
        before, now = (sorted(run.seconds for run in runs[kind, commit]) for commit in sides)
        memory = max(run.megabytes for run in runs[kind, "HEAD"])
        print(
            f"  {kind}: {now[0]:.0f} s (slowest {now[-1]:.0f}) against {before[0]:.0f} s (slowest {before[-1]:.0f});"
            f" {verdict(now[0] / before[0], 'x', at_most=target)}; {verdict(memory, ' MB', at_most=1300)}"
        )
