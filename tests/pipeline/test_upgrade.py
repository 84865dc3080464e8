"""An upgrade never takes a helper from under a notebook that stays."""

import json

import pytest
from helpers import edit, write_notebook

from prostate_decisions.notebook.stages import read_pipeline
from prostate_decisions.pipeline.folders import create_study, given_files, stage_checksum
from prostate_decisions.pipeline.upgrade import notice, upgrade
from prostate_decisions.study.changes import MANIFEST, checksum

HELPER, NOTEBOOK = "notebooks/support/old.py", "notebooks/02_censoring.ipynb"
SHARED, UNRELATED = "notebooks/support/surveillance_design.py", "notebooks/01_utilities.ipynb"


@pytest.fixture
def old(tmp_path):
    """A study from a made-up earlier release. Its notebook 02 used a helper, now gone, that used a shared one."""
    create_study(folder := tmp_path / "study")
    (folder / HELPER).write_text("from .surveillance_design import (\n    OLD,\n)\n")
    (folder / SHARED).write_text("OLD = 1\n")
    write_notebook(
        folder / NOTEBOOK, "", "from support import (\n    old as results,\n)", "print(results.OLD)"
    )
    write_notebook(folder / UNRELATED, "", "print('The word surveillance_design alone imports nothing')")
    given = json.loads((folder / MANIFEST).read_text())
    given["files"] |= {
        name: checksum((folder / name).read_bytes()) for name in (HELPER, SHARED, NOTEBOOK, UNRELATED)
    }
    edit(folder / "dvc.yaml", "support/censoring_results.py", "support/old.py")
    given["stages"]["02_censoring"] = stage_checksum(read_pipeline(folder)["stages"]["02_censoring"])
    (folder / MANIFEST).write_text(json.dumps(given))
    return folder


def is_newest(folder, name):
    return (folder / name).read_bytes() == given_files()[name]


def test_with_no_edits_everything_is_replaced(old):
    upgrade(old)
    assert all(is_newest(old, name) for name in (SHARED, NOTEBOOK, UNRELATED))


@pytest.mark.parametrize("owners", [NOTEBOOK, "notebooks/copy.ipynb", "notebooks/drafts/copy.ipynb"])
def test_an_edited_or_copied_notebook_keeps_its_helpers(old, capsys, owners):
    (old / owners).parent.mkdir(exist_ok=True)
    (old / owners).write_bytes((old / NOTEBOOK).read_bytes())
    edit(old / owners, "print(", "display(")
    upgrade(old)
    said = capsys.readouterr().out
    assert (old / SHARED).read_text() == "OLD = 1\n"
    assert (old / HELPER).is_file()
    assert f"Kept {SHARED}: {owners} was written for it" in said
    assert f"06_surveillance_model: it goes with the newer {SHARED}" in said
    assert is_newest(old, UNRELATED)
    assert not notice(old)


def test_a_notebook_that_is_held_back_keeps_its_helpers_too(old):
    edit(old / "dvc.yaml", "stage 02_censoring", "stage 02_censoring && echo done")
    upgrade(old)
    assert not is_newest(old, NOTEBOOK)
    assert (old / SHARED).read_text() == "OLD = 1\n"


def test_once_the_copy_is_gone_the_rest_can_be_taken(old):
    (old / "notebooks/copy.ipynb").write_bytes((old / NOTEBOOK).read_bytes())
    upgrade(old)
    (old / "notebooks/copy.ipynb").unlink()
    upgrade(old)
    assert is_newest(old, SHARED)
