"""Run one stage of dvc.yaml. Its outputs are built aside and put in place only when all of them are whole."""

import html
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, listed, unknown_name
from ..notebook.claims import CLAIMS_FILE, study_claims, write_claims
from ..notebook.records import Record, merged_record, record_path
from ..notebook.stages import SUMMARIES, Stage, dependencies, read_pipeline, read_stages, within
from ..report.build import build_report
from ..study.paths import QUICK_MARKER
from ..study.settings import LATER_SETTINGS, Settings
from .folders import STAGING, files_in, move_into_place, write_whole
from .jupyter.kernels import Kernels
from .jupyter.reads import Reads

_NOT_RUN = "Not computed in this run, which left out some notebooks."
_NOTICE = (
    '<p id="out-of-date" role="alert" style="margin:0;padding:1em;background:#ffe08a;color:#000">'
    "<b>Out of date.</b> {} To bring it all up to date, run <code>prostate-decisions reproduce --resume</code>.</p>"
)


def run_stage(root: Path, name: str, settings: Settings, kernels: Kernels, stale: Sequence[str] = ()) -> str:
    """Returns a warning if the stage read more than it declares, so that its result can never count as fresh.

    `stale` names the stages whose results a report has to show although they are out of date.
    """
    stages, untracked, in_place = read_stages(root), "", []
    if name not in stages:
        raise InputError(f"{root / 'dvc.yaml'}: {unknown_name(name, stages, 'stage')}")
    (root / STAGING).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=root / STAGING, ignore_cleanup_errors=True) as folder:
        staging = Path(folder).resolve()
        (staging / "reports").mkdir()
        if name == "claims":
            _claims(root, settings, staging, stale)
        elif name == "report":
            build_report(root, settings, staging / "reports", stale)
            if stale:
                text = (
                    f"The results of {', '.join(stale)} were not recomputed, and may rest on earlier inputs."
                )
                _mark(staging, stages[name], text)
        else:
            read = _notebook(root, name, stages[name], settings, kernels, staging)
            untracked, in_place = _untracked(root, name, stages[name], settings, read), read.written
            _warn(staging, name, [untracked, _unlisted(name, stages[name], in_place)])
        _publish(staging, root, name, stages, in_place)
    return untracked


def _claims(root: Path, settings: Settings, staging: Path, stale: Sequence[str]) -> None:
    fresh = {(entry.paper, entry.id) for entry in merged_record(root, without=stale).recomputed}
    claims = [
        claim._replace(recomputed="", tolerance="", verdict="not_checkable", note=_NOT_RUN, cause="missing")
        if stale and (claim.paper, claim.id) not in fresh
        else claim
        for claim in study_claims(root, settings)
    ]
    write_claims(claims, staging / CLAIMS_FILE)


def _notebook(
    root: Path, name: str, stage: Stage, settings: Settings, kernels: Kernels, staging: Path
) -> Reads:
    from .jupyter.execute import run_notebook, write_notebook  # takes seconds, and may not be needed

    path, quick = root / "notebooks" / f"{name}.ipynb", (root / QUICK_MARKER).exists()
    values = (settings.shrunk() if quick else settings).model_dump(mode="json", include=set(stage.parameters))
    notebook, read = run_notebook(kernels, path, {"quick": quick, **values}, staging)
    write_notebook(notebook, staging / "reports" / "notebooks" / path.name)
    return read


def _untracked(root: Path, name: str, stage: Stage, settings: Settings, read: Reads) -> str:
    if read_pipeline(root)["stages"][name].get("always_changed"):
        return ""
    if read.unseen:
        return (
            f"Stage {name} uses {listed(read.unseen)}, so what it reads cannot be tracked, and it runs every time."
            " To declare that, give it 'always_changed: true' in dvc.yaml."
        )
    declared = [*stage.outputs, *dependencies(root, stage, settings)]
    undeclared = [file for file in read.files if not within(file, declared)]
    # An earlier release's stage cannot list a later setting, and need not while that is at its default.
    later = [key for key in LATER_SETTINGS if getattr(settings, key) == getattr(Settings(), key)]
    undeclared += [f"the setting {key}" for key in read.settings if key not in (*stage.parameters, *later)]
    if undeclared:
        return (
            f"Stage {name} reads {listed(undeclared, 8)} without declaring it, so it runs every time. List each"
            f" under its deps or params in dvc.yaml, or run 'prostate-decisions add notebooks/{name}.ipynb'."
        )
    return ""


def _unlisted(name: str, stage: Stage, written: list[str]) -> str:
    if unlisted := [file for file in written if not within(file, stage.outputs)]:
        return (
            f"Stage {name} writes {listed(unlisted, 8)} without declaring it, so a change to that file or its loss"
            f" goes unnoticed. List each under its outs in dvc.yaml, or run 'prostate-decisions add"
            f" notebooks/{name}.ipynb'."
        )
    return ""


def _warn(staging: Path, name: str, warnings: list[str]) -> None:
    """Add to the stage's record, whose warnings reach the terminal and the report's first screen."""
    path, warnings = staging / record_path(name), [text for text in warnings if text]
    if warnings and path.is_file():
        record = Record.model_validate_json(path.read_bytes())
        record.warnings += warnings
        path.write_bytes(record.model_dump_json(indent=1).encode() + b"\n")
    elif warnings:
        print(*(f"Warning: {text}" for text in warnings), sep="\n", flush=True)


def _publish(staging: Path, root: Path, name: str, stages: dict[str, Stage], in_place: list[str]) -> None:
    outputs, written = stages[name].outputs, files_in(staging)
    # The claims and the report may write more than an older study's dvc.yaml knows of.
    if (extra := [file for file in written if not within(file, outputs)]) and name not in SUMMARIES:
        raise InputError(
            f"{root / 'dvc.yaml'}: stage {name} writes {listed(extra)}; list each under its outs, or run"
            f" 'prostate-decisions add notebooks/{name}.ipynb'"
        )
    if missing := [
        out
        for out in outputs
        if not (staging / out).exists() and not any(within(file, [out]) for file in in_place)
    ]:
        raise InputError(
            f"{root / 'dvc.yaml'}: stage {name} lists {listed(missing)} under outs, but does not write it"
        )
    changed = [
        file
        for file in written
        if file not in extra
        and not ((root / file).is_file() and (root / file).read_bytes() == (staging / file).read_bytes())
    ]
    if changed and name != "report" and "report" in stages:
        text = (
            "Some results were recomputed after this page was written, so its text and figures may disagree."
        )
        _mark(root, stages["report"], text)
    for file in changed:
        move_into_place(staging / file, root / file)
    if name == "report":
        for file in set(files_in(root, *outputs)) - set(written):  # the page of a notebook that has gone
            (root / file).unlink()


def _mark(root: Path, report: Stage, text: str) -> None:
    """Put a notice at the top of each of the report's pages. Building the report again removes it."""
    for page in (root / name for name in files_in(root, *report.outputs) if name.endswith(".html")):
        if b'id="out-of-date"' not in (content := page.read_bytes()):
            body = re.search(rb"<body[^>]*>|<main[^>]*>|\Z", content)
            at, notice = body.end() if body else 0, _NOTICE.format(html.escape(text)).encode()
            write_whole(root, page, content[:at] + notice + content[at:])
