"""Take a sheet apart into series: one measure of one sex in one period, against age."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from ..directions import columns_called, filled_down
from ..files import Sheet
from ..tables import Row, Table, is_number, key
from ..workbooks import UNCALCULATED
from .labels import age_of, heads_ages, heads_years, is_period, measure_in_title, measure_of, period_in
from .sexes import Sex, sex_of_cell, sex_of_file, sex_of_heading, sex_of_title, sexes_named

T = TypeVar("T")
_MOST_ABOVE = 30  # rows of titles and headings
_VALUE_HEADING = r"(obs|numeric)?value|valeur|wert|valor|total|rate|number"
_SEX_HEADING = r"sexe?|sexo|sesso|gender|geschlecht|geslacht"


def unflagged(cell: str) -> str:
    """A number without the letter or star by which an agency marks it as an estimate."""
    return re.sub(r"(?<=\d)( [a-z]{1,3}|\*+)$", "", cell) if cell[-1:].isalpha() or cell[-1:] == "*" else cell


def _has_value(row: Row, beside: int) -> bool:
    return any(
        is_number(unflagged(cell)) for column, cell in enumerate(row.cells) if cell and column != beside
    )


@dataclass
class Block:
    """A run of rows with ages, under the rows that head it. `ages` holds the columns of ages."""

    sheet: Sheet
    number: int
    ages: list[int]
    titles: list[str]  # nearest last
    header: list[Row]
    rows: list[Row] = field(default_factory=list)

    @cached_property
    def headings(self) -> list[list[str]]:
        """Each column's cells in the header, from the top."""
        width = max(len(row.cells) for row in (*self.header[-1:], *self.rows[:1]))
        return [[row.text(column) for row in self.header] for column in range(width)]

    @cached_property
    def table(self) -> Table:
        names = [
            next((cell for cell in reversed(cells) if measure_of(cell)), "")
            or next(filter(key, cells[::-1]), "")
            for cells in self.headings
        ]
        if self.header and not self.sheet.name:  # so that a row with more cells than the header is noticed
            names = names[: max(len(row.cells) for row in self.header)]
        return Table(self.sheet, [], Row((self.header[-1:] or self.rows)[0].number, names), self.rows)


class Series(NamedTuple):
    block: Block
    rows: list[Row]
    column: int
    measure: str
    sex: Sex | None
    period: str | None
    label: str  # the words that name the measure


def ages_down(sheet: Sheet) -> Sheet:
    """The sheet, turned if it has a column for each age."""
    for place, (number, cells) in enumerate(sheet.rows[:_MOST_ABOVE]):
        if len(cells) > 20 and all(
            (age := age_of(cell)) and str(age.start - n) == cells[1] for n, cell in enumerate(cells[1:])
        ):
            rows = [
                ["age", *cells[1:]],
                *(row for _, row in sheet.rows[place + 1 :] if len(row) == len(cells)),
            ]
            turned = [(number + n, list(row)) for n, row in enumerate(zip(*rows, strict=True))]
            return replace(sheet, place=f"{sheet.place} (turned)", rows=[*sheet.rows[:place], *turned])
    return sheet


def blocks_in(sheet: Sheet, age: str | None) -> list[Block]:
    """The sheet's tables. `age` is the user's heading or number for the column of ages."""
    blocks: list[Block] = []
    above: list[Row] = []
    for row in (Row(*row) for row in sheet.rows):
        block = blocks[-1] if blocks else None
        if _numbers_the_columns(row):
            continue
        if block and not any(map(_is_header, above)) and _continues(block, row, above):
            if above and _starts_again(block, row, above):
                titles = [
                    *block.titles[-_MOST_ABOVE:],
                    *(" ".join(filter(None, each.cells)) for each in above),
                ]
                blocks.append(Block(sheet, len(blocks) + 1, block.ages, titles, block.header))
            blocks[-1].rows.append(row)
            above = []
        elif found := _block_at(sheet, row, above, age, len(blocks) + 1):
            same = block and [each.cells for each in block.header] == [each.cells for each in found.header]
            if not (block and same and not _starts_again(block, row, above)):  # else a new page of one table
                blocks.append(found)
            else:
                blocks[-1].rows += found.rows
            blocks[-1].rows.append(row)
            above = []
        else:
            above = [*above[-_MOST_ABOVE:], row]
    return blocks


def _numbers_the_columns(row: Row) -> bool:
    cells = [cell.strip("()") for cell in row.cells if cell]
    return len(cells) > 2 and cells[0] == "1" and cells == [str(n + 1) for n in range(len(cells))]


def _is_header(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    return (
        len(cells) > 1 and not any(map(age_of, cells)) and any(heads_ages(c) or measure_of(c) for c in cells)
    )


def _continues(block: Block, row: Row, above: list[Row]) -> bool:
    """Whether the row has an age, or has a value where its age is mistyped or missing."""
    cell = row.text(block.ages[0])
    if age := age_of(cell):
        before = age_of(block.rows[-1].text(block.ages[0]))  # a numbered footnote does not follow on
        follows = before is not None and age.start >= before.start
        prose = any(
            len(each) > (40 if follows else 8) and each not in block.rows[-1].cells for each in row.cells
        )
        return _has_value(row, block.ages[0]) or (
            not prose and (follows or len(row.cells) == len(block.rows[-1].cells) > 3)
        )
    if any(age_of(row.text(column)) for column in block.ages[1:]):
        return _has_value(row, -1)
    values = [each for n, each in enumerate(row.cells) if n != block.ages[0] and is_number(each)]
    mistyped = not cell or cell == UNCALCULATED or (cell.lstrip("-")[:1].isdigit() and not is_period(cell))
    return (
        mistyped
        and not all(map(is_period, values))
        and not any(key(c) in ("total", "sum") for c in row.cells)
    )


def _starts_again(block: Block, row: Row, above: list[Row]) -> bool:
    words = [cell for each in above for cell in each.cells if cell]
    first, last, now = (age_of(each.text(block.ages[0])) for each in (block.rows[0], block.rows[-1], row))
    if not (first and last and now) or not words:
        return False
    if any(
        sexes_named(cell) or is_period(cell) for each in above if not _is_header(each) for cell in each.cells
    ):
        return now.start != last.start + 1 or last.is_open
    return now.start == first.start and len(block.rows) > 1 and not all(map(_is_header, above))


def _block_at(sheet: Sheet, row: Row, above: list[Row], age: str | None, number: int) -> Block | None:
    """The table that starts with this row, if it has an age under a heading of ages, or one given in words."""
    ages = [
        n for n, cell in enumerate(row.cells) if (age_of(cell) or cell == UNCALCULATED) and _has_value(row, n)
    ]
    if not ages:
        return None
    lacking = 0  # first rows whose value is missing are still rows, and no part of the header
    while lacking < len(above) - 1 and _is_like(above[-1 - lacking], row, ages):
        lacking += 1
    above, first = above[: len(above) - lacking], above[len(above) - lacking :]
    # The header is the last run of rows with several cells. Single cells above or below it are titles.
    wide = [
        (sum(map(bool, each.cells)) > 1 or not each.cells[0]) and not _is_split_title(each, row, sheet)
        for each in above
    ]
    end = max((n + 1 for n, is_wide in enumerate(wide) if is_wide), default=0)
    start = max(
        (n + 1 for n in range(end) if not wide[n] and (n < end - 4 or len(above[n].cells[0]) > 20)), default=0
    )
    places = [n for n in range(max(start, end - 6), end) if wide[n] or heads_ages(above[n].cells[0])]
    if sheet.aligned_by_count:  # only a row with a cell for each column, or one of sexes, can be lined up
        places = [n for n in places if n == end - 1 or _lines_up(above[n], row)]
    header = [_lined_up(above[n], row, sheet) for n in places]
    titles = [" ".join(filter(None, each.cells)) for n, each in enumerate(above) if n not in places]
    block = Block(sheet, number, [], titles, header, [row])
    if age is not None:
        block.ages = [n for n in columns_called(age, block.headings) if n in ages]
    else:
        block.ages = [n for n in ages if n < len(block.headings) and any(map(heads_ages, block.headings[n]))]
        block.ages = block.ages or [n for n in ages if (found := age_of(row.cells[n])) and found.worded][:1]
    return Block(sheet, number, block.ages, titles, header, first) if block.ages else None


def _is_split_title(above: Row, row: Row, sheet: Sheet) -> bool:
    """A title whose commas were taken for separators, as in 'Death probabilities, males'."""
    short = not sheet.name and all(above.cells) and len(above.cells) < len(row.cells) - 1
    return short and bool(measure_of(above.cells[0])) and not any(map(measure_of, above.cells[1:]))


def _is_like(earlier: Row, row: Row, ages: list[int]) -> bool:
    return len(earlier.cells) == len(row.cells) and any(age_of(earlier.cells[column]) for column in ages)


def _lines_up(heading: Row, row: Row) -> bool:
    sexes = [cell for cell in heading.cells if sex_of_cell(cell)]
    return (
        len(set(sexes)) > 1 and len(sexes) >= len(heading.cells) - 2 and len(heading.cells) <= len(row.cells)
    )


def _lined_up(heading: Row, row: Row, sheet: Sheet) -> Row:
    """A pasted header may lack the cell over an empty column, or the one that the age's heading spans."""
    cells, filled = [cell for cell in heading.cells if cell], [n for n, cell in enumerate(row.cells) if cell]
    if sheet.name or len(heading.cells) >= len(row.cells) or not any(map(measure_of, cells)):
        return heading
    if len(cells) == len(filled) - 1 and measure_of(heading.cells[0]):
        filled = filled[1:]
    if len(cells) != len(filled) or len(filled) < 3:
        return heading
    placed = dict(zip(filled, cells, strict=True))
    return Row(heading.number, [placed.get(column, "") for column in range(len(row.cells))])


def _spanning(
    block: Block, column: int, peers: Sequence[int], meaning: Callable[[str], T | None]
) -> T | None:
    """The label that stands over a column. `peers` are the columns that only such a label tells apart.

    As many labels as peers go with them in order, wherever each is set: at the left, centred or astray.
    """
    for row in reversed(block.header):
        labels = [(n, meaning(cell)) for n, cell in enumerate(row.cells) if cell]
        if not (known := [label for _, label in labels if label]):
            continue
        if all(meaning(row.text(peer)) for peer in peers) and not block.sheet.aligned_by_count:
            return meaning(row.text(column))
        if len(known) == len(peers):
            return known[peers.index(column)]
        beside = [label for n, label in labels if label or n > block.ages[0]]
        if len(beside) == len(peers):
            return beside[peers.index(column)]
        if (
            any(measure_of(cell) for cell in row.cells)
            and len(labels) > len(known) > 0
            and meaning is sex_of_heading
        ):
            if own := meaning(row.text(column)):
                return own
            continue  # 'Total person-years' heads its own column alone
        if len(set(known)) == 1 and len(labels) == len(known):
            return known[0]
        first = next(n for n, label in labels if label)
        if block.sheet.aligned_by_count or not any(n <= peers[0] for n, _ in labels) or column < first:
            return None
        return [label for n, label in labels if n <= column][-1]
    return None


def _period_of_heading(cell: str) -> str | None:
    return period_in(cell) if len(cell) < 40 else None


def label_columns(block: Block) -> dict[str, int]:
    """The columns whose cells give each row's sex, period or measure. Once-written labels are filled down."""
    found: dict[str, int] = {}
    texts = []
    for column, cells in enumerate(block.headings):
        first = block.rows[0].text(column)
        if column in block.ages or not first:
            continue
        if (
            any(map(heads_years, cells))
            and not any(map(measure_of, cells))
            and (period_in(first) or cells[-1])
        ):
            if period_in(first) or not is_number(first) or any(key(cell) == "year" for cell in cells):
                found.setdefault("period", column)
                texts.append(column)
        elif not is_number(unflagged(first)) and any(map(str.isalpha, first)) and first not in ("NA", "NaN"):
            texts.append(column)
            values = {row.text(column) for row in block.rows} - {""}
            sexes = {sex_of_cell(value) for value in values} if len(values) < 20 else {None}
            headed = any(re.fullmatch(_SEX_HEADING, key(cell)) for cell in cells)
            if None not in sexes and (
                headed or {"males", "females"} <= sexes or all(map(sexes_named, values))
            ):
                if headed or sexes != {"both sexes"}:
                    found.setdefault("sex", column)
            elif len(values) < 50 and {measure_of(value) for value in values} & {
                "qx",
                "mx",
                "lx",
                "ex",
                "deaths",
            }:
                found.setdefault("measure", column)
    if "sex" not in found:
        for column, cells in enumerate(block.headings):
            if any(re.fullmatch(_SEX_HEADING, key(cell)) for cell in cells) and column not in block.ages:
                found["sex"] = column
                texts.append(column)
    filled_down(block.rows, texts)
    return found


def series_in(
    block: Block, rows: list[Row], labels: Mapping[str, int], named: Mapping[str, str], file_name: str
) -> list[Series]:
    """Every series in these rows of the block. `named` has the user's heading or number for each measure."""
    groups: dict[tuple[str, ...], list[Row]] = {}
    places = [labels.get(name, len(block.headings)) for name in ("measure", "sex", "period")]
    for row in rows:
        groups.setdefault(tuple(row.text(n) if n < len(block.headings) else "" for n in places), []).append(
            row
        )
    measures, titles = _measures(block, labels, named), block.titles[::-1]
    overall = (
        next(filter(None, map(sex_of_title, titles)), None)
        or sex_of_file(block.sheet.name)
        or sex_of_file(file_name)
    )
    dated = [*filter(is_period, titles), block.sheet.name, *block.titles]
    period = next(filter(None, map(period_in, dated)), None)
    found, alike = [], _measures(block, labels, {}) | measures
    for column, (measure, label) in measures.items():
        peers = sorted(n for n, (other, _) in alike.items() if other == measure)
        own_sex = next(filter(None, map(sex_of_heading, block.headings[column][-1:])), None)
        sex = own_sex or _spanning(block, column, peers, sex_of_heading)
        if not any(len({*map(sex_of_heading, row.cells)} - {None}) > 1 for row in block.header):
            sex = sex if sex in ("males", "females") or (own_sex and not overall) else overall or sex
        own_period = _spanning(block, column, peers, _period_of_heading) or period
        for (row_label, row_sex, row_period), own in groups.items():
            kind = measure_of(row_label) or "other"
            if measure and kind != measure and measure in {measure_of(each[0]) for each in groups}:
                continue
            when = period_in(row_period) or re.sub(r"[.,]0+$", "", row_period) or own_period
            who = sex_of_cell(row_sex) if "sex" in labels else sex
            found.append(
                Series(block, own, column, measure or kind, who, when, f"{label} {row_label}".strip())
            )
    return found


def _measures(
    block: Block, labels: Mapping[str, int], named: Mapping[str, str]
) -> dict[int, tuple[str, str]]:
    """Each column's measure and the words for it. The measure is empty where each row names its own."""
    names = [block.table.header.text(column) for column in range(len(block.headings))]
    if named:
        return {
            n: (measure, names[n])
            for measure, name in named.items()
            for n in columns_called(name, block.headings)
        }
    found: dict[int, tuple[str, str]] = {}
    columns = [n for n in range(len(names)) if n not in block.ages and n not in labels.values()]
    columns = [n for n in columns if any(is_number(unflagged(row.text(n))) for row in block.rows[:300])]
    title = next((title for title in block.titles[::-1] if measure_in_title(title)), "")
    for column in columns:
        name = names[column]
        if measure := measure_of(name):
            # In capitals, person-years are the second LX, after the deaths.
            twin = any(
                0 < column - n <= 3
                and key(names[n]) == key(name) == "lx"
                and names[n - 1] != names[column - 1]  # else they are the same column of two groups
                and names[n + 1 : n + 2] != names[column + 1 : column + 2]
                for n in found
            )
            after_deaths = column > 0 and key(names[column - 1]) in ("dx", "qx", "px")
            found[column] = "other" if measure == "lx" and twin and after_deaths else measure, name
        elif sex_of_cell(name) or is_period(name) or re.fullmatch(_VALUE_HEADING, key(name)):
            peers = [n for n in columns if names[n] == name]
            if "measure" in labels:
                found[column] = "", name
            elif over := _spanning(block, column, peers, lambda cell: cell if measure_of(cell) else None):
                found[column] = measure_of(over) or "other", f"{over} {name}"
            elif title:
                found[column] = measure_in_title(title) or "other", name
    return found
