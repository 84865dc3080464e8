"""Each table of the report as a sheet of one workbook."""

import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from ..notebook.claims import CLAIMS_FILE
from ..notebook.formatting import heading, read_csv
from .outputs import Content

_LONGEST_NAME = 31  # Excel's limit
_WIDEST_COLUMN = 70
_OTHERS = "Other tables, in CSV files"


def write_workbook(root: Path, content: Content, path: Path) -> None:
    """A sheet keeps its CSV's column names, which the index explains. What the pages leave out is only listed."""
    claims = ("All claims", "All four", "Every printed result beside ours", CLAIMS_FILE, "", "")
    listing = [claims] if content["claims"] else []
    for part in content["parts"]:
        owner = part["name"].split()[0] if part["citation"] else ""
        placed = [each for section in part["gallery"] + part["sections"] for each in section["outputs"]]
        for table in (
            each for each in placed + part["leading"] if each["kind"] == "table" and not each["data_set"]
        ):
            name = _sheet_name(owner, table, {"index", _OTHERS.lower(), *(row[0].lower() for row in listing)})
            columns = "; ".join(map(": ".join, zip(table["columns"], table["headings"], strict=True)))
            listing.append(
                (name, part["name"], table["title"], f"{table['file']}.csv", table["caption"], columns)
            )
    others = [
        (table["title"], f"{file}.csv", table["caption"], table["count"])
        for file, table in content["outputs"].items()
        if table["kind"] == "table" and f"{file}.csv" not in [row[3] for row in listing]
    ]
    # Without these options, text such as =1+1 would become a formula.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(path, options) as book:
        # A fixed date keeps a rerun from changing the file.
        book.set_properties({"title": "prostate-decisions: tables", "created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True, "bottom": 1})
        index = book.add_worksheet("Index")
        _fill(index, ["sheet", "paper", "title", "file", "caption", "columns"], listing, bold)
        notes = [*content["notices"], *(f"Changed: {change}" for change in content["changes"])]
        index.write_column(len(listing) + 2, 0, notes, book.add_format({"bold": True}))
        for row, (name, _, _, file, *_) in enumerate(listing, 1):
            index.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            frame = read_csv(root / file)
            _fill(book.add_worksheet(name), list(frame), frame.itertuples(index=False), bold)
        if others:
            _fill(book.add_worksheet(_OTHERS), ["title", "file", "caption", "rows"], others, bold)


def _sheet_name(owner: str, table: Content, taken: Collection[str]) -> str:
    """Such as "Wallis Table S2": the table's title up to any colon or bracket if that fits, or else its file's name."""
    essential = re.sub("_(under|by|of|the|and|in)(?=_)", "", table["name"])
    texts = (re.split(r":| \(", table["title"])[0], heading(table["name"]), heading(essential))
    names = [re.sub(r"[][:*?/\\]", "", f"{owner} {text}".replace("'", "’")).strip() for text in texts]
    for name in names:
        if 0 < len(name) <= _LONGEST_NAME and name.lower() not in taken:
            return name
    return f"{textwrap.shorten(names[-1], _LONGEST_NAME - 6, placeholder='')} ({len(taken)})"


def _fill(sheet: Any, headings: list[str], rows: Iterable[Sequence[Any]], bold: Any) -> None:
    widths = [max(len(heading), 11) for heading in headings]
    sheet.write_row(0, 0, headings, bold)
    sheet.freeze_panes(1, 0)
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            if isinstance(value, str):
                sheet.write_string(row, column, value)
                widths[column] = max(widths[column], len(value))
            elif not pd.isna(value):
                sheet.write(row, column, value if abs(value) < float("inf") else str(value))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
