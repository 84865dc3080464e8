"""Say how a model differs from the released one."""

from collections.abc import Container
from typing import Any

from ..errors import listed
from .cautions import cautions, threshold_cautions
from .inputs import PAPER_OF
from .scenarios import Scenario
from .study import Study


def _text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "none" if value is None else str(value)


def departures(study: Study, decision: str, model: Any, set_here: Container[str] = ()) -> list[str]:
    """A line for each value or distribution that is not the released one, with its unit and where it came from."""
    released = getattr(Study.released(), decision)(evidence=study.settings.evidence)
    inputs, lines = study.parameters(decision), []
    if fitted := study.updated_values(decision):
        lines.append(f"evidence = updated, which sets {listed(fitted)}")
    for name, value in vars(model.parameters).items():
        was, unit = getattr(released.parameters, name), f" {inputs[name].unit}" if name in inputs else ""
        origin = "--set" if name in set_here else study.origin(decision, name)
        if value != was:
            lines.append(f"{name} = {_text(value)}{unit} (released: {_text(was)}), from {origin}")
        elif name in getattr(study.settings, f"{decision}_distributions"):
            lines.append(f"{name} is drawn as {model.distribution(name)}, from params.yaml")
    return lines


def notes_on(scenario: Scenario) -> list[str]:
    """Where a scenario's inputs come from, how they differ from the released ones, and any doubts about them."""
    study, man = scenario
    if study.root == Study.released().root:
        return ["the inputs as released."]
    lines = [f"{study.root / 'params.yaml'}", *(f"{key} = {value}" for key, value in man.items())]
    for decision in reversed(PAPER_OF):
        model, read = getattr(study, decision)(), study.life_table(decision)
        if read.table.qx != Study.released().life_table(decision).table.qx:
            lines.append(f"{decision}: life table {read.table.name}: {'; '.join(read.notes)}")
        lines += [f"{decision}: {text}" for text in departures(study, decision, model)]
        doubts = cautions(study, decision, model) + threshold_cautions(study, decision, model)
        lines += [f"Warning: {text}" for text in doubts]
    return lines + [f"Warning: {text}" for text in study.calibration.warnings]
