"""Set up .venv from requirements.lock, then hand over to the package. Needs only Python 3.11 or newer.

python3 run.py          recompute every figure, table and report
python3 run.py test     run the tests (further arguments go to pytest)
python3 run.py lab      open the notebooks in JupyterLab
python3 run.py bench    run the benchmarks
python3 run.py ARGS     the same as: prostate-decisions ARGS
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
LOCK = ROOT / "requirements.lock"
OLDEST_PYTHON = (3, 11)


def succeeds(*command: str) -> bool:
    return subprocess.run(command, stdout=sys.stderr, cwd=ROOT, check=False).returncode == 0


def install() -> None:
    print("Setting up .venv (once; about a minute and 1.5 GB)...", file=sys.stderr)
    if not succeeds(sys.executable, "-m", "venv", str(VENV)):
        sys.exit("Error: Python could not create .venv. On Debian or Ubuntu, install python3-venv.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = (PYTHON, "-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON)
    uv_pin = next(line for line in LOCK.read_text(encoding="utf-8").splitlines() if line.startswith("uv=="))
    # uv is several times faster, but only pip knows a site's own mirror and certificates.
    for installer in (uv, pip) if succeeds(*pip, uv_pin) else (pip,):
        if succeeds(*installer, "-r", LOCK.name) and succeeds(
            *installer, "--no-deps", "--no-build-isolation", "-e", "."
        ):
            return
    sys.exit(
        "Error: the packages could not be installed, as shown above. Check the network and run this again."
    )


def set_up() -> None:
    """Install unless .venv already matches the lock, the project and this folder."""
    wanted = hashlib.sha256(
        LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    ).hexdigest()
    stamp, busy = VENV / "installed-from", VENV / "installing"
    if stamp.is_file() and stamp.read_text() == wanted and Path(PYTHON).exists():
        return
    VENV.mkdir(exist_ok=True)
    try:
        busy.touch(exist_ok=False)
    except FileExistsError:
        if time.time() - busy.stat().st_mtime < 1800:
            sys.exit(f"Error: another run is setting up .venv. Wait for it or, if none is, delete {busy}.")
    try:
        install()
        stamp.write_text(wanted)
    finally:
        busy.unlink(missing_ok=True)


def command_for(arguments: list[str]) -> list[str]:
    first, rest = (arguments[0] if arguments else ""), arguments[1:]
    tools = {
        "test": ["pytest"],
        "lab": ["jupyterlab", "--ServerApp.default_url=/lab/tree/notebooks"],
        "bench": ["benchmarks"],
    }
    if first in tools:
        os.chdir(ROOT)
        return [PYTHON, "-m", *tools[first], *rest]
    if first in ("", "--quick", "--resume"):
        arguments = ["reproduce", "." if Path.cwd() == ROOT else str(ROOT), *arguments]
    return [PYTHON, "-P", "-m", "prostate_decisions", *arguments]


def main() -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Error: this needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    try:
        set_up()
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this again to finish setting up.")
    except OSError as error:
        sys.exit(f"Error: {error}")
    command = command_for(sys.argv[1:])
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", "")])
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the child gets the Ctrl-C too, and says how to resume
    return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
