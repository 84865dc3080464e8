"""Open a text file or a workbook, however it was saved, as rows of text."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .workbooks import MOST_CELLS, XLS, ZIP, worksheets
from .workbooks import MOST_UNPACKED_BYTES as MOST_UNPACKED_BYTES

MOST_BYTES = 50 * 2**20
MOST_ROWS = 10**6
_LONGEST_LINE = 10**6
# Words that belong to the number before them, when spaces also separate the columns.
_TOKEN = re.compile(
    r'"[^"]*"|(?:lower|upper) \d+% CI'  # R's headings
    r"|\S+(?: (?:years?|yrs?)\b)?(?: (?:and|or) (?:over|older|above|more)\b)?(?: %)?",
    re.I,
)


@dataclass(frozen=True)
class Sheet:
    """The rows that hold text, as trimmed cells, each with its number in the file. `name` is empty for a text file."""

    place: str
    name: str
    rows: list[tuple[int, list[str]]]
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


def readings(path: Path, sheet: str | None = None) -> Iterator[list[Sheet]]:
    """The ways to read the file, likeliest first: a workbook's sheets, or the text under each separator."""
    content = read_bytes(path)
    room = _Room(path)
    if content.startswith((ZIP, XLS)):
        yield [
            Sheet(
                f"{path}, sheet '{name}'",
                name,
                room.nonblank_rows(enumerate(rows, 1)),
                False,
                content[:4] == XLS,
            )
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
            yield [Sheet(str(path), "", _Room(path).nonblank_rows(_delimited(text, separator, path)))]
    for split in (lambda line: re.split(r"\s{2,}|\t", line.strip()), _TOKEN.findall):
        lines = ((number, line) for number, line in enumerate(_lines(text, path), 1) if not line.isspace())
        rows = ((number, [cell.strip('"') for cell in split(line)]) for number, line in lines)
        yield [Sheet(str(path), "", _Room(path).nonblank_rows(rows), aligned_by_count=True)]


@dataclass
class _Room:
    """Counts one reading's rows and cells, over all its sheets, against the limits."""

    path: Path
    rows: int = 0
    cells: int = 0

    def nonblank_rows(self, rows: Iterable[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
        kept = []
        for number, cells in rows:
            if any(cells) and any(tidied := [cell and _tidy(cell) for cell in cells]):
                self.rows, self.cells = self.rows + 1, self.cells + len(cells)
                if self.rows > MOST_ROWS or self.cells > MOST_CELLS:
                    raise InputError(
                        f"{self.path}: it has more than the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                    )
                kept.append((number, tidied))
        return kept


def _lines(text: str, path: Path) -> Iterator[str]:
    for line in io.StringIO(text, newline=None):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"{path}: a line is longer than the limit of {_LONGEST_LINE:,} characters")
        yield line


def _tidy(cell: str) -> str:
    visible = (
        cell
        if cell.isascii() and cell.isprintable()
        else re.sub(r"[\u200b-\u200f\u2060\x00-\x08\x0e-\x1f]", "", cell)
    )
    return " ".join(unicodedata.normalize("NFC", visible).split())


def _delimited(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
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
