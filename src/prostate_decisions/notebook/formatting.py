"""How tables are stored, and how their cells are shown in notebooks and reports."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..words import is_code_name, words

_ACRONYMS = {
    "qalys": "QALYs",
    "sd": "SD",
    "se": "SE",
    "evpi": "EVPI",
    "evppi": "EVPPI",
    "ed": "ED",
    "gof": "GOF",
    "qaly": "QALY",
    "carlo": "Carlo",
    "s4": "S4",
    "icer": "ICER",
}
_NOISE = 1e-13
# What a spreadsheet would run as a formula. A leading apostrophe keeps it text; a negative number needs none.
_FORMULA = re.compile(r"(?!-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\Z)'*[-=+@]")
_GUARDED = re.compile(r"'+[-=+@]")
_USERS_LABELS = ("arm", "scenario", "study", "trial", "label")
_CODED = ("reading", "calibration", "state", "side_effects", "from", "to")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Eight significant digits: more than any result means, and few enough to hide the last bits of arithmetic."""
    path.parent.mkdir(parents=True, exist_ok=True)
    floats = frame.select_dtypes("float")
    tidy = frame.assign(**{name: floats[name].mask(floats[name].abs() < _NOISE, 0.0) for name in floats})
    tidy = _with_text(tidy, lambda text: f"'{text}" if _FORMULA.match(text) else text)
    tidy.to_csv(path, index=False, float_format="%.8g", lineterminator="\n", encoding="utf-8")


def read_csv(path: Path) -> pd.DataFrame:
    """A stored table. Only an empty cell is missing, so an arm called NA stays text."""
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
    return _with_text(frame, lambda text: text[1:] if _GUARDED.match(text) else text)


def _with_text(frame: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    """A copy with `change` applied to each heading and each cell of text."""

    def changed(cell: Any) -> Any:
        return change(cell) if isinstance(cell, str) else cell

    result = frame.copy()
    for place, kind in enumerate(frame.dtypes):
        if kind.kind == "O":
            cells = [changed(cell) for cell in frame.iloc[:, place]]
            result.isetitem(place, pd.Series(cells, frame.index, kind if kind == "str" else object))
    return result.rename(columns=changed)


def heading(column: str) -> str:
    """A column's name in words. The name of a parameter, or a user's label, stays as it is typed."""
    column = str(column)
    if is_code_name(column):
        return words(column, capital=True)
    if column.startswith(("p_", "u_", "c_", "hr_", "rr_")) or not re.fullmatch("[a-z0-9_]+", column):
        return column
    text = " ".join(_ACRONYMS.get(word, word) for word in column.split("_"))
    return text[:1].upper() + text[1:]


def shown(value: Any, digits: int = 4) -> str:
    """A cell as text: whole numbers in full, others to `digits` significant digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, int | float | np.number):
        return "" if pd.isna(value) else str(value)
    number = float(value)
    if not math.isfinite(number):
        return "" if math.isnan(number) else str(number)
    if abs(number) < _NOISE:
        return "0"
    # Rounding twice keeps a value such as 0.12345 from tipping either way with its last bits.
    number = float(f"{number:.10g}")
    return f"{number:.0f}" if abs(number) >= 10 ** (digits - 1) and digits <= 4 else f"{number:.{digits}g}"


def shown_rows(frame: pd.DataFrame, digits: int) -> list[list[str]]:
    """Every cell as text, with words for our code names. Users' labels stay as they are typed."""

    def cell(column: str, value: Any) -> str:
        text = shown(value, digits)
        coded = column not in _USERS_LABELS and is_code_name(text, or_word=column in _CODED)
        return words(text) if coded else text

    return [list(map(cell, frame.columns, row)) for row in frame.itertuples(index=False)]
