"""A notebook's run: its settings going in, and its figures, tables, findings and claims coming out."""

import ast
import html
import math
import os
from collections.abc import Callable, Container, Mapping
from pathlib import Path
from typing import Any, Literal, cast

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from ..errors import InputError, unknown_name
from ..inputs.project import enclosing_study, template
from ..inputs.settings import MACHINE_SETTINGS, Settings, blaming
from ..inputs.study import Study
from ..methods.chunks import Compute
from ..methods.sensitivity import rounding_effect
from ..methods.validated import Validated
from . import style
from .claims import claim_of, published
from .formatting import heading, read_csv, shown, shown_rows, write_csv
from .records import Finding, Item, Recomputed, Record, record_path
from .stages import OUTPUT_VARIABLE, PROGRESS_VARIABLE, read_stages

_ROWS_SHOWN = 30


class _Options(Validated):
    quick: bool = True
    output_dir: str | None = None


class _DeclaredSettings:
    """Only the settings that dvc.yaml lists for the stage, so that no dependency can go untracked."""

    def __init__(self, settings: Settings, stage: str, declared: tuple[str, ...]) -> None:
        self._settings, self._stage, self._allowed = settings, stage, (*declared, *MACHINE_SETTINGS)

    def __getattr__(self, name: str) -> Any:
        if name in Settings.model_fields and name not in self._allowed:
            raise InputError(f"dvc.yaml: stage {self._stage} uses {name}, so it must list it under params")
        return getattr(self._settings, name)


def _show(text: str, markup: str | None = None, **more: Any) -> None:
    markup = markup or f"<p>{html.escape(text)}</p>"
    # The class keeps a dollar sign in a user's label from being typeset as maths.
    display(
        {
            "text/plain": text,
            "text/html": f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>',
            **more,
        },
        raw=True,
    )


class Run:
    """Set `paper`, then hand over results. Each is shown in the notebook and written under `output`."""

    def __init__(self, name: str, study: Study, quick: bool, output: Path) -> None:
        self.name, self.study, self.quick, self.output = name, study, quick, output
        self.settings = study.settings
        self.compute = Compute(self.settings.jobs, self.settings.scheduler, PROGRESS_VARIABLE in os.environ)
        self.paper = "extensions"
        self._record = Record()

    def data(self, name: str) -> pd.DataFrame:
        """A table from this paper's folder in data/."""
        return pd.read_csv(self.study.root / "data" / self.paper / f"{name}.csv")

    def stored(self, paper: str, name: str) -> pd.DataFrame:
        """A table that an earlier stage wrote."""
        path = self.study.root / "reports" / "tables" / paper / f"{name}.csv"
        if not path.is_file():
            raise InputError(f"{path}: it is not computed yet; run 'prostate-decisions reproduce' first")
        return read_csv(path)

    def inputs(self, values: Mapping[str, Any], respread: Container[str] = ()) -> pd.DataFrame:
        """This paper's inputs at the `values` in use. One with another value, or named in `respread`, says so."""
        rows = []
        for name, row in self.study.inputs(self.paper).items():
            origin = row.status, row.source
            if values[name] != row.value:
                origin = "changed", f"The data file has {row.value:g}"
            elif name in respread:
                origin = "changed", f"The range or distribution is from params.yaml. The value: {row.source}"
            rows.append((name, row.description, values[name], row.unit, *origin))
        return pd.DataFrame(rows, columns=["parameter", "description", "value", "unit", "status", "source"])

    def rounding(self, result: Callable[..., Any], values: Mapping[str, Any]) -> Any:
        """How far `result(**changes)` can move through the rounding of this paper's printed inputs."""
        return rounding_effect(
            result, values, {name: row.rounding for name, row in self.study.inputs(self.paper).items()}
        )

    def printed(self, claim: str, paper: str | None = None) -> float:
        """A printed result, to set beside ours. Never an input."""
        return float(published(self.study.root, paper or self.paper)[claim]["published"])

    def finding(self, text: str, assumed: str = "", headline: int = 0) -> None:
        """A conclusion for the report; `headline`, from 1, gives it a place on the first screen."""
        self._record.findings = [known for known in self._record.findings if known.text != text]
        self._record.findings.append(Finding(paper=self.paper, text=text, assumed=assumed, headline=headline))
        _show(f"Finding: {text}" + (f" Assumed: {assumed}." if assumed else ""))

    def table(self, name: str, frame: pd.DataFrame, title: str, caption: str, digits: int = 4) -> None:
        self._store("table", name, frame, title, caption, digits)
        self._show_table(frame, f"{title}. {caption}", digits)

    def figure(self, name: str, figure: Figure, numbers: pd.DataFrame, title: str, caption: str) -> None:
        """`numbers` is what the figure plots; it is written beside it as CSV."""
        item = self._store("figure", name, numbers, title, caption, 4)
        if self.quick:
            figure.suptitle(
                "QUICK RUN: reduced sizes, not for citation", x=0.99, ha="right", size=7, color=style.RED
            )
        preview = style.save(figure, self.output / item.path(".png"))
        # nbval cannot compare images, so the text form sums up the plotted numbers.
        summary = ", ".join(
            f"{column} {shown(mean)}" for column, mean in numbers.select_dtypes("number").abs().mean().items()
        )
        display(
            {"image/png": preview, "text/plain": f"{name}: {len(numbers)} rows; mean sizes: {summary}"},
            raw=True,
        )
        _show(f"{title}. {caption}")

    def claim(
        self,
        claim: str,
        value: float | bool,
        error: float = 0,
        rounding: float = 0,
        note: str = "",
        cause: str = "",
    ) -> None:
        """Our value for a printed result. `note` is always shown; `cause` only if the result is not reproduced."""
        number = float(f"{float(value):.8g}") if math.isfinite(value) else None
        widths = {
            name: float(f"{width:.4g}") if math.isfinite(width) else 0.0
            for name, width in (("error", error), ("rounding", rounding))
        }
        self._record.recomputed = [
            known for known in self._record.recomputed if (known.paper, known.id) != (self.paper, claim)
        ]
        self._record.recomputed.append(
            Recomputed(paper=self.paper, id=claim, value=number, note=note, cause=cause, **widths)
        )

    def finish(self) -> None:
        """Show the verdicts on this notebook's claims, and write its record."""
        printed = {
            paper: published(self.study.root, paper)
            for paper in {entry.paper for entry in self._record.recomputed}
        }
        self._record.recomputed = [
            entry for entry in self._record.recomputed if entry.id in printed[entry.paper]
        ]
        if self._record.recomputed:
            claims = pd.DataFrame(
                [
                    claim_of(entry.paper, printed[entry.paper][entry.id], entry)
                    for entry in self._record.recomputed
                ]
            )
            claims["recomputed"] = pd.to_numeric(claims["recomputed"])
            counts = ", ".join(
                f"{count} {verdict}" for verdict, count in sorted(claims["verdict"].value_counts().items())
            )
            first = claims.sort_values(
                "verdict", key=lambda verdicts: verdicts == "reproduced", kind="stable"
            )
            self._show_table(
                first[["description", "published", "recomputed", "verdict"]], f"Printed results: {counts}.", 5
            )
        path = self.output / record_path(self.name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(self._record.model_dump_json(indent=1) + "\n", encoding="utf-8", newline="\n")

    def _store(
        self,
        kind: Literal["figure", "table"],
        name: str,
        frame: pd.DataFrame,
        title: str,
        caption: str,
        digits: int,
    ) -> Item:
        item = Item(
            kind=kind,
            paper=self.paper,
            name=name,
            title=title,
            caption=caption,
            digits=digits,
            notebook=self.name,
        )
        self._record.items = [known for known in self._record.items if known.path("") != item.path("")] + [
            item
        ]
        write_csv(frame, self.output / item.path(".csv"))
        return item

    def _show_table(self, frame: pd.DataFrame, caption: str, digits: int) -> None:
        text = pd.DataFrame(
            shown_rows(frame.head(_ROWS_SHOWN), digits), columns=[heading(name) for name in frame]
        )
        if len(frame) > _ROWS_SHOWN:
            caption += f" First {_ROWS_SHOWN} of {len(frame):,} rows."
        plain = text.to_csv(index=False, sep="|", lineterminator="\n")
        _show(
            f"{caption}\n{plain}",
            f"<p><b>{html.escape(caption)}</b></p>{text.to_html(index=False, border=0)}",
        )


def start(name: str, namespace: Mapping[str, Any]) -> Run:
    """Begin a notebook: params.yaml, cut to the quick sizes if `quick`, then the notebook's own parameters.

    On its own a notebook writes under scratch/, so it never touches the pipeline's outputs.
    """
    study = Study.open(enclosing_study() or template())
    stage = read_stages(study.root).get(name)
    keys = (*(stage.parameters if stage else Settings.model_fields), *MACHINE_SETTINGS)
    with blaming(f"{name}.ipynb"):
        _refuse_unknown(namespace.get("In", []), (*keys, *_Options.model_fields))
        options = _Options.build({key: namespace[key] for key in _Options.model_fields if key in namespace})
        given = {key: namespace[key] for key in keys if namespace.get(key) is not None}
        settings = (study.settings.shrunk() if options.quick else study.settings).replace(**given)
    if stage:
        settings = cast(Settings, _DeclaredSettings(settings, name, stage.parameters))
    output = Path(options.output_dir or os.environ.get(OUTPUT_VARIABLE) or study.root / "scratch")
    if options.quick and output.resolve() == study.root.resolve():
        raise InputError(
            f"{name}.ipynb: output_dir is the study itself, and a quick run must not replace its full-size"
            " outputs"
        )
    if options.quick:
        _show("Quick run: simulations are cut to small sizes. Set quick = False for the paper's sizes.")
    return Run(name, Study(study.root, settings), options.quick, output)


def _refuse_unknown(cells: list[str], valid: tuple[str, ...]) -> None:
    """papermill only warns of a parameter that the notebook lacks, so read the cell that it injected."""
    for source in (cell for cell in cells if cell.startswith("# Parameters\n")):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id not in valid:
                raise InputError(unknown_name(node.id, valid, "parameter"))
