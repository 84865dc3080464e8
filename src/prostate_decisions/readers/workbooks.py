"""Read a workbook's cells with calamine, after a survey of what calamine does not tell."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from ..errors import InputError, listed

MOST_UNPACKED_BYTES = 100 * 2**20
MOST_CELLS = 10**7
XLS, ZIP = b"\xd0\xcf\x11\xe0", b"PK"  # how the two kinds of file begin
UNCALCULATED = "=?"  # stands for a formula whose result the workbook does not hold
_BUILT_IN_PER_CENTS = ("9", "10")

NumberedRows = Iterator[tuple[int, list[str]]]
_Elements = Iterator[tuple[str, ElementTree.Element]]  # each with its tag


@dataclass
class _Survey:
    """A sheet's size from cell A1, and by (row, column) the cells that are not what their value says."""

    height: int = 0
    width: int = 0
    letters: int = 0
    per_cents: set[tuple[int, int]] = field(default_factory=set)
    uncalculated: set[tuple[int, int]] = field(default_factory=set)


def worksheets(content: bytes, path: Path, wanted: str | None) -> Iterator[tuple[str, NumberedRows]]:
    """The name and the rows of each sheet, or of the `wanted` one."""
    try:
        surveys = _survey_xlsx(content, path, wanted) if content.startswith(ZIP) else _survey_xls(content)
        # calamine lays out each sheet's whole rectangle, and ends the process if memory runs out.
        if sum(each.height * each.width for each in surveys.values()) > MOST_CELLS:
            raise InputError(f"{path}: its sheets span more than the limit of {MOST_CELLS:,} cells")
        _require_unpacked_size(sum(each.letters for each in surveys.values()), path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if not (chosen := [name for name in names if _is_wanted(name, wanted)]):
            raise InputError(f"{path}: there is no sheet '{wanted}'; the sheets are {listed(names)}")
        for name in chosen:
            values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, _as_text(values, surveys.get(name, _Survey()))
    except InputError:
        raise
    except BaseException as error:  # damage shows as many kinds of error, and as a panic of calamine's
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{path}: it is not a readable .xlsx or .xls workbook ({error})") from None


def _is_wanted(name: str, wanted: str | None) -> bool:
    return wanted is None or name.casefold().split() == wanted.casefold().split()


def _require_unpacked_size(size: int, path: Path) -> None:
    if size > MOST_UNPACKED_BYTES:
        megabytes = MOST_UNPACKED_BYTES // 2**20
        raise InputError(f"{path}: unpacked, it is larger than the limit of {megabytes} MB")


def _as_text(values: list[list[Any]], survey: _Survey) -> NumberedRows:
    def text(value: Any, place: tuple[int, int]) -> str:
        if place in survey.uncalculated:
            return UNCALCULATED
        if isinstance(value, bool) or not isinstance(value, float | int):
            return str(value)
        if place in survey.per_cents:
            return f"{value * 100:.15e}%"
        # The exponent form cannot be mistaken for a thousands separator.
        return f"{value:.16e}" if value % 1 else f"{value:.0f}"

    for row in range(max(len(values), survey.height)):
        cells = values[row] if row < len(values) else []
        cells += [""] * (survey.width - len(cells))
        yield row + 1, [text(value, (row, column)) for column, value in enumerate(cells)]


def _survey_xls(content: bytes) -> dict[str, _Survey]:
    """Each sheet's size, from its DIMENSIONS record. calamine loads every sheet of such a file at once."""
    records = re.findall(rb"\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", content, re.S)
    sizes = (struct.unpack("<IH", rows + columns) for rows, columns in records)
    return {f"[{place}]": _Survey(*size) for place, size in enumerate(sizes)}


def _survey_xlsx(content: bytes, path: Path, wanted: str | None) -> dict[str, _Survey]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _require_unpacked_size(sum(part.file_size for part in archive.infolist()), path)
    parts = {name.casefold(): name for name in archive.namelist()}
    if "xl/workbook.xml" not in parts:
        if "mimetype" in parts or "xl/workbook.bin" in parts:
            raise InputError(f"{path}: this kind of workbook is not read; save it as .xlsx or CSV")
        raise InputError(f"{path}: it is a ZIP archive of {listed(parts.values(), 6)}; unzip it first")

    def elements(part: str, *tags: str) -> _Elements:
        """Whatever their namespace, which Strict Open XML changes. Each is dropped once it has been seen."""
        if part.casefold() not in parts:
            return
        parents: list[ElementTree.Element] = []
        for event, element in ElementTree.iterparse(archive.open(parts[part.casefold()]), ("start", "end")):
            if event == "start":
                parents.append(element)
                continue
            parents.pop()
            if (tag := element.tag.rpartition("}")[2]) in tags:
                yield tag, element
            if tag in tags or len(parents) == 1:
                del parents[-1][:]

    formats, per_cent_styles = set(_BUILT_IN_PER_CENTS), set()
    for tag, element in elements("xl/styles.xml", "numFmt", "cellXfs"):
        if tag == "cellXfs":
            per_cent_styles = {str(n) for n, style in enumerate(element) if style.get("numFmtId") in formats}
        elif "%" in re.sub(r'"[^"]*"|\\.', "", element.get("formatCode", "")):
            formats.add(element.get("numFmtId", ""))
    lengths = [len("".join(each.itertext())) for _, each in elements("xl/sharedStrings.xml", "si")]
    links = elements("xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): re.sub(r"^/?(xl/)?", "xl/", link.attrib["Target"]) for _, link in links}
    settings = elements("xl/workbook.xml", "calcPr")
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in settings)
    surveys = {}
    for _, sheet in elements("xl/workbook.xml", "sheet"):
        if _is_wanted(name := sheet.attrib["name"], wanted):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            cells = elements(targets[link], "c", "row")
            surveys[name] = _survey_sheet(cells, per_cent_styles, lengths, stale)
    return surveys


def _survey_sheet(elements: _Elements, per_cent_styles: set[str], lengths: list[int], stale: bool) -> _Survey:
    """`lengths` are those of the shared strings. A `stale` workbook asks to be recalculated when it is opened."""
    survey, row, column = _Survey(), 0, -1
    zeros, calculated = set(), False
    for tag, cell in elements:
        if tag == "row":
            row, column = int(cell.get("r", row + 1)), -1
            continue
        column += 1
        if address := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper()):
            row = int(address[2]) - 1
            column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(address[1][::-1])) - 1
        if not (inside := {child.tag.rpartition("}")[2]: child.text for child in cell}):
            continue  # only formatted
        survey.height, survey.width = max(survey.height, row + 1), max(survey.width, column + 1)
        value = inside.get("v")
        if cell.get("t") == "s" and value:
            survey.letters += lengths[int(value)]
        if cell.get("s") in per_cent_styles:
            survey.per_cents.add((row, column))
        if "f" in inside:
            if value in ("0", "0.0"):
                zeros.add((row, column))
            elif value:
                calculated = True
            elif cell.get("t") != "str" or stale:
                survey.uncalculated.add((row, column))
    # Programs store 0 for every formula. A spreadsheet's true zeros stand among other results.
    if not calculated and (stale or len(zeros) > 2):
        survey.uncalculated |= zeros
    return survey
