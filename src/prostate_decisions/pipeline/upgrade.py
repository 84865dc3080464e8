"""Give a study this release's notebooks, data and stages, in place of those that its owner never changed."""

import contextlib
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import networkx

from ..errors import InputError, listed
from ..notebook.stages import SUMMARIES, Stage, read_pipeline, read_stages, stage_of, within
from ..study.changes import as_given, checksum
from ..study.paths import template
from .dvc.stages_file import write_stages
from .folders import files_in, given_files, is_clone, manifest, stage_checksum, write_manifest, write_whole

# Every release's notebooks read every release's form of these.
_STABLE = ("/parameters.csv", "/trial.csv", "/utilities.csv", "/coverage.csv", "/papers.csv")
_IMPORT = re.compile(r"(?:from +(?:support|\.)[\w.]* +import|import +support\b) *(?:\([^)]*\)|.*)")
_RESULTS = ("reports", "figures")


class Plan(NamedTuple):
    files: list[str]  # to add or replace
    stages: dict[str, Any]
    kept: list[str]  # what has a newer form that cannot be taken, and why


class Changes(NamedTuple):
    """The files, or the stages, of which this release has a newer form."""

    newer: list[str]  # the study has each as it was given, or never had it
    theirs: list[str]  # the owner has changed or removed each


def plan(root: Path) -> Plan:
    if is_clone(root):
        return Plan([], {}, [])  # git brings a clone up to date
    given, newest, present = as_given(root), manifest(), _present(root)
    files, stages = (_changes(given[part], newest[part], present[part]) for part in ("files", "stages"))
    # What the owner wrote or changed, and any notebook that this release no longer has.
    staying = [
        name
        for name, digest in present["files"].items()
        if digest not in (given["files"].get(name), newest["files"].get(name))
        or (name.endswith(".ipynb") and name not in newest["files"])
    ]
    held, helpers = _held_back(root, files, stages, staying)

    own, shipped = read_pipeline(root)["stages"], read_pipeline(template())["stages"]
    taken = {name: shipped[name] for name in stages.newer if name not in held}
    made = [out for definition in (own | taken).values() for out in stage_of(definition).outputs]
    for name in taken.keys() & set(SUMMARIES):
        deps = taken[name]["deps"]
        deps = [
            dep for dep in deps if not dep.startswith(_RESULTS) or any(within(out, [dep]) for out in made)
        ]
        taken[name] = taken[name] | {"deps": deps}
    kept = [f"{name}: you changed or removed it" for name in files.theirs]
    kept += [f"{name}: {user} was written for it" for name, user in sorted(helpers.items())]
    kept += [f"stage {name}: {why}" for name, why in held.items() if _notebook(name) not in files.theirs]
    return Plan(
        [name for name in files.newer if name not in (*helpers, *map(_notebook, held))],
        {name: each for name, each in taken.items() if each != own.get(name)},
        kept,
    )


def _notebook(stage: str) -> str:
    return f"notebooks/{stage}.ipynb"


def _present(root: Path) -> dict[str, dict[str, str]]:
    """Checksums of the study's stages, its code and the files that a release gives it."""
    names = [*_code_files(root), *files_in(root, *given_files())]
    return {
        "files": {name: checksum((root / name).read_bytes()) for name in names},
        "stages": {name: stage_checksum(each) for name, each in read_pipeline(root)["stages"].items()},
    }


def _changes(given: dict[str, str], newest: dict[str, str], present: dict[str, str]) -> Changes:
    differing = [name for name in newest if newest[name] not in (given.get(name), present.get(name))]
    newer = [name for name in differing if present.get(name) == given.get(name)]
    return Changes(newer, [name for name in differing if name not in newer])


def _held_back(
    root: Path, files: Changes, stages: Changes, staying: list[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """The notebooks that cannot be replaced, each with why; and the helpers that must stay, each with its user."""
    own, shipped = read_stages(root), read_stages(template())
    imports_here, imports_newest = _helpers_in_use(root), _helpers_in_use(template())
    edited = [name for name in files.theirs if not name.endswith(_STABLE) and "/life_tables/" not in name]
    due = [
        Path(name).stem
        for name, imported in imports_newest.items()
        if name.endswith(".ipynb") and (Path(name).stem in stages.newer or {name, *imported} & {*files.newer})
    ]
    held, helpers = dict.fromkeys(stages.theirs, "you changed or removed its stage"), dict[str, str]()
    for _ in range(len(due) + 1):  # holding one back may hold back another
        for user in (*staying, *map(_notebook, held)):
            helpers = dict.fromkeys(imports_here.get(user, set()) & {*files.newer}, user) | helpers
        taken = {name: shipped.get(name, Stage((), ())) for name in due if name not in held}
        for name, stage in taken.items():
            others = {out for other, each in (own | taken).items() if other != name for out in each.outputs}
            needs = {*stage.dependencies, *imports_newest[_notebook(name)]}
            added = [out for out in stage.outputs if name not in own or out not in own[name].outputs]
            if found := [file for file in (*edited, *helpers) if file in needs]:
                held[name] = f"it goes with the newer {listed(found)}"
            elif found := sorted(file for file in needs if file.startswith(_RESULTS) and file not in others):
                held[name] = f"it reads {listed(found)}, which no stage here writes"
            elif found := [out for out in added if out in others or (root / out).exists()]:
                held[name] = f"it would replace your {listed(found, 4)}"
    return held, helpers


def _code_files(root: Path) -> list[str]:
    return [name for name in files_in(root, "notebooks") if name.endswith((".py", ".ipynb"))]


def _helpers_in_use(root: Path) -> dict[str, set[str]]:
    """For each notebook and Python file in notebooks/, the helpers that it imports, directly or through others."""
    code = {name: _code(root / name) for name in _code_files(root)}
    helpers = [name for name in code if name.startswith("notebooks/support/")]
    imports = networkx.DiGraph()
    imports.add_nodes_from(code)
    for name, text in code.items():
        words = {word for statement in _IMPORT.findall(text) for word in re.findall(r"\w+", statement)}
        imports.add_edges_from((name, helper) for helper in helpers if Path(helper).stem in words)
    return {name: networkx.descendants(imports, name) for name in code}


def _code(path: Path) -> str:
    text = path.read_text(encoding="utf-8", errors="replace")
    with contextlib.suppress(ValueError, KeyError, TypeError):  # a Python file, or a damaged notebook
        return "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    return text


def notice(root: Path) -> list[str]:
    files, stages, _ = plan(root)
    if not files and not stages:
        return []
    return [
        f"\nThis release has newer notebooks, data or stages than the study ({len(files)} files, {len(stages)} stages)."
        f' To take them, keeping every file that you changed: prostate-decisions upgrade "{root}"'
    ]


def upgrade(root: Path, dry_run: bool = False) -> None:
    if is_clone(root):
        raise InputError(f"{root}: this is the compendium itself, not a study made from it; use 'git pull'")
    (files, stages, kept), given, newest, sources = plan(root), as_given(root), manifest(), given_files()
    replace, add = ("Would replace", "Would add") if dry_run else ("Replaced", "Added")
    lines = [f"{replace if (root / name).exists() else add} {name}" for name in files]
    lines += [f"{replace if name in read_pipeline(root)['stages'] else add} stage {name}" for name in stages]
    if not dry_run:
        for name in files:
            write_whole(root, root / name, sources[name])
        if stages:
            write_stages(root, stages, in_order=True)
        # Last, and from what is there, so that running this again completes an upgrade that was stopped.
        for part, sums in _present(root).items():
            given[part] |= {
                name: digest
                for name, digest in sums.items()
                if name in stages or digest == newest[part].get(name)
            }
        write_manifest(root, given)
    print(*lines, *(f"Kept {text}" for text in kept), sep="\n")
    if kept:
        print("To compare yours with the newer ones, make a new study beside this one.")
    if not lines:
        print("There is nothing newer to take.")
    elif not dry_run:
        print(f'To recompute the results: prostate-decisions reproduce "{root}" --resume')
