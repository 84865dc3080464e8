"""A user's own study: own stages, part runs, DVC's own commands, and an upgrade from the first release."""

import json
import os
import shutil
import sys
import sysconfig

import nbformat
import pandas as pd
import pytest
from helpers import COMMAND, ROOT, code_blocks, fingerprint, run

from prostate_decisions.pipeline.folders import create_study

FIRST_RELEASE = "c0204d1"
RESUME = (*COMMAND, "reproduce", "--resume")
ACTIVATED = os.environ | {"PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8", newline="\n")


def write_notebook(path, parameters, *cells):
    first = nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[first, *map(nbformat.v4.new_code_cell, cells)]), path)


def test_the_docs_notebook_becomes_a_stage_and_cannot_read_an_undeclared_file(folder):
    notebook = folder / "notebooks/30_mine.ipynb"
    write_notebook(notebook, *code_blocks("docs/studies.md", "python")[:2])
    assert "Added stage 30_mine" in run(*COMMAND, "add", notebook, cwd=folder).stdout
    assert "Running stage '30_mine'" in run(*RESUME, cwd=folder).stdout
    assert len(pd.read_csv(folder / "reports/tables/extensions/my_ages.csv")) == 4

    (folder / "data/mine.csv").write_text("a\n1\n")
    edit(notebook, "run.finish()", "open('../data/mine.csv').read(); run.finish()")
    errors = run(*COMMAND, "reproduce", "--quick", "--only", "30", cwd=folder, status=1).stderr
    assert f"{folder.resolve() / 'dvc.yaml'}: stage 30_mine reads data/mine.csv" in errors


def test_only_runs_one_paper_and_names_what_is_left_stale(folder):
    edit(folder / "params.yaml", "lorent_overrides: {}", "lorent_overrides: {u_base: 0.5}")
    output = run(*COMMAND, "reproduce", "--only", "wallis2017", cwd=folder).stdout
    assert "Running stage '02_censoring'" in output
    assert "Running stage '01_utilities'" not in output
    assert "Out of date or not run: 01_utilities" in output


def test_another_version_of_a_library_leaves_no_stage_fresh(folder):
    numpy = next(line for line in (folder / ".environment.txt").read_text().splitlines() if "numpy" in line)
    edit(folder / ".environment.txt", numpy, "numpy 1.0")
    run(sys.executable, "-m", "dvc", "commit", "--force", cwd=folder)
    assert run(*RESUME, cwd=folder).stdout.count("Running stage") == 3


@pytest.mark.parametrize("paper", ["lorent2019", "elliott2011", "wallis2017", "liu2012"])
def test_a_deleted_parameter_is_refused_before_the_run(folder, cli, paper):
    path = folder / f"data/{paper}/parameters.csv"
    header, gone, *rest = path.read_text(encoding="utf-8").splitlines(keepends=True)
    path.write_text("".join([header, *rest]), encoding="utf-8")
    status, _, errors = cli("reproduce", folder)
    assert status == 2
    assert f"{path}: there is no row for {gone.partition(',')[0]}" in errors


def test_a_study_whose_first_check_fails_has_its_own_dvc(cli, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/params.yaml").write_text("surveillance_overrides: {u_ed: 7}")
    assert cli("reproduce", "study")[0] == 2
    assert (tmp_path / "study/.dvc/config").is_file()


@pytest.mark.slow
def test_dvcs_own_metrics_and_experiments_work(tmp_path):
    def call(*command):
        return run(*command, cwd=folder, env=ACTIVATED).stdout

    create_study(folder := tmp_path / "study")
    for arguments in (
        ["init"],
        ["config", "user.name", "test"],
        ["config", "user.email", "test@example.invalid"],
    ):
        call("git", *arguments)
    call(*COMMAND, "reproduce", "--only", "20_scenarios")
    call("git", "add", "-A")
    call("git", "-c", "commit.gpgsign=false", "commit", "-m", "A study")
    assert "surveillance" in call("dvc", "metrics", "show")
    call("dvc", "exp", "run", "20_scenarios", "-S", "+surveillance_overrides.u_surveillance=0.9")
    moved = json.loads(call("dvc", "metrics", "diff", "--json"))["reports/metrics.json"]
    assert moved["surveillance.incremental_qalys"]["diff"] > 0.5
    assert "radiotherapy.incremental_qalys" not in moved


@pytest.mark.slow
def test_a_study_of_the_first_release_runs_whole_before_and_after_an_upgrade(tmp_path):
    if run("git", "cat-file", "-e", FIRST_RELEASE, status=None).returncode:
        pytest.skip("this copy has no git history")
    run("git", "archive", "-o", tmp_path / "release.tar", FIRST_RELEASE)
    shutil.unpack_archive(tmp_path / "release.tar", release := tmp_path / "release")
    folder, old = tmp_path / "study", os.environ | {"PYTHONPATH": str(release / "src")}
    make = f"from prostate_decisions.pipeline.folders import *; create_study(Path({str(folder)!r}))"
    run(sys.executable, "-c", make, cwd=tmp_path, env=old)
    assert not (folder / "notebooks/support").exists()

    edit(folder / "params.yaml", "surveillance_overrides: {}", "surveillance_overrides: {u_ed: 0.7}")
    edit(folder / "data/lorent2019/parameters.csv", "0.837", "0.9")
    edit(folder / "notebooks/05_validation.ipynb", "run.finish()", "run.finish()  # mine")
    own = "  mine:\n    cmd: echo mine > mine.txt\n    outs: [{mine.txt: {cache: false}}]\n\n  claims:"
    edit(folder / "dvc.yaml", "  claims:", own)
    theirs = {
        name: (folder / name).read_bytes()
        for name in ("params.yaml", "data/lorent2019/parameters.csv", "notebooks/05_validation.ipynb")
    }

    output = run(*COMMAND, "reproduce", "--quick", cwd=folder).stdout
    assert "prostate-decisions upgrade" in output
    assert "data/lorent2019/parameters.csv: edited" in output
    assert output.count(": edited") == 1
    before = fingerprint(folder)
    assert "Would replace notebooks/06" in run(*COMMAND, "upgrade", "--dry-run", cwd=folder).stdout
    assert fingerprint(folder) == before

    assert "Kept notebooks/05_validation.ipynb" in run(*COMMAND, "upgrade", cwd=folder).stdout
    assert {name: (folder / name).read_bytes() for name in theirs} == theirs
    newer = "notebooks/06_surveillance_model.ipynb"
    assert (folder / newer).read_bytes() == (ROOT / newer).read_bytes()
    assert "upgrade" not in run(*COMMAND, "reproduce", "--quick", cwd=folder).stdout
    assert all((folder / "quick" / name).is_file() for name in ("mine.txt", "reports/explore.html"))

    for table in [*release.glob("reports/tables/*/*.csv"), *release.glob("figures/*/*.csv")]:
        today = pd.read_csv(ROOT / table.relative_to(release), nrows=0)
        assert set(pd.read_csv(table, nrows=0)) <= set(today), table
