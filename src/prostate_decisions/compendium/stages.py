"""What dvc.yaml declares for each stage. It is the one list of a stage's parameters and outputs."""

from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..inputs.settings import read_yaml

# Set by the pipeline and the tests for a notebook's kernel.
OUTPUT_VARIABLE = "PROSTATE_DECISIONS_OUTPUT"
PROGRESS_VARIABLE = "PROSTATE_DECISIONS_PROGRESS"


class Stage(NamedTuple):
    parameters: tuple[str, ...]
    outputs: tuple[str, ...]


def read_stages(root: Path) -> dict[str, Stage]:
    """The stages, in the order in which they are written."""
    path = root / "dvc.yaml"
    content = read_yaml(path)
    try:
        return {
            name: Stage(
                tuple(key for key in stage.get("params", []) if isinstance(key, str)),
                tuple(out if isinstance(out, str) else next(iter(out)) for out in stage.get("outs", [])),
            )
            for name, stage in content["stages"].items()
        }
    except (KeyError, AttributeError, TypeError):
        raise InputError(f"{path}: it must hold 'stages', each with a cmd, params and outs") from None
