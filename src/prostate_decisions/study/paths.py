"""Where a study keeps its files, and where the package keeps the released ones."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import InputError

CALIBRATED_TABLE = "reports/tables/wallis2017/table_s3_calibrated_parameters.csv"
QUICK_MARKER = "QUICK.txt"
watched: ContextVar[bool] = ContextVar("watched", default=True)


@contextmanager
def unwatched() -> Iterator[None]:
    """Files read in here need not be among a stage's deps. Only for reads that no stored result depends on."""
    before = watched.set(False)
    try:
        yield
    finally:
        watched.reset(before)


def template() -> Path:
    """Where the notebooks and dvc.yaml are: inside the installed package, or the checkout that holds this file."""
    package = Path(__file__).resolve().parents[1]
    return package / "template" if (package / "template").is_dir() else package.parents[1]


def released() -> Path:
    """The inputs as released, laid out as a study. A clone's own data/ and params.yaml may have been edited."""
    return Path(__file__).resolve().parents[1] / "released"


def is_study(folder: Path) -> bool:
    pipeline = folder / "dvc.yaml"
    return pipeline.is_file() and b"prostate-decisions stage" in pipeline.read_bytes()


def misnamed_settings(folder: Path) -> list[Path]:
    """Files whose name is nearly params.yaml, as when Notepad adds .txt."""
    near = re.compile(r"param(eter)?s?((\.ya?ml)+(\.txt|\.rtf)?|\.txt)", re.IGNORECASE)
    right = folder / "params.yaml"
    with unwatched():
        found = [path for path in folder.glob("*") if near.fullmatch(path.name)]
    return sorted(path for path in found if not (right.exists() and right.samefile(path)))


def refuse_misnamed_settings(folder: Path) -> None:
    """Raise an `InputError` if the settings in `folder` would be ignored because of their file's name."""
    if not (folder / "params.yaml").exists() and (found := misnamed_settings(folder)):
        raise InputError(f"{found[0]}: settings are read only from a file named params.yaml; rename it")
