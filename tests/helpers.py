import hashlib
import io
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import numpy as np
import openpyxl

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "prostate_decisions"]
ACTIVATED = os.environ | {"PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])}
HOSTILE = {"adjuvant": "<b>A&B #x $y$", "salvage": "=1+1"}


def run(*command, cwd=ROOT, status=0, **options):
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        **options,
    )
    assert status is None or done.returncode == status, done.stdout + done.stderr
    return done


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8", newline="\n")


def write_notebook(path, parameters, *cells):
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[first, *map(nbformat.v4.new_code_cell, cells)]), path)


def fingerprint(folder):
    """Every file's digest, but for DVC's own state."""
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
        if path.is_file() and ".dvc" not in path.relative_to(folder).parts
    }


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)


def assert_mean_is(values, expected, what):
    """Within four standard errors, or one man's worth where an event is too rare to show its spread."""
    error = np.std(values) / np.sqrt(len(values))
    assert abs(np.mean(values) - expected) <= 4 * error + 1 / len(values), what


def assert_agrees(simulated, exact, men):
    for strategy, result in simulated.items():
        for name, value in result.outcomes.items():
            assert abs(value - exact[strategy][name]) <= 4 * result.errors[name] + 1 / men, (strategy, name)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def by_strategy(time):
    """`time_in_states` as {strategy: {(state, side effects): years}}."""
    found = {}
    for strategy, state, effects, years, _ in time.to_numpy():
        found.setdefault(strategy, {})[state, () if effects == "none" else tuple(effects.split("+"))] = years
    return found
