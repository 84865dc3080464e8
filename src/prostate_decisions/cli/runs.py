"""The commands that run the pipeline."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import Folder, app, examples


def _study_folder(given: Path | None) -> Path:
    from ..inputs.project import enclosing_study

    if folder := given or enclosing_study():
        return folder
    raise InputError(
        f"{Path.cwd()}: this is not a study; name one, or make one with 'prostate-decisions reproduce study'"
    )


@app.command(epilog=examples("reproduce study", "reproduce --quick", "reproduce study --resume"))
def reproduce(
    folder: Folder = None,
    quick: Annotated[bool, typer.Option("--quick", help="Run at small sizes, into DIR/quick.")] = False,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Run only the stages that are unfinished or whose inputs changed."),
    ] = False,
) -> None:
    """Recompute every figure, table and report. A new DIR first gets a copy of the compendium."""
    from ..pipeline.reproduce import reproduce

    reproduce(_study_folder(folder), quick, resume)


@app.command(epilog=examples("verify", "verify study"))
def verify(folder: Folder = None) -> None:
    """Recompute everything elsewhere and compare it with the stored tables. Changes nothing."""
    from ..pipeline.verify import verify

    verify(_study_folder(folder))


@app.command(hidden=True)
def stage(name: str) -> None:
    """Run one stage of dvc.yaml, for DVC."""
    from ..pipeline.stage import run_stage

    run_stage(_study_folder(None), name)
