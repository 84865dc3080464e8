"""Machine code is reused only while everything that went into it is unchanged."""

import importlib
import os
import sys

import pytest
from helpers import run

from prostate_decisions.methods import compiled

CALLED = """
from typing import NamedTuple
from prostate_decisions.methods.compiled import inner
RATE = 2
class Pair(NamedTuple):
    first: int
    second: int
@inner
def grown(pair):
    return RATE * pair.first + 1
"""
CALLER = """
from prostate_decisions.methods.compiled import kernel
from kernel_called import grown
@kernel
def total(pair):
    return grown(pair)
"""


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Import the two files afresh. Returns the kernel's answer, and whether it came from the cache."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiled, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    (tmp_path / "kernel_caller.py").write_text(CALLER)

    def call(source):
        (tmp_path / "kernel_called.py").write_text(source)
        importlib.invalidate_caches()
        total = importlib.import_module("kernel_caller").total
        value = total(sys.modules["kernel_called"].Pair(10, 20))
        del sys.modules["kernel_caller"], sys.modules["kernel_called"]
        return value, bool(total.stats.cache_hits)

    return call


def test_a_change_in_another_file_recompiles_only_if_the_kernel_uses_it(answer):
    assert answer(CALLED) == (21, False)
    assert answer(CALLED.replace("RATE = 2", "RATE = 3")) == (31, False)
    assert answer(CALLED.replace("+ 1", "+ 2")) == (22, False)
    assert answer(CALLED.replace("first: int\n    second", "second: int\n    first")) == (41, False)


def test_an_unwritable_cache_folder_never_gives_an_old_answer(answer, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    assert answer(CALLED) == (21, False)
    assert answer(CALLED.replace("+ 1", "+ 2")) == (22, False)
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_kernel_that_has_moved_to_another_module_is_compiled_again(answer, tmp_path):
    answer(CALLED)
    (tmp_path / "kernel_caller.py").rename(tmp_path / "kernel_moved.py")
    importlib.invalidate_caches()
    total = importlib.import_module("kernel_moved").total
    assert total(sys.modules.pop("kernel_called").Pair(10, 20)) == 21
    assert not total.stats.cache_hits


def test_without_numbas_internals_kernels_still_compile_and_nothing_is_kept(tmp_path):
    (tmp_path / "kernel_called.py").write_text(CALLED)
    (tmp_path / "kernel_caller.py").write_text(CALLER)
    program = (
        "import numba.core.caching as caching; del caching.FunctionCache._impl_class;"
        " from kernel_caller import total; from kernel_called import Pair; print(total(Pair(10, 20)))"
    )
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    assert run(sys.executable, "-c", program, cwd=tmp_path, env=environment).stdout.strip() == "21"
    assert not list(tmp_path.rglob("*.nbi"))
