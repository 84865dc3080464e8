"""Every public function and method lists its arguments and has an example, and the examples run."""

import doctest
import inspect
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from matplotlib import pyplot

import prostate_decisions
from prostate_decisions import plots, start

PUBLIC = {name: getattr(prostate_decisions, name) for name in prostate_decisions.__all__} | {"plots": plots}


def everything():
    for name, thing in (PUBLIC | {f"plots.{name}": getattr(plots, name) for name in plots.__all__}).items():
        if callable(thing):
            yield name, thing
        if inspect.isclass(thing):
            for member, value in inspect.getmembers(thing, inspect.isroutine):
                if not member.startswith("_") and (getattr(value, "__module__", "") or "").startswith(
                    "prostate_"
                ):
                    yield f"{name}.{member}", value


EVERYTHING = dict(everything())
FUNCTIONS = [name for name, thing in EVERYTHING.items() if inspect.isroutine(thing)]
NEEDS_A_CLUSTER = "Compute.connect"
UNDERLINED = r"^(\w[\w ]*)\n-+\n"


def sections(thing):
    parts = re.split(UNDERLINED, inspect.getdoc(thing) or "", flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", [*FUNCTIONS, "Grid", "Compute", "Prior"])
def test_the_docstring_lists_the_arguments_and_the_result_and_has_an_example(name):
    thing = EVERYTHING[name]
    found, signature = sections(thing), inspect.signature(thing)
    entries = re.findall(r"^(\S[^:\n]*)", found.get("Parameters", ""), re.M)
    listed = [each.strip(" *") for entry in entries for each in entry.split(",")]
    assert listed == [each for each in signature.parameters if each != "self"]
    if name in FUNCTIONS and signature.return_annotation not in (None, "None"):
        assert "Returns" in found
    assert ">>>" in found.get("Examples", "") or name == NEEDS_A_CLUSTER


@pytest.fixture
def as_in_a_notebook(monkeypatch):
    """What a notebook would show is printed, and what `start` sets for the session is put back."""
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(
        "prostate_decisions.notebook.run.display", lambda shown, raw: print(shown["text/plain"])
    )
    with warnings.catch_warnings():
        yield
    pd.reset_option("^display")
    pyplot.close("all")


@pytest.mark.usefixtures("as_in_a_notebook")
@pytest.mark.parametrize(
    "name", [name for name, thing in EVERYTHING.items() if "Examples" in sections(thing)]
)
def test_the_example_prints_what_it_shows(name):
    names = PUBLIC | {"np": np, "pd": pd}
    if name.startswith("Run."):
        names["run"] = start("my_analysis", {"quick": False})
    if name.startswith("Declaration."):
        names["m"] = PUBLIC["Study"].open().decision("surveillance")._declared.strategies["surveillance"]
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(EVERYTHING[name]), names, name, None, None)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(example)
    assert result.attempted and not result.failed
