"""A notebook's `run`, which shows its figures, tables, findings and claims, and stores them for the report."""

import html
import io
import json
import math
import os
import warnings
from collections.abc import Callable, Container, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, cast

import pandas as pd
from IPython.display import display
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..errors import InputError, InputWarning, unknown_name
from ..methods.chunks import Compute
from ..methods.life_table import LifeTable
from ..methods.one_way import rounding_effect
from ..plots import style
from ..readers.life_tables.read import as_life_table
from ..readers.tables import read_records
from ..study.study import Study
from .claims import claim_of, published, tallies
from .formatting import heading, read_csv, shown, shown_rows, write_csv
from .records import Finding, Item, Recomputed, Record, record_path
from .stages import OUTPUT_VARIABLE, PROGRESS_VARIABLE

_ROWS_SHOWN = 30
_SHOW_WARNING = warnings.showwarning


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
    """A notebook's inputs and outputs, from `start`. Each result is shown in the notebook and stored for the report.

    Attributes
    ----------
    paper : str
        The paper that results are stored under. Set it first; the default is "extensions".
    study : Study
        The study, with the notebook's parameters applied.
    full_size : Study
        The same, but calibrated at full size even in a quick run.
    settings : Settings
        Each key of params.yaml.
    compute : Compute
        Where simulations run.
    quick : bool
        Whether sizes are cut.
    as_released : bool
        False once an input has been changed, when no result can judge a paper.
    """

    def __init__(self, name: str, study: Study, quick: bool, output: Path, as_released: bool = True) -> None:
        self.name, self.study, self.quick, self.output = name, study, quick, output
        self.as_released, self.full_size = as_released, study
        self.settings = study.settings
        self.compute = Compute(self.settings.jobs, self.settings.scheduler, PROGRESS_VARIABLE in os.environ)
        self.paper = "extensions"
        self._record = Record()

    def data(self, name: str, paper: str | None = None) -> pd.DataFrame:
        """Read a table from a paper's folder in data/.

        Parameters
        ----------
        name : str
            The file's name, without ".csv".
        paper : str, optional
            The folder. The default is `run.paper`.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> "value" in run.data("parameters", "wallis2017")
        True
        """
        table = pd.DataFrame(read_records(self.study.path(f"data/{paper or self.paper}/{name}.csv")))
        return read_csv(io.StringIO(table.to_csv(index=False)))  # type: ignore[arg-type]

    def life_table(self, name: str) -> LifeTable:
        """Read one of the tables in data/life_tables.

        Parameters
        ----------
        name : str
            The file's name, without ".csv".

        Returns
        -------
        LifeTable

        Examples
        --------
        >>> round(run.life_table("us_males_2005").life_expectancy(65), 1)
        16.7
        """
        return as_life_table(self.study.path(f"data/life_tables/{name}.csv"))

    def stored(self, paper: str, name: str) -> pd.DataFrame:
        """Read a table that an earlier stage stored.

        Parameters
        ----------
        paper : str
            The folder in reports/tables.
        name : str
            The table's name.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> "calibrated" in run.stored("wallis2017", "table_s3_calibrated_parameters")
        True
        """
        path = self.study.root / "reports" / "tables" / paper / f"{name}.csv"
        if not path.is_file():
            raise InputError(f"{path}: it is not computed yet; run 'prostate-decisions reproduce' first")
        return read_csv(path)

    def inputs(self, values: Mapping[str, Any], respread: Container[str] = ()) -> pd.DataFrame:
        """A table of this paper's inputs at the values in use. One that was changed says so.

        Parameters
        ----------
        values : mapping
            Each parameter's value, such as `decision.values`.
        respread : collection of str, optional
            The parameters whose range or distribution was changed.

        Returns
        -------
        DataFrame
            A row for each `parameter`, with its `description`, `value`, `unit`, `status` and `source`.

        Examples
        --------
        >>> run.paper = "liu2012"
        >>> decision = run.study.decision("surveillance").with_values(u_ed=0.5)
        >>> run.inputs(decision.values).query("status == 'changed'")["parameter"].tolist()
        ['u_ed']
        """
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
        """How far a result can move through the rounding of this paper's printed inputs.

        Parameters
        ----------
        result : callable
            It takes changed values as keywords, and returns a number or an array.
        values : mapping
            Each parameter's value.

        Returns
        -------
        float or array
            The distance, in the unit of the result.

        Examples
        --------
        >>> run.paper = "liu2012"
        >>> decision = run.study.decision("surveillance")
        >>> print(run.rounding(lambda **new: decision.with_values(**new).incremental(), decision.values) > 0)
        True
        """
        return rounding_effect(
            result, values, {name: row.rounding for name, row in self.study.inputs(self.paper).items()}
        )

    def printed(self, claim: str, paper: str | None = None) -> float:
        """A result as the paper prints it, to set beside ours. It is never an input.

        Parameters
        ----------
        claim : str
            Its id in the paper's published.csv.
        paper : str, optional
            The default is `run.paper`.

        Returns
        -------
        float
            The value, in the paper's unit.

        Examples
        --------
        >>> run.printed("censoring_moments.salvage.mean", "wallis2017")
        9.57
        """
        return float(published(self.study.root, paper or self.paper)[claim]["published"])

    def say(self, text: str) -> None:
        """Show a sentence in the notebook alone.

        Parameters
        ----------
        text : str
            The sentence, with its numbers computed.

        Examples
        --------
        >>> run.say(f"The grid has {5**6:,} sets.")
        The grid has 15,625 sets.
        """
        _show(text)

    def show(self, plot: Any, description: str) -> None:
        """Show a figure in the notebook alone.

        Parameters
        ----------
        plot : Figure or Axes
            What to show.
        description : str
            Text that stands in for the image.

        Examples
        --------
        >>> curves = run.study.decision("surveillance").curves()
        >>> run.show(plots.curves(curves, "alive"), "Survival under each strategy")
        Survival under each strategy
        """
        figure = getattr(plot, "figure", plot)
        if figure.canvas.manager:  # pyplot would show it a second time
            import_module("matplotlib.pyplot").close(figure)
        with rc_context(style.STYLE):
            display(
                {"image/png": style.png(style.raster(figure, 100), 100), "text/plain": description}, raw=True
            )

    def warn(self, text: str) -> None:
        """Warn the user in the notebook, in the terminal and on the report's first screen.

        Parameters
        ----------
        text : str
            What is doubtful, and why.

        Examples
        --------
        >>> run.warn("The trial has few events.")
        Warning: The trial has few events.
        """
        if text not in self._record.warnings:
            self._record.warnings.append(text)
        _show(f"Warning: {text}")

    def finding(self, text: str, assumed: str = "", headline: int = 0, judges: bool = False) -> None:
        """Hand a conclusion to the report.

        Parameters
        ----------
        text : str
            The conclusion, with its numbers computed.
        assumed : str, optional
            The assumptions that it rests on.
        headline : int, default 0
            Its rank, from 1, among the findings that the report shows first. 0 leaves it among the rest.
        judges : bool, default False
            Whether it judges a paper. If so, it is left out once the inputs are changed.

        Examples
        --------
        >>> run.finding("Age matters most.", assumed="average health")
        Finding: Age matters most. Assumed: average health.
        """
        if judges and not self.as_released:
            return
        self._record.findings = [known for known in self._record.findings if known.text != text]
        self._record.findings.append(
            Finding(paper=self.paper, text=text, assumed=assumed, headline=headline, judges=judges)
        )
        _show(f"Finding: {text}" + (f" Assumed: {assumed}." if assumed else ""))

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        title: str,
        caption: str,
        digits: int = 4,
        headings: Mapping[str, str] | None = None,
        rows: int = _ROWS_SHOWN,
    ) -> None:
        """Store a table as CSV for the report, and show it.

        Parameters
        ----------
        name : str
            The file's name, without ".csv".
        frame : DataFrame
            The table. Its index is not stored.
        title, caption : str
            What the report prints with it.
        digits : int, default 4
            The significant digits shown.
        headings : mapping, optional
            A heading in words, with its unit, for any column.
        rows : int, default 30
            How many rows the notebook shows.

        Examples
        --------
        >>> run.table("ages", pd.DataFrame({"age": [55, 65]}), "Ages", "In years.")
        Ages. In years.
        Age
        55
        65
        """
        item = self._store(
            "table", name, frame, title=title, caption=caption, digits=digits, headings=headings or {}
        )
        self._show_table(frame, f"{title}. {caption}", digits, item.headings, rows)

    def figure(
        self, name: str, figure: Figure, numbers: pd.DataFrame, title: str, caption: str, alt: str = ""
    ) -> None:
        """Store a figure as PNG and SVG for the report, and show it.

        Parameters
        ----------
        name : str
            The files' name, without an ending.
        figure : Figure
            The figure, such as one from `plots.panels`.
        numbers : DataFrame
            What it plots, which is stored beside it as CSV.
        title, caption : str
            What the report prints with it.
        alt : str, optional
            What it shows, for a reader who cannot see it.

        Examples
        --------
        >>> figure, ax = plots.panels()
        >>> numbers = pd.DataFrame({"alive": [100, 80]})
        >>> lines = ax.plot(numbers)
        >>> run.figure("alive", figure, numbers, "Survival", "In per cent.")
        alive: 2 rows; mean sizes: alive 90
        Survival. In per cent.
        """
        item = self._store("figure", name, numbers, title=title, caption=caption, digits=4, alt=alt)
        if self.quick:
            figure.suptitle(
                "QUICK RUN: reduced sizes, not for citation", x=0.99, ha="right", size=7, color=style.RED
            )
        preview = style.save(figure, self.output / item.path(".png"))
        # nbval cannot compare images, so the text form sums up the plotted numbers.
        summary = ", ".join(
            f"{column} {shown(mean)}" for column, mean in numbers.select_dtypes("number").abs().mean().items()
        )
        if len(numbers) or any(ax.has_data() for ax in figure.axes):
            text = f"{name}: {len(numbers)} rows; mean sizes: {summary}"
            display({"image/png": preview, "text/plain": text}, raw=True)
        _show(f"{title}. {caption}")

    def leave_out(self, *names: str) -> None:
        """Keep stored tables or figures off the report's pages, its PDFs and its workbook. Their files stay.

        Parameters
        ----------
        *names : str
            Their names, under `run.paper`.

        Examples
        --------
        >>> run.table("ages", pd.DataFrame({"age": [55, 65]}), "Ages", "In years.", rows=0)
        Ages. In years. It is stored, and not shown here.
        >>> run.leave_out("ages")
        """
        stored = [item for item in self._record.items if item.paper == self.paper]
        for name in names:
            if not any(item.name == name for item in stored):
                raise InputError(unknown_name(name, (item.name for item in stored), "figure or table"))
        for item in stored:
            item.left_out |= item.name in names

    def conclusions(self, frame: pd.DataFrame) -> None:
        """Store reports/conclusions.csv.

        Parameters
        ----------
        frame : DataFrame
            A row for each paper.

        Examples
        --------
        >>> run.conclusions(pd.DataFrame({"paper": ["liu2012"], "statement": ["Age decides."]}))
        """
        write_csv(frame, self.output / "reports/conclusions.csv")

    def metrics(self, values: Mapping[str, Any]) -> None:
        """Store reports/metrics.json, which `dvc metrics` reads.

        Parameters
        ----------
        values : mapping
            Numbers by name, which may be nested.

        Examples
        --------
        >>> run.metrics({"surveillance": {"incremental_qalys": run.study.decision("surveillance").incremental()}})
        """
        self._write("reports/metrics.json", json.dumps(values, indent=1))

    def _write(self, name: str, text: str) -> None:
        (self.output / name).parent.mkdir(parents=True, exist_ok=True)
        (self.output / name).write_text(text + "\n", encoding="utf-8", newline="\n")

    def claim(
        self,
        claim: str,
        value: float | bool,
        error: float = 0,
        rounding: float = 0,
        note: str = "",
        cause: str = "",
        because: Literal["paper", "our_input", "missing", "unexplained"] = "unexplained",
    ) -> None:
        """Give our value for a result that the paper prints. `finish` shows the verdict.

        Parameters
        ----------
        claim : str
            Its id in the paper's published.csv.
        value : float or bool
            Our value in the paper's unit, or whether a statement holds.
        error : float, default 0
            The Monte Carlo standard error of the comparison, in the same unit.
        rounding : float, default 0
            How far the rounding of the inputs can move it, as `rounding` gives.
        note : str, optional
            A remark that is always shown.
        cause : str, optional
            Why the result is not reproduced, shown only then.
        because : {"unexplained", "paper", "our_input", "missing"}, default "unexplained"
            Whose such a shortfall is.

        Examples
        --------
        >>> run.paper = "wallis2017"
        >>> mean = fit_censoring(run.study.arms["salvage"]).gamma["mean_years"][0]
        >>> run.claim("censoring_moments.salvage.mean", mean)
        """
        number = float(f"{float(value):.8g}") if math.isfinite(value) else None
        widths = {
            name: float(f"{width:.4g}") if math.isfinite(width) else 0.0
            for name, width in (("error", error), ("rounding", rounding))
        }
        self._record.recomputed = [
            known for known in self._record.recomputed if (known.paper, known.id) != (self.paper, claim)
        ]
        self._record.recomputed.append(
            Recomputed(
                paper=self.paper, id=claim, value=number, note=note, cause=cause, because=because, **widths
            )
        )

    def finish(self) -> None:
        """Show the verdicts on this notebook's claims, and write its record for the report. Call it last.

        Examples
        --------
        >>> run.finish()
        """
        printed = {
            paper: published(self.study.root, paper)
            for paper in {entry.paper for entry in self._record.recomputed}
        }
        self._record.recomputed = [
            entry for entry in self._record.recomputed if entry.id in printed[entry.paper]
        ]
        if self._record.recomputed and not self.as_released:
            _show("The inputs are not the released ones, so this run does not judge the paper.")
        elif self._record.recomputed:
            rows = [
                claim_of(entry.paper, printed[entry.paper][entry.id], entry)
                for entry in self._record.recomputed
            ]
            claims = pd.DataFrame(rows)
            claims["recomputed"] = pd.to_numeric(claims["recomputed"])
            counts = " | ".join(map(str, tallies(rows).values()))
            first = claims.sort_values(
                "verdict", key=lambda verdicts: verdicts == "reproduced", kind="stable"
            )
            self._show_table(
                first[["description", "published", "recomputed", "verdict"]], f"Printed results: {counts}.", 5
            )
        self._write(record_path(self.name), self._record.model_dump_json(indent=1))

    def _store(self, kind: Literal["figure", "table"], name: str, frame: pd.DataFrame, **about: Any) -> Item:
        item = Item(kind=kind, paper=self.paper, name=name, notebook=self.name, **about)
        self._record.items = [known for known in self._record.items if known.path("") != item.path("")] + [
            item
        ]
        write_csv(frame, self.output / item.path(".csv"))
        return item

    def _show_table(
        self,
        frame: pd.DataFrame,
        caption: str,
        digits: int,
        headings: Mapping[str, str] | None = None,
        rows: int = _ROWS_SHOWN,
    ) -> None:
        frame = frame.loc[:, frame.replace("", None).notna().any() | frame.empty]
        columns = [(headings or {}).get(name) or heading(name) for name in frame]
        text = pd.DataFrame(shown_rows(frame.head(rows), digits), columns=columns)
        if not rows:
            _show(f"{caption} It is stored, and not shown here.")
            return
        if len(frame) > rows:
            caption += f" First {rows} of {len(frame):,} rows."
        plain = text.to_csv(index=False, sep="|", lineterminator="\n")
        _show(
            f"{caption}\n{plain}",
            f"<p><b>{html.escape(caption)}</b></p>{text.to_html(index=False, border=0)}",
        )


def relay_warnings(run: Run) -> None:
    """A doubt about an input must reach the terminal and the report, which a kernel's stderr does not."""

    def already_given() -> tuple[str, ...]:
        """A quick pipeline's calibration stage has warned of the same, with the counts of its smaller size."""
        recalibrated = run.quick and OUTPUT_VARIABLE in os.environ
        return (
            run.full_size.calibration.warnings
            if recalibrated and "calibration" in vars(run.full_size)
            else ()
        )

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, InputWarning):
            _SHOW_WARNING(message, category, *place)
        elif str(message) not in (*run._record.warnings, *already_given()):
            run.warn(str(message))

    warnings.showwarning = cast(Any, show)
