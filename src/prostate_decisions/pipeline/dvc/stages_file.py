"""Change stages in dvc.yaml, and keep the rest of its layout and comments."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap

from ...notebook.stages import SUMMARIES
from ...readers.files import decode
from ..folders import write_whole


def _editable(root: Path) -> tuple[YAML, Any]:
    """dvc.yaml with its layout and comments, and what writes it back."""
    yaml, path = YAML(), root / "dvc.yaml"
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.width, yaml.preserve_quotes = 4096, True
    return yaml, yaml.load(decode(path.read_bytes(), path))


def write_stages(
    root: Path, definitions: Mapping[str, Mapping[str, Any] | None], in_order: bool = False
) -> None:
    """Add, replace or, given None, remove these stages."""
    yaml, pipeline = _editable(root)
    stages = pipeline["stages"]
    outs = (out for stage in stages.values() for out in stage.get("outs") or [] if isinstance(out, dict))
    shared = (each for out in outs for each in out.values() if each and each.anchor.value == "kept")
    kept = next(shared, None) or CommentedMap(cache=False, persist=True)
    kept.yaml_set_anchor("kept")
    kept.fa.set_flow_style()
    for name, definition in definitions.items():
        if definition is None:
            del stages[name]
            continue
        stages[name] = {
            part: [{out if isinstance(out, str) else next(iter(out)): kept} for out in value]
            if part in ("outs", "metrics")
            else value
            for part, value in definition.items()
        }
    for name in sorted(stages, key=lambda name: (name in SUMMARIES, name if in_order else "")):
        stages.move_to_end(name)
    buffer = io.StringIO()
    yaml.dump(pipeline, buffer)
    text = buffer.getvalue()
    for name in list(stages)[1:]:
        text = text.replace(f"\n\n  {name}:\n", f"\n  {name}:\n").replace(
            f"\n  {name}:\n", f"\n\n  {name}:\n"
        )
    write_whole(root, root / "dvc.yaml", text.encode())


def run_every_time(root: Path, name: str, warning: str) -> None:
    """Plain `dvc repro` records whatever has run as fresh, unless dvc.yaml says otherwise."""
    yaml, pipeline = _editable(root)
    pipeline["stages"][name].insert(1, "always_changed", True)
    yaml.dump(pipeline, buffer := io.BytesIO())
    write_whole(root, root / "dvc.yaml", buffer.getvalue())
    print(f"Warning: {warning}")
    print(
        "For DVC's sake it now has 'always_changed: true' in dvc.yaml. Delete that line once all is declared."
    )
