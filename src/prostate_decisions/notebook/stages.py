"""What dvc.yaml declares for each stage. It is the one list of a stage's parameters, inputs and outputs."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ..errors import InputError
from ..study.changes import changed_settings, edited_files
from ..study.settings import Settings, read_yaml

# Set by the pipeline and the tests for a notebook's kernel.
OUTPUT_VARIABLE = "PROSTATE_DECISIONS_OUTPUT"
PROGRESS_VARIABLE = "PROSTATE_DECISIONS_PROGRESS"
TRIAL_VARIABLE = "PROSTATE_DECISIONS_TRIAL"  # its stage is about to be written, so it may use any setting
SETTING_EVENT = "prostate_decisions.setting"  # the audit event by which a notebook tells of each that it uses
SUMMARIES = ("claims", "report")  # the stages that are no notebook


class Stage(NamedTuple):
    parameters: tuple[str, ...]
    outputs: tuple[str, ...]
    dependencies: tuple[str, ...] = ()  # as written, so ${trial_file} stands for the file that it names


def read_pipeline(root: Path) -> dict[str, Any]:
    """All of dvc.yaml. It is slow to parse, so callers share one copy and must not change it."""
    path = root / "dvc.yaml"
    return _parsed(path, path.read_bytes() if path.is_file() else b"")


@lru_cache(maxsize=8)
def _parsed(path: Path, _content: bytes) -> dict[str, Any]:
    return read_yaml(path)


def stage_of(definition: Mapping[str, Any]) -> Stage:
    parameters = definition.get("params") or []
    outputs = [out for kind in ("outs", "metrics", "plots") for out in definition.get(kind) or []]
    return Stage(
        tuple(key for key in parameters if isinstance(key, str)),
        tuple(out if isinstance(out, str) else next(iter(out)) for out in outputs),
        (
            *(dep for dep in definition.get("deps") or [] if isinstance(dep, str)),
            *(file for files in parameters if isinstance(files, dict) for file in files),
        ),
    )


def read_stages(root: Path) -> dict[str, Stage]:
    """The stages, in the order in which they are written."""
    try:
        return {name: stage_of(definition) for name, definition in read_pipeline(root)["stages"].items()}
    except (KeyError, AttributeError, TypeError, StopIteration):
        raise InputError(
            f"{root / 'dvc.yaml'}: it must hold 'stages', each with a cmd, params and outs"
        ) from None


def within(name: str, places: Iterable[str]) -> bool:
    """Whether the file `name` is one of `places`, or lies in one."""
    path = PurePosixPath(name)
    return not {path, *path.parents}.isdisjoint(map(PurePosixPath, places))


def dependencies(root: Path, stage: Stage, settings: Settings) -> list[str]:
    """A stage's deps, with what each ${name} stands for: relative to the study if inside it, or else absolute."""
    values = settings.model_dump(mode="json")
    for variables in read_pipeline(root).get("vars") or []:
        values |= variables if isinstance(variables, dict) else {}
    names = (
        re.sub(r"\$\{\s*(\w+)\s*\}", lambda found: str(values.get(found[1], found[0])), dep).replace(
            "\\", "/"
        )
        for dep in stage.dependencies
    )
    paths = (Path(os.path.normpath(root.resolve() / name)) for name in names)
    return [
        (path.relative_to(root.resolve()) if path.is_relative_to(root.resolve()) else path).as_posix()
        for path in paths
    ]


def upstream(stages: Mapping[str, Stage], name: str) -> set[str]:
    """The stage `name`, and all that must run before it."""
    found, pending = {name}, [name]
    while pending:
        wanted = tuple(f"{dep.rstrip('/')}/" for dep in stages[pending.pop()].dependencies)
        for other in stages.keys() - found:
            if any(f"{out}/".startswith(wanted) for out in stages[other].outputs):
                found.add(other)
                pending.append(other)
    return found


def stage_is_released(root: Path, settings: Settings, name: str, quick: bool = False) -> bool:
    """Whether all that this stage rests on, through earlier stages too, is as released."""
    changed, edited = changed_settings(settings, quick), edited_files(root)
    stages = read_stages(root) if (changed or edited) and (root / "dvc.yaml").is_file() else {}
    if name not in stages:
        return not changed and not edited
    used = [stages[each] for each in upstream(stages, name)]
    keys = {key for stage in used for key in stage.parameters}
    files = [dep for stage in used for dep in stage.dependencies]
    files += [str(getattr(settings, key, "")) for key in keys if f"${{{key}}}" in files]
    return keys.isdisjoint(changed) and not any(within(file, files) for file in edited)
