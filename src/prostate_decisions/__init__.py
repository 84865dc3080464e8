"""Decision analyses of prostate cancer treatment, rebuilt so that they can be rerun and checked.

Begin with `Study.open().decision("surveillance", age=65)`; docs/python-api.md lists the rest. Names load on first
use, to keep commands quick to start, so __init__.pyi declares them for editors.
"""

from importlib import import_module
from typing import Any

from . import compat
from .errors import InputError

compat.forward_released_paths()

_HOMES = {
    "Study": "study.study",
    "Decision": "analysis.decision",
    "Declaration": "engine.declaration",
    "Compute": "methods.chunks",
    "read_life_table": "readers.life_tables.read",
    "read_trial": "readers.trials.read",
    "start": "notebook.start",
    "Run": "notebook.run",
    "fit_censoring": "analysis.censoring",
    "Grid": "study.grid",
    "joint_utility": "analysis.utilities",
    "joint_states": "analysis.utilities",
    "compare_rules": "analysis.utilities",
    "icers": "analysis.costs",
    "net_benefit": "analysis.costs",
    "acceptability": "analysis.costs",
    "calibrate": "calibration.fit",
    "calibrate_to_studies": "calibration.fit",
    "with_intervals": "calibration.published",
    "follow_ups": "calibration.published",
    "Calibration": "calibration.result",
    "Prior": "calibration.priors",
    "evpi": "analysis.information",
    "evppi": "analysis.information",
}
_MODULES = ("plots", "radiotherapy", "surveillance")
__all__ = ["InputError", *_HOMES]


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    if name == "start":  # a notebook imports this before its helpers
        import_module(".study.locate", __name__).let_notebooks_find_their_helpers()
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
