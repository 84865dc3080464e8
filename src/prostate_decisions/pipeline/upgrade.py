"""Give a study this release's notebooks, data and stages, in place of those that its owner never changed."""

import contextlib
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import networkx

from ..errors import InputError, listed
from ..notebook.stages import SUMMARIES, read_pipeline, stage_of, within
from ..study.changes import as_given, checksum
from ..study.paths import template
from .folders import IN_CHECKOUT, files_in, given_files, manifest, stage_checksum, write_manifest, write_whole

# Every release's notebooks read every release's form of these.
_STABLE = ("/parameters.csv", "/trial.csv", "/utilities.csv", "/coverage.csv", "/papers.csv")
_IMPORT = re.compile(r"(?:from +(?:support|\.)[\w.]* +import|import +support\b) *(?:\([^)]*\)|.*)")
_RESULTS = ("reports", "figures")


class Plan(NamedTuple):
    files: list[str]  # to add or replace
    stages: dict[str, Any]
    kept: list[str]  # what has a newer form that cannot be taken, and why


def plan(root: Path) -> Plan:
    if IN_CHECKOUT in (root / "dvc.yaml").read_text(encoding="utf-8"):
        return Plan([], {}, [])  # git brings a clone up to date
    given, newest, own = as_given(root), manifest(), read_pipeline(root)["stages"]
    present = {
        "files": {
            name: checksum((root / name).read_bytes()) for name in newest["files"] if (root / name).is_file()
        },
        "stages": {name: stage_checksum(definition) for name, definition in own.items()},
    }
    newer, theirs = dict[str, list[str]](), dict[str, list[str]]()
    for part, sums in newest.items():
        differing = [
            name for name in sums if sums[name] not in (given[part].get(name), present[part].get(name))
        ]
        newer[part] = [name for name in differing if present[part].get(name) == given[part].get(name)]
        theirs[part] = [name for name in differing if name not in newer[part]]

    shipped = read_pipeline(template())["stages"]
    held = dict.fromkeys(theirs["stages"], "you changed or removed its stage")
    blocking = [
        name for name in theirs["files"] if not name.endswith(_STABLE) and "/life_tables/" not in name
    ]
    sources, in_use, kept_helpers = given_files(), _helpers_in_use(root), dict[str, str]()
    goes_with = _helpers_in_use(template())
    # Code that the owner wrote or changed, or that this release no longer has, needs the helpers as they are.
    staying = [
        name
        for name in in_use
        if (name.endswith(".ipynb") and name not in newest["files"])
        or checksum((root / name).read_bytes()) not in (given["files"].get(name), newest["files"].get(name))
    ]
    notebooks = {Path(name).stem: name for name in sources if name.endswith(".ipynb")}
    due = [
        name
        for name in dict.fromkeys([*shipped, *notebooks])
        if name in newer["stages"]
        or {notebooks.get(name), *goes_with.get(notebooks.get(name, ""), ())} & {*newer["files"]}
    ]
    for _ in range(len(due) + 1):  # holding one back may hold back another
        for user in (*staying, *(notebooks.get(name, "") for name in held)):
            kept_helpers = dict.fromkeys(in_use.get(user, set()) & {*newer["files"]}, user) | kept_helpers
        taken = {name: stage_of(shipped.get(name, {})) for name in due if name not in held}
        stages = {name: stage_of(definition) for name, definition in own.items()} | taken
        for name in (name for name in taken if name not in SUMMARIES):
            others = {out for other, stage in stages.items() if other != name for out in stage.outputs}
            needs = {*taken[name].dependencies, *goes_with[notebooks[name]]}
            if files := [file for file in (*blocking, *kept_helpers) if file in needs]:
                held[name] = f"it goes with the newer {listed(files)}"
            elif files := sorted(file for file in needs if file.startswith(_RESULTS) and file not in others):
                held[name] = f"it reads {listed(files)}, which no stage here writes"
            elif files := [
                out for out in taken[name].outputs if out in others or _in_the_way(root, out, own.get(name))
            ]:
                held[name] = f"it would replace your {listed(files, 4)}"
    result = {name: shipped[name] for name in newer["stages"] if name not in held}
    made = [out for definition in (own | result).values() for out in stage_of(definition).outputs]
    for name in result.keys() & set(SUMMARIES):
        deps = result[name]["deps"]
        deps = [
            dep for dep in deps if not dep.startswith(_RESULTS) or any(within(out, [dep]) for out in made)
        ]
        result[name] = result[name] | {"deps": deps}
    files = [name for name in newer["files"] if not (name.endswith(".ipynb") and Path(name).stem in held)]
    files = [name for name in files if name not in kept_helpers]
    kept = [f"{name}: you changed or removed it" for name in theirs["files"]]
    kept += [f"{name}: {user} was written for it" for name, user in sorted(kept_helpers.items())]
    kept += [
        f"stage {name}: {why}"
        for name, why in held.items()
        if f"notebooks/{name}.ipynb" not in theirs["files"]
    ]
    return Plan(files, {name: each for name, each in result.items() if each != own.get(name)}, kept)


def _helpers_in_use(root: Path) -> dict[str, set[str]]:
    """For each notebook and Python file in notebooks/, the helpers that it imports, directly or through others."""
    code = {
        name: _code(root / name) for name in files_in(root, "notebooks") if name.endswith((".py", ".ipynb"))
    }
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


def _in_the_way(root: Path, output: str, definition: Any) -> bool:
    return (root / output).exists() and output not in stage_of(definition or {}).outputs


def notice(root: Path) -> list[str]:
    files, stages, _ = plan(root)
    if not files and not stages:
        return []
    return [
        f"\nThis release has newer notebooks, data or stages than the study ({len(files)} files, {len(stages)} stages)."
        f' To take them, keeping every file that you changed: prostate-decisions upgrade "{root}"'
    ]


def upgrade(root: Path, dry_run: bool = False) -> None:
    from .declare import write_stages

    if IN_CHECKOUT in (root / "dvc.yaml").read_text(encoding="utf-8"):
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
        for name, digest in newest["files"].items():
            if (root / name).is_file() and checksum((root / name).read_bytes()) == digest:
                given["files"][name] = digest
        for name, definition in read_pipeline(root)["stages"].items():
            if name in stages or stage_checksum(definition) == newest["stages"].get(name):
                given["stages"][name] = stage_checksum(definition)
        write_manifest(root, given)
    print(*lines, *(f"Kept {text}" for text in kept), sep="\n")
    if kept:
        print("To compare yours with the newer ones, make a new study beside this one.")
    if not lines:
        print("There is nothing newer to take.")
    elif not dry_run:
        print(f'To recompute the results: prostate-decisions reproduce "{root}" --resume')
