"""One style for every figure. Colours are Okabe and Ito's, and series also differ by line or marker."""

import io
import textwrap
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#555555",
)
_COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY)
_DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
MARKERS = "os^DvPX"
WIDTH = 7.2  # inches: the text width of a journal page
_DPI = 300

_STYLE: Any = {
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
    """A page-wide figure in the house style, and its axes as `Figure.subplots` returns them."""
    mpl.rcParams.update(mpl.rcParamsDefault | {"backend": "agg"} | _STYLE)
    figure = Figure((WIDTH, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, **options)


def line(series: int) -> dict[str, Any]:
    """Colour and dashes of the n-th series."""
    return {"color": _COLOURS[series % len(_COLOURS)], "linestyle": _DASHES[series % len(_DASHES)]}


def points(series: int) -> dict[str, Any]:
    """Colour and marker of the n-th series."""
    return {
        "color": _COLOURS[series % len(_COLOURS)],
        "marker": MARKERS[series % len(MARKERS)],
        "linestyle": "none",
    }


def legend(figure: Figure, axes: Any, columns: int = 4) -> None:
    """One legend under the whole figure, from the labelled series of `axes`."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def wrapped(label: str, width: int) -> str:
    return textwrap.fill(label, width, break_on_hyphens=False)


def raster(figure: Figure, dpi: int) -> Image.Image:
    figure.set_dpi(dpi)
    canvas: Any = figure.canvas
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
    figure.set_layout_engine("none")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    path.with_suffix(".svg").write_bytes(buffer.getvalue())
    return png(image.reduce(3), _DPI // 3)
