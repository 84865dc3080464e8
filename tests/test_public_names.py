import ast
import json
import re

import pytest
from helpers import ROOT

import prostate_decisions
from prostate_decisions import plots

MANUAL = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
DOCUMENTED = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", MANUAL))))
SOURCES = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/support/*.py")])


def code(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return text
    return "\n".join(
        "".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"
    )


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(prostate_decisions, name) for name in prostate_decisions.__all__)
    assert all(getattr(plots, name) for name in plots.__all__)
    assert {*prostate_decisions.__all__, *plots.__all__} - DOCUMENTED == set()


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_notebooks_and_their_helpers_import_only_documented_names(path):
    for node in ast.walk(ast.parse(code(path))):
        if isinstance(node, ast.Import):
            assert not any(name.name.startswith("prostate_decisions.") for name in node.names)
        elif (
            isinstance(node, ast.ImportFrom)
            and not node.level
            and node.module.startswith("prostate_decisions")
        ):
            assert node.module in ("prostate_decisions", "prostate_decisions.plots")
            assert {name.name for name in node.names} <= DOCUMENTED


@pytest.mark.parametrize("line", (ROOT / "tests/first_release_imports.txt").read_text().splitlines())
def test_what_the_first_releases_notebooks_import_is_still_there(line):
    names = {}
    exec(line, names)
    assert set(line.partition(" import ")[2].split(", ")) <= set(names)
