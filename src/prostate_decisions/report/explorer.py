"""The tables of 22_explorer_data, laid out for explore.html."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..notebook.claims import published
from ..notebook.formatting import read_csv
from ..words import words

_LASTING = "after_radiotherapy_months"
_STATES = {
    "u_biochemical": "A rising PSA after surgery",
    "u_no_disease": "No sign of cancer after surgery",
    "u_long_after_radiotherapy": "Recovered from radiotherapy",
}
_DECISIONS: dict[str, dict[str, Any]] = {
    "surveillance": {
        "strategies": ("surgery", "surveillance"),
        "comparison": "Surgery minus surveillance",
        "sign": 1,  # turns the lead of treatment at once into the paper's difference
        "treatment": "surgery",
        "paper": "liu2012",
        "claim": "abstract.qalys.as_written",
        "printed": "Liu prints {} QALYs for a man of 65 in average health.",
        "ageLabel": "Age at diagnosis",
        "studied": (50, 75),
        "about": "With low-risk cancer: operate now, or keep watch and operate later if need be (Liu 2012).",
    },
    "radiotherapy": {
        "strategies": ("adjuvant", "salvage"),
        "comparison": "Salvage minus adjuvant",
        "sign": -1,
        "treatment": "radiotherapy",
        "paper": "wallis2017",
        "claim": "abstract.difference",
        "printed": "Wallis prints {} quality-adjusted months for a whole cohort, of mixed ages.",
        "ageLabel": "Age at surgery",
        "about": "With adverse findings at surgery: irradiate at once, or only if the PSA rises (Wallis 2017).",
    },
}


def explorer_data(root: Path) -> dict[str, Any]:
    """By decision; empty if the study lacks the tables."""
    names = ("readings", "starting_values", *_DECISIONS)
    paths = [root / f"reports/tables/extensions/explorer_{name}.csv" for name in names]
    if not all(path.is_file() for path in paths):
        return {}
    readings, starts, *tables = map(read_csv, paths)
    data = {}
    for (name, about), table in zip(_DECISIONS.items(), tables, strict=True):
        states = [column for column in table if column.startswith("in:")]
        men: dict[str, list[Any]] = {}
        for row in table.to_dict("records"):
            arms = men.setdefault(f"{row.pop('reading')} {row.pop('health')} {row.pop('age')}", [None, None])
            side, years = (
                about["strategies"].index(row.pop("strategy")),
                [row.pop(each) or 0 for each in states],
            )
            arms[side] = row | {"years": years}
        start = starts[starts["decision"] == name]
        values, ages = dict(zip(start["parameter"], start["value"], strict=True)), sorted(set(table["age"]))
        span = f"{values['horizon_years']:g} years" if "horizon_years" in values else "a lifetime"
        data[name] = about | {
            "names": [words(strategy, capital=True) for strategy in about["strategies"]],
            "ages": ages,
            "age": min(ages, key=lambda age: abs(age - values.get("age", 65))),
            "horizon": f"Over {span}. QALYs are discounted at {100 * values['discount_rate']:.3g}% a year.",
            "printed": about["printed"].format(published(root, about["paper"])[about["claim"]]["published"]),
            **_assumed(start, values),
            "readings": readings[readings["decision"] == name].to_dict("records"),
            "utilities": [
                row | {"description": _state(row["parameter"], row["description"])}
                for row in start[start["parameter"].str.startswith("u_")].to_dict("records")
            ],
            "states": [[f"u_{part}" for part in state.removeprefix("in:").split("+")] for state in states],
            "men": men,
        }
    return data


def _assumed(start: pd.DataFrame, values: Mapping[str, float]) -> dict[str, str]:
    """In sentences: how long life after radiotherapy is `lasting` worse, and which other inputs are `assumed`."""
    status, lasting = dict(zip(start["parameter"], start["status"], strict=True)), ""
    if months := values.get(_LASTING):
        span = "for life" if months >= 1200 else f"for {months:g} months"
        lasting = (
            f"We assume that the lower utility after radiotherapy lasts {span}; the appendix does not say."
            if status[_LASTING] == "assumed"
            else f"In this study the lower utility after radiotherapy lasts {span}."
        )
    sentences = []
    for kind, whose in (("assumed", "ours"), ("changed", "this study's")):
        rows = start[(start["status"] == kind) & (start["parameter"] != _LASTING)]
        if len(rows):
            sentences.append(
                f"These inputs are {whose}, not the paper's: {'; '.join(rows['description']).lower()}."
            )
    return {"lasting": lasting, "assumed": " ".join(sentences)}


def _state(parameter: str, description: str) -> str:
    """What a utility is of: "Utility with metastasis" becomes "Metastasis"."""
    text = re.sub("^Utility (with )?", "", _STATES.get(parameter, description))
    return text[:1].upper() + text[1:]
