"""The prostate-decisions command. Each command imports what it needs when it runs, to start quickly."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from ..errors import InputError, RunError
from .options import app

for _commands in ("runs", "decisions", "studies", "calibrate", "readers"):  # in the order of --help
    import_module(f".{_commands}", __name__)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"prostate-decisions {version('prostate-decisions')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack a letter of an arm's name
    # With this, Jupyter's check of a notebook's format spends two seconds building a grammar that it never uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        app(prog_name="prostate-decisions")
    except InputError as error:
        _fail(f"Error: {error}", 2)
    except RunError as error:
        _fail(str(error), error.status)
    except OSError as error:
        _fail(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}", 1)


def _fail(message: str, status: int) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr)
    sys.exit(status)
