"""Note which of a study's files and settings a kernel reads, so that none can be missing from its stage."""

import os
import sys
from pathlib import Path
from traceback import walk_stack
from typing import Any, NamedTuple

from ... import study
from ...notebook.stages import SETTING_EVENT
from ...study.paths import QUICK_MARKER, watched

LOG_VARIABLE = "PROSTATE_DECISIONS_READS"
_TRACKED_OTHERWISE = ("params.yaml", "dvc.yaml", QUICK_MARKER)


class Reads(NamedTuple):
    """Files are relative to the study."""

    files: list[str]
    by_name: list[str]  # those of `files` that the notebook named itself, rather than got from its `Study`
    settings: list[str]  # noted only in a trial run


def watch() -> None:
    """Run in a new kernel, whose working folder is the study's notebooks/."""
    sys.path.insert(0, str(Path.cwd()))  # for notebooks/support
    inside, log = str(Path.cwd().parent) + os.sep, os.open(os.environ[LOG_VARIABLE], os.O_WRONLY | os.O_CREAT)
    written: set[str] = set()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            if isinstance(arguments[0], int) or not watched.get():
                return
            path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100 (a link keeps its own name)
            if arguments[2] & (os.O_WRONLY | os.O_CREAT):  # what it wrote first is no input
                written.add(path)
            elif path.startswith(inside) and path not in written:
                callers = (frame.f_globals.get("__package__") for frame, _ in walk_stack(sys._getframe()))
                kind = b"f" if study.__name__ in callers else b"n"
                os.write(log, kind + os.fsencode(path) + b"\0")
        elif event == "exec":  # a module whose compiled form is cached is never opened
            if (path := getattr(arguments[0], "co_filename", "")).startswith(inside):
                os.write(log, b"n" + os.fsencode(path) + b"\0")
        elif event == SETTING_EVENT:
            os.write(log, b"s" + arguments[0].encode() + b"\0")

    sys.addaudithook(note)


def read_log(log: Path, root: Path) -> Reads:
    installed = [
        folder
        for folder in (Path(sys.prefix).resolve(), Path(__file__).resolve().parents[2])
        if not root.is_relative_to(folder)
    ]
    found: dict[str, set[str]] = {kind: set() for kind in "fns"}
    for entry in filter(None, set(os.fsdecode(log.read_bytes()).split("\0"))):
        kind, path = entry[0], Path(entry[1:])
        if kind == "s":
            found[kind].add(entry[1:])
        elif path.is_file() and path.suffix != ".pyc" and not any(map(path.is_relative_to, installed)):
            name = path.relative_to(root).as_posix()
            if name not in _TRACKED_OTHERWISE and not name.startswith("."):
                found[kind].add(name)
    return Reads(sorted(found["f"] | found["n"]), sorted(found["n"]), sorted(found["s"]))
