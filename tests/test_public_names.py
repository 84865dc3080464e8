import ast
import inspect
import json
import re

import pytest
from helpers import ROOT

import prostate_decisions
from prostate_decisions import Declaration, plots
from prostate_decisions.analysis.probabilistic import Probabilistic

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


def members():
    """Each public name, and each public member of a public class or of what a public method returns."""
    study = prostate_decisions.Study.released()
    decisions = [study.decision(name) for name in ("surveillance", "radiotherapy")]
    owners = [prostate_decisions, plots, study, *decisions, decisions[0].probabilistic(2), decisions[1].model]
    owners += [
        prostate_decisions.surveillance,
        prostate_decisions.radiotherapy,
        decisions[0].solve()["surgery"],
    ]
    owners += [prostate_decisions.Run, prostate_decisions.Grid, prostate_decisions.Calibration, Declaration]
    return [(name, owner) for owner in owners for name in dir(owner)]


def test_each_call_in_the_manuals_tables_has_the_arguments_of_a_real_one():
    calls = re.findall(r"(\w+)\(([\w, =*]*)\)`", "\n".join(re.findall(r"^\|.*", MANUAL, re.M)))
    known, wrong = members(), []
    for call, arguments in calls:
        given = re.findall(r"(\w+)(?:=\w*)?", arguments)
        found = (getattr(owner, name) for name, owner in known if name == call)
        real = [inspect.signature(each) for each in found if callable(each)]
        if not any(
            [name for name in each.parameters if name in given] == given or "**" in str(each) for each in real
        ):
            wrong.append(f"{call}({arguments})")
    assert not wrong, wrong
    assert len(calls) > 50


def test_the_manual_names_every_public_method_of_a_decision_and_a_run():
    kinds = prostate_decisions.Decision, prostate_decisions.Run, prostate_decisions.Grid, Probabilistic
    members = {name for kind in kinds for name in dir(kind) if not name.startswith("_")}
    fields = {name for kind in kinds for name in getattr(kind, "__dataclass_fields__", ())}
    assert members - fields - DOCUMENTED == set()
