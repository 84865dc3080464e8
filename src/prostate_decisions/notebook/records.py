"""What a notebook hands to the report: its figures and tables, findings and recomputed values."""

from collections.abc import Container
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from .stages import read_stages


class Item(BaseModel):
    """A figure or a table, with the significant digits to show."""

    kind: Literal["figure", "table"]
    paper: str
    name: str
    title: str
    caption: str
    digits: int
    notebook: str
    alt: str = ""  # what a figure shows, for those who cannot see it
    headings: dict[str, str] = {}  # a table's columns in words, with units
    left_out: bool = False  # it is stored, but has no place on the report's pages

    def path(self, suffix: str) -> str:
        """Relative to the study. A figure has .png, .svg and .csv; a table has .csv."""
        return f"{'figures' if self.kind == 'figure' else 'reports/tables'}/{self.paper}/{self.name}{suffix}"


class Finding(BaseModel):
    """A conclusion in plain words. `assumed` names the assumed inputs that it rests on.

    `headline` is its place on the report's first screen, from 1; or 0 for none.
    """

    paper: str
    text: str
    assumed: str
    headline: int
    judges: bool = False  # it sets our result against a paper's, so it is dropped once inputs are changed


class Recomputed(BaseModel):
    """Our value for a printed one; the standard `error` at the paper's size; the effect of its inputs' `rounding`."""

    paper: str
    id: str
    value: float | None
    error: float
    rounding: float
    note: str
    cause: str
    because: str = "unexplained"  # whose the shortfall is: paper, our_input, missing or unexplained


class Record(BaseModel):
    items: list[Item] = []
    findings: list[Finding] = []
    recomputed: list[Recomputed] = []
    warnings: list[str] = []


def record_path(stage: str) -> str:
    return f"reports/stages/{stage}.json"


def merged_record(root: Path, without: Container[str] = ()) -> Record:
    """All the notebooks' records as one, in the pipeline's order, `without` those of some stages."""
    merged = Record()
    for name, stage in read_stages(root).items():
        if (
            record_path(name) in stage.outputs
            and name not in without
            and (root / record_path(name)).is_file()
        ):
            record = Record.model_validate_json((root / record_path(name)).read_bytes())
            merged.items += record.items
            merged.findings += record.findings
            merged.recomputed += record.recomputed
            merged.warnings += [text for text in record.warnings if text not in merged.warnings]
    return merged
