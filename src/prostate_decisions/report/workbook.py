"""Every table as a sheet of one workbook."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from ..compendium.claims import CLAIMS_FILE
from ..compendium.formatting import read_csv
from ..compendium.records import Item
from .content import Content

_LONGEST_NAME = 31  # Excel's limit
_WIDEST_COLUMN = 70


def write_workbook(root: Path, items: list[Item], content: Content, path: Path) -> None:
    tables = [("all", "claims", "Printed against recomputed results", "", CLAIMS_FILE)] + [
        (item.paper, item.name, item.title, item.caption, item.path(".csv"))
        for item in items
        if item.kind == "table"
    ]
    names = [f"{number:02} {name}"[:_LONGEST_NAME] for number, (_, name, *_) in enumerate(tables, 1)]
    # Without these options, text such as =1+1 would become a formula.
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(path, options) as book:
        # A fixed date keeps a rerun from changing the file.
        book.set_properties({"title": "prostate-decisions: tables", "created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True, "bottom": 1})
        listing = [
            (name, paper, title, file, caption)
            for name, (paper, _, title, caption, file) in zip(names, tables, strict=True)
        ]
        notes = ["QUICK RUN: reduced sizes, not for citation"] * content["quick"]
        notes += [f"No longer a reproduction. Changed: {change}" for change in content["changes"]]
        index = book.add_worksheet("Index")
        _fill(index, ["sheet", "paper", "title", "file", "caption"], listing, bold)
        index.write_column(len(listing) + 2, 0, notes, book.add_format({"bold": True}))
        for row, (name, (*_, file)) in enumerate(zip(names, tables, strict=True), 1):
            index.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            frame = read_csv(root / file)
            _fill(book.add_worksheet(name), list(frame), frame.itertuples(index=False), bold)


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
