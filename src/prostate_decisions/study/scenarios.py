"""A scenario: a study with some of its settings changed, and perhaps another man."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any, NamedTuple

from ..analysis.decisions import Surveillance
from ..analysis.scenarios import BASE_CASE, named
from ..errors import InputError, prefix_errors
from .calibrated import CALIBRATION_KEYS
from .cautions import cautions
from .inputs import PAPER_OF
from .settings import Settings, misplaced

if TYPE_CHECKING:
    from .study import Study

_FILES = ("trial_file", "radiotherapy_life_table", "surveillance_life_table")
# Scenarios are solved exactly, so a key that sets a simulation's size would do nothing.
_KEYS = [
    key
    for key in Settings.model_fields
    if key.startswith(("surveillance_", "radiotherapy_", "calibration_", "trial_", "reading", "evidence"))
    or key.endswith("_arm")
    if key != "surveillance_men" and not key.endswith("_ranges")
]


class Scenario(NamedTuple):
    study: "Study"
    man: dict[str, Any]  # age and health, where the scenario sets them


def scenario_of(study: "Study", changes: Mapping[str, Any]) -> Scenario:
    """`changes` has params.yaml's keys, and `age` and `health`. A mapping is merged into the study's."""
    if not isinstance(changes, Mapping):
        raise InputError("it must be a mapping, such as {surveillance_overrides: {u_ed: 0.8}}")
    man = {key: changes[key] for key in ("age", "health") if key in changes}
    values = {key: value for key, value in changes.items() if key not in man}
    for key, value in values.items():
        if key in Settings.model_fields and key not in _KEYS:
            raise InputError(f"{key} cannot change an exact solution, so a scenario cannot set it")
        if key not in _KEYS:
            raise InputError(misplaced(key, [*_KEYS, "age", "health"]))
        if isinstance(value, Mapping) and isinstance(before := getattr(study.settings, key), dict):
            values[key] = before | dict(value)
    for file in _FILES:  # another file does not have the study's year or sheet
        if file in values:
            stem = file.removesuffix("_file")
            values = {key: None for key in (f"{stem}_year", f"{stem}_sheet") if key in _KEYS} | values
    same_calibration = None if any(key in values for key in CALIBRATION_KEYS) else study.calibration
    return Scenario(
        replace(study, settings=study.settings.replace(**values), calibrated_by=same_calibration), man
    )


def scenarios_of(
    study: "Study", changes: Mapping[str, Mapping[str, Any]] | None = None
) -> dict[str, Scenario]:
    """The study itself, then each scenario of `changes` or else of its params.yaml."""
    found = {BASE_CASE: Scenario(study, {})}
    place = f"{study.root / 'params.yaml'}, scenarios." if changes is None else "scenario "
    for name, each in named(study.settings.scenarios if changes is None else changes).items():
        with prefix_errors(f"{place}{name}"):
            found[name] = scenario_of(study, each)
    return found


def check_scenarios(study: "Study") -> list[str]:
    """Raise an `InputError` at the first fault in any scenario. Return the cautions, the base case's included."""
    found: list[str] = []
    for name, (changed, man) in scenarios_of(study).items():
        with prefix_errors(f"{study.root / 'params.yaml'}, scenarios.{name}"):
            for key in _FILES:
                file = getattr(changed.settings, key)
                parts = PurePosixPath(file.replace("\\", "/")).parts
                if file != getattr(study.settings, key) and (parts[:1] != ("data",) or ".." in parts):
                    raise InputError(
                        f"{key}: put {file} under data/, where the pipeline tracks a scenario's files"
                    )
            _ = changed.targets, changed.uncalibrated()
            models = changed.radiotherapy(calibrated={}), changed.surveillance()
            Surveillance(models[1], man.get("age", 65), str(man.get("health", "average")))
        texts = [text for each in zip(PAPER_OF, models, strict=True) for text in cautions(changed, *each)]
        found += [
            text if name == BASE_CASE else f"Scenario {name}: {text}" for text in texts if text not in found
        ]
    return found
