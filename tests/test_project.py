import re
import tomllib

import pytest
from helpers import ROOT, code_blocks
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from prostate_decisions.notebook.stages import read_stages
from prostate_decisions.study.settings import read_yaml

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "notebooks/README.md"])


def test_the_lock_satisfies_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = re.findall(
        r"^([\w.-]+)==([^\s;]+)", (ROOT / "requirements.lock").read_text(encoding="utf-8"), re.M
    )
    for text in (
        *project["dependencies"],
        *(text for extra in project["optional-dependencies"].values() for text in extra),
    ):
        wanted = Requirement(text)
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        fits = any if wanted.marker else all  # the lock pins another version for other systems
        assert versions and fits(version in wanted.specifier for version in versions), text


def test_the_citation_and_the_changelog_give_the_projects_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert read_yaml(ROOT / "CITATION.cff")["version"] == version
    assert re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.M)[0] == version


def test_the_stored_outputs_are_the_declared_ones_and_under_15_mb():
    declared = {ROOT / name for stage in read_stages(ROOT).values() for name in stage.outputs}
    files = [
        path
        for folder in ("figures", "reports")
        for path in (ROOT / folder).rglob("*.*")
        if not path.name.startswith(".")
    ]
    assert [
        path
        for path in files
        if not {path, path.parent} & declared and ".ipynb_checkpoints" not in path.parts
    ] == []
    assert sum(path.stat().st_size for path in files) < 15e6
    assert {ROOT / entry["file"] for entry in read_yaml(ROOT / "codecheck.yml")["manifest"]} <= declared


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_docs_page_has_no_dead_link(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if "://" not in link and not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", ["docs/python-api.md", "docs/structure.md"])
def test_the_python_examples_print_what_their_comments_say(capsys, monkeypatch, page):
    monkeypatch.chdir(ROOT)
    source = "\n".join(code_blocks(page, "python"))
    exec(source, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", source) != []
