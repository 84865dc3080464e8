"""notebooks/README.md lists every notebook with the helpers that it imports."""

import ast
import re

import nbformat
from helpers import ROOT

GUIDE = (ROOT / "notebooks/README.md").read_text(encoding="utf-8")


def helpers_of(notebook):
    cells = nbformat.read(notebook, 4).cells
    found = set()
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("support"):
            module = node.module.partition(".")[2]
            found |= {module} if module else {name.name for name in node.names}
    return found


def test_each_notebook_has_a_row_with_its_helpers():
    rows = re.findall(r"^\| \[\w+\]\((\S+)\) \|.*\|(.*)\|$", GUIDE, re.M)
    listed = {notebook: set(re.findall(r"`(\w+)`", helpers)) for notebook, helpers in rows}
    assert listed == {path.name: helpers_of(path) for path in ROOT.glob("notebooks/*.ipynb")}


def test_every_helper_is_named():
    assert [path.stem for path in ROOT.glob("notebooks/support/*.py") if f"`{path.stem}`" not in GUIDE] == []
