"""Refresh what is stored beside the source, after a change to a notebook, to data/ or to a result."""

import argparse
import shutil
import tempfile
from pathlib import Path

from prostate_decisions.inputs.project import CALIBRATED_TABLE, released
from prostate_decisions.pipeline.execute import execute, write_notebook

ROOT = Path(__file__).resolve().parents[1]
RESULTS = (
    CALIBRATED_TABLE,
    "reports/tables/extensions/radiotherapy_posterior.csv",
    "reports/tables/extensions/updated_parameters.csv",
)


def copy_inputs() -> None:
    """Renew the package's own copy of the inputs, by which it tells a user's from the released ones."""
    shutil.rmtree(released(), ignore_errors=True)
    shutil.copytree(ROOT / "data", released() / "data", ignore=shutil.ignore_patterns(".*"))
    for name in ("params.yaml", *RESULTS):
        if (ROOT / name).exists():
            (released() / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, released() / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all")
    parser.add_argument("--inputs", action="store_true", help="only renew the package's copy of the inputs")
    options = parser.parse_args()
    copy_inputs()
    if options.inputs:
        return
    for path in [path.resolve() for path in options.notebooks] or sorted(ROOT.glob("notebooks/*.ipynb")):
        print(path.name, flush=True)
        with tempfile.TemporaryDirectory() as output:
            write_notebook(execute(path, {}, Path(output)), path)


if __name__ == "__main__":
    main()
