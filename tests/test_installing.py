"""What is declared for pip and conda, and what run.py does when setting up is hard."""

import ast
import os
import shutil
import sys
import sysconfig
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from helpers import ROOT, run
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import run as launcher
from prostate_decisions.pipeline.environment import ENVIRONMENT, prepare_for_dvc
from prostate_decisions.study.settings import Settings, read_yaml

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
DECLARED = {
    canonicalize_name(each.name): each.specifier
    for each in map(Requirement, PROJECT["dependencies"])
    if not each.marker
}


def test_what_is_imported_is_declared_and_nothing_else():
    modules = set()
    for path in (*ROOT.glob("src/**/*.py"), *ROOT.glob("notebooks/support/**/*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {each.name.partition(".")[0] for each in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    modules -= {*sys.stdlib_module_names, "prostate_decisions", "support"}
    modules -= {"distributed"}  # the cluster extra
    providers = packages_distributions()
    imported = {canonicalize_name(min(providers[module], key=len)) for module in modules}
    assert imported | {"seaborn", "pygtrie"} == set(DECLARED)  # pyproject.toml says why each is there


def test_each_library_that_computes_or_writes_a_result_has_its_version_recorded(tmp_path):
    only_run_things = {"filelock", "networkx", "platformdirs", "psutil", "pygtrie", "tqdm", "typer"}
    only_run_things |= {"ipykernel", "ipython", "ipywidgets", "jupyter-client", "jupyterlab"}
    only_pass_values_on = {"pydantic", "python-calamine", "ruamel-yaml"}
    (tmp_path / "dvc.yaml").write_text("stages: {}")
    prepare_for_dvc(tmp_path, Settings())
    recorded = {line.split()[0] for line in (tmp_path / ENVIRONMENT).read_text().splitlines()}
    assert set(DECLARED) - recorded == only_run_things | only_pass_values_on | {"seaborn"}


def test_conda_is_given_the_scientific_packages_in_the_projects_ranges():
    python, *packages, pip, rest = read_yaml(ROOT / "environment.yml")["dependencies"]
    named = {each.name.removesuffix("-base"): each.specifier for each in map(Requirement, packages)}
    assert named == {name: DECLARED[name] for name in named}
    assert {"numpy", "scipy", "pandas", "matplotlib", "numba", "jupyterlab"} <= set(named)
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert (pip, rest) == ("pip", {"pip": ["-e ."]})


def test_a_path_with_an_accent_is_found_whatever_the_code_page(tmp_path):
    (source := tmp_path / "Zoë's Álbum/src").mkdir(parents=True)
    (source / "found_here.py").touch()
    (packages := tmp_path / "Lib/site-packages").mkdir(parents=True)
    name = next(Path(sysconfig.get_path("purelib")).glob("*prostate*.pth")).name  # as the installer names it
    (packages / name).write_text(str(source), encoding="utf-8")
    launcher.spell_source_in_ascii(tmp_path, source)
    assert (packages / name).read_bytes().isascii()
    run(sys.executable, "-c", f"import site; site.addsitedir({str(packages)!a}); import found_here")


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ("NewConnectionError('...: Name or service not known')\nERROR: No matching distribution", "network"),
        ("ERROR: Failed building wheel for llvmlite", "no ready-built form"),
        ("OSError: [Errno 28] No space left on device\nFailed to build", "disk is full"),
        ("something new", "message is above"),
    ],
)
def test_a_failed_install_is_put_down_to_its_own_cause(said, cause):
    assert cause in launcher.cause_of(said)


@pytest.mark.slow
def test_a_missing_wheel_is_not_blamed_on_the_network(tmp_path):
    for name in ("run.py", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    no_wheels = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    errors = run(sys.executable, "run.py", "--version", cwd=tmp_path, env=no_wheels, status=1).stderr
    assert "no ready-built form" in errors.splitlines()[-1]
    assert "network" not in errors
