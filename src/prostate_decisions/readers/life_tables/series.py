"""Take a table apart into series: one measure of one sex in one period, against age."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ..cells import is_number, key, plain
from ..directions import Pairs, columns_called, fill_down, values_in
from ..files import Row
from ..tables import Table
from .blocks import Block
from .labels import heads_ages, heads_years, is_period, is_value, measure_in_title, measure_of, period_in
from .sexes import Sex, sex_of_cell, sex_of_file, sex_of_heading, sex_of_title, sexes_named

T = TypeVar("T")
SOURCES = ("qx", "mx", "lx", "deaths", "Lx")  # what mortality can be read from, best first
_VALUE_HEADING = r"(obs|numeric)?value|valeur|wert|valor|total|rate|number"
_SEX_HEADING = r"sexe?|sexo|sesso|gender|geschlecht|geslacht"


class Series(NamedTuple):
    block: Block
    rows: list[Row]
    column: int
    measure: str
    sex: Sex | None
    period: str | None
    label: str  # the words that name the measure
    stated: str | None  # the measure that those words name, which the user may have overruled
    only_checks: bool  # the user named other columns, so this one serves only to check those

    @property
    def table(self) -> Table:
        return self.block.table

    @property
    def is_source(self) -> bool:
        return self.measure in SOURCES and not self.only_checks

    def option(self, measure: str = "") -> str:
        """The option that names this column, and that of its ages if no heading does."""
        ages = self.block.ages[0]
        age = "" if any(map(heads_ages, self.table.headings[ages])) else f"age={ages + 1},"
        return f"--columns {age}{measure or self.measure.lower()}={self.column + 1}"


def label_columns(block: Block) -> dict[str, int]:
    """The columns whose cells give each row's sex, period or measure. Once-written labels are filled down."""
    found: dict[str, int] = {}
    filled = []
    for column, headings in enumerate(block.table.headings):
        if column not in block.ages:
            values = [value for value in values_in(block.rows, column) if value]
            if kind := _kind_of_labels(headings, values, len(block.rows)):
                filled.append(column)
                if kind not in found or (kind == "sex" and _heads_sexes(headings)):
                    found[kind] = column
    fill_down(block.rows, filled)
    return found


def _heads_sexes(headings: list[str]) -> bool:
    return any(re.fullmatch(_SEX_HEADING, key(cell)) for cell in headings)


def _kind_of_labels(headings: list[str], values: list[str], rows: int) -> str | None:
    """sex, period, measure or other. None for a column of figures, over which a wider heading may say 'Sex'."""
    if not values or (is_value(values[0]) and (len(values) > rows / 2 or any(map(measure_of, headings)))):
        return None
    if _heads_sexes(headings) and len(values) < 10:
        return "sex"
    if any(map(heads_years, headings)) and not any(map(measure_of, headings)):
        is_year = period_in(values[0]) or not is_number(values[0]) or key(headings[-1]) == "year"
        return "period" if is_year else None
    if is_value(values[0]) or not any(map(str.isalpha, values[0])) or values[0] in ("NA", "NaN"):
        return None
    sexes = set(map(sex_of_cell, values[:20]))
    if None not in sexes and sexes != {"both sexes"} and (len(sexes) > 1 or all(map(sexes_named, values))):
        return "sex"
    measures = set(map(measure_of, values)) if len(values) < 50 else set()
    return "measure" if measures & {"qx", "mx", "lx", "ex", "deaths"} else "other"


def series_in(
    block: Block, rows: list[Row], labels: Mapping[str, int], named: Pairs, file_name: str
) -> list[Series]:
    """Every series in these rows of the block. `named` has the user's heading or number for each measure."""
    places, groups = [labels.get(kind) for kind in ("measure", "sex", "period")], defaultdict(list)
    for row in rows:
        measure, sex_cell, period_cell = ("" if n is None else row.text(n) for n in places)
        groups[measure, plain(sex_cell), plain(period_cell)].append(row)  # lx and Lx differ by case
    in_rows = {measure_of(label) for label, _, _ in groups}
    headed = _measures(block, labels)
    roles = [(n, role) for role, name in named.items() for n in columns_called(name, block.table.headings)]
    measures = dict(roles) | {n: measure for n, (measure, _) in headed.items()}
    titles = [*filter(is_period, block.titles[::-1]), block.sheet.name, *block.titles]
    found, names_source = [], any(role in SOURCES for role in named)
    for column in sorted(measures):
        peers = sorted(n for n in measures if measures[n] == measures[column])
        sex = _sex_of_column(block, column, peers, file_name)
        period = _label_over(block, column, peers, _period_of_heading) or _first(period_in, titles)
        by_heading, words = headed.get(column, ("", block.table.header.text(column)))
        for (row_label, _, row_period), own in groups.items():
            stated = by_heading or measure_of(row_label)
            # Where rows name their measures, the user's qx is that column's rows of qx.
            other_rows = in_rows - {measure_of(row_label)}
            fitting = [role for n, role in roles if n == column and role not in other_rows]
            measure = fitting[0] if fitting else stated or "other"
            only_checks = not fitting and (names_source or measure in named)
            who = sex_of_cell(own[0].text(labels["sex"])) if "sex" in labels else sex
            when = period_in(row_period) or row_period or period
            label = f"{words} {row_label}".strip()
            found.append(Series(block, own, column, measure, who, when, label, stated, only_checks))
    return found


def _first(meaning: Callable[[str], T | None], texts: Sequence[str]) -> T | None:
    return next(filter(None, map(meaning, texts)), None)


def _period_of_heading(cell: str) -> str | None:
    return period_in(cell) if len(cell) < 40 else None


def _sex_of_column(block: Block, column: int, peers: list[int], file_name: str) -> Sex | None:
    """By its headings. Unless those set sexes apart, a 'total' among them gives way to a title or the file's name."""
    own = sex_of_heading(block.table.headings[column][-1])
    sex = own or _label_over(block, column, peers, sex_of_heading)
    sets_sexes_apart = any(len({*map(sex_of_heading, row.cells)} - {None}) > 1 for row in block.header)
    if sex in ("males", "females") or sets_sexes_apart:
        return sex
    titled = _first(sex_of_title, block.titles[::-1]) or _first(sex_of_file, [block.sheet.name, file_name])
    return titled or sex


def _label_over(block: Block, column: int, peers: list[int], meaning: Callable[[str], T | None]) -> T | None:
    """The label that stands over a column. `peers` are the columns that only such a label tells apart.

    As many labels as peers go with them in order, wherever each is set: at the left, centred or astray.
    """
    for row in reversed(block.header):
        labels = {n: meaning(cell) for n, cell in enumerate(row.cells) if cell}
        if not (known := {n: label for n, label in labels.items() if label}):
            continue
        if all(peer in known for peer in peers) and not block.sheet.aligned_by_count:
            return known[column]
        with_unknown = [label for n, label in labels.items() if label or n > block.ages[0]]
        for in_order in ([*known.values()], with_unknown):
            if len(in_order) == len(peers):
                return in_order[peers.index(column)]
        if meaning is sex_of_heading and len(labels) > len(known) and any(map(measure_of, row.cells)):
            if column in known:
                return known[column]
            continue  # 'Total person-years' heads its own column alone
        if len(set(labels.values())) == 1:
            return known[min(known)]
        if block.sheet.aligned_by_count or min(labels) > peers[0] or column < min(known):
            return None
        return labels[max(n for n in labels if n <= column)]
    return None


def _measures(block: Block, labels: Mapping[str, int]) -> dict[int, tuple[str, str]]:
    """Each column's measure by its headings, and the words for it. It is empty where each row names its own."""
    names = [block.table.header.text(column) for column in range(len(block.table.headings))]
    columns = [n for n in range(len(names)) if n not in block.ages and n not in labels.values()]
    columns = [n for n in columns if any(is_value(row.text(n)) for row in block.rows[:300])]
    titled = _first(measure_in_title, block.titles[::-1])
    found: dict[int, tuple[str, str]] = {}
    for column in columns:
        name = names[column]
        if measure := measure_of(name):
            found[column] = "other" if _is_person_years(names, column) else measure, name
        elif sex_of_cell(name) or is_period(name) or re.fullmatch(_VALUE_HEADING, key(name)):
            peers = [n for n in columns if names[n] == name]
            if "measure" in labels:
                found[column] = "", name
            elif over := _label_over(block, column, peers, lambda cell: cell if measure_of(cell) else None):
                found[column] = measure_of(over) or "other", f"{over} {name}"
            elif titled:
                found[column] = titled, name
    return found


def _is_person_years(names: list[str], column: int) -> bool:
    """In capitals, person-years are a second LX, after the deaths. Another group's LX would have like neighbours."""
    keys = ["", *map(key, names), ""]
    before, own, after = keys[column : column + 3]
    earlier = (keys[n : n + 3] for n in range(max(column - 3, 0), column))
    has_twin = any(name == "lx" and left != before and right != after for left, name, right in earlier)
    return own == "lx" and measure_of(names[column]) == "lx" and before in ("dx", "qx", "px") and has_twin
