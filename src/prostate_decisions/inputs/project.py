"""Find a study's folder, or the compendium that this package ships with."""

from pathlib import Path

CALIBRATED_TABLE = "reports/tables/wallis2017/table_s3_calibrated_parameters.csv"
QUICK_MARKER = "QUICK.txt"


def template() -> Path:
    """The compendium as released: inside the installed package, or the checkout that holds this file."""
    package = Path(__file__).resolve().parents[1]
    return package / "template" if (package / "template").is_dir() else package.parents[1]


def is_study(folder: Path) -> bool:
    pipeline = folder / "dvc.yaml"
    return pipeline.is_file() and b"prostate-decisions stage" in pipeline.read_bytes()


def enclosing_study() -> Path | None:
    """The study that the working folder lies in."""
    return next((folder for folder in (Path.cwd(), *Path.cwd().parents) if is_study(folder)), None)
