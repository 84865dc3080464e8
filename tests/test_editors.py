"""What a user's editor and type checker see of the package."""

import ast
import inspect
import sys
import zipfile

import jedi
import pytest
from helpers import ROOT, run

import prostate_decisions

NAMES = set(dir(prostate_decisions))
PROGRAM = """
from prostate_decisions import Study, evpi, plots, radiotherapy, surveillance

study = Study.open()
gain: float = study.decision("surveillance", age=65).incremental()
study.decision("surveillance", aeg=65)  # call-arg
text: str = evpi(study.scenarios())  # assignment
plots.tornado()  # call-arg
surveillance.solve()  # call-arg
radiotherapy.solve()  # call-arg
from prostate_decisions import Stduy  # attr-defined
"""


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder)
    run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(next(folder.rglob("site-packages")))
    return next(folder.glob("env/*/python" + ".exe" * (sys.platform == "win32")))


def test_the_stub_declares_just_the_public_names():
    stub = ast.parse((ROOT / "src/prostate_decisions/__init__.pyi").read_text(encoding="utf-8"))
    assert {name.asname for line in stub.body[1:] for name in line.names} == NAMES


@pytest.mark.slow
def test_completion_finds_every_name_and_its_arguments_in_the_wheel(unpacked_wheel, tmp_path):
    def editor(code):
        environment = jedi.create_environment(unpacked_wheel, safe=False)
        return jedi.Script(code, project=jedi.Project(tmp_path), environment=environment)

    start = "import prostate_decisions\nprostate_decisions."
    assert {each.name for each in editor(start).complete()} >= NAMES
    (shown,) = editor(f"{start}Study.open().decision(").get_signatures()
    real = prostate_decisions.Study.released().decision
    assert [each.name for each in shown.params] == list(inspect.signature(real).parameters)
    assert shown.docstring(raw=True) == inspect.getdoc(real)


@pytest.mark.slow
def test_a_users_mypy_finds_her_mistakes_and_no_others_with_the_wheel(unpacked_wheel, tmp_path):
    (tmp_path / "hers.py").write_text(PROGRAM)
    command = sys.executable, "-m", "mypy", "--python-executable", unpacked_wheel, "hers.py"
    report = run(*command, cwd=tmp_path, status=1).stdout.splitlines()
    found = [(int(line.split(":")[1]), line.rpartition("[")[2][:-1]) for line in report if ": error:" in line]
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == [(number, line.partition("# ")[2]) for number, line in lines if "# " in line]


def test_importing_the_package_and_its_command_loads_no_numerical_library():
    code = "import sys, prostate_decisions.cli; print(*{'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert run(sys.executable, "-c", code).stdout.strip() == ""


def test_an_answer_for_one_man_loads_no_library_that_it_does_not_need():
    command = sys.executable, "-X", "importtime", "-m", "prostate_decisions", "surveillance", "--age", "65"
    loaded = {line.rpartition("|")[2].strip() for line in run(*command).stderr.splitlines()}
    assert "numba" in loaded
    assert not loaded & {"matplotlib", "scipy.optimize._optimize", "scipy.stats._stats_py", "sklearn"}
