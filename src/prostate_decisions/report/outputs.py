"""A stored figure, table or claim as a reader should see it: in words, with few digits and few rows."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype
from PIL import Image

from ..notebook.claims import PAPERS, Claim
from ..notebook.formatting import heading, read_csv, shown, shown_rows
from ..notebook.records import Item
from ..words import words

Content = dict[str, Any]
Labels = Mapping[str, Mapping[str, str]]  # by paper or decision, each parameter's description

_MOST_ROWS, _ROWS_OF_A_LONG_TABLE = 45, 24
_CODE_NAME = re.compile(r"(?<![\w/.=])(as_written|all_transitions|unweighted(?=\])|[a-z]+201\d)(?![\w/])")


def plain(text: str) -> str:
    """Older notebooks and the data files name readings and papers by their codes."""
    return _CODE_NAME.sub(lambda found: words(found[0]), text)


def is_data_set(frame: pd.DataFrame) -> bool:
    """Raw draws and the like, which are for programs to read."""
    return frame.size > 25_000 or (len(frame) >= 200 and all(map(is_numeric_dtype, frame.dtypes)))


def has_rows(root: Path, item: Item) -> bool:
    """A stage must write all its outs, so one with nothing to say writes them empty."""
    with (root / item.path(".csv")).open("rb") as file:
        return bool(file.readline() and file.readline())


def output_of(root: Path, item: Item, labels: Labels) -> Content:
    output = item.model_dump() | {
        "file": item.path(""),
        "anchor": f"{item.kind}-{item.paper}-{item.name}",
        "caption": plain(item.caption),
    }
    if item.kind == "figure":
        with Image.open(root / item.path(".png")) as image:
            return output | {"size": image.size, "alt": item.alt or f"{item.title}. {output['caption']}"}
    frame = read_csv(root / item.path(".csv")).dropna(axis="columns", how="all")
    kept = 0 if is_data_set(frame) else len(frame) if len(frame) <= _MOST_ROWS else _ROWS_OF_A_LONG_TABLE
    known = {name: text for each in labels.values() for name, text in each.items()} | dict(
        labels.get(item.paper, {})
    )
    top = frame.head(kept)
    if "parameter" in top:
        described = [
            labels.get(row.get("decision", ""), known).get(row["parameter"], row["parameter"])
            for row in top.to_dict("records")
        ]
        repeats = "description" in top and set(top["parameter"]) <= known.keys()
        top = top.drop(columns="parameter") if repeats else top.assign(parameter=described)
    rows = shown_rows(top, item.digits)
    return output | {
        "count": len(frame),
        "data_set": is_data_set(frame),
        "left_out": item.left_out or (is_data_set(frame) and item.paper in (*PAPERS, "extensions")),
        "columns": list(top),
        "headings": [item.headings.get(name) or known.get(name) or heading(name) for name in top],
        "numeric": [is_numeric_dtype(kind) and not is_bool_dtype(kind) for kind in top.dtypes],
        "rows": [[plain(cell) if " " in cell else cell for cell in row] for row in rows],
    }


def claim_of(claim: Claim) -> Content:
    """A statement reads "holds" or "fails". A number gets a digit more than was printed, and at least three."""
    description, is_statement, _ = plain(claim.description).partition(" (1 = holds)")
    row = claim._asdict() | {"description": description, "note": plain(claim.note), "item": claim.item}
    if is_statement:
        said = {"1": "holds", "0": "fails", "": ""}
        return (
            row
            | {name: said.get(row[name], row[name]) for name in ("published", "recomputed")}
            | {"tolerance": ""}
        )
    digits = max(len(claim.published.replace(".", "").lstrip("-0")) + 1, 3)
    return row | {
        "recomputed": claim.recomputed and shown(float(claim.recomputed), digits),
        "tolerance": claim.tolerance and shown(float(claim.tolerance), 2),
    }
