"""Begin a notebook: apply its parameters to the study's settings, and give it a `Run`."""

import ast
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import pandas as pd

from ..errors import InputError, listed, prefix_errors, unknown_name
from ..methods.validated import Validated
from ..study.calibrated import StoredCalibration, calibration_of
from ..study.locate import enclosing_study
from ..study.paths import is_study, template, watched
from ..study.settings import MACHINE_SETTINGS, Settings
from ..study.study import Study
from .formatting import shown
from .run import Run, relay_warnings
from .stages import OUTPUT_VARIABLE, SETTING_EVENT, TRIAL_VARIABLE, read_stages, stage_is_released

# Earlier releases of these notebooks take the structure of Liu's model for granted, and do not ask for it.
_LIUS_NOTEBOOKS = re.compile(r"(0[6-9]|16)_surveillance_")
# A copy under another name is known by the helpers that it imports.
_LIUS_HELPERS = re.compile(
    r"support\.(gap_results|surveillance_(model|sensitivity|probabilistic|validation)_claims)"
)


class _Options(Validated):
    quick: bool = True
    output_dir: str | None = None
    change: str | list[str] | None = None


class _WatchedSettings:
    """Tells the pipeline of each setting that is used, so that no dependency can go untracked."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def __getattr__(self, name: str) -> Any:
        if name in Settings.model_fields and name not in MACHINE_SETTINGS and watched.get():
            sys.audit(SETTING_EVENT, name)
        return getattr(self._settings, name)


def start(name: str, namespace: Mapping[str, Any]) -> Run:
    """Begin a notebook: read params.yaml, cut it to the quick sizes if asked, then apply the notebook's parameters.

    On its own a notebook writes under scratch/, so it never touches the pipeline's outputs.

    Parameters
    ----------
    name : str
        The notebook's name, without ".ipynb".
    namespace : mapping
        The notebook's `globals()`. It may hold `quick`, `output_dir`, `change` and any key of params.yaml.

    Returns
    -------
    Run

    Examples
    --------
    >>> run = start("my_analysis", {"quick": False, "change": "surveillance_overrides.u_ed=0.8"})
    >>> run.study.decision("surveillance").values["u_ed"]
    0.8
    """
    study = Study.open(enclosing_study() or template())
    stage = read_stages(study.root).get(name) if is_study(study.root) else None
    trial = TRIAL_VARIABLE in os.environ
    keys = (*(stage.parameters if stage and not trial else Settings.model_fields), *MACHINE_SETTINGS)
    with prefix_errors(f"{name}.ipynb"):
        _refuse_unknown(namespace.get("In", []), (*keys, *_Options.model_fields))
        options = _Options.build({key: namespace[key] for key in _Options.model_fields if key in namespace})
        given = {key: namespace[key] for key in keys if namespace.get(key) is not None}
        base = study.settings.shrunk() if options.quick else study.settings
        changes = [options.change] if isinstance(options.change, str) else options.change or []
        settings = base.replace(**given).changed(changes, keys)
    output = Path(options.output_dir or os.environ.get(OUTPUT_VARIABLE) or study.root / "scratch")
    if options.quick and output.resolve() == study.root.resolve():
        raise InputError(
            f"{name}.ipynb: output_dir is the study itself, and a quick run must not replace its full-size"
            " outputs"
        )
    remarks = []
    if options.quick:
        remarks.append(
            "Quick run: simulations are cut to small sizes. Set quick = False for the paper's sizes."
        )
    for key, value in given.items():
        if isinstance(value, dict) and (lost := [each for each in getattr(base, key) if each not in value]):
            remarks.append(
                f"Warning: {key} replaces the whole mapping in params.yaml, so its {listed(lost)} no longer"
                f' applies. To change one value and keep the rest, set change = "{key}.NAME=VALUE".'
            )
    pd.options.display.float_format = shown
    pd.options.display.max_columns = pd.options.display.max_colwidth = 200

    modules = (each.__name__ for each in namespace.values() if isinstance(each, ModuleType))
    if settings.evidence == "updated" and (
        _LIUS_NOTEBOOKS.match(name) or any(map(_LIUS_HELPERS.match, modules))
    ):
        remarks.append(
            "This notebook rebuilds Liu's own results, so it uses his model and not the updated one."
        )
        settings = settings.replace(evidence="paper")
    full_size = settings.replace(calibration_men=study.settings.calibration_men)
    # In the pipeline an earlier stage has just calibrated. Anywhere else the stored tables may be stale.
    piped = OUTPUT_VARIABLE in os.environ
    calibration = StoredCalibration(study.root) if piped else calibration_of(Study(study.root, full_size))
    as_released = stage_is_released(study.root, settings, name, options.quick)
    if stage or trial:
        settings, full_size = (cast(Settings, _WatchedSettings(each)) for each in (settings, full_size))
    run = Run(name, Study(study.root, settings, calibration), options.quick, output, as_released)
    if options.quick:
        run.full_size = Study(study.root, full_size, None if piped else calibration)
    for text in remarks:
        run.say(text)
    relay_warnings(run)
    return run


def _refuse_unknown(cells: list[str], valid: tuple[str, ...]) -> None:
    """papermill only warns of a parameter that the notebook lacks, so read the cell that it injected."""
    for source in (cell for cell in cells if cell.startswith("# Parameters\n")):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id not in valid:
                raise InputError(unknown_name(node.id, valid, "parameter"))
