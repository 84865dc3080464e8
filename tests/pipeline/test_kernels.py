"""Kernels share nothing, a slow one is waited for, and a dead one is named."""

import os
import sys

import psutil
import pytest
from helpers import write_notebook

from prostate_decisions.errors import RunError
from prostate_decisions.pipeline.jupyter import execute
from prostate_decisions.pipeline.jupyter.kernels import FORKING, Kernels

forking = pytest.mark.skipif(not FORKING, reason="kernels are forked only on Linux")
WAS_FORKED = "import sys; print(sys.modules.get('jedi', 'absent') is None)"


@pytest.fixture(scope="module")
def kernels():
    with Kernels() as shared:
        yield shared


@pytest.fixture
def printed(tmp_path):
    """Run cells in a new kernel, and return what the last one printed."""

    def run_cells(kernels, *cells):
        (tmp_path / "notebooks").mkdir(exist_ok=True)
        write_notebook(path := tmp_path / "notebooks/one.ipynb", "", *cells)
        notebook = execute.run_notebook(kernels, path, {}, tmp_path / "output")[0]
        return "".join(output.text for output in notebook.cells[-1].outputs).split()

    return run_cells


@pytest.fixture
def at_start(tmp_path, monkeypatch):
    """Have every new Python run some code first."""

    def install(source):
        (tmp_path / "sitecustomize.py").write_text(f"import os, sys, time\n{source}")
        monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))

    return install


def test_two_kernels_draw_different_random_numbers_and_leave_each_other_nothing(kernels, printed):
    draws = (
        "import os, random, numba, numpy as np, scipy.stats\n"
        "print(np.random.rand(), random.random(), scipy.stats.norm.rvs(), numba.njit(lambda: np.random.rand())())\n"
        "print(hasattr(np, 'left'), 'LEFT' in os.environ); np.left = os.environ['LEFT'] = '1'"
    )
    first, second = printed(kernels, draws), printed(kernels, draws)
    assert len({*first[:4], *second[:4]}) == 8
    assert second[4:] == ["False", "False"]


def test_output_that_comes_later_than_papermills_four_seconds_is_waited_for(kernels, printed):
    late = (
        "import time\nkernel = get_ipython().kernel\nsend = kernel._publish_status\n"
        "def slowly(status, *rest, **more):\n"
        "    kernel._publish_status = send\n    time.sleep(4.5)\n    send(status, *rest, **more)\n"
        "kernel._publish_status = slowly"
    )
    assert printed(kernels, late, "print('done')") == ["done"]


def test_a_kernel_that_dies_gets_a_plain_message(kernels, printed):
    with pytest.raises(RunError, match=r"one\.ipynb: its Python process died"):
        printed(kernels, "import os; os._exit(9)")


def test_a_kernel_that_never_answers_gets_a_plain_message_and_is_ended(
    printed, at_start, monkeypatch, tmp_path
):
    at_start(f"open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); time.sleep(600)")
    monkeypatch.setattr("prostate_decisions.pipeline.jupyter.kernels.FORKING", False)
    monkeypatch.setattr(execute, "PATIENCE_SECONDS", 2)
    with Kernels() as silent, pytest.raises(RunError, match="died or stopped answering"):
        printed(silent, "print(1)")
    assert not any(psutil.pid_exists(int(path.read_text() or -1)) for path in tmp_path.glob("pid"))


@forking
def test_kernels_are_forked(kernels, printed):
    assert printed(kernels, WAS_FORKED) == ["True"]


@forking
@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    [
        "os.register_at_fork(after_in_child=lambda: sys.modules.update({'ipykernel.kernelapp': None}))",
        "'-P' in sys.orig_argv and os._exit(1)",
    ],
    ids=["ipykernel fails after the fork", "the server dies"],
)
def test_if_forking_fails_a_kernel_starts_the_ordinary_way(printed, at_start, fault):
    at_start(fault)
    with Kernels() as faulty:
        assert printed(faulty, WAS_FORKED) == ["False"]
