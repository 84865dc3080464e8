"""No result passes for fresh when something that its stage read has changed."""

import os
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest
from helpers import ACTIVATED, COMMAND, edit, run, write_notebook

from prostate_decisions import Study
from prostate_decisions.notebook.stages import read_stages
from prostate_decisions.pipeline import environment
from prostate_decisions.pipeline.folders import create_study
from prostate_decisions.pipeline.jupyter.execute import run_notebook
from prostate_decisions.pipeline.jupyter.kernels import Kernels
from prostate_decisions.pipeline.preflight import check
from prostate_decisions.pipeline.reproduce import reproduce
from prostate_decisions.study.settings import Settings

RESUME = (*COMMAND, "reproduce", "--resume")
START = "from prostate_decisions import start\nrun = start('mine', globals())"
STAGE = """\
vars:
  - source: .source
stages:
  mine:
    cmd: prostate-decisions stage mine
    deps: [notebooks/mine.ipynb]
    outs:
      - reports/notebooks/mine.ipynb: &kept {cache: false, persist: true}
      - reports/stages/mine.json: *kept
"""
SUM = """
import glob, sqlite3
total = int(open({outside!r}).read()) + sum(int(open(name).read()) for name in glob.glob("../data/sites/*.csv"))
total += sqlite3.connect("../data/men.db").execute("select sum(n) from men").fetchone()[0]
open("../total.txt", "w").write(str(total))
"""


@pytest.fixture
def bare(tmp_path):
    """A study whose one stage declares nothing but its notebook."""
    create_study(folder := tmp_path / "study")
    (folder / "dvc.yaml").write_text(STAGE)
    return folder


@pytest.fixture(scope="module")
def kernels():
    with Kernels() as shared:
        yield shared


def set_men(folder, men):
    with closing(sqlite3.connect(folder / "data/men.db")) as database, database:
        database.executescript(f"drop table if exists men; create table men as select {men} as n")


@pytest.mark.slow
def test_a_folder_a_database_and_a_file_elsewhere_are_followed_whether_declared_or_not(bare, tmp_path):
    def resume():
        return run(*RESUME, cwd=bare).stdout, int((bare / "total.txt").read_text())

    (outside := tmp_path / "outside.txt").write_text("1")
    (bare / "data/sites").mkdir()
    (bare / "data/sites/a.csv").write_text("10")
    set_men(bare, 100)
    write_notebook(bare / "notebooks/mine.ipynb", "", START, SUM.format(outside=str(outside)), "run.finish()")
    output, total = resume()
    assert total == 111
    assert all(
        name in output for name in (outside.as_posix(), "data/sites", "data/men.db", "runs every time")
    )
    assert "Warning: Stage mine writes total.txt without declaring it" in output
    outside.write_text("2")
    assert resume()[1] == 112

    run(*COMMAND, "add", "notebooks/mine.ipynb", cwd=bare)
    assert read_stages(bare)["mine"].dependencies[:2] == ("notebooks/mine.ipynb", outside.as_posix())
    assert "Warning" not in resume()[0]
    assert "Running stage" not in resume()[0]
    (bare / "data/sites/b.csv").write_text("20")
    assert resume()[1] == 132
    set_men(bare, 200)
    assert resume()[1] == 232
    outside.write_text("3")
    assert resume()[1] == 233


@pytest.mark.slow
def test_plain_dvc_cannot_leave_an_undeclared_read_passing_for_fresh(bare):
    (bare / "data/mine.txt").write_text("1")
    write_notebook(
        bare / "notebooks/mine.ipynb", "", START, "open('../data/mine.txt').read()", "run.finish()"
    )
    dvc = (sys.executable, "-m", "dvc")
    assert "Stage mine reads data/mine.txt" in run(*dvc, "repro", cwd=bare, env=ACTIVATED).stdout
    assert "always changed" in run(*dvc, "status", cwd=bare).stdout


@pytest.mark.slow
def test_an_owners_stage_waits_for_the_earlier_one_whose_output_it_reads_undeclared(bare):
    first = "  first:\n    cmd: prostate-decisions stage first\n    deps: [notebooks/first.ipynb]\n"
    outs = "    outs: [{reports/notebooks/first.ipynb: {cache: false, persist: true}}]\n"
    edit(bare / "dvc.yaml", "  mine:\n", f"{first}{outs}  mine:\n")
    write_notebook(bare / "notebooks/first.ipynb", "", "import time; time.sleep(3)")
    reads = "open('../reports/notebooks/first.ipynb').read(), run.settings.seed"
    write_notebook(bare / "notebooks/mine.ipynb", "", START, reads, "run.finish()")
    assert (
        "Stage mine reads reports/notebooks/first.ipynb, the setting seed without"
        in run(*RESUME, cwd=bare).stdout
    )


@pytest.mark.parametrize(
    ("source", "part", "expected"),
    [
        ("import pathlib; list(pathlib.Path('../data/liu2012').glob('*.txt'))", "files", ["data/liu2012"]),
        (f"{START}\nrun.finish()", "files", []),
        ("import os; os.listdir('../data')", "files", ["data"]),
        ("open('../data/papers.csv', 'r+').close()", "files", ["data/papers.csv"]),
        ("open('../made', 'w').close(); open('../made').read()", "files", []),
        ("import os; open('../a', 'w').close(); os.replace('../a', '../b')", "written", ["b"]),
        ("import tempfile; tempfile.NamedTemporaryFile().close()", "written", []),
        ("import subprocess, sys; subprocess.run([sys.executable, '-V'])", "unseen", ["another program"]),
        ("!echo 1", "unseen", ["another program"]),
        (
            "import socket\nserver = socket.create_server(('127.0.0.1', 0))\n"
            "socket.create_connection(server.getsockname()).close()",
            "unseen",
            ["a network connection"],
        ),
        ("import socket; socket.socketpair()", "unseen", []),
    ],
)
def test_what_a_kernel_does_is_noted(bare, kernels, tmp_path, source, part, expected):
    write_notebook(path := bare / "notebooks/mine.ipynb", "", source)
    assert getattr(run_notebook(kernels, path, {}, tmp_path / "output")[1], part) == expected


def test_a_librarys_first_use_on_a_machine_is_no_input(bare, tmp_path, monkeypatch):
    """Matplotlib then searches for fonts, by a program and through folders, and writes a cache."""
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "matplotlib"))
    monkeypatch.setattr("prostate_decisions.pipeline.jupyter.kernels.FORKING", False)
    source = "import matplotlib.pyplot as plt; plt.title('A'); plt.savefig(__import__('io').BytesIO())"
    write_notebook(path := bare / "notebooks/mine.ipynb", "", source)
    with Kernels() as fresh:
        assert not any(run_notebook(fresh, path, {}, tmp_path / "output")[1])
    assert os.listdir(tmp_path / "matplotlib")  # noqa: PTH208


def test_a_stage_is_not_recorded_if_the_package_changed_while_it_ran(bare, tmp_path, monkeypatch, capsys):
    (package := tmp_path / "package").mkdir()
    monkeypatch.setattr(environment, "PACKAGE", package)
    write_notebook(
        bare / "notebooks/mine.ipynb", "", START, f"open({str(package / 'a.py')!r}, 'w')", "run.finish()"
    )
    with Kernels() as kernels:
        reproduce(bare, quick=False, resume=True, kernels=kernels)
    assert "the package's code changed during this run, so 'mine' will run again" in capsys.readouterr().out
    assert not (bare / "dvc.lock").exists()


def test_a_clone_whose_source_is_not_what_runs_is_told_so_and_its_lock_differs(bare):
    def recorded():
        environment.prepare_for_dvc(bare, Settings())
        return (bare / environment.ENVIRONMENT).read_text(), " ".join(check(Study.open(bare)))

    edit(bare / "dvc.yaml", "source: .source", "source: src/prostate_decisions")
    shutil.copytree(environment.PACKAGE, source := bare / "src/prostate_decisions")
    same, said = recorded()
    assert "installed copy" not in same + said
    (source / "errors.py").write_text("broken(")
    other, said = recorded()
    assert other.startswith(f"{same}code not that of src/")
    assert f"the code that runs is the installed copy in {environment.PACKAGE}" in said
