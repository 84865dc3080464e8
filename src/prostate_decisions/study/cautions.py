"""Say which of a model's values are valid but look like slips."""

import re
from collections.abc import Iterator
from typing import Any

from ..analysis.decisions import DECISIONS
from ..errors import listed
from ..models.progression import ADDED
from ..readers.files import decode
from ..readers.parameter_files import Input, read_parameters
from .calibrated import CALIBRATION_KEYS
from .inputs import PAPER_OF, StudyInputs
from .paths import released, unwatched
from .settings import Settings

# A value this many times beyond its range is more likely a wrong unit than an opinion.
_TIMES_TOO_FAR, _TIMES_TOO_LOW_A_UTILITY = 3, 2
# No treatment or death is priced this far from a QALY in the same currency.
_TIMES_TOO_CHEAP, _TIMES_TOO_DEAR = 1000, 100
_ONE_OFF_COSTS = ("c_surgery", "c_radiotherapy", "c_cancer_death")
_MONEY_WITH_THREE_DECIMALS = re.compile(
    r"\b(c_\w+|willingness_to_pay) *[:=] *([1-9]\d{0,2}\.\d{3})(?![\deE])"
)


def cautions(study: StudyInputs, decision: str, model: Any, evidence: str | None = None) -> list[str]:
    """A sentence for each doubtful value, which says why it is doubted."""
    paper = read_parameters(released() / f"data/{PAPER_OF[decision]}/parameters.csv")
    return [
        *_far_from_usual(study, decision, model, paper, evidence),
        *_ending_all_cancer_deaths(decision, model, paper),
        *(
            text
            for name, text in _written_with_points(study, model).items()
            if name in vars(model.parameters)
        ),
        *_without_effect(study, decision, paper, evidence),
    ]


def thousands_read_as_decimals(text: str) -> dict[str, str]:
    """A warning for each amount of money in `text` that is written like 15.000."""
    return {
        name: f"{name} is written {number}, which is read as {float(number):g}. If the point marks thousands, write"
        f" {number.replace('.', '')}."
        for name, number in _MONEY_WITH_THREE_DECIMALS.findall(re.sub("#.*", "", text))
    }


def _far_from_usual(
    study: StudyInputs, decision: str, model: Any, paper: dict[str, Input], evidence: str | None
) -> Iterator[str]:
    own_ranges = getattr(study.settings, f"{decision}_ranges")
    updated = study.updated_values(decision, evidence)
    for name, row in (paper | {"cost_discount_rate": paper["discount_rate"]}).items():
        value, stated = getattr(model.parameters, name), own_ranges.get(name, row.range)
        low, high = stated or (row.value, row.value)
        if value in (None, updated.get(name)):
            continue
        if name.startswith("u_"):
            far, advice = value < low / _TIMES_TOO_LOW_A_UTILITY, "Is it a disutility? 1 is full health"
        elif name.startswith(("p_", "hr_", "rr_")) or name.endswith("discount_rate"):
            far = value != 0 and not low / _TIMES_TOO_FAR <= value <= high * _TIMES_TOO_FAR
            advice = f"Its unit is {row.unit}"
            if value > high and name.startswith("p_"):
                advice += f"; for {value:g}%, write {value / 100:g}"
            elif value > high and name.endswith("discount_rate"):
                advice += f", so this is {100 * value:g}%; for {10 * value:g}%, write {value / 10:g}"
        else:
            continue
        if far:
            usual = (
                f"outside its range, {low:g} to {high:g}" if stated else f"from the released {row.value:g}"
            )
            yield f"{name} is {value:g} in the {decision} model, which is far {usual}. {advice}."


def _ending_all_cancer_deaths(decision: str, model: Any, paper: dict[str, Input]) -> Iterator[str]:
    def strategies_without_deaths(model: Any) -> set[str]:
        outcomes = DECISIONS[decision](model, None, "average").outcomes()
        return set(outcomes["strategy"][outcomes["cancer_mortality"] < 1e-12])

    for name, row in paper.items():
        if name.startswith("p_") and getattr(model.parameters, name) == 0:
            restored = model.with_values(**{name: row.value})
            if spared := strategies_without_deaths(model) - strategies_without_deaths(restored):
                yield (
                    f"{name} is 0 in the {decision} model, so no man dies of the cancer under {listed(sorted(spared))}:"
                    f" the model's only way to that death passes through this step ({row.description.lower()})."
                )


def threshold_cautions(study: StudyInputs, decision: str, model: Any) -> list[str]:
    """Doubts about the willingness to pay. They stand apart, so that only the stages which use it depend on it."""
    threshold, written = study.settings.willingness_to_pay, _written_with_points(study, model)
    if "willingness_to_pay" in written:
        return [written["willingness_to_pay"]]
    costs = {name: getattr(model.parameters, name, 0) for name in _ONE_OFF_COSTS if name not in written}
    return [
        f"{name} is {cost:,g} in the {decision} model, while a QALY is valued at {threshold:,g}. Are both in the same"
        " unit of money?"
        for name, cost in costs.items()
        if cost and threshold and not 1 / _TIMES_TOO_CHEAP <= cost / threshold <= _TIMES_TOO_DEAR
    ]


def _written_with_points(study: StudyInputs, model: Any) -> dict[str, str]:
    file = study.root / "params.yaml"
    with unwatched():  # a stage depends on some of this file's keys, and not on its text
        return (
            thousands_read_as_decimals(decode(file.read_bytes(), file))
            if model.has_costs and file.is_file()
            else {}
        )


def _without_effect(
    study: StudyInputs, decision: str, paper: dict[str, Input], evidence: str | None
) -> Iterator[str]:
    """What the user has set that the chosen evidence does not use."""
    settings, defaults, updated = study.settings, Settings(), study.updated_values(decision, evidence)
    with unwatched():  # no result rests on these, which is the point
        if not updated:
            own = {
                *settings.surveillance_overrides,
                *settings.surveillance_ranges,
                *settings.surveillance_distributions,
            }
            idle = [name for name in ADDED if name in own and decision == "surveillance"]
            if idle and settings.evidence == "paper":
                yield f"Only 'evidence: updated' has progression, so Liu's model ignores {listed(idle)}."
            return
        trial = [
            key
            for key in CALIBRATION_KEYS
            if not key.startswith(("seed", "calibration_men", "radiotherapy_"))
        ]
        keys = ["reading"] if decision == "surveillance" else trial
        idle = [key for key in keys if getattr(settings, key) != getattr(defaults, key)]
        if decision == "radiotherapy" and not idle and not study.is_released(settings.trial_file):
            idle.append(f"your changes to {settings.trial_file}")
        rows = study.inputs(PAPER_OF[decision])
    edited = (
        name for name in updated if name in paper and name in rows and rows[name].value != paper[name].value
    )
    idle += [f"{name} in data/{PAPER_OF[decision]}/parameters.csv" for name in edited]
    if idle:
        yield f"The updated {decision} model is fitted to the later studies, so it ignores {listed(idle)}."
