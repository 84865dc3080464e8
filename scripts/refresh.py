"""Refresh what is stored beside the source, after a change to a notebook, to data/ or to a result.

Stores the checksums that tell a user's data from the released data, and each notebook's outputs at the quick
size, which nbval compares with. Usage: python scripts/refresh.py [NOTEBOOK ...]
"""

import json
import sys
import tempfile
from pathlib import Path

from prostate_decisions.pipeline.execute import execute, write_notebook
from prostate_decisions.report.changes import CHECKSUMS, data_checksums

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    CHECKSUMS.write_text(json.dumps(data_checksums(ROOT), indent=1) + "\n", encoding="utf-8", newline="\n")
    for path in [Path(name).resolve() for name in sys.argv[1:]] or sorted(ROOT.glob("notebooks/*.ipynb")):
        print(path.name, flush=True)
        with tempfile.TemporaryDirectory() as output:
            write_notebook(execute(path, {}, Path(output)), path)


if __name__ == "__main__":
    main()
