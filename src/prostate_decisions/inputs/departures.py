"""Say how a model differs from the released one, and which of its values look like mistakes."""

from collections.abc import Container
from typing import Any

from .study import PAPER_OF, Study

# A value this many times beyond its range is more likely a wrong unit than an opinion.
_TIMES_TOO_FAR, _TIMES_TOO_LOW_A_UTILITY = 3, 2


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


def cautions(study: Study, decision: str, model: Any, evidence: str | None = None) -> list[str]:
    """A sentence for each value that is far outside its stated range or, if it has none, far from the paper's."""
    own_ranges, updated = (
        getattr(study.settings, f"{decision}_ranges"),
        study.updated_values(decision, evidence),
    )
    found = []
    for name, row in Study.released().inputs(PAPER_OF[decision]).items():
        value = getattr(model.parameters, name)
        stated = own_ranges.get(name, row.range)
        low, high = stated or (row.value, row.value)
        if not name.startswith(("p_", "u_", "hr_", "rr_", "discount")) or value in (0, updated.get(name)):
            continue
        if name.startswith("u_"):
            far, advice = value < low / _TIMES_TOO_LOW_A_UTILITY, "Is it a disutility? 1 is full health"
        else:
            far = not low / _TIMES_TOO_FAR <= value <= high * _TIMES_TOO_FAR
            advice = f"Its unit is {row.unit}"
            if value > high and name.startswith(("p_", "discount")):
                advice += f"; for {value:g}%, write {value / 100:g}"
        if far:
            usual = (
                f"outside its range, {low:g} to {high:g}" if stated else f"from the released {row.value:g}"
            )
            found.append(f"{name} is {value:g} in the {decision} model, which is far {usual}. {advice}.")
    return found
