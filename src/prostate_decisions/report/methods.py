"""The inputs that a study really used, from which the paper writes its methods."""

from pathlib import PureWindowsPath

from ..notebook.formatting import shown
from ..study.inputs import PAPER_OF, StudyInputs
from ..study.paths import released
from ..study.settings import Settings
from ..words import words
from .outputs import Content

_DEFAULTS = Settings()


def methods_used(study: StudyInputs) -> Content:
    """What the paper states about each model, the trial and the evidence. It builds no model, so calibrates none."""
    settings = study.settings
    return {decision: _model(study, decision) for decision in PAPER_OF} | {
        "trial": _own_file(study, "trial_file"),
        "arms": [settings.adjuvant_arm, settings.salvage_arm],
        "utilities": _own_file(study, "utilities_file"),
        "calibration_years": f"{settings.calibration_years:g}",
        "best_share": _per_cent(settings.calibration_best_share),
        "threshold": f"{settings.willingness_to_pay:,.10g}" if settings.willingness_to_pay else "",
        "reading_in_words": words(settings.reading),
        "scenarios": list(settings.scenarios),
        **settings.model_dump(include={"calibration_method", "reading", "evidence", "psa_solver"}),
    }


def _per_cent(share: float) -> str:
    return f"{100 * share:g}%"


def _own_file(study: StudyInputs, key: str) -> str:
    """The name of the file that a setting gives, or "" if that is the released one, unedited."""
    name = getattr(study.settings, key)
    return "" if name == getattr(_DEFAULTS, key) and study.is_released(name) else PureWindowsPath(name).name


def _model(study: StudyInputs, decision: str) -> Content:
    settings, rows = study.settings, study.parameters(decision)
    as_released = StudyInputs(released(), Settings(evidence=settings.evidence))
    given = {name: row.value for name, row in as_released.parameters(decision).items()}
    values = {name: row.value for name, row in rows.items()} | getattr(settings, f"{decision}_overrides")
    own = [name for name in rows if values[name] != given.get(name)]
    horizon, loss = values.get("horizon_years"), values.get("after_radiotherapy_months")
    cost_rate = values["cost_discount_rate"]
    return {
        "own": own,
        "own_rows": [
            [
                rows[name].description,
                rows[name].unit,
                *("" if each is None else shown(each) for each in (given.get(name), values[name])),
            ]
            for name in own
        ],
        "own_distributions": [
            rows[name].description for name in getattr(settings, f"{decision}_distributions") if name in rows
        ],
        "discount": _per_cent(values["discount_rate"]),
        "cost_discount": _per_cent(values["discount_rate"] if cost_rate is None else cost_rate),
        "costs": any(value for name, value in values.items() if name.startswith("c_")),
        "horizon": f"{horizon:g} years" if "horizon_years" in own or decision == "radiotherapy" else "",
        "loss_months": f"{loss:g}" if loss is not None and loss < 12 * values["horizon_years"] else "",
        "age": f"{values.get('age', 0):g}",
        "age_adjusted": bool(values.get("age_adjusted")),
        "salvaged": _per_cent(values["p_salvage"]) if "p_salvage" in own else "",
        "life_table": _own_file(study, f"{decision}_life_table"),
        "life_table_year": getattr(settings, f"{decision}_life_table_year") or "",
    }
