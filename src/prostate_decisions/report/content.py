"""Gather what the page and the PDF both show, as plain data in the appendices' order."""

import platform
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ..compendium.claims import PAPERS, VERDICTS, Claim, read_claims, read_rows, tallies
from ..compendium.formatting import heading, read_csv, shown, shown_rows
from ..compendium.records import Item, Record
from ..inputs.changes import changed_inputs
from ..inputs.project import QUICK_MARKER
from ..inputs.settings import QUICK_SIZES, Settings

Content = dict[str, Any]

_MOST_ROWS, _ROWS_OF_A_LONG_TABLE = 100, 27
_ROWS_OF_A_DATA_SET = 5000  # from here a table is for programs, and only its file is offered
_PACKAGES = (
    "prostate-decisions",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "matplotlib",
    "papermill",
    "dvc",
    "typst",
)
_EXTENSIONS = {
    "paper": "extensions",
    "name": "Beyond the papers",
    "subject": "our own analyses",
    "citation": "",
}
_RULES = {
    "reproduced": (
        "Within half a unit of the last printed digit, widened by the rounding of printed inputs and, for a"
        " simulated result, by three Monte Carlo standard errors at the paper's size."
    ),
    "close": "A simulated result that is otherwise within 10% of the printed value.",
    "differs": "Anything else. The note gives the cause, or says what was ruled out.",
    "not_checkable": "The note names what is missing.",
}


def gather(root: Path, settings: Settings, record: Record) -> Content:
    claims, coverage = read_claims(root), read_rows(root / "data" / "coverage.csv")
    papers = [*read_rows(root / "data" / "papers.csv"), _EXTENSIONS]
    names = {paper["paper"]: paper["name"] for paper in papers}
    quick, changes = (root / QUICK_MARKER).exists(), changed_inputs(root, settings)
    used = settings.shrunk() if quick else settings
    findings = [
        {**finding.model_dump(), "name": names.get(finding.paper, finding.paper)}
        for finding in record.findings
    ]
    return {
        "quick": quick,
        "changes": changes,
        "answer": "With changed inputs, this run cannot say." if changes else _answer(claims, names),
        "rules": _RULES,
        "tallies": [
            {
                "paper": (paper := group.partition(" ")[0]),
                "name": group.replace(paper, names[paper]),
                "counts": [tally.rows[verdict] for verdict in VERDICTS],
                "items": f"{tally.items_reproduced} of {tally.items_checked}",
            }
            for group, tally in tallies(claims).items()
        ],
        "headlines": sorted(
            (each for each in findings if each["headline"]), key=lambda each: each["headline"]
        ),
        "papers": [
            {
                **paper,
                "findings": [finding for finding in findings if finding["paper"] == paper["paper"]],
                "sections": _sections(root, paper["paper"], coverage, record.items, claims),
            }
            for paper in papers
        ],
        "claims": [{**_claim(claim), "name": names[claim.paper]} for claim in claims],
        "coverage": [
            {**row, "name": names[row["paper"]], "anchor": _anchor(row["paper"], row["item"])}
            for row in coverage
        ],
        "run": [
            ("seed", str(used.seed)),
            ("calibration sets", f"{len(used.calibration_multipliers) ** 6:,}"),
            *((name, f"{getattr(used, name):,}") for name in QUICK_SIZES),
            ("psa_solver", used.psa_solver),
            ("reading", used.reading),
        ],
        "versions": [("Python", platform.python_version()), *((name, version(name)) for name in _PACKAGES)],
    }


def _answer(claims: list[Claim], names: dict[str, str]) -> str:
    short = {claim.paper for claim in claims if claim.verdict in ("close", "differs")}
    whole, partly = (
        [names[paper] for paper in PAPERS if (paper in short) == falls] for falls in (False, True)
    )
    parts = (("Reproduced in full", whole), ("Not in full", partly))
    return " ".join(f"{label}: {', '.join(papers)}." for label, papers in parts if papers)


def _anchor(paper: str, title: str) -> str:
    return "-".join([paper, *title.lower().split()])


def _sections(
    root: Path, paper: str, coverage: list[dict[str, str]], items: list[Item], claims: list[Claim]
) -> list[Content]:
    """The appendix's parts as coverage.csv lists them; then each notebook's other outputs."""
    left, sections = [item for item in items if item.paper == paper], []

    def add(title: str, remark: str, chosen: list[Item], prefixes: list[str]) -> None:
        checked = [claim for claim in claims if claim.paper == paper and claim.item in prefixes]
        counts = Counter(claim.verdict for claim in checked)
        sections.append(
            {
                "title": title,
                "anchor": _anchor(paper, title),
                "remark": remark,
                "outputs": [_output(root, item) for item in chosen],
                "claims": [
                    _claim(claim)
                    for claim in sorted(checked, key=lambda claim: claim.verdict == "reproduced")
                ],
                "verdicts": ", ".join(
                    f"{counts[name]} {name.replace('_', ' ')}" for name in VERDICTS if counts[name]
                ),
            }
        )

    for row in (row for row in coverage if row["paper"] == paper):
        chosen = [item for name in row["outputs"].split() for item in left if item.name == name]
        add(row["item"], f"{row['status'].capitalize()}. {row['reason']}", chosen, row["claims"].split())
        left = [item for item in left if item not in chosen]
    for notebook in dict.fromkeys(item.notebook for item in left):
        add(
            heading(notebook.lstrip("0123456789_")),
            "",
            [item for item in left if item.notebook == notebook],
            [],
        )
    return sections


def _output(root: Path, item: Item) -> Content:
    output = {**item.model_dump(), "file": item.path("")}
    if item.kind == "figure":
        return output
    frame = read_csv(root / item.path(".csv"))
    count = len(frame)
    kept = count if count <= _MOST_ROWS else _ROWS_OF_A_LONG_TABLE if count < _ROWS_OF_A_DATA_SET else 0
    if kept < count:
        output["caption"] += f" The CSV has all {count:,} rows" + (
            f"; these are the first {kept}." if kept else "."
        )
    return output | {
        "headings": [heading(name) for name in frame],
        "numeric": [is_numeric_dtype(kind) and not is_bool_dtype(kind) for kind in frame.dtypes],
        "rows": shown_rows(frame.head(kept), item.digits),
    }


def _claim(claim: Claim) -> Content:
    """A statement reads "holds" or "fails". A number gets two digits more than were printed."""
    description, is_statement, _ = claim.description.partition(" (1 = holds)")
    row = claim._asdict() | {"description": description}
    if is_statement:
        words = {"1": "holds", "0": "fails", "": ""}
        return row | {
            "published": words[claim.published],
            "recomputed": words[claim.recomputed],
            "tolerance": "",
        }
    digits = max(len(claim.published.replace(".", "").lstrip("-0")) + 2, 3)
    return row | {
        "recomputed": claim.recomputed and shown(float(claim.recomputed), digits),
        "tolerance": claim.tolerance and shown(float(claim.tolerance), 2),
    }
