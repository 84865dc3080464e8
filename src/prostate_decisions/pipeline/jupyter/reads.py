"""Note what a kernel reads and writes, so that nothing can be missing from its stage unnoticed.

Python raises an audit event whenever it opens a file, lists a folder, connects or starts a program. The kernel logs
those events, and the pipeline reads the log when the notebook has ended.
"""

import contextlib
import json
import os
import re
import sys
from collections import defaultdict
from pathlib import Path
from traceback import walk_stack
from typing import Any, NamedTuple

from ... import study
from ...notebook.stages import SETTING_EVENT, within
from ...study.changes import MANIFEST
from ...study.paths import QUICK_MARKER, watched

LOG_VARIABLE = "PROSTATE_DECISIONS_READS"
_TRACKED_OTHERWISE = ("params.yaml", "dvc.yaml", QUICK_MARKER, MANIFEST, ".dvc", "/dev", "/proc", "/sys")
# What lies behind these events cannot be followed.
_UNSEEN = {"socket.connect": "a network connection"} | dict.fromkeys(
    ("subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.forkpty"), "another program"
)
# These libraries open files and connections in compiled code, which raises no event.
_COMPILED_READERS = re.compile(
    r"duckdb|h5py|MySQLdb|netCDF4|polars|psycopg2?|pyarrow\.dataset|pyodbc|pyreadr|pyreadstat|rpy2"
)
# What these modules do for themselves, such as finding fonts or keeping machine code, is no input of a notebook.
_HOUSEKEEPING = re.compile(
    r"(importlib|zipimport|linecache|tempfile|mimetypes|platform|ctypes|sysconfig|uuid|zoneinfo|dateutil|pytz|psutil"
    r"|numba|llvmlite|filelock|ipykernel\.kernelapp|matplotlib\.font_manager|distributed|dask\.config"
    r"|prostate_decisions\.methods)\."
)


class Reads(NamedTuple):
    """What a notebook used. A path inside the study is relative to it, and any other is absolute."""

    files: list[str]  # files that it read, and folders that it listed
    by_name: list[str]  # those of `files` that the notebook named itself, rather than got from its `Study`
    written: list[str]  # files that it wrote by itself, rather than through `run`
    unseen: list[str]  # in words, the ways in which it may have read more
    settings: list[str]  # the keys of params.yaml that it used


def _libraries() -> list[Path]:
    """The folders of installed code, whose versions the pipeline tracks in other ways."""
    names = [sys.prefix, *(path for path in sys.path if path.endswith(("site-packages", "dist-packages")))]
    folders = [*map(Path, names), Path(os.__file__).parent, Path(__file__).parents[2]]
    return [*folders, *(folder.resolve() for folder in folders)]


def watch() -> None:
    """Run in a new kernel, whose working folder is the study's notebooks/."""
    sys.path.insert(0, str(Path.cwd()))  # for notebooks/support
    log = os.open(os.environ[LOG_VARIABLE], os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    libraries = tuple(f"{folder}{os.sep}" for folder in _libraries() if not Path.cwd().is_relative_to(folder))
    written, settings = set[str](), set[str]()

    def callers() -> list[str]:
        """The library modules between the event and the user's own code."""
        names = []
        for frame, _ in walk_stack(sys._getframe(2)):
            if not frame.f_code.co_filename.startswith((*libraries, "<frozen")):
                break
            names.append(f"{frame.f_globals.get('__name__')}.")
        return names

    def note(kind: str, what: str, always: bool = False) -> None:
        names = callers()
        if always or not any(map(_HOUSEKEEPING.match, names)):
            by_study = kind == "named" and any(name.startswith(f"{study.__name__}.") for name in names)
            os.write(log, json.dumps(["given" if by_study else kind, what]).encode() + b"\n")

    def note_path(kind: str, name: Any, always: bool = False) -> None:
        if isinstance(name, int) or not watched.get():
            return
        path = os.path.abspath(os.fsdecode(name or "."))  # noqa: PTH100 (a link keeps its own name)
        if not path.startswith(libraries) and path not in written:  # what it wrote first is no input
            note(kind, path, always)
            if kind == "written":
                written.add(path)

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            writes = arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
            note_path("written" if writes else "named", arguments[0])
        elif event == "os.rename":
            note_path("written", arguments[1])
        elif event in ("os.listdir", "os.scandir"):
            note_path("named", arguments[0])
        elif event == "sqlite3.connect":
            note_path(
                "named", os.fsdecode(arguments[0]).removeprefix("file:").partition("?")[0] or ":memory:"
            )
        elif event == "exec":  # a module whose compiled form is cached is never opened
            note_path("named", getattr(arguments[0], "co_filename", "<none>"), always=True)
        elif event == "import" and _COMPILED_READERS.fullmatch(arguments[0]):
            note("unseen", f"the library {arguments[0]}", always=True)
        elif event in _UNSEEN and sys._getframe(1).f_code.co_name not in (
            "socketpair",
            "_fallback_socketpair",
        ):
            note("unseen", _UNSEEN[event])
        elif event == SETTING_EVENT and arguments[0] not in settings:
            settings.add(arguments[0])
            note("setting", arguments[0], always=True)

    sys.addaudithook(hook)


def read_log(log: Path, root: Path, ignored: list[Path]) -> Reads:
    """What the kernel of the study at `root` logged, but for paths in the `ignored` folders and those now gone."""
    found: dict[str, set[str]] = defaultdict(set)
    for kind, what in map(json.loads, set(log.read_bytes().splitlines())):
        if kind in ("unseen", "setting"):
            found[kind].add(what)
            continue
        path = Path(what)
        name = (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()
        with contextlib.suppress(OSError):  # not every name that is opened is a valid path
            if (
                path.exists()
                and not within(name, _TRACKED_OTHERWISE)
                and not any(map(path.is_relative_to, ignored))
            ):
                found[kind].add(name)
    found["files"] = found["given"] | found["named"]
    return Reads(*(sorted(found[kind]) for kind in ("files", "named", "written", "unseen", "setting")))
