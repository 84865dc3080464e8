"""A study made by each release, with its owner's edits, under today's package: it opens, runs and upgrades.

A study holds copies of its release's notebooks and helpers, so running it runs them. Each study is run once before its
upgrade and once after, at the quick size, and the tests share those runs.
"""

import os
import shutil
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from helpers import COMMAND, ROOT, edit, fingerprint, run, write_notebook
from ruamel.yaml import YAML

from prostate_decisions import Study
from prostate_decisions.notebook.stages import TRIAL_VARIABLE
from prostate_decisions.pipeline.jupyter.execute import run_notebook
from prostate_decisions.pipeline.jupyter.kernels import Kernels
from prostate_decisions.pipeline.preflight import check

pytestmark = pytest.mark.slow

RELEASES = ("c0204d1", "9e99d50")
QUICK = (*COMMAND, "reproduce", "--quick", "--resume")
EDITED, COPIED = "notebooks/05_validation.ipynb", "notebooks/my_copy.ipynb"
OWN_STAGE = """\
  mine:
    cmd: echo mine > mine.txt
    outs: [{mine.txt: {cache: false}}]

  claims:"""


def unpack(commit, folder):
    if run("git", "cat-file", "-e", commit, status=None).returncode:
        pytest.skip("this copy has no git history")
    run("git", "archive", "-o", folder / "release.tar", commit)
    shutil.unpack_archive(folder / "release.tar", folder / "release")
    return folder / "release"


def execute(path, output):
    """One notebook, outside any stage."""
    with Kernels() as kernels:
        return run_notebook(kernels, path, {}, output, **{TRIAL_VARIABLE: "1"})[0]


def make_study(release, folder):
    """With the release's own code. Its stored results stand in for a full run of it."""
    make = f"from prostate_decisions.pipeline.folders import *; create_study(Path({str(folder)!r}))"
    run(sys.executable, "-c", make, cwd=release, env=os.environ | {"PYTHONPATH": str(release / "src")})
    assert fingerprint(folder / "notebooks") == fingerprint(release / "notebooks")
    for name in ("reports", "figures"):
        shutil.copytree(release / name, folder / name, dirs_exist_ok=True)
    return folder


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    return unpack(request.param, tmp_path_factory.mktemp(request.param))


@pytest.fixture(scope="module")
def before(release):
    """The study after its owner's edits and a quick run."""
    folder = make_study(release, release.parent / "study")
    edit(folder / "params.yaml", "lorent_overrides: {}", "lorent_overrides: {u_ed: 0.85}")
    edit(folder / "data/lorent2019/parameters.csv", "0.837", "0.9")
    edit(folder / EDITED, "run.finish()", "run.finish()  # mine")
    shutil.copy(folder / "notebooks/02_censoring.ipynb", folder / COPIED)
    edit(folder / "dvc.yaml", "  claims:", OWN_STAGE)
    return SimpleNamespace(folder=folder, output=run(*QUICK, cwd=folder).stdout)


@pytest.fixture(scope="module")
def after(before):
    """A copy of that study, upgraded and run again."""
    folder = shutil.copytree(before.folder, before.folder.with_name("upgraded"))
    said = run(*COMMAND, "upgrade", cwd=folder).stdout
    return SimpleNamespace(folder=folder, said=said, output=run(*QUICK, cwd=folder).stdout)


def test_it_opens_with_its_owners_inputs(before):
    study = Study.open(before.folder)
    shares = study.shares("lorent", "lorent2019")
    assert (shares["u_ed"], shares["u_base"]) == (0.85, 0.9)
    for name in ("surveillance", "radiotherapy"):
        assert len(study.decision(name).outcomes()) >= 2


def test_every_released_notebook_runs(before, release, tmp_path):
    stages = {path.name for path in release.glob("notebooks/[0-9]*.ipynb")}
    assert {path.name for path in before.folder.glob("quick/reports/notebooks/*")} == stages
    assert (before.folder / "quick/mine.txt").is_file()
    assert "Warning: Stage" not in before.output
    assert before.output.count(": edited") == 1
    assert "data/lorent2019/parameters.csv: edited" in before.output
    explored = execute(before.folder / "notebooks/explore.ipynb", tmp_path)
    assert all(cell.execution_count for cell in explored.cells if cell.cell_type == "code")


def test_a_dry_run_of_the_upgrade_changes_nothing(before):
    unchanged = fingerprint(before.folder)
    said = run(*COMMAND, "upgrade", "--dry-run", cwd=before.folder).stdout
    assert fingerprint(before.folder) == unchanged
    assert ("Would " in said) == ("prostate-decisions upgrade" in before.output)


def test_the_upgrade_keeps_what_the_owner_changed_or_stored(before, after):
    theirs = ("params.yaml", "data/lorent2019/parameters.csv", EDITED, COPIED, "reports/", "figures/")
    old, new = (
        {name: digest for name, digest in fingerprint(study.folder).items() if name.startswith(theirs)}
        for study in (before, after)
    )
    assert new == old
    assert "echo mine" in (after.folder / "dvc.yaml").read_text(encoding="utf-8")


def test_the_upgraded_study_runs_whole_and_so_does_the_owners_copy(after, tmp_path):
    assert "prostate-decisions upgrade" not in after.output
    assert (after.folder / "quick/reports/explore.html").is_file()
    execute(after.folder / COPIED, tmp_path)
    assert (tmp_path / "reports/tables/wallis2017/censoring_moments.csv").is_file()


def test_every_released_table_keeps_its_path_and_columns(release):
    tables = [*release.glob("reports/tables/*/*.csv"), *release.glob("figures/*/*.csv")]
    assert len(tables) > 50
    for table in tables:
        today = pd.read_csv(ROOT / table.relative_to(release), nrows=0)
        assert set(pd.read_csv(table, nrows=0)) <= set(today), table


def test_a_first_release_stage_with_an_undeclared_read_runs_and_is_never_fresh(tmp_path):
    folder = make_study(unpack(RELEASES[0], tmp_path), tmp_path / "study")
    write_notebook(
        folder / "notebooks/mine.ipynb",
        "quick = True",
        "import pandas as pd\nfrom prostate_decisions import start\nrun = start('mine', globals())",
        "qx = run.study.surveillance().life_table.qx[70]",
        "run.table('mine', pd.DataFrame({'qx': [qx]}), 'Mine', 'At 70.')\nrun.finish()",
    )
    stage = YAML(typ="safe").load(folder / "dvc.yaml")["stages"]["06_surveillance_model"]
    outs = ("reports/tables/extensions/mine.csv", "reports/notebooks/mine.ipynb", "reports/stages/mine.json")
    stage |= {
        "cmd": "prostate-decisions stage mine",
        "deps": ["notebooks/mine.ipynb", "data/liu2012/parameters.csv"],
        "outs": [{out: {"cache": False, "persist": True}} for out in outs],
    }
    YAML(typ="safe").dump({"stages": {"mine": stage}}, folder / "dvc.yaml")
    table, result = folder / "data/life_tables/us_males_2005.csv", folder / outs[0]

    output = run(*COMMAND, "reproduce", cwd=folder).stdout
    assert "Warning: Stage mine reads data/life_tables/us_males_2005.csv without declaring it" in output
    qx = pd.read_csv(result)["qx"][0]
    edit(table, f"70,{qx}", f"70,{qx + 0.001:.6f}")
    run(*COMMAND, "reproduce", "--resume", cwd=folder)
    assert pd.read_csv(result)["qx"][0] == pytest.approx(qx + 0.001)


def test_every_setting_that_the_second_release_took_still_passes_the_checks(tmp_path):
    folder = make_study(unpack(RELEASES[1], tmp_path), tmp_path / "study")
    (folder / "params.yaml").write_text(
        "{evidence: updated, calibration_method: likelihood, willingness_to_pay: 30000, scenarios: {Old: {age: 75}}}"
    )
    assert any(line.startswith("Life table") for line in check(Study.open(folder)))
