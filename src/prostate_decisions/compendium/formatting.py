"""How tables are stored, and how their cells are shown in notebooks and reports."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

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
}
_NOISE = 1e-13


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Eight significant digits: more than any result means, and few enough to hide the last bits of arithmetic."""
    path.parent.mkdir(parents=True, exist_ok=True)
    floats = frame.select_dtypes("float")
    tidy = frame.assign(**{name: floats[name].mask(floats[name].abs() < _NOISE, 0.0) for name in floats})
    tidy.to_csv(path, index=False, float_format="%.8g", lineterminator="\n", encoding="utf-8")


def read_csv(path: Path) -> pd.DataFrame:
    """A stored table. Only an empty cell is missing, so an arm called NA stays text."""
    return pd.read_csv(path, keep_default_na=False, na_values=[""])


def heading(column: str) -> str:
    """A column's name in words. The name of a parameter stays as it is typed."""
    if str(column).startswith(("p_", "u_", "hr_", "rr_")):
        return column
    text = " ".join(_ACRONYMS.get(word, word) for word in str(column).split("_"))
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
    return [[shown(value, digits) for value in row] for row in frame.itertuples(index=False)]
