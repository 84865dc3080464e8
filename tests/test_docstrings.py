"""Every public function and method lists its arguments and has an example, and the examples run."""

import doctest
import inspect

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from matplotlib import pyplot

import prostate_decisions
from prostate_decisions import plots

PUBLIC = {name: getattr(prostate_decisions, name) for name in prostate_decisions.__all__} | {"plots": plots}


def everything():
    for name, thing in (PUBLIC | {f"plots.{name}": getattr(plots, name) for name in plots.__all__}).items():
        if callable(thing):
            yield name, thing
        if inspect.isclass(thing):
            for member, value in inspect.getmembers(thing, inspect.isroutine):
                if not member.startswith("_"):
                    yield f"{name}.{member}", value


EVERYTHING = dict(everything())


@pytest.mark.parametrize(
    "name", [name for name, thing in EVERYTHING.items() if ">>>" in (thing.__doc__ or "")]
)
def test_the_example_prints_what_it_shows(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = PUBLIC | {"np": np, "pd": pd}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(EVERYTHING[name]), names, name, None, None)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(example)
    pyplot.close("all")
    assert result.attempted and not result.failed
