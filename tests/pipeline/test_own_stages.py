"""An owner's stages run as under `dvc repro`, at the quick size too."""

import shutil
import sys

import pytest
from helpers import COMMAND, fingerprint, run

from prostate_decisions.pipeline.folders import create_study

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("bash"), reason="the stages need bash")]
FILES = {
    "mine.yaml": "scripts: {greet: tools/greet.sh}\n",
    "tools/greet.sh": "echo hello\n",
    "tools/a.sh": "echo A\n",
    "tools/b.sh": "echo B\n",
    "sites/first.txt": "1\n",
    "sites/second.txt": "2\n",
    "costly.txt": "computed long ago\n",
    "dvc.yaml": """\
# prostate-decisions stage
vars:
  - mine.yaml
stages:
  braces:
    cmd: echo {1..3} > braces.txt
    outs: [{braces.txt: {cache: false}}]
  each:
    foreach: [a, b]
    do:
      cmd: sh tools/${item}.sh > ${item}.txt
      deps: ["tools/${item}.sh"]
      outs:
        - ${item}.txt: {cache: false}
  variable:
    cmd: sh ${scripts.greet} > greeting.txt
    deps: ["${scripts.greet}"]
    outs: [greeting.txt]
  costly:
    frozen: true
    cmd: exit 1
    outs: [{costly.txt: {cache: false}}]
  later:
    wdir: tools
    cmd: cat ../costly.txt ../sites/* > ../later.txt
    deps: [../costly.txt, ../sites]
    outs: [{../later.txt: {cache: false}}]
""",
}
RESULTS = {
    "braces.txt": "1 2 3\n",
    "a.txt": "A\n",
    "b.txt": "B\n",
    "greeting.txt": "hello\n",
    "later.txt": "computed long ago\n1\n2\n",
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setenv("SHELL", shutil.which("bash"))
    create_study(folder := tmp_path / "study")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def results(folder):
    return {name: (folder / name).read_text() for name in RESULTS}


def test_the_results_and_the_lock_are_those_of_dvc_repro(study):
    twin = shutil.copytree(study, study.with_name("twin"))
    run(*COMMAND, "reproduce", cwd=study)
    run(sys.executable, "-m", "dvc", "repro", cwd=twin)
    assert results(study) == results(twin) == RESULTS
    assert (study / "dvc.lock").read_text() == (twin / "dvc.lock").read_text()


def test_a_quick_run_takes_what_they_need_and_follows_a_deleted_file(study):
    before = fingerprint(study)
    run(*COMMAND, "reproduce", "--quick", cwd=study)
    assert results(study / "quick") == RESULTS
    assert {name: digest for name, digest in fingerprint(study).items() if "quick/" not in name} == before
    (study / "sites/second.txt").unlink()
    run(*COMMAND, "reproduce", "--quick", "--resume", cwd=study)
    assert (study / "quick/later.txt").read_text() == "computed long ago\n1\n"


def test_verify_finds_their_outputs(study):
    for name, text in RESULTS.items():
        (study / name).write_text(text)
    (study / "b.txt").unlink()
    done = run(*COMMAND, "verify", cwd=study, status=1)
    assert "b.txt: the file is missing" in done.stdout
    assert "Not verified: 1 difference," in done.stderr


def test_without_dvcs_internals_its_own_command_runs_the_notebooks(folder):
    unbroken = fingerprint(folder)
    (folder / "reports/tables/wallis2017/censoring_moments.csv").unlink()
    program = "import dvc.repo; del dvc.repo.lock_repo; from prostate_decisions.cli import main; main()"
    output = run(sys.executable, "-c", program, "reproduce", "--resume", cwd=folder).stdout
    assert "This version of DVC is untested" in output
    assert "Running stage '02_censoring':" in output
    assert fingerprint(folder) == unbroken
