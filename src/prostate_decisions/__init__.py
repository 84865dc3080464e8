"""Decision analyses of prostate cancer treatment, rebuilt so that they can be rerun and checked.

The public interface is described in docs/python-api.md. Names load on first use, to keep commands quick to start.
"""

from importlib import import_module
from typing import Any

from .errors import InputError

_HOMES = {
    "Study": "inputs.study",
    "Decision": "api.decision",
    "Compute": "methods.chunks",
    "read_life_table": "inputs.life_tables",
    "read_trial": "inputs.trials",
    "start": "compendium.notebook",
    "Run": "compendium.notebook",
    "fit_censoring": "api.trials",
    "Grid": "api.trials",
    "joint_utility": "api.utilities",
    "joint_states": "api.utilities",
    "compare_rules": "api.utilities",
    "icers": "api.costs",
    "net_benefit": "api.costs",
    "acceptability": "api.costs",
    "calibrate": "calibration.fit",
    "Calibration": "calibration.fit",
    "Prior": "calibration.priors",
    "evpi": "api.information",
    "evppi": "api.information",
}
__all__ = ["InputError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    if name == "start":  # a notebook imports this before its helpers
        import_module(".inputs.project", __name__).let_notebooks_find_their_helpers()
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
