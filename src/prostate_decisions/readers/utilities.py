"""Read measured utilities of side effects, alone and together."""

import re
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, listed, unknown_name
from .cells import is_number, key
from .tables import read_columns

SIDE_EFFECTS = {
    "ED": "erectile dysfunction",
    "UI": "urinary incontinence",
    "UO": "urinary obstruction",
    "BD": "bowel dysfunction",
}
_NAMES = {key(name): code for code, words in SIDE_EFFECTS.items() for name in (code, words)}
_NAMES["incontinence"] = "UI"


class Measured(NamedTuple):
    utility: float
    status: str
    source: str


def read_utilities(path: Path, sheet: str | None = None) -> dict[tuple[str, ...], Measured]:
    """Utilities by state, from columns state (such as ED or ED+UI) and utility, with status and source optional."""
    headings = {"state": "(health)?state", "utility": "utility(percent)?"}
    table, columns = read_columns(path, sheet, headings, "utilities_sheet")
    remarks = table.columns("status"), table.columns("source")
    measured: dict[tuple[str, ...], Measured] = {}
    for row in table.rows:
        parts = re.split(r"\+|&|,| and ", row.text(columns["state"]), flags=re.I)
        if not is_number(row.text(columns["utility"])) and not all(key(part) in _NAMES for part in parts):
            continue  # a footnote
        for part in parts:
            if key(part) not in _NAMES:
                cause = unknown_name(part.strip(), _NAMES, "side effect")
                raise table.error(row, f"{cause}; use {listed(SIDE_EFFECTS)}")
        state = tuple(code for code in SIDE_EFFECTS if code in {_NAMES[key(part)] for part in parts})
        if state in measured:
            raise table.error(row, f"{'+'.join(state)} is given twice")
        status, source = (row.text(found[0]) if found else "" for found in remarks)
        utility = table.probability(row, columns["utility"])
        measured[state] = Measured(utility, status or "yours", source or path.name)
    if missing := [code for code in SIDE_EFFECTS if (code,) not in measured]:
        raise InputError(f"{table.sheet.place}: there is no row for {listed(missing)} alone")
    if len(measured) == len(SIDE_EFFECTS):
        raise table.header_error("it needs at least one joint state, such as ED+UI, to compare the rules on")
    return measured
