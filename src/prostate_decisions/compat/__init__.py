"""What only programs written against an earlier release use. Nothing else in the package depends on this folder.

Importing a path of `MOVED` gives a forwarder: a module that looks each name up where it now lives.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = "prostate_decisions"

# A released path, and the modules that now hold its names. A path with none is a folder.
MOVED = {
    "api": [],
    "api.costs": ["analysis.costs"],
    "api.decision": ["analysis.decision"],
    "api.information": ["analysis.information"],
    "api.probabilistic": ["analysis.probabilistic"],
    "api.trials": ["analysis.censoring", "study.grid"],
    "api.utilities": ["analysis.utilities"],
    "compendium": [],
    "compendium.claims": ["notebook.claims"],
    "compendium.formatting": ["notebook.formatting"],
    "compendium.notebook": ["notebook.run", "notebook.start"],
    "compendium.plots": ["plots.parts"],
    "compendium.records": ["notebook.records"],
    "compendium.stages": ["notebook.stages"],
    "compendium.style": ["plots.style"],
    "compendium.words": ["words"],
    "inputs": [],
    "inputs.life_tables": ["readers.life_tables.read"],
    "inputs.parameter_files": ["readers.parameter_files"],
    "inputs.project": ["study.paths", "study.locate"],
    "inputs.settings": ["study.settings"],
    "inputs.study": ["study.study", "study.inputs"],
    "inputs.tables": ["readers.tables"],
    "inputs.trials": ["readers.trials.read"],
    "inputs.utilities": ["readers.utilities"],
    "methods.sensitivity": ["methods.one_way", "compat.sensitivity"],
    "radiotherapy": ["compat.radiotherapy"],
    "radiotherapy.analyses": ["compat.radiotherapy"],
    "radiotherapy.calibration": ["calibration.grid"],
    "radiotherapy.exact": ["compat.radiotherapy"],
    "radiotherapy.model": ["compat.radiotherapy"],
    "radiotherapy.simulation": ["compat.radiotherapy"],
    "surveillance": ["compat.surveillance"],
    "surveillance.analyses": ["compat.surveillance"],
    "surveillance.exact": ["compat.surveillance"],
    "surveillance.model": ["compat.surveillance"],
    "surveillance.simulation": ["compat.surveillance"],
    "surveillance.transitions": ["compat.surveillance"],
}


class _Forwarders:
    """A finder and loader for Python's import system."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        if package != _PACKAGE or path not in MOVED:
            return None
        return ModuleSpec(name, self, is_package="." not in path)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own kind of module will do."""

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.partition(".")[2]
        for home in MOVED[path]:
            names = vars(import_module(f"{_PACKAGE}.{home}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})
        if MOVED[path]:  # importing a released model also gave its modules, as in surveillance.model.READINGS
            for inner in (each for each in MOVED if each.startswith(f"{path}.")):
                import_module(f"{_PACKAGE}.{inner}")


def forward_released_paths() -> None:
    """Let the paths of `MOVED` be imported."""
    sys.meta_path.append(_Forwarders())
