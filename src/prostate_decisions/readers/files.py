"""Open a text file or a workbook, however it was saved, as rows of text."""

import codecs
import csv
import html
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .workbooks import MOST_CELLS, XLS, ZIP, NumberedRows, worksheets

MOST_BYTES = 50 * 2**20
MOST_ROWS = 10**6
_LONGEST_LINE = 10**6
# Words that belong to the number before them, when spaces also separate the columns.
_TOKEN = re.compile(
    r'"[^"]*"|(?:lower|upper) \d+% CI'  # R's headings
    r"|\S+(?: (?:years?|yrs?)\b)?(?: (?:and|or) (?:over|older|above|more)\b)?(?: %)?",
    re.I,
)


class Row(NamedTuple):
    """A row's number in the file, and its trimmed cells."""

    number: int
    cells: list[str]

    def text(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. `name` is empty for a text file."""

    place: str
    name: str
    rows: list[Row]
    aligned_by_count: bool = False  # split on spaces, so an empty cell leaves no trace
    hides_per_cents: bool = False  # an .xls file, where a cell shown as 90% is read as 0.9


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        with path.open("rb") as file:
            content = file.read(most + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror})") from None
    if len(content) > most:
        raise InputError(f"{path}: it is larger than the limit of {most // 2**20} MB")
    return content


def decode(content: bytes, path: Path) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252. Digits are the same in every code page."""
    start = content[:2000]
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: it is not a text file or a workbook; save it as CSV or .xlsx")
    return text.replace("\ufeff", "").rstrip("\0\x1a")


def parses(path: Path, sheet: str | None = None) -> Iterator[list[Sheet]]:
    """The ways to parse the file, likeliest first: a workbook's sheets, or the text under each separator."""
    content = read_bytes(path)
    if content.startswith((ZIP, XLS)):
        limit, is_xls = _SizeLimit(path), content.startswith(XLS)
        yield [
            Sheet(f"{path}, sheet '{name}'", name, limit.nonblank_rows(rows), hides_per_cents=is_xls)
            for name, rows in worksheets(content, path, sheet)
        ]
        return
    if content.startswith(b"\x1f\x8b"):
        raise InputError(f"{path}: it is a gzip archive; unzip it first")
    if sheet is not None:
        raise InputError(f"{path}: sheet '{sheet}' was asked for, but this is not a workbook")
    text = decode(content, path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if re.match(r"\w+(,\w+)+\\\w+ ?\t", text):  # labels joined by commas, then a column for each year
        text = text.replace(",", "\t")
    for separator in "\t;,|":
        if separator in text:
            yield [_text_sheet(_delimited(text, separator, path), text, separator, path)]
    for split in (lambda line: re.split(r"\s{2,}|\t", line.strip()), _TOKEN.findall):
        lines = ((number, line) for number, line in enumerate(_lines(text, path), 1) if not line.isspace())
        rows = ((number, [cell.strip('"') for cell in split(line)]) for number, line in lines)
        yield [_text_sheet(rows, text, " ", path)]


def _text_sheet(numbered: NumberedRows, text: str, separator: str, path: Path) -> Sheet:
    """R starts each row with its name, quoted or numbered, and gives that column no heading. Here it gets one."""
    rows = _SizeLimit(path).nonblank_rows(numbered)
    if len(rows) > 2 and all(len(row.cells) == len(rows[0].cells) + 1 and row.cells[-1] for row in rows[1:]):
        names = [row.cells[0] for row in rows[1:]]
        are_quoted = text.count('\n"') >= len(names) == len(set(names))
        # Between commas, the extra cell may be half of a number with a decimal comma.
        if are_quoted or (separator != "," and names == [str(n + 1) for n in range(len(names))]):
            rows[0].cells.insert(0, "")
    return Sheet(str(path), "", rows, aligned_by_count=separator == " ")


@dataclass
class _SizeLimit:
    """Counts the rows and cells of one parse of a file, over all its sheets, against the limits."""

    path: Path
    rows: int = 0
    cells: int = 0

    def nonblank_rows(self, rows: NumberedRows) -> list[Row]:
        kept = []
        for number, cells in rows:
            if any(cells) and any(tidied := [cell and _tidy(cell) for cell in cells]):
                self.rows, self.cells = self.rows + 1, self.cells + len(cells)
                if self.rows > MOST_ROWS or self.cells > MOST_CELLS:
                    limit = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                    raise InputError(f"{self.path}: it has more than the limit of {limit}")
                kept.append(Row(number, tidied))
        return kept


def _lines(text: str, path: Path) -> Iterator[str]:
    for line in io.StringIO(text, newline=None):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"{path}: a line is longer than the limit of {_LONGEST_LINE:,} characters")
        yield line


def _tidy(cell: str) -> str:
    """The cell as it shows on a screen."""
    if "&" in cell:  # a web page's escapes, as in &lt;1 year
        cell = re.sub(r"&#?\w{1,8};", lambda match: html.unescape(match[0]), cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", re.sub(r"[\u200b-\u200f\u2060\x00-\x08\x0e-\x1f]", "", cell))
    return " ".join(cell.split())


def _delimited(text: str, separator: str, path: Path) -> NumberedRows:
    reader = csv.reader(_lines(text, path), delimiter=separator, skipinitialspace=True)
    # An unclosed quote would swallow the rest of the table without a word.
    swallowed, first_line = re.compile(rf"\n[^\n]*\d\s*{re.escape(separator)}\s*[\d.]"), 1
    try:
        for cells in reader:
            if cells:
                if any("\n" in cell and swallowed.search(cell) for cell in cells):
                    raise InputError(f"{path}, row {first_line}: a quotation mark is not closed")
                yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {first_line}: {error}") from None
