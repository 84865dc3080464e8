"""One style for every figure. Colours are Okabe and Ito's, and series also differ by line or marker."""

import io
import re
import textwrap
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

from ..errors import InputError, unknown_name

BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#555555",
)
WINE, OLIVE, LIGHT = "#882255", "#807A1E", "#BBBBBB"
_COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY)
_DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
MARKERS = "os^DvPX"
# One meaning for each look, in every figure: colour, dashes and marker.
_LOOKS: dict[tuple[str, ...], tuple[str, Any, str]] = {
    ("surgery", "adjuvant"): (RED, "-", "o"),
    ("surveillance", "salvage"): (BLUE, "--", "s"),
    ("as_written",): (GREEN, "-.", "^"),
    ("unweighted",): (WINE, "-", "o"),
    ("all_transitions",): (OLIVE, ":", "v"),
    ("grid", "model", "paper"): (GREY, "-", "o"),
    ("continuous",): (PURPLE, "--", "s"),
    ("table_s4",): (ORANGE, ":", "P"),
    ("likelihood", "updated"): ("#332288", "-.", "X"),
    ("printed",): ("black", (0, (1, 1)), "D"),
    ("observed",): ("black", "-", "s"),
}
WIDTH = 7.2  # inches: the text width of a journal page
_DPI = 300

STYLE: Any = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "figure.labelsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=_COLOURS),
    "grid.color": "#E3E3E3",
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "text.parse_math": False,  # labels can come from users' files
    "svg.fonttype": "none",
    "svg.hashsalt": "prostate-decisions",
}


def panels(rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """Start a page-wide figure in the house style.

    Parameters
    ----------
    rows, columns : int, default 1
        How many panels down and across.
    height : float, default 3
        The figure's height in inches.
    **options
        Passed to `Figure.subplots`, such as `sharey=True`.

    Returns
    -------
    figure : Figure
    axes : Axes, or array of Axes

    Examples
    --------
    >>> figure, (left, right) = plots.panels(1, 2, sharey=True)
    """
    mpl.rcParams.update(
        {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"} | STYLE
    )
    figure = Figure((WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, **options)


def _look(name: str) -> tuple[str, Any, str]:
    for names, look in _LOOKS.items():
        if name in names:
            return look
    raise InputError(unknown_name(name, (each for names in _LOOKS for each in names), "series"))


def colour(series: str) -> str:
    """The colour that a series has in every figure.

    Parameters
    ----------
    series : str
        A strategy, a reading of Liu's paper, a calibration, "printed" or "observed".

    Returns
    -------
    str
        A colour that Matplotlib takes.

    Examples
    --------
    >>> plots.colour("printed")
    'black'
    """
    return _look(series)[0]


def line(series: int | str) -> dict[str, Any]:
    """The colour and dashes that a series has in every figure.

    Parameters
    ----------
    series : str or int
        A name that `colour` knows, or a number from 0 for a series of your own.

    Returns
    -------
    dict
        Keywords for `Axes.plot`.

    Examples
    --------
    >>> figure, ax = plots.panels()
    >>> lines = ax.plot([0, 10], [100, 80], **plots.line("surgery"))
    """
    if isinstance(series, str):
        return {"color": colour(series), "linestyle": _look(series)[1]}
    return {"color": _COLOURS[series % len(_COLOURS)], "linestyle": _DASHES[series % len(_DASHES)]}


def points(series: int | str) -> dict[str, Any]:
    """The colour and marker that a series has in every figure.

    Parameters
    ----------
    series : str or int
        A name that `colour` knows, or a number from 0 for a series of your own.

    Returns
    -------
    dict
        Keywords for `Axes.plot`.

    Examples
    --------
    >>> figure, ax = plots.panels()
    >>> lines = ax.plot([5, 10], [92, 81], **plots.points("observed"))
    """
    if isinstance(series, str):
        return {"color": colour(series), "marker": _look(series)[2], "linestyle": "none"}
    return {
        "color": _COLOURS[series % len(_COLOURS)],
        "marker": MARKERS[series % len(MARKERS)],
        "linestyle": "none",
    }


def legend(figure: Figure, axes: Any, columns: int = 4) -> None:
    """Put one legend under the whole figure.

    Parameters
    ----------
    figure : Figure
        A figure from `panels`.
    axes : Axes
        The panel whose labelled series the legend lists.
    columns : int, default 4
        How many entries stand side by side.

    Examples
    --------
    >>> figure, ax = plots.panels()
    >>> lines = ax.plot([0, 10], [100, 80], label="Surgery")
    >>> plots.legend(figure, ax)
    """
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def wrapped(label: str, width: int) -> str:
    """Break a label into lines, at spaces.

    Parameters
    ----------
    label : str
        The text.
    width : int
        The most characters on a line.

    Returns
    -------
    str

    Examples
    --------
    >>> plots.wrapped("Long-term incontinence", 12).splitlines()
    ['Long-term', 'incontinence']
    """
    return textwrap.fill(label, width, break_on_hyphens=False)


def raster(figure: Figure, dpi: int) -> Image.Image:
    figure.set_dpi(dpi)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")


def png(image: Image.Image, dpi: int) -> bytes:
    """With a palette, which takes a third of the space."""
    small, buffer = image.quantize(method=Image.Quantize.FASTOCTREE), io.BytesIO()
    small.putpalette(
        [255 if level > 251 else level for level in small.getpalette() or []]
    )  # keep white white
    small.save(buffer, "PNG", dpi=(dpi, dpi))
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> bytes:
    """Write `path` as .png and .svg, and return a small PNG for the notebook."""
    image = raster(figure, _DPI)
    path.with_suffix(".png").write_bytes(png(image, _DPI))
    # The layout is done. With any engine left, even "none", Matplotlib would draw the figure once more to settle it.
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    path.with_suffix(".svg").write_bytes(_shortened(_renumbered(buffer.getvalue())))
    return png(image.reduce(3), _DPI // 3)


def _shortened(svg: bytes) -> bytes:
    """Places to a thousandth of a point, which is finer than any printer."""
    return re.sub(rb' [dxy]="[^"]*"', lambda found: re.sub(rb"(\.\d{3})\d+", rb"\1", found[0]), svg)


def _renumbered(svg: bytes) -> bytes:
    """Matplotlib's ids are hashes of unrounded numbers, which differ between processors."""
    ids: dict[bytes, bytes] = {}
    return re.sub(
        rb'(?:(?<= id=")|(?<=url\(#)|(?<=href="#))(?:[phm]|image|C\w+?_\w+?_)[0-9a-f]{10}(?=[")])',
        lambda found: ids.setdefault(found[0], b"shape%d" % len(ids)),
        svg,
    )
