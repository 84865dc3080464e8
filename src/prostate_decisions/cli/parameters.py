"""What the parameters command prints."""

import json
import sys
import warnings
from typing import Any

from ..errors import InputError, InputWarning, unknown_name
from ..study.inputs import PAPER_OF
from ..study.locate import enclosing_study
from ..study.study import Study

_APPENDICES = {"lorent": "lorent2019", "elliott": "elliott2011"}


def print_parameters(model: str, as_json: bool) -> None:
    folder = enclosing_study()
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as doubts:
        rows = _rows(Study.open(folder) if folder else Study.released(), model)
    for doubt in doubts:
        print(f"Warning: {doubt.message}", file=sys.stderr)
    source = f"Values from {folder / 'params.yaml' if folder else 'the released inputs'}."
    if as_json:
        print(source, file=sys.stderr)
        print(json.dumps({row.pop("parameter"): row for row in rows}, indent=2))
        return
    for row in rows:
        value = "not set" if row["value"] is None else f"{row['value']:.6g} {row['unit']}"
        limits = "" if row["low"] is None else f", range {row['low']:g} to {row['high']:g}"
        drawn = "" if row.get("distribution", "fixed") == "fixed" else f"; distribution {row['distribution']}"
        print(f"{row['parameter']} = {value}{limits}{drawn}")
        print(f"    {row['description']}. {row['status'].capitalize()}: {row['source']}")
    print(f"\n{source} Change one under {model}_overrides in params.yaml.")


def _rows(study: Study, model: str) -> list[dict[str, Any]]:
    if model in PAPER_OF:
        table = study.decision(model).parameters()
        return list(table.astype(object).where(table.notna(), None).to_dict("records"))
    if model not in _APPENDICES:
        raise InputError(unknown_name(model, [*PAPER_OF, *_APPENDICES], "model"))
    inputs, values = study.inputs(_APPENDICES[model]), study.shares(model, _APPENDICES[model])
    return [row.described(values[name], None, study.origin(model, name)) for name, row in inputs.items()]
