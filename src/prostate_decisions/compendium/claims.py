"""Set each printed result beside its recomputed value, and judge them all by one rule."""

import csv
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from .records import Recomputed

PAPERS = ("lorent2019", "elliott2011", "wallis2017", "liu2012")
VERDICTS = ("reproduced", "close", "differs", "not_checkable")
CLAIMS_FILE = "reports/claims.csv"
_STANDARD_ERRORS = 3
_CLOSE = 0.1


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


def read_rows(path: Path) -> list[dict[str, str]]:
    """One of our own CSV files, with every cell as it is written: 0.20 keeps its last digit."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def published(root: Path, paper: str) -> dict[str, dict[str, str]]:
    return {row["id"]: row for row in read_rows(root / "data" / paper / "published.csv")}


def claim_of(paper: str, printed: dict[str, str], ours: Recomputed | None) -> Claim:
    description = (
        f"{printed['description']} ({printed['unit']})" if printed["unit"] else printed["description"]
    )
    start = (paper, printed["id"], description, printed["published"])
    value = None if ours is None else ours.value
    shown = "" if value is None else f"{value:.8g}"
    if ours is None or value is None or not printed["published"]:
        missing = printed["missing"] or "The inputs of this run give no value that matches this one"
        return Claim(*start, shown, "", "not_checkable", missing)
    tolerance, verdict = judge(
        printed["published"], value, printed["kind"] == "simulated", ours.error, ours.rounding
    )
    notes = [ours.note, "" if verdict == "reproduced" else ours.cause]
    return Claim(*start, shown, f"{tolerance:.4g}", verdict, " ".join(note for note in notes if note))


def all_claims(root: Path, recomputed: Iterable[Recomputed]) -> list[Claim]:
    ours = {(entry.paper, entry.id): entry for entry in recomputed}
    return [
        claim_of(paper, row, ours.get((paper, name)))
        for paper in PAPERS
        for name, row in published(root, paper).items()
    ]


def write_claims(claims: Iterable[Claim], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Claim._fields, *claims])


def read_claims(root: Path) -> list[Claim]:
    return [Claim(**row) for row in read_rows(root / CLAIMS_FILE)]


class Tally(NamedTuple):
    """Verdicts by row; and, so that one large table cannot pad the score, by figure, table or passage."""

    rows: Counter[str]
    items_reproduced: int
    items_checked: int


def tallies(claims: Iterable[Claim]) -> dict[str, Tally]:
    """An item counts as reproduced when every checkable row in it is."""
    groups: dict[str, list[Claim]] = {}
    for claim in claims:
        groups.setdefault(claim.group, []).append(claim)
    result = {}
    for group, rows in groups.items():
        checked = {claim.item for claim in rows if claim.verdict != "not_checkable"}
        short = {claim.item for claim in rows if claim.verdict in ("close", "differs")}
        result[group] = Tally(Counter(claim.verdict for claim in rows), len(checked - short), len(checked))
    return result
