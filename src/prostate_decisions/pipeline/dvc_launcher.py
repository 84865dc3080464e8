"""DVC's command line, with params.yaml read as this package reads it.

DVC alone refuses UTF-16 and Windows code pages, and a file that leaves a key at its default. Reading it for
DVC avoids rewriting a user's file.
"""

import sys
from pathlib import Path
from typing import Any

from ..inputs.settings import Settings, read_yaml


def main() -> int:
    from dvc.cli import main as dvc
    from dvc.utils.serialize import LOADERS

    load_as_dvc = LOADERS[".yaml"]

    def load(path: str, **options: Any) -> Any:
        if Path(path).name != "params.yaml":
            return load_as_dvc(path, **options)
        values = Settings().model_dump(mode="json") | read_yaml(Path(path))
        return {
            key: value.replace("\\", "/") if isinstance(value, str) else value
            for key, value in values.items()
        }

    LOADERS[".yaml"] = load
    return int(dvc(sys.argv[1:]))


if __name__ == "__main__":
    sys.exit(main())
