import os
import shlex
import shutil
import sys
import sysconfig

import pytest
from browsing import browser, page  # noqa: F401
from helpers import HOSTILE, ROOT, code_blocks, run
from ruamel.yaml import YAML

from prostate_decisions import Study
from prostate_decisions.cli import main
from prostate_decisions.pipeline.folders import create_study


@pytest.fixture(scope="session")
def study():
    return Study.open()


@pytest.fixture(scope="session")
def irradiated(study):
    return study.printed_radiotherapy()


@pytest.fixture(scope="session")
def watched(study):
    return study.surveillance()


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command in this process, outside any study. Returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["prostate-decisions", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def small_study(tmp_path_factory):
    """A finished study with only the first two notebooks and the claims."""
    folder = tmp_path_factory.mktemp("small") / "study"
    create_study(folder)
    yaml = YAML(typ="safe")
    pipeline = yaml.load(folder / "dvc.yaml")
    pipeline["stages"] = {
        name: pipeline["stages"][name] for name in ("01_utilities", "02_censoring", "claims")
    }
    yaml.sort_base_mapping_type_on_output = False
    yaml.dump(pipeline, folder / "dvc.yaml")
    run(sys.executable, "-m", "prostate_decisions", "reproduce", folder)
    return folder


@pytest.fixture
def folder(small_study, tmp_path):
    """A copy of the small study, to change at will."""
    return shutil.copytree(small_study, tmp_path / "study")


@pytest.fixture(scope="session")
def install(tmp_path_factory):
    """Install the package in a new environment, which borrows only the dependencies. Returns its command."""

    def into_new_environment(requirement):
        home = tmp_path_factory.mktemp("installed") / "new env"
        run(sys.executable, "-m", "venv", "--without-pip", home)
        scripts = home / ("Scripts" if os.name == "nt" else "bin")
        python = shutil.which("python", path=scripts)
        (next(home.rglob("site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        run(
            sys.executable,
            "-m",
            "uv",
            "pip",
            "install",
            "--python",
            python,
            "--no-deps",
            "--no-build-isolation",
            "--no-cache",
            requirement,
            cwd=home,
        )
        return shutil.which("prostate-decisions", path=scripts)

    return into_new_environment


@pytest.fixture(scope="session")
def worked_example(tmp_path_factory, install):
    """The docs' worked example, from a wheel and at the quick size, with awkward arm names and a Notepad file."""
    home = tmp_path_factory.mktemp("example") / "my work"
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home / "dist")
    command = install(next(home.glob("dist/*.whl")))
    study = shutil.copytree(ROOT / "docs" / "example", home / "study")
    trial, parameters = (
        (study / "trial.csv").read_text(encoding="utf-8"),
        code_blocks("docs/worked-example.md", "yaml")[0],
    )
    for old, new in zip(("Early", "Deferred"), HOSTILE.values(), strict=True):
        trial, parameters = trial.replace(old, new), parameters.replace(old, f"'{new}'")
    (study / "trial.csv").write_text(trial, encoding="utf-8")
    (study / "params.yaml").write_text(parameters, encoding="utf-16", newline="\r\n")
    bare = {**os.environ, "PATH": os.defpath if os.name != "nt" else os.environ["PATH"]}
    bare.pop("VIRTUAL_ENV", None)
    printed = []
    for line in "".join(code_blocks("docs/worked-example.md", "sh")).splitlines():
        arguments = shlex.split(line, comments=True)[1:]
        if arguments[0] != "reproduce" or "--quick" in arguments:
            printed.append(run(command, *arguments, cwd=home, env=bare).stdout)
    return study, "".join(printed)
