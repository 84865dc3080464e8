"""The whole quick pipeline, from an installed package and on a user's own files."""

import json
import shutil
import sys

import pandas as pd
import pytest
from helpers import HOSTILE, ROOT, run

from prostate_decisions import read_life_table
from prostate_decisions.notebook.stages import read_stages


def test_the_worked_example_makes_every_output(worked_example):
    study, printed = worked_example
    assert [
        name
        for stage in read_stages(ROOT).values()
        for name in stage.outputs
        if not (study / "quick" / name).exists()
    ] == []
    assert "no longer a reproduction" in printed
    assert (study / "params.yaml").read_bytes().startswith(b"\xff\xfe")


def test_own_files_flow_through_to_the_results(worked_example):
    quick = worked_example[0] / "quick"
    curves = pd.read_csv(quick / "figures/wallis2017/observed_and_modelled.csv")
    assert set(curves["arm"]) == {HOSTILE["adjuvant"], "'=1+1"}  # text to a spreadsheet, and no formula
    fits = curves.pivot(index=["arm", "years"], columns="series", values="survival").dropna()
    assert len(fits) == 10
    assert fits["Continuous fit"].to_numpy() == pytest.approx(fits["Trial"].to_numpy(), abs=0.03)
    factors = pd.read_csv(quick / "reports/tables/liu2012/health_factors.csv").set_index(["age", "health"])
    own = read_life_table(quick / "mltper_1x1.txt", year=2019).table
    assert factors.loc[(65, "average"), "reached_years"] == pytest.approx(own.life_expectancy(65), abs=0.01)


def test_dvc_sees_only_the_stages_that_a_parameter_affects(worked_example, tmp_path):
    quick = shutil.copytree(worked_example[0] / "quick", tmp_path / "quick")
    status = (sys.executable, "-m", "dvc", "status", "--json")
    assert json.loads(run(*status, cwd=quick).stdout) == {}
    (quick / "params.yaml").write_text(
        (quick / "params.yaml").read_text().replace("psa_draws: 500", "psa_draws: 30")
    )
    assert set(json.loads(run(*status, cwd=quick).stdout)) == {
        "08_surveillance_probabilistic",
        "14_preferences",
        "16_surveillance_gap",
        "claims",
        "report",
    }


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_it_installs_from_a_git_url(install, tmp_path):
    source = tmp_path / "source"
    for name in ("src", "data", "notebooks", "reports/tables/wallis2017"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", "params.yaml", "dvc.yaml", ".gitignore"):
        shutil.copy(ROOT / name, source)
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Source"]):
        run(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
            *arguments,
            cwd=source,
        )
    command = install(f"git+{source.as_uri()}")
    source.rename(tmp_path / "gone")
    assert run(command, "--version", cwd=tmp_path).stdout.startswith("prostate-decisions 0.")
    assert (
        run(command, "radiotherapy", "--json", cwd=tmp_path).stdout
        == run(sys.executable, "-m", "prostate_decisions", "radiotherapy", "--json").stdout
    )
