"""The one table reader: find the header among titles and notes, and read cells as numbers."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, listed
from .files import Sheet, readings
from .workbooks import UNCALCULATED

_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?", re.I | re.A)
PER_CENT = re.compile(r"%|per ?cent", re.I)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class Row(NamedTuple):
    number: int
    cells: list[str]

    def text(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def key(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading.casefold())


def _bare(cell: str) -> str:
    spaced = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", cell.lstrip("'"))
    return spaced.replace("−", "-").removesuffix("%").strip()


def is_number(cell: str) -> bool:
    """A formula with no result counts, so that its row is refused and not skipped as a note."""
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_bare(cell))) or cell == UNCALCULATED


def _decimal_mark(bare: str) -> str | None:
    """The decimal mark that this number proves; None if it has no mark or, like 1,234, could be read both ways."""
    digits = bare.lower().partition("e")[0]
    marks = [mark for mark in digits if mark in ".,"]
    if not marks or (len(marks) == 1 and _GROUPED[marks[0]].fullmatch(bare)):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ",."[marks[-1] == ","]


@dataclass(frozen=True)
class Table:
    """The rows under one header. `above` holds the title rows, nearest last."""

    sheet: Sheet
    above: list[Row]
    header: Row
    rows: list[Row]

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.sheet.place}, row {row.number}: {cause}")

    def columns(self, pattern: str) -> list[int]:
        return columns_matching(self.header.cells, pattern)

    def column(self, pattern: str) -> int:
        first, *others = self.columns(pattern)
        if others:
            names = listed(f"'{self.header.text(column)}'" for column in (first, *others))
            raise self.error(self.header, f"the columns {names} mean the same; keep one")
        return first

    @cached_property
    def _decimal_marks(self) -> set[str | None]:
        cells = (cell for row in self.rows[:2000] for cell in row.cells if is_number(cell))
        return {_decimal_mark(_bare(cell)) for cell in cells} - {None}

    def number(self, row: Row, column: int, counts_men: bool = False) -> float:
        """The cell as a number. A percent sign, in it or in its heading, divides by 100."""
        value, heading = self.as_written(row, column, counts_men), self.header.text(column)
        if row.text(column).endswith("%"):
            return value / 100
        if not PER_CENT.search(heading):
            return value
        if self.sheet.hides_per_cents and 0 < value <= 1:
            raise self.error(row, f"{heading} could be {value:g}% or {value:.0%}; save the workbook as .xlsx")
        return value / 100

    def text(self, row: Row, column: int) -> str:
        if row.text(column) == UNCALCULATED:
            raise self.error(
                row,
                f"column {column + 1} holds a formula with no stored result; open the workbook in a spreadsheet,"
                " recalculate it and save it",
            )
        return row.text(column)

    def as_written(self, row: Row, column: int, counts_men: bool = False) -> float:
        """The cell's number, whatever its unit."""
        cell, heading = self.text(row, column), self.header.text(column) or f"column {column + 1}"
        self._require_alignment(row)
        if not is_number(cell):
            raise self.error(
                row, f"{heading} is '{cell}', which is not a number" if cell else f"{heading} is empty"
            )
        bare = _bare(cell)
        mark = _decimal_mark(bare)
        if mark is None and re.search("[.,]", bare):
            if len(self._decimal_marks) == 1:
                (mark,) = self._decimal_marks
            elif counts_men:
                mark = ",."["," in bare]
            else:
                raise self.error(
                    row,
                    f"{heading} is '{cell}', which could be a decimal or a thousand; add a final 0 to a"
                    " decimal",
                )
        mark = mark or "."
        group = "." if mark == "," else ","
        whole = bare.lower().partition("e")[0].partition(mark)[0]
        try:
            value = float(bare.replace(group, "").replace(mark, "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or (group in bare and not _GROUPED[group].fullmatch(whole)):
            raise self.error(row, f"{heading} is '{cell}', which is not a number")
        return value

    def probability(self, row: Row, column: int) -> float:
        value = self.number(row, column)
        if not 0 <= value <= 1:
            hint = "; give a percentage its % sign" if 1 < value <= 100 else ""
            raise self.error(row, f"{self.header.text(column)} is {value:g}, outside 0 to 1{hint}")
        return value

    def _require_alignment(self, row: Row) -> None:
        # Cells that have slipped a column would be read as other numbers.
        width = len(self.header.cells)
        if self.sheet.aligned_by_count and len(row.cells) != width:
            raise self.error(
                row,
                f"it has {len(row.cells)} cells, but the header has {width}; put quotes round text with"
                " spaces",
            )
        if not self.sheet.name and any(is_number(cell) for cell in row.cells[width:]):
            raise self.error(
                row, "it has more cells than the header; with decimal commas, separate columns by semicolons"
            )


def columns_matching(headings: Sequence[str], pattern: str) -> list[int]:
    return [column for column, heading in enumerate(headings) if re.fullmatch(pattern, key(heading))]


def find_tables(
    path: Path, sheet: str | None, is_header: Callable[[list[str]], bool], wanted: str
) -> list[Table]:
    """Every table in the file whose header passes `is_header`. `wanted` describes such a header to the user."""
    for sheets in readings(path, sheet):
        if tables := [table for each in sheets for table in tables_in(each, is_header)]:
            return tables
        del sheets  # before the next reading is made
    raise InputError(f"{path}: no row is a header with {wanted}")


def tables_in(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> list[Table]:
    tables: list[Table] = []
    words: list[Row] = []  # the rows since the last one with a number: titles, if a header follows
    for row in (Row(*row) for row in sheet.rows if any(row[1])):
        has_number = any(cell[:1].isdigit() and is_number(cell) for cell in row.cells)
        if not has_number and is_header(row.cells):
            if not (
                tables and not words and row.cells == tables[-1].header.cells
            ):  # not just repeated on a new page
                tables.append(Table(sheet, words, row, []))
            words = []
            continue
        words = [] if has_number and tables else [*words[-20:], row]
        if tables:
            tables[-1].rows.append(row)
    return tables


def read_columns(
    path: Path, sheet: str | None, patterns: Mapping[str, str], option: str
) -> tuple[Table, dict[str, int]]:
    """The file's one table with a column for each of `patterns`, and where those columns are."""

    def lacking(cells: list[str]) -> list[str]:
        return [name for name, pattern in patterns.items() if not columns_matching(cells, pattern)]

    wanted = f"the columns {listed(patterns)}"
    try:
        table, *others = find_tables(path, sheet, lambda cells: not lacking(cells), wanted)
    except InputError:
        nearly = find_tables(path, sheet, lambda cells: len(lacking(cells)) == 1, wanted)[0]
        raise nearly.error(
            nearly.header, f"no column is headed {lacking(nearly.header.cells)[0]}; it needs {wanted}"
        ) from None
    if others and others[0].sheet is table.sheet:
        raise others[0].error(
            others[0].header, "a second table starts here; keep one table to a file or sheet"
        )
    if others:
        names = listed(f"'{each.sheet.name}'" for each in (table, *others))
        raise InputError(f"{path}: several sheets hold such a table: {names}. Choose one with {option}")
    return table, {name: table.column(pattern) for name, pattern in patterns.items()}


def read_records(path: Path, required: Sequence[str] = ()) -> list[dict[str, str]]:
    """The rows of one of the project's own data files, as text under each heading, however the file was saved.

    Numbers keep their printed digits, with a decimal point: 0,20 becomes 0.20.
    """
    wanted = f"the columns {listed(required)}" if required else "the names of its columns"
    for sheet in (sheet for sheets in readings(path) for sheet in sheets if not sheet.aligned_by_count):
        rows = [Row(*row) for row in sheet.rows if any(row[1])]
        for place, row in enumerate(rows):
            names = [cell.casefold().replace(" ", "_") for cell in row.cells]
            if len(named := list(filter(None, names))) > 1 and all(map(str.isidentifier, named)):
                table = Table(sheet, [], row, rows[place + 1 :])
                if lacking := [name for name in required if name not in names]:
                    raise table.error(row, f"no column is headed {lacking[0]}; it needs {wanted}")
                return [_record(table, names, each) for each in table.rows]
    raise InputError(f"{path}: no row is a header with {wanted}")


def _record(table: Table, names: list[str], row: Row) -> dict[str, str]:
    if any(row.cells[len(names) :]):
        raise table.error(row, "it has more cells than the header; put quotes round text with a separator")
    record = {name: table.text(row, column) for column, name in enumerate(names) if name}
    for name, cell in record.items():
        if re.fullmatch(r"[+-]?\d*,\d+(e[+-]?\d+)?", cell, re.I):
            if _decimal_mark(cell) or table._decimal_marks == {","}:
                record[name] = cell.replace(",", ".")
        elif table.sheet.name and re.fullmatch(r"-?\d\.\d{16}e[+-]\d+", cell):
            record[name] = repr(float(cell))
    return record


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write a new CSV file, with every digit, that reads back the same."""

    def text(cell: object) -> str:
        if isinstance(cell, float):
            return repr(cell) + "0" * bool(_GROUPED["."].fullmatch(repr(cell)))
        return f" {cell}" if str(cell).startswith(("=", "+", "-", "@")) else str(cell)  # no formula

    try:
        with path.open("x", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(map(text, row) for row in rows)
    except OSError as error:
        cause = "it already exists" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"--save {path}: {cause}") from None
