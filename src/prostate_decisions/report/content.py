"""Gather what the pages, the PDFs and the workbook show, as plain data."""

import json
import platform
import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ..notebook.claims import CLAIMS_FILE, PAPERS, VERDICTS, Claim, read_claims, tallies
from ..notebook.formatting import heading, read_csv
from ..notebook.records import Record, record_path
from ..notebook.stages import read_stages
from ..readers.tables import read_records
from ..study.changes import changed_inputs
from ..study.inputs import PAPER_OF
from ..study.paths import QUICK_MARKER, released
from ..study.settings import QUICK_SIZES, Settings
from ..study.study import Study
from ..words import words
from .methods import methods_used
from .outputs import Content, claim_of, has_rows, output_of, plain

TEMPLATES = Path(__file__).with_name("templates")
_PACKAGES = (
    "prostate-decisions",
    "numpy",
    "scipy",
    "scikit-learn",
    "numba",
    "pandas",
    "matplotlib",
    "papermill",
    "dvc",
    "typst",
)
_COUNTED_AS = {
    "reproduced": "reproduced",
    "close": "close",
    "differs": "not reproduced",
    "weak": "too loose to test",
    "trivial": "trivial",
    "not_checkable": "not checkable",
}
_LEADING = ("abstract_claim", "one_at_a_time")  # the tables that head a paper's page
_IN_BRIEF = "reports/tables/extensions/conclusions_in_brief"
_WHAT_CHANGED = "reports/tables/study/what_changed"
# The first release's notebooks do not mark the findings that judge a paper, so their wording has to show it.
_FIRST_RELEASE = "prostate_decisions.compendium.notebook import"
_JUDGING = re.compile(r"paper|printed|abstract|appendix|caption|rebuilt|Elliott's own", re.IGNORECASE)


def gather(root: Path, settings: Settings, stale: Sequence[str] = ()) -> Content:
    """`changes` lists the inputs that differ from the released ones. If there are any, nothing judges a paper."""
    stages, changes = read_stages(root), changed_inputs(root, settings)
    text = tomllib.loads((TEMPLATES / "text.toml").read_text(encoding="utf-8"))
    wanted = [name for name, stage in stages.items() if record_path(name) in stage.outputs]
    study = Study(root, settings)
    labels = {paper: study.labels(paper) for paper in PAPERS}
    labels |= {decision: labels[paper] for decision, paper in PAPER_OF.items()}
    notebooks = {
        name: _notebook(root, name, labels, judged=not changes)
        for name in wanted
        if (root / record_path(name)).is_file()
    }
    for each in notebooks.values() if changes else ():  # a part run may have left the old verdicts
        each["outputs"] = [output for output in each["outputs"] if output["name"] != "conclusions_in_brief"]
    outputs = {output["file"]: output for each in notebooks.values() for output in each["outputs"]}
    claims = read_claims(root) if (root / CLAIMS_FILE).is_file() else []
    papers = {row["paper"]: row for row in _rows(root, "papers", "paper", "name", "subject", "citation")}
    coverage = _rows(root, "coverage", "paper", "item", "status", "outputs", "claims", "reason")
    own = bool(changes or settings.scenarios or settings.willingness_to_pay) or any(
        output["paper"] not in (*PAPERS, "extensions", "study") for output in outputs.values()
    )
    parts: list[Content] = [
        {"paper": name, "page": f"paper-{name}", "name": words(name), "subject": "", "citation": ""}
        | papers.get(name, {})
        | {"conclusion": _conclusion(root, name, outputs, judged=not changes)}
        for name in reversed(PAPERS)
    ] + [part for part in text["parts"] if own or part["paper"] != "study"]
    for part in parts:
        part |= _part(part["paper"], notebooks, coverage, claims)
    quick, missing = (root / QUICK_MARKER).exists(), [name for name in wanted if name not in notebooks]
    used = settings.shrunk() if quick else settings
    sizes = {"grid": len(used.calibration_multipliers) ** 6} | {
        name: getattr(used, name) for name in QUICK_SIZES
    }
    notices = {
        "Quick run: reduced sizes, not for citation.": quick,
        "Inputs were changed: this is no longer a reproduction.": changes,
        f"Out of date or not run: {', '.join(dict.fromkeys([*stale, *missing]))}.": stale or missing,
    }
    what_changed = _what_changed(root, outputs, settings.willingness_to_pay)
    applies = {"qalys_alone": any(each["best_value"] for each in what_changed), "two_sizes": quick and own}
    return text | {
        "scope": [sentence for name, sentence in text["scope"].items() if applies[name]],
        "quick": quick,
        "changes": changes,
        "missing": missing,
        "notices": [notice for notice, applies in notices.items() if applies],
        "own": own,
        "updated": settings.evidence == "updated",
        "files": [Path(name).name for name in getattr(stages.get("report"), "outputs", ())],
        "warnings": list(
            dict.fromkeys(each for notebook in notebooks.values() for each in notebook["warnings"])
        ),
        "what_changed": what_changed,
        "notebooks": notebooks,
        "outputs": outputs,
        "papers": parts[: len(PAPERS)],
        "parts": parts,
        "story": _story(text["story"], notebooks),
        "claims": [claim_of(claim) for claim in claims],
        "methods": methods_used(study),
        "sizes_used": {name: f"{size:,}" for name, size in sizes.items()} | {"seed": str(used.seed)},
        "references": [
            *(
                {"key": part["paper"], "citation": part["citation"], "used_for": ""}
                for part in parts[: len(PAPERS)]
            ),
            *_rows(root, "references", "key", "citation", "used_for"),
        ],
        "run": [
            ("Seed", str(used.seed)),
            *((text["sizes"].get(name, heading(name)), f"{size:,}") for name, size in sizes.items()),
            ("Solver of Liu's probabilistic analysis", used.psa_solver),
            ("Reading of Liu", words(used.reading)),
        ],
        "versions": [("Python", platform.python_version()), *((name, version(name)) for name in _PACKAGES)],
    }


def _story(story: list[Content], notebooks: Content) -> list[Content]:
    """Each entry whose figure the study has, with that figure's file and its notebook's leading findings."""
    return [
        entry
        | {"figure": output["file"], "findings": _leading(notebook["findings"])[: entry.get("findings", 0)]}
        for entry in story
        if (notebook := notebooks.get(entry["notebook"]))
        for output in notebook["outputs"]
        if (output["kind"], output["name"]) == ("figure", entry["figure"])
    ]


def _leading(findings: list[Content]) -> list[Content]:
    return sorted(findings, key=lambda each: each["headline"] or float("inf"))


def _rows(root: Path, name: str, *columns: str) -> list[dict[str, str]]:
    """A file of data/. A study made before the file existed borrows the released one."""
    paths = [path for folder in (root, released()) if (path := folder / "data" / f"{name}.csv").is_file()]
    return read_records(paths[0], columns) if paths else []


def _notebook(root: Path, name: str, labels: Content, judged: bool) -> Content:
    record = Record.model_validate_json((root / record_path(name)).read_bytes())
    executed = root / "reports" / "notebooks" / f"{name}.ipynb"
    cells = json.loads(executed.read_bytes())["cells"] if executed.is_file() else []
    sources = [(cell["cell_type"], "".join(cell["source"])) for cell in cells]
    titles = [
        found[1] for kind, text in sources if kind == "markdown" and (found := re.match("# (.+)", text))
    ]
    unmarked = any(_FIRST_RELEASE in text for _, text in sources)
    withheld = [
        finding.text
        for finding in record.findings
        if not judged and (finding.judges or (unmarked and _JUDGING.search(finding.text)))
    ]
    return {
        "name": name,
        "title": titles[0] if titles else heading(name.lstrip("0123456789_")),
        "has_page": bool(cells),
        "outputs": [output_of(root, item, labels) for item in record.items if has_rows(root, item)],
        "warnings": record.warnings,
        "findings": [
            finding.model_dump() | {"text": plain(finding.text)}
            for finding in record.findings
            if finding.text not in withheld
        ],
        # How the notebook's own outputs start where they judge a paper.
        "withheld": [] if judged else ["Printed results:", *(f"Finding: {text}" for text in withheld)],
    }


def _with_blanks(path: Path) -> pd.DataFrame:
    return read_csv(path).map(lambda cell: "" if pd.isna(cell) else cell)


def _conclusion(root: Path, paper: str, outputs: Content, judged: bool) -> Content | None:
    """What the paper claimed, what we get, and what that turns on. An earlier version's table does not say."""
    if not judged or _IN_BRIEF not in outputs:
        return None
    brief = _with_blanks(root / f"{_IN_BRIEF}.csv").set_index("paper").to_dict("index").get(paper, {})
    return brief if brief.get("we_get") else None


def _verdicts(claims: list[Claim]) -> str:
    """Such as "3 reproduced, 1 close", and for Liu under each reading, with the text's own first."""
    counts: dict[str, Counter[str]] = {}
    for claim in sorted(claims, key=lambda claim: claim.group):
        kind = (
            claim.verdict if claim.strength == "full" or claim.verdict == "not_checkable" else claim.strength
        )
        counts.setdefault(claim.group, Counter())[kind] += 1
    return "; ".join(
        ", ".join(f"{count[kind]} {said}" for kind, said in _COUNTED_AS.items() if count[kind])
        + _in_words(group.removeprefix(claims[0].paper))
        for group, count in counts.items()
    )


def _in_words(group: str) -> str:
    return re.sub(r"\w+", lambda found: words(found[0]), group.replace("unweighted", "our closest match"))


def _what_changed(root: Path, outputs: Content, threshold: float | None) -> list[Content]:
    """For each decision: whom it is about, the choice, and the differences between the strategies.

    `was` and `now` are the choices by QALYs. With costs and a threshold, `best_value` is that by net benefit.
    """
    if _WHAT_CHANGED not in outputs:
        return []
    table, decisions = _with_blanks(root / f"{_WHAT_CHANGED}.csv"), []
    for name, rows in table[table["result"].str.contains(" minus ")].groupby("decision", sort=False):
        first, net = rows.iloc[0], rows.loc[rows["result"].str.startswith("Net benefit"), "yours"]
        comparison = first["result"].rpartition(", ")[2]
        best = [comparison.split(" minus ")[gain < 0] if gain else "neither" for gain in net if threshold]
        decisions.append(
            {
                "decision": name,
                "whom": first["whom"],
                "was": words(first["preferred_released"]),
                "now": words(first["preferred_yours"]),
                "best_value": words(best[0]) if best else "",
                "threshold": f"{threshold or 0:,.0f}",
                "comparison": comparison,
                "rows": [
                    [_with_unit(row["result"].rpartition(", ")[0], row["unit"])]
                    + [_signed(row[column], row["unit"]) for column in ("released", "yours")]
                    for row in rows.to_dict("records")
                ],
            }
        )
    return decisions


def _with_unit(result: str, unit: str) -> str:
    return result if result.endswith(unit) else f"{result} ({unit})"


def _signed(value: float | str, unit: str) -> str:
    digits = {"QALYs": 3, "your currency": 0}.get(unit, 2)
    return "" if value == "" else f"{value:+z,.{digits}f}"


def _part(paper: str, notebooks: Content, coverage: list[dict[str, str]], claims: list[Claim]) -> Content:
    """A paper's own figures and tables, as coverage.csv lists them; then its text's results, and our additions."""

    def own(entries: list[Content]) -> list[Content]:
        known = (*PAPERS, "extensions")
        return [each for each in entries if (each["paper"] if each["paper"] in known else "study") == paper]

    left = [
        each for notebook in notebooks.values() for each in own(notebook["outputs"]) if not each["left_out"]
    ]
    claims = [claim for claim in claims if claim.paper == paper]
    sections: list[Content] = []
    leading = [output for output in left if output["name"] in _LEADING and paper in PAPERS]
    left = [output for output in left if output not in leading]
    for row in (row for row in coverage if row["paper"] == paper):
        chosen = [output for name in row["outputs"].split() for output in left if output["name"] == name]
        verdicts = _verdicts([claim for claim in claims if claim.item in row["claims"].split()])
        sections.append(row | {"title": row["item"], "outputs": chosen, "verdicts": verdicts, "findings": []})
        left = [output for output in left if output not in chosen]
    # An appendix with no figure or table is represented by its first results.
    gallery = [each for each in sections if each["title"].startswith(("Figure", "Table"))] or sections[:1]
    for name, notebook in notebooks.items():
        chosen = [output for output in left if output["notebook"] == name]
        findings = [] if paper in PAPERS else own(notebook["findings"])
        if chosen or findings:
            about = {"title": notebook["title"], "notebook": name, "reason": "", "verdicts": ""}
            sections.append(about | {"outputs": chosen, "findings": _leading(findings)})
    for number, section in enumerate(sections, 1):
        label = re.sub(r"\W+", "-", f"{paper} {section['title']}".lower())
        section["anchor"] = label if section in gallery else f"part-{number}"
    findings = [
        each for notebook in notebooks.values() for each in own(notebook["findings"]) if paper in PAPERS
    ]
    return {
        "leading": leading,
        "gallery": gallery,
        "sections": [each for each in sections if each not in gallery],
        "findings": _leading(findings),
        "notebooks": [name for name, notebook in notebooks.items() if own(notebook["outputs"])],
        "tallies": [
            {
                "name": _in_words(group),
                "sentence": str(tally),
                "misses": tally.misses,
                "causes": [
                    tally.causes["our_input"] + tally.causes["missing"],
                    tally.causes["paper"],
                    tally.causes["unexplained"],
                ],
                "tests": [tally.tests[verdict] for verdict in VERDICTS[:3]],
                "apart": [
                    tally.weak.total(),
                    tally.trivial.total() + tally.folded,
                    tally.rows["not_checkable"],
                ],
            }
            for group, tally in tallies(claims).items()
        ],
    }
