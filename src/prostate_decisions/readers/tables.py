"""Find a table's header among titles and notes, and read the cells under it."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..errors import InputError, listed
from .cells import OTHER_MARK, ambiguous_mark, decimal_mark, is_number, key, value_of
from .files import Row, Sheet, parses
from .workbooks import UNCALCULATED

PER_CENT = re.compile(r"%|per ?cent", re.I)
_MOST_TITLES = 20


@dataclass(frozen=True)
class Table:
    """The rows under one header. `above` holds the title rows, nearest last.

    Where the header has several rows, those are its `header_rows`, and `header` has one name for each column.
    """

    sheet: Sheet
    above: list[Row]
    header: Row
    rows: list[Row]
    header_rows: Sequence[Row] = ()

    @cached_property
    def headings(self) -> list[list[str]]:
        return headings_of(self.header_rows or [self.header], self.rows)

    def name_of(self, column: int) -> str:
        return self.header.text(column) or f"column {column + 1}"

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.sheet.place}, row {row.number}: {cause}")

    def header_error(self, cause: str) -> InputError:
        return self.error(self.header, cause)

    def columns_error(self, cause: str, hint: str) -> InputError:
        """A refusal that lists the columns, for the user to choose from."""
        names = (" ".join(dict.fromkeys(filter(None, cells))) for cells in self.headings)
        columns = listed(f"{n} '{name[:50]}'" for n, name in enumerate(names, 1))
        return self.header_error(f"{cause}. Its columns are {columns}. {hint}")

    def columns(self, pattern: str) -> list[int]:
        return columns_matching(self.header.cells, pattern)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The one that the table's numbers prove, if they agree."""
        numbers = (cell for row in self.rows[:2000] for cell in row.cells if is_number(cell))
        marks = set(map(decimal_mark, numbers)) - {None}
        return marks.pop() if len(marks) == 1 else None

    def text(self, row: Row, column: int) -> str:
        if row.text(column) == UNCALCULATED:
            cause = f"column {column + 1} holds a formula with no stored result"
            raise self.error(row, f"{cause}; open the workbook in a spreadsheet, recalculate it and save it")
        return row.text(column)

    def as_written(self, row: Row, column: int, counts_men: bool = False) -> float:
        """The cell's number, whatever its unit. In a count of men, 1,234 is a thousand."""
        cell, name = self.text(row, column), self.name_of(column)
        self._require_alignment(row)
        mark = decimal_mark(cell) or "."
        if ambiguous := ambiguous_mark(cell):
            if not (self.decimal_mark or counts_men):
                cause = f"{name} is '{cell}', which could be a decimal or a thousand"
                raise self.error(row, f"{cause}; add a final 0 to a decimal")
            mark = self.decimal_mark or OTHER_MARK[ambiguous]
        if not cell:
            raise self.error(row, f"{name} is empty")
        if not is_number(cell) or not math.isfinite(value := value_of(cell, mark)):
            raise self.error(row, f"{name} is '{cell}', which is not a number")
        return value

    def number(self, row: Row, column: int) -> float:
        """The cell as a number. A percent sign, in it or in its heading, divides by 100."""
        value, heading = self.as_written(row, column), self.header.text(column)
        if row.text(column).endswith("%"):
            return value / 100
        if not PER_CENT.search(heading):
            return value
        if self.sheet.hides_per_cents and 0 < value <= 1:
            raise self.error(row, f"{heading} could be {value:g}% or {value:.0%}; save the workbook as .xlsx")
        return value / 100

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
            cause = f"it has {len(row.cells)} cells, but the header has {width}"
            raise self.error(row, f"{cause}; put quotes round text with spaces")
        if not self.sheet.name and any(is_number(cell) for cell in row.cells[width:]):
            hint = "with decimal commas, separate columns by semicolons"
            raise self.error(row, f"it has more cells than the header; {hint}")


def headings_of(header: Sequence[Row], rows: Sequence[Row]) -> list[list[str]]:
    """Each column's cells in the header, from the top."""
    width = max(len(row.cells) for row in (*header[-1:], *rows[:5]))
    return [[row.text(column) for row in header] for column in range(width)]


def columns_matching(headings: Sequence[str], pattern: str) -> list[int]:
    return [column for column, heading in enumerate(headings) if re.fullmatch(pattern, key(heading))]


def first_true(flags: Iterable[object]) -> int | None:
    return next((place for place, flag in enumerate(flags) if flag), None)


def find_tables(path: Path, sheet: str | None, is_header: Callable[[list[str]], bool]) -> list[Table]:
    """Every table whose header passes `is_header`."""
    return _in_first_parse(path, sheet, lambda each: _tables_in(each, is_header))


def tables_of_numbers(path: Path, sheet: str | None) -> list[Table]:
    """For a file with no header that we know: each sheet from its first row of numbers, under whatever heads that."""
    return _in_first_parse(path, sheet, _from_first_numbers)


def _in_first_parse(path: Path, sheet: str | None, tables_in: Callable[[Sheet], list[Table]]) -> list[Table]:
    for sheets in parses(path, sheet):
        if tables := [table for each in sheets for table in tables_in(each)]:
            return tables
        del sheets  # before the next parse is made
    return []


def _tables_in(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> list[Table]:
    tables: list[Table] = []
    titles: list[Row] = []  # the rows since the last one with a number
    for row in sheet.rows:
        has_number = any(cell[:1].isdigit() and is_number(cell) for cell in row.cells)
        if not has_number and is_header(row.cells):
            is_new_page = tables and not titles and row.cells == tables[-1].header.cells
            if not is_new_page:
                tables.append(Table(sheet, titles, row, []))
            titles = []
            continue
        titles = [] if has_number and tables else [*titles[-_MOST_TITLES:], row]
        if tables:
            tables[-1].rows.append(row)
    return tables


def _from_first_numbers(sheet: Sheet) -> list[Table]:
    start = first_true(sum(is_number(c) or c[:1].isdigit() for c in row.cells) > 1 for row in sheet.rows)
    if start is None:
        return []
    above, rows = sheet.rows[:start][-_MOST_TITLES:], sheet.rows[start:]
    is_headed = above and len(above[-1].filled) > 1
    header = above.pop() if is_headed else Row(rows[0].number, [""] * len(rows[0].cells))
    return [Table(sheet, above, header, rows)]


def require_one_sheet(path: Path, sheets: Iterable[Sheet], option: str) -> None:
    if len(names := dict.fromkeys(f"'{sheet.name}'" for sheet in sheets)) > 1:
        cause = f"several sheets hold such a table: {listed(names)}"
        raise InputError(f"{path}: {cause}. Choose one with {option}")


def read_columns(
    path: Path, sheet: str | None, patterns: Mapping[str, str], option: str
) -> tuple[Table, dict[str, int]]:
    """The file's one table with a column for each of `patterns`, and where those columns are."""

    def lacking(cells: list[str]) -> list[str]:
        return [name for name, pattern in patterns.items() if not columns_matching(cells, pattern)]

    tables = find_tables(path, sheet, lambda cells: not lacking(cells))
    require_one_sheet(path, (table.sheet for table in tables), option)
    if len(tables) > 1:
        raise tables[1].header_error("a second table starts here; keep one table to a file or sheet")
    if tables:
        return tables[0], {name: _only_column(tables[0], pattern) for name, pattern in patterns.items()}
    if nearly := find_tables(path, sheet, lambda cells: len(lacking(cells)) == 1):
        raise _lacks_column(nearly[0], lacking(nearly[0].header.cells)[0], patterns)
    raise InputError(f"{path}: no row is a header with the columns {listed(patterns)}")


def _only_column(table: Table, pattern: str) -> int:
    if len(found := table.columns(pattern)) > 1:
        raise table.header_error(f"the columns {listed(map(table.name_of, found))} mean the same; keep one")
    return found[0]


def _lacks_column(table: Table, name: str, required: Iterable[str]) -> InputError:
    return table.header_error(f"no column is headed {name}; it needs the columns {listed(required)}")


def read_records(path: Path, required: Sequence[str] = ()) -> list[dict[str, str]]:
    """The rows of one of the project's own data files, as text under each heading, however the file was saved.

    Numbers keep their printed digits, with a decimal point: 0,20 becomes 0.20.
    """
    for sheet in (sheet for sheets in parses(path) for sheet in sheets if not sheet.aligned_by_count):
        for place, row in enumerate(sheet.rows):
            names = [cell.casefold().replace(" ", "_") for cell in row.cells]
            if len(row.filled) > 1 and all(name.isidentifier() for name in names if name):
                table = Table(sheet, [], row, sheet.rows[place + 1 :])
                if lacking := [name for name in required if name not in names]:
                    raise _lacks_column(table, lacking[0], required)
                return [_record(table, names, each) for each in table.rows]
    wanted = f"the columns {listed(required)}" if required else "the names of its columns"
    raise InputError(f"{path}: no row is a header with {wanted}")


def _record(table: Table, names: list[str], row: Row) -> dict[str, str]:
    if any(row.cells[len(names) :]):
        raise table.error(row, "it has more cells than the header; put quotes round text with a separator")
    record = {name: table.text(row, column) for column, name in enumerate(names) if name}
    for name, cell in record.items():
        if re.fullmatch(r"[+-]?\d*,\d+(e[+-]?\d+)?", cell, re.I):
            if decimal_mark(cell) or table.decimal_mark == ",":
                record[name] = cell.replace(",", ".")
        elif table.sheet.name and re.fullmatch(r"-?\d\.\d{16}e[+-]\d+", cell):  # a workbook's number
            record[name] = repr(float(cell))
    return record


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write a new CSV file, with every digit, that reads back the same."""

    def text(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell!r}0" if ambiguous_mark(repr(cell)) else repr(cell)
        return f" {cell}" if str(cell).startswith(("=", "+", "-", "@")) else str(cell)  # no formula

    try:
        with path.open("x", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(map(text, row) for row in rows)
    except OSError as error:
        cause = "it already exists" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"--save {path}: {cause}") from None
