"""A user's own study: own stages, part runs, and DVC's own commands."""

import json
import sys

import pandas as pd
import pytest
from helpers import ACTIVATED, COMMAND, code_blocks, edit, run, write_notebook

from prostate_decisions.pipeline.folders import create_study

RESUME = (*COMMAND, "reproduce", "--resume")


def test_the_docs_notebook_becomes_a_stage_and_is_warned_of_an_undeclared_file(folder):
    notebook = folder / "notebooks/30_mine.ipynb"
    write_notebook(notebook, *code_blocks("docs/studies.md", "python")[:2])
    assert "Added stage 30_mine" in run(*COMMAND, "add", notebook, cwd=folder).stdout
    assert "Running stage '30_mine'" in run(*RESUME, cwd=folder).stdout
    assert len(pd.read_csv(folder / "reports/tables/extensions/my_ages.csv")) == 4

    (folder / "data/mine.csv").write_text("a\n1\n")
    edit(notebook, "run.finish()", "open('../data/mine.csv').read(); run.finish()")
    output = run(*COMMAND, "reproduce", "--quick", "--only", "30", cwd=folder).stdout
    assert "Warning: Stage 30_mine reads data/mine.csv without declaring it" in output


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
