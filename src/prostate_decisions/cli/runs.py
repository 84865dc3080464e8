"""The commands that run the pipeline, and those that change a study's stages."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import Folder, app, examples


def _study_folder(given: Path | None, made: bool = True) -> Path:
    from ..study.locate import enclosing_study
    from ..study.paths import is_study

    if (folder := given or enclosing_study()) and (is_study(folder) or not made):
        return folder
    raise InputError(
        f"{folder or Path.cwd()}: this is not a study; name one, or make one with 'prostate-decisions reproduce study'"
    )


@app.command(
    epilog=examples(
        "reproduce study", "reproduce --quick", "reproduce study --resume", "reproduce --only liu2012"
    )
)
def reproduce(
    folder: Folder = None,
    quick: Annotated[bool, typer.Option("--quick", help="Run at small sizes, into DIR/quick.")] = False,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Run only the stages that are unfinished or whose inputs changed."),
    ] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Run one paper or notebook, with what it needs. Repeatable."),
    ] = None,
) -> None:
    """Recompute every figure, table and report. A new DIR first gets a copy of the compendium."""
    from ..pipeline.jupyter.kernels import Kernels

    with Kernels() as kernels:
        from ..pipeline.reproduce import reproduce

        reproduce(_study_folder(folder, made=False), quick, resume, kernels, only or ())


@app.command(epilog=examples("verify", "verify study"))
def verify(folder: Folder = None) -> None:
    """Recompute everything elsewhere and compare it with the stored tables. Changes nothing."""
    from ..pipeline.jupyter.kernels import Kernels

    with Kernels() as kernels:
        from ..pipeline.verify import verify

        verify(_study_folder(folder), kernels)


@app.command(epilog=examples("add notebooks/30_mine.ipynb"))
def add(notebook: Annotated[Path, typer.Argument(help="A notebook in a study's notebooks folder.")]) -> None:
    """Make a notebook a stage of its study, or renew its stage. A quick trial shows what it reads and writes."""
    from ..pipeline.jupyter.kernels import Kernels

    with Kernels() as kernels:
        from ..pipeline.declare import add_notebook
        from ..pipeline.reproduce import only_run_in

        folder = notebook.absolute().parent
        if folder.name != "notebooks" or notebook.suffix != ".ipynb" or not notebook.is_file():
            raise InputError(f"{notebook}: name an .ipynb file that lies in a study's notebooks folder")
        with only_run_in(root := _study_folder(folder.parent)):
            add_notebook(root, notebook.stem, kernels)


@app.command(epilog=examples("upgrade study --dry-run", "upgrade study"))
def upgrade(
    folder: Folder = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what would be done.")] = False,
) -> None:
    """Give a study this release's notebooks, data and stages. Any that you changed are kept."""
    from ..pipeline.reproduce import only_run_in
    from ..pipeline.upgrade import upgrade

    with only_run_in(root := _study_folder(folder)):
        upgrade(root, dry_run)


@app.command(
    context_settings={"ignore_unknown_options": True},
    epilog=examples("lab study", "lab --no-browser --port 8890"),
)
def lab(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DIR] [JUPYTERLAB'S OPTIONS]", help="The study's folder. Default: the one you are in."
        ),
    ] = None,
) -> None:
    """Open a study's notebooks in JupyterLab, on this machine only."""
    from ..pipeline.jupyter.lab import open_lab

    options, folder = list(arguments or ()), None
    if options and not options[0].startswith("-"):
        folder = Path(options.pop(0))
    elif options and Path(options[-1]).is_dir():  # as in: lab --no-browser study
        folder = Path(options.pop())
    open_lab(_study_folder(folder), options)


@app.command(hidden=True)
def stage(name: str) -> None:
    """Run one stage of dvc.yaml, for plain `dvc repro`."""
    from ..pipeline.jupyter.kernels import Kernels

    with Kernels() as kernels:
        from ..pipeline.dvc.stages_file import run_every_time
        from ..pipeline.environment import prepare_for_dvc
        from ..pipeline.preflight import check
        from ..pipeline.stage import run_stage
        from ..study.study import Study

        study = Study.open(_study_folder(None))
        check(study)
        prepare_for_dvc(study.root, study.settings)
        if warning := run_stage(study.root, name, study.settings, kernels):
            run_every_time(study.root, name, warning)
