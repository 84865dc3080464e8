import json
import re
import shutil
import sys

import nbformat
import pytest
from helpers import ROOT, run

from prostate_decisions.notebook.stages import read_stages

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_stores_outputs_for_nbval_and_takes_its_stages_parameters(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in cells), "run scripts/refresh.py"
    assert any(re.search(r"\d\.\d", json.dumps(cell.outputs)) for cell in cells)
    if path.stem != "explore":
        assert all(cell.metadata.get("tags", []) in ([], ["parameters"]) for cell in cells)
        assert re.findall(r"^(\w+) =", cells[0].source, re.M) == [
            "quick",
            "output_dir",
            "change",
            *read_stages(ROOT)[path.stem].parameters,
        ]


def test_one_changed_digit_fails_nbval(tmp_path):
    text = (ROOT / "notebooks/02_censoring.ipynb").read_text(encoding="utf-8")
    (tmp_path / "changed.ipynb").write_text(text.replace("|9.566|", "|9.567|", 1), encoding="utf-8")
    shutil.copy(ROOT / "notebooks/02_censoring.ipynb", tmp_path / "same.ipynb")
    output = run(
        sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rf", cwd=tmp_path, status=1
    ).stdout
    assert re.findall(r"^FAILED (\w+)", output, re.M) == ["changed"]


def papermill(folder, *parameters, status=0):
    return run(
        sys.executable,
        "-m",
        "papermill",
        "notebooks/02_censoring.ipynb",
        "out.ipynb",
        *parameters,
        cwd=folder,
        status=status,
    )


def test_plain_papermill_takes_parameters(folder):
    papermill(
        folder,
        "-p",
        "adjuvant_arm",
        "Salvage",
        "-p",
        "salvage_arm",
        "Adjuvant",
        "-p",
        "output_dir",
        "mine",
        "-p",
        "quick",
        "false",
    )
    assert (
        (folder / "mine/reports/tables/wallis2017/censoring_moments.csv")
        .read_text()
        .splitlines()[1]
        .startswith("Adjuvant")
    )
    assert b"QUICK RUN" not in (folder / "mine/figures/wallis2017/figure_s2_censoring.svg").read_bytes()


def test_plain_papermill_refuses_an_unknown_parameter(folder):
    assert "nearest valid one is 'trial_file'" in papermill(folder, "-p", "trail_file", "x", status=1).stderr


def test_every_slider_redraws(monkeypatch):
    shown, namespace = [], {}
    monkeypatch.setattr("IPython.display.display", shown.append)
    monkeypatch.syspath_prepend(ROOT / "notebooks")
    for cell in nbformat.read(ROOT / "notebooks/explore.ipynb", 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, namespace)
    assert len(shown) == 2
    for box in shown:
        controls, answer, image, _ = box.children
        for control in (
            control for control in controls.children if "once that time" not in control.description
        ):
            before = answer.value, bytes(image.value)
            options = getattr(control, "options", None)
            setattr(
                control,
                *(
                    ("index", control.index - 1 if control.index else 1)
                    if options
                    else ("value", control.value * 0.9)
                ),
            )
            assert "is ahead by" in answer.value
            assert (answer.value, bytes(image.value)) != before, control.description
