"""DVC, with params.yaml read as this package reads it.

DVC alone refuses UTF-16 and Windows code pages, and a file that leaves a key at its default. Reading it for
DVC avoids rewriting a user's file.
"""

import contextlib
import os
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from dvc.utils.serialize import LOADERS

from ...study.settings import Settings, read_yaml


@contextlib.contextmanager
def our_dvc(root: Path) -> Iterator[None]:
    """params.yaml is read once, so that an edit during a run is not recorded as though it had been used."""
    load_as_dvc, params = LOADERS[".yaml"], (root / "params.yaml").resolve()
    values = Settings().model_dump(mode="json") | read_yaml(params)
    values = {
        key: value.replace("\\", "/") if isinstance(value, str) else value for key, value in values.items()
    }

    def load(path: str, **options: Any) -> Any:
        return dict(values) if Path(path).resolve() == params else load_as_dvc(path, **options)

    # An owner's stage may call this package's command, and the environment may not be activated.
    folders = [
        sysconfig.get_path("scripts"),
        str(Path(sys.argv[0]).resolve().parent),
        os.environ.get("PATH", ""),
    ]
    variables = {"PATH": os.pathsep.join(folders), "DVC_NO_ANALYTICS": "1"}
    with mock.patch.dict(LOADERS, {".yaml": load}), mock.patch.dict(os.environ, variables):
        os.environ.pop("SHELL", None)  # DVC would run stages in it, and some shells reset PATH
        yield
