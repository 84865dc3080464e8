"""Say which of a model's values look like mistakes."""

from typing import Any

from ..readers.parameter_files import read_parameters
from .inputs import PAPER_OF, StudyInputs
from .paths import released

# A value this many times beyond its range is more likely a wrong unit than an opinion.
_TIMES_TOO_FAR, _TIMES_TOO_LOW_A_UTILITY = 3, 2


def cautions(study: StudyInputs, decision: str, model: Any, evidence: str | None = None) -> list[str]:
    """A sentence for each value that is far outside its stated range or, if it has none, far from the paper's."""
    own_ranges, updated = (
        getattr(study.settings, f"{decision}_ranges"),
        study.updated_values(decision, evidence),
    )
    found = []
    for name, row in read_parameters(released() / f"data/{PAPER_OF[decision]}/parameters.csv").items():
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
