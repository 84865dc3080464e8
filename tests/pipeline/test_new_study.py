"""What a new study is given, and what keeps one from being made or written to."""

import json
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from helpers import ROOT, fingerprint, run

from prostate_decisions.pipeline.folders import create_study, files_in, mirror


@pytest.fixture
def new(tmp_path):
    create_study(tmp_path / "study")
    return tmp_path / "study"


def test_its_notebooks_have_the_released_code_and_none_of_the_released_outputs(new):
    for path in ROOT.glob("notebooks/*.ipynb"):
        ours, theirs = nbformat.read(path, 4), nbformat.read(new / "notebooks" / path.name, 4)
        nbformat.validate(theirs)
        code = [[cell for cell in each.cells if cell.cell_type == "code"] for each in (ours, theirs)]
        assert [cell.source for cell in code[0]] == [cell.source for cell in code[1]]
        assert not any(cell.outputs or cell.execution_count for cell in code[1])


def test_no_link_in_its_notebooks_is_dead(new):
    texts = [path.read_text(encoding="utf-8") for path in new.glob("notebooks/*.md")]
    for path in new.glob("notebooks/*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        texts += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    links = {link for text in texts for link in re.findall(r"\]\(([^)#]+)", text) if "://" not in link}
    computed = ("../reports/", "../figures/")
    assert links
    assert [
        link for link in links if not link.startswith(computed) and not (new / "notebooks" / link).exists()
    ] == []


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_clone_of_it_has_the_same_bytes_where_git_would_change_line_endings(new, tmp_path):
    git = ("git", "-c", "core.autocrlf=true", "-c", "user.name=a", "-c", "user.email=a@example.invalid")
    (new / "data/from_excel.csv").write_bytes(b"a\r\n1\r\n")
    kept = fingerprint(new)
    for litter in ("quick/a.csv", "scratch/a.csv", "data/~$book.xlsx", "data/.DS_Store"):
        (new / litter).parent.mkdir(exist_ok=True)
        (new / litter).touch()
    for arguments in (
        ["init"],
        ["add", "."],
        ["commit", "--no-gpg-sign", "-m", "A study"],
        ["clone", ".", "../clone"],
    ):
        run(*git, *arguments, cwd=new)
    assert {
        name: digest for name, digest in fingerprint(tmp_path / "clone").items() if ".git/" not in name
    } == kept
    assert not any("~$" in name or "DS_Store" in name for name in files_in(new))


@pytest.mark.parametrize("name", ["params.yml", "params.yaml.txt", "parameters.yaml", "params.txt"])
def test_a_misnamed_settings_file_is_pointed_out_and_no_default_is_written(cli, tmp_path, name):
    (tmp_path / name).write_text("surveillance_overrides: {u_ed: 0.7}")
    for command in (["reproduce", "."], ["reproduce"], ["surveillance"]):
        status, _, errors = cli(*command)
        assert status == 2
        assert f"{name}: settings are read only from a file named params.yaml" in errors
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_another_projects_settings_file_does_not_stop_a_command(cli, tmp_path):
    (tmp_path / "params.yml").write_text("learning_rate: 0.1")
    assert cli("parameters", "lorent")[0] == 0


def test_a_misnamed_file_beside_the_right_one_is_a_warning(folder, cli):
    (folder / "params.yml").write_text("seed: 1")
    status, output, _ = cli("reproduce", folder, "--resume")
    assert status == 0
    assert f"Warning: {folder / 'params.yml'} is not used" in output


def test_a_result_that_is_open_elsewhere_is_named_and_kept(folder, cli, monkeypatch):
    """Windows refuses to replace an open file. That refusal is imitated here."""
    unbroken, table = fingerprint(folder), folder.resolve() / "reports/claims.csv"
    table.write_text("open in Excel")

    def replace(source, target, replace=Path.replace):
        if target == table:
            raise PermissionError(13, "Access is denied", str(source), 5, str(target))
        return replace(source, target)

    with monkeypatch.context() as held:
        held.setattr(Path, "replace", replace)
        status, _, errors = cli("reproduce", folder, "--resume")
    assert (status, table.read_text()) == (1, "open in Excel")
    assert f"Error: {table}: it is open in another program, such as Excel" in errors
    assert cli("reproduce", folder, "--resume")[0] == 0
    assert fingerprint(folder) == unbroken


def test_a_quick_copy_never_reaches_outside_its_folder(new):
    (new.parent / "shared.yaml").write_text("beside the study")
    (new / "shared.yaml").write_text("the owner's")
    before = fingerprint(new)
    mirror(
        new, new / "quick", ["../shared.yaml", "data/../../shared.yaml", str(new.parent / "shared.yaml"), "."]
    )
    assert fingerprint(new) == before
