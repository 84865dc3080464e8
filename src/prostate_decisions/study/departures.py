"""Say how a model differs from the released one."""

from collections.abc import Container
from typing import Any

from .study import Study


def _text(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "none" if value is None else str(value)


def departures(study: Study, decision: str, model: Any, set_here: Container[str] = ()) -> list[str]:
    """A line for each value or distribution that is not the released one, with its unit and where it came from."""
    released, inputs = getattr(Study.released(), decision)(), study.parameters(decision)
    lines = []
    for name, value in vars(model.parameters).items():
        was, unit = getattr(released.parameters, name), f" {inputs[name].unit}" if name in inputs else ""
        origin = "--set" if name in set_here else study.origin(decision, name)
        if value != was:
            lines.append(f"{name} = {_text(value)}{unit} (released: {_text(was)}), from {origin}")
        elif name in getattr(study.settings, f"{decision}_distributions"):
            lines.append(f"{name} is drawn as {model.distribution(name)}, from params.yaml")
    return lines
