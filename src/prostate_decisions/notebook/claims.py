"""Set each printed result beside its recomputed value, and judge them all by one rule."""

import csv
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..readers.tables import read_records
from ..study.changes import changed_inputs
from ..study.paths import released
from ..study.settings import Settings
from .records import Recomputed, merged_record

PAPERS = ("lorent2019", "elliott2011", "wallis2017", "liu2012")
VERDICTS = ("reproduced", "close", "differs", "not_checkable")
CLAIMS_FILE = "reports/claims.csv"
NOT_JUDGED = "Inputs were changed, so this does not judge the paper."
_REQUIRED = ("id", "description", "published", "unit", "kind", "missing")
_OPTIONAL = ("trivial", "threshold")
_STANDARD_ERRORS = 3
_CLOSE = 0.1
_WEAK = 0.25
_LONG_TABLE = 20
_WHOSE = {
    "our_input": "sensitive to a stand-in or convention of ours",
    "paper": "owed to a slip in the paper",
    "missing": "owed to something that we lack",
    "unexplained": "unexplained",
}


class Claim(NamedTuple):
    """A row of claims.csv. The id starts with the figure, table or passage that prints the result."""

    paper: str
    id: str
    description: str
    published: str
    recomputed: str
    tolerance: str
    verdict: str
    note: str
    cause: str = ""  # unless reproduced: paper, our_input, missing or unexplained
    strength: str = "full"  # or weak, or trivial

    @property
    def item(self) -> str:
        return self.id.partition(".")[0]

    @property
    def group(self) -> str:
        """The paper and, for liu2012, the reading: what a tally is kept for."""
        reading = self.id.rpartition(".")[2]
        return f"{self.paper} ({reading})" if reading in ("unweighted", "as_written") else self.paper


def half_unit(printed: str) -> float:
    """Half a unit of the last printed digit: 0.005 for 9.97."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def judge(
    printed: str, value: float, simulated: bool, error: float = 0, rounding: float = 0
) -> tuple[float, str]:
    """The tolerance and the verdict."""
    tolerance = half_unit(printed) + rounding + (_STANDARD_ERRORS * error if simulated else 0)
    gap = abs(value - float(printed))
    if gap <= tolerance * (1 + 1e-9):  # a value exactly half a unit off must not fail on binary rounding
        return tolerance, "reproduced"
    return tolerance, "close" if simulated and gap <= _CLOSE * abs(float(printed)) else "differs"


def published(root: Path, paper: str) -> dict[str, dict[str, str]]:
    """The paper's printed results by id. A file without the optional columns takes the released ones."""
    path, shipped = (folder / "data" / paper / "published.csv" for folder in (root, released()))
    rows = {row["id"]: row for row in read_records(path, _REQUIRED)}
    for name, row in rows.items():
        try:
            half_unit(row["published"] or "0")
        except (ArithmeticError, ValueError):
            raise InputError(
                f"{path}: {name} has '{row['published']}' under published, not a number"
            ) from None
    if shipped.is_file() and any(column not in row for row in rows.values() for column in _OPTIONAL):
        for row in read_records(shipped):
            for column in _OPTIONAL:
                rows.get(row["id"], {}).setdefault(column, row.get(column, ""))
    return rows


def claim_of(paper: str, printed: dict[str, str], ours: Recomputed | None) -> Claim:
    number, unit, trivial = printed["published"], printed["unit"], printed.get("trivial", "")
    value = None if ours is None else ours.value
    description = f"{printed['description']} ({unit})" if unit else printed["description"]
    start = (paper, printed["id"], description, number, "" if value is None else f"{value:.8g}")
    strength = "trivial" if trivial else "full"
    if ours is None or value is None or not number:
        missing = printed["missing"] or "The inputs of this run give no value that matches this one"
        return Claim(*start, "", "not_checkable", missing, "missing", strength)
    tolerance, verdict = judge(number, value, printed["kind"] == "simulated", ours.error, ours.rounding)
    if not trivial and printed["kind"] != "statement" and tolerance > _WEAK * abs(float(number)):
        strength = "weak"
    short = verdict != "reproduced"
    sentences = (
        printed.get("threshold") and f"The threshold is ours: {printed['threshold']}",
        ours.note,
        ours.cause if short else "",
        trivial,
    )
    note = " ".join(sentence for sentence in sentences if sentence)
    return Claim(*start, f"{tolerance:.4g}", verdict, note, ours.because if short else "", strength)


def study_claims(root: Path, settings: Settings) -> list[Claim]:
    """The claims of a study that has been run. Other inputs than the released ones judge nothing."""
    ours = {(entry.paper, entry.id): entry for entry in merged_record(root).recomputed}
    claims = [
        claim_of(paper, row, ours.get((paper, name)))
        for paper in PAPERS
        for name, row in published(root, paper).items()
    ]
    if not changed_inputs(root, settings):
        return claims
    return [
        claim._replace(
            tolerance="",
            verdict="not_checkable",
            note=NOT_JUDGED,
            cause="missing",
            strength="trivial" if claim.strength == "trivial" else "full",
        )
        for claim in claims
    ]


def write_claims(claims: Iterable[Claim], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Claim._fields, *claims])


def read_claims(root: Path) -> list[Claim]:
    with (root / CLAIMS_FILE).open(encoding="utf-8-sig", newline="") as file:
        return [Claim(**row) for row in csv.DictReader(file)]


class Tally(NamedTuple):
    """Counts by verdict. `tests` is the score; with `weak`, `trivial` and `folded` it makes up the checked `rows`."""

    rows: Counter[str]
    tests: Counter[str]  # rows of full strength. A slip counts once, and a long table once for each verdict
    weak: Counter[str]
    trivial: Counter[str]
    folded: int  # the other cells of long tables, and the other rows that a slip shows in
    causes: Counter[str]  # of the tests that were not reproduced

    @property
    def misses(self) -> str:
        """Whose the misses are, as a sentence; empty if there are none."""
        parts = [
            f"{count} {'is' if count == 1 else 'are'} {said}"
            for cause, said in _WHOSE.items()
            if (count := self.causes[cause])
        ]
        if len(parts) > 1:
            parts[-2:] = [" and ".join(parts[-2:])]
        return f"Of the tests not reproduced, {', '.join(parts)}." if parts else ""

    def __str__(self) -> str:
        short = [
            f"{self.tests[name]} {said}"
            for name, said in (("close", "close"), ("differs", "not"))
            if self.tests[name]
        ]
        score = ", ".join(
            [f"{self.tests['reproduced']} of {self.tests.total()} full tests reproduced", *short]
        )
        apart = [
            f"{count.total()} {name} ({count['reproduced']} reproduced)"
            for name, count in (("weak", self.weak), ("trivial", self.trivial))
            if count
        ]
        others = {"counted with another row": self.folded, "not checkable": self.rows["not_checkable"]}
        apart += [f"{count} {name}" for name, count in others.items() if count]
        return (score if self.tests else "no full test") + (
            f"; counted apart: {', '.join(apart)}" if apart else ""
        )


def tallies(claims: Iterable[Claim]) -> dict[str, Tally]:
    groups: dict[str, list[Claim]] = {}
    for claim in claims:
        groups.setdefault(claim.group, []).append(claim)
    return {group: _tally(rows) for group, rows in groups.items()}


def _tally(rows: list[Claim]) -> Tally:
    full, weak, trivial = (
        [claim for claim in rows if claim.strength == strength and claim.verdict != "not_checkable"]
        for strength in ("full", "weak", "trivial")
    )
    sizes = Counter(claim.item for claim in full)

    def test_of(claim: Claim) -> tuple[str, str]:
        if claim.cause == "paper" and claim.note:  # the rows that one slip shows in share its note
            return "slip", claim.note
        return claim.item if sizes[claim.item] > _LONG_TABLE else claim.id, claim.verdict

    tests = {test_of(claim): claim for claim in full}.values()
    return Tally(
        rows=_by_verdict(rows),
        tests=_by_verdict(tests),
        weak=_by_verdict(weak),
        trivial=_by_verdict(trivial),
        folded=len(full) - len(tests),
        causes=Counter(claim.cause or "unexplained" for claim in tests if claim.verdict != "reproduced"),
    )


def _by_verdict(claims: Iterable[Claim]) -> Counter[str]:
    return Counter(claim.verdict for claim in claims)
