"""Open a text file or a workbook, however it was saved, as rows of text."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, listed

MOST_BYTES = 50 * 2**20
MOST_UNPACKED_BYTES = 100 * 2**20
_MOST_CELLS = 10**7
# Words that belong to the number before them, when spaces also separate the columns.
_TOKEN = re.compile(
    r'"[^"]*"|\S+(?: (?:years?|yrs?)\b)?(?: (?:and|or) (?:over|older|above|more)\b)?(?: %)?', re.I
)


@dataclass(frozen=True)
class Sheet:
    """Rows of trimmed cells, each with its number in the file. `name` is empty for a text file."""

    place: str
    name: str
    rows: list[tuple[int, list[str]]]
    aligned_by_count: bool = False  # split on spaces, so an empty cell leaves no trace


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
        raise InputError(f"{path}: it is not a text file or an .xlsx workbook; save it as CSV or .xlsx")
    return text.replace("\ufeff", "").rstrip("\0\x1a")


def readings(path: Path, sheet: str | None = None) -> Iterator[list[Sheet]]:
    """The ways to read the file, likeliest first: a workbook's sheets, or the text under each separator."""
    content = read_bytes(path)
    if content.startswith(b"PK"):
        yield _workbook(content, path, sheet)
        return
    if sheet is not None:
        raise InputError(f"{path}: sheet '{sheet}' was asked for, but this is not a workbook")
    text = decode(content, path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    for separator in "\t;,|":
        if separator in text:
            yield [Sheet(str(path), "", _delimited(text, separator, path))]
    lines = list(enumerate(io.StringIO(text, newline=None), 1))
    for split in (lambda line: re.split(r"\s{2,}|\t", line.strip()), _TOKEN.findall):
        rows = [(number, [_tidy(cell).strip('"') for cell in split(line)]) for number, line in lines]
        yield [Sheet(str(path), "", rows, aligned_by_count=True)]


def _tidy(cell: str) -> str:
    visible = (
        cell
        if cell.isascii() and cell.isprintable()
        else re.sub(r"[\u200b-\u200f\u2060\x00-\x08\x0e-\x1f]", "", cell)
    )
    return " ".join(unicodedata.normalize("NFC", visible).split())


def _delimited(text: str, separator: str, path: Path) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows, first_line = [], 1
    try:
        for cells in reader:
            # An unclosed quote would swallow the rest of the table without a word.
            if any(
                len(re.findall(rf"\n[^\n]*\d\s*{re.escape(separator)}\s*[\d.]", cell)) > 0 for cell in cells
            ):
                raise InputError(f"{path}, row {first_line}: a quotation mark is not closed")
            rows.append((first_line, [_tidy(cell) for cell in cells]))
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {first_line}: {error}") from None
    return rows


def _workbook(content: bytes, path: Path, wanted: str | None) -> list[Sheet]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MOST_UNPACKED_BYTES
        ):
            raise InputError(
                f"{path}: unpacked, it is larger than the limit of {MOST_UNPACKED_BYTES // 2**20} MB"
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
            chosen = [
                s for s in sheets if wanted is None or _tidy(s.title).casefold() == _tidy(wanted).casefold()
            ]
            if not chosen:
                raise InputError(
                    f"{path}: there is no sheet '{wanted}'; the sheets are {listed(s.title for s in sheets)}"
                )
            return [_worksheet(sheet, f"{path}, sheet '{sheet.title}'") for sheet in chosen]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise InputError(f"{path}: it is not a readable .xlsx workbook ({error})") from None


def _worksheet(sheet: Any, place: str) -> Sheet:
    sheet.reset_dimensions()  # the stored size is often wrong
    rows, cells = [], 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row) + 1
        if cells > _MOST_CELLS:
            raise InputError(f"{place}: it spans more than the limit of {_MOST_CELLS:,} cells")
        rows.append((number, [_cell_text(cell) for cell in row]))
    return Sheet(place, sheet.title, rows)


def _cell_text(cell: Any) -> str:
    if isinstance(cell.value, float | int) and not isinstance(cell.value, bool):
        if "%" in cell.number_format:
            return f"{cell.value * 100:.15e}%"
        # The exponent form cannot be mistaken for a thousands separator.
        return f"{cell.value:.0f}" if cell.value == int(cell.value) else f"{cell.value:.16e}"
    return "" if cell.value is None else _tidy(str(cell.value))
