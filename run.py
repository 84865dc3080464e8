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
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
LOCK = ROOT / "requirements.lock"
GUARD, UNFINISHED = VENV / "setting-up.lock", VENV / "installing"
OLDEST_PYTHON = (3, 11)
# Words in pip's complaint, and what they mean. The first match counts, since one fault brings on others.
CAUSES = {
    r"No space left|not enough space|quota exceeded": "The disk is full: .venv needs about 1.5 GB.",
    r"Long Path|WinError 206": "The folder's path is too long for Windows. Move it nearer the top of the drive.",
    r"CERTIFICATE_VERIFY_FAILED": "pip does not trust the network's certificate. Ask your IT desk for pip's settings.",
    r"Connection\w*Error|ConnectTimeout|ProxyError|timed out": "The package index is out of reach. Check the network.",
    r"Permission denied|Access is denied|WinError 32": "A file in .venv is read-only or in use. Close what uses it.",
    r"No matching distribution|Failed (to build|building)|subprocess-exited-with-error": (
        "A package has no ready-built form for this Python on this system, or your package index lacks it."
        " Use a 64-bit Python 3.11, 3.12 or 3.13, or environment.yml."
    ),
}


def complaint(*command: str) -> str:
    """What the command printed if it failed, and otherwise nothing."""
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=ROOT, check=False)
    return f"{done.stdout}{done.stderr}\n" if done.returncode else ""


def cause_of(text: str) -> str:
    found = (cause for words, cause in CAUSES.items() if re.search(words, text))
    return next(found, "The installer's own message is above.")


def spell_source_in_ascii(venv: Path, source: Path) -> None:
    """The installer writes the path of src/ in UTF-8, and Python 3.11 on Windows reads it in the local code page."""
    if not str(source).isascii():
        for file in venv.rglob("*prostate_decisions.pth"):
            file.write_text(f"import sys; sys.path.append({str(source)!a})\n", encoding="ascii")


def python_works() -> bool:
    """Whether .venv's Python still starts, and is still the one that its packages were installed for."""
    check = "import os, sys, sysconfig; sys.exit(not os.path.isdir(sysconfig.get_path('purelib')))"
    try:
        return subprocess.run([PYTHON, "-I", "-c", check], capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def has_moved() -> bool:
    """An environment's scripts hold its absolute path."""
    activate = SCRIPTS / "activate"
    return not activate.is_file() or os.fsencode(VENV) not in activate.read_bytes()


def has_pip() -> bool:
    return any(SCRIPTS.glob("pip*"))


def install(afresh: bool) -> None:
    print("Setting up .venv (once; about a minute and 1.5 GB)...", file=sys.stderr)
    python = os.path.realpath(sys.executable)  # this may be running in the .venv that is about to go
    if afresh:  # `python -m venv` would keep dead links and another Python's packages
        for path in set(VENV.iterdir()) - {GUARD}:
            shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    UNFINISHED.touch()
    if afresh and (said := complaint(python, "-m", "venv", str(VENV))):
        cause = "On Debian or Ubuntu, install python3-venv." if "ensurepip is not" in said else cause_of(said)
        sys.exit(f"{said}Error: Python could not create .venv. {cause}")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = (PYTHON, "-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON)
    uv_pin = next(line for line in LOCK.read_text(encoding="utf-8").splitlines() if line.startswith("uv=="))
    # uv is several times faster, but only pip knows a site's own mirror and certificates.
    for installer in (pip,) if complaint(*pip, uv_pin) else (uv, pip):
        said = complaint(*installer, "-r", LOCK.name)
        if not (said := said or complaint(*installer, "--no-deps", "--no-build-isolation", "-e", ".")):
            spell_source_in_ascii(VENV, ROOT / "src")
            return
    sys.exit(f"{said}Error: the packages could not be installed. {cause_of(said)} Then run this again.")


def hold(file: IO[bytes]) -> None:
    """Lock `file` for as long as it is open. However this process ends, the lock ends with it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        sys.exit("Error: another run is setting up .venv. Wait for it to end.")


def set_up() -> None:
    """Install unless .venv works and matches the lock, the project and this folder."""
    local = ROOT / ".dvc" / "config.local"
    if not (ROOT / ".git").exists() and local.parent.is_dir() and not local.exists():
        local.write_bytes(b"[core]\n    no_scm = true\n")  # in a ZIP download, DVC must not look for git
    wanted = hashlib.sha256(
        LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    ).hexdigest()
    stamp = VENV / "installed-from"
    if stamp.is_file() and stamp.read_text() == wanted and python_works():
        return
    VENV.mkdir(exist_ok=True)
    with GUARD.open("ab") as guard:
        hold(guard)
        stamp.unlink(missing_ok=True)
        install(afresh=UNFINISHED.exists() or has_moved() or not python_works() or not has_pip())
        stamp.write_text(wanted)
        UNFINISHED.unlink()


def command_for(arguments: list[str]) -> list[str]:
    first, rest = (arguments[0] if arguments else ""), arguments[1:]
    tools = {
        "test": ["pytest"] if rest else ["pytest", "-n", "auto"],
        "lab": ["prostate_decisions", "lab", "."],
        "bench": ["benchmarks"],
    }
    if first in tools:
        os.chdir(ROOT)
        return [PYTHON, "-m", *tools[first], *rest]
    if first.partition("=")[0] in ("", "--quick", "--resume", "--only"):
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
