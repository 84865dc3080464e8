"""Work out whom a life table, or one of its columns or rows, is about."""

import re
from typing import Literal

from .tables import Table

Sex = Literal["males", "females", "both sexes"]

_WORDS: dict[Sex, set[str]] = {
    "males": {
        "male",
        "males",
        "men",
        "hommes",
        "masculin",
        "männer",
        "männlich",
        "hombres",
        "maschi",
        "mannen",
    },
    "females": {
        "female",
        "females",
        "women",
        "femmes",
        "féminin",
        "frauen",
        "weiblich",
        "mujeres",
        "femmine",
        "vrouwen",
    },
    "both sexes": {"both", "persons", "total"},
}
_CODES: dict[str, Sex] = {"m": "males", "f": "females", "w": "females", "t": "both sexes"}


def sexes_named(text: str) -> list[Sex]:
    words = set(re.findall(r"[^\W\d_]+", text.casefold()))
    return [sex for sex, names in _WORDS.items() if words & names]


def sex_in(text: str) -> Sex | None:
    """The one sex that `text` names, if it names just one."""
    named = sexes_named(text)
    single = [sex for sex in named if sex != "both sexes"] or named
    return single[0] if len(single) == 1 else None


def sex_of_cell(cell: str) -> Sex | None:
    return _CODES.get(cell.casefold()) or sex_in(cell)


def sex_of_column(table: Table, column: int, file_name: str) -> Sex | None:
    """From the nearest label: its heading, the labels above it, the titles, the sheet's name, the file's name."""
    heading = table.header.text(column)
    if sex := sex_in(heading) or _CODES.get(re.split(r"[\s_]", heading.casefold())[-1]):
        return sex
    for row in reversed(table.above):
        labelled = [(place, sex) for place, cell in enumerate(row.cells) if (sex := sex_in(cell))]
        if len({sex for _, sex in labelled}) > 1 and table.sheet.aligned_by_count:
            return None  # spaces do not say which columns a label stands over
        to_the_left = [sex for place, sex in labelled if place <= column]
        if len({sex for _, sex in labelled}) > 1:
            return to_the_left[-1] if to_the_left else None
        # A title's "total" or "persons" is too weak to overrule a sex named further off.
        if labelled and (labelled[0][1] != "both sexes" or "both" in " ".join(row.cells).casefold()):
            return labelled[0][1]
    return sex_in(table.sheet.name) or sex_in(file_name)
