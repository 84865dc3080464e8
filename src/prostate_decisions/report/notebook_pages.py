"""An executed notebook as HTML that needs no network: maths becomes MathML, which browsers draw themselves."""

import html
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..compendium.records import Item


def _mathml(latex: str, options: Mapping[str, Any]) -> str:
    return str(convert(latex, display="block" if options["display_mode"] else "inline"))


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin, renderer=_mathml)


def cells_as_html(path: Path, figures: list[Item]) -> list[str]:
    return [part for cell in nbformat.read(path, as_version=4).cells for part in _parts(cell, figures)]


def _parts(cell: Any, figures: list[Item]) -> Iterator[str]:
    if cell.cell_type != "code":
        yield _MARKDOWN.render(cell.source)
        return
    label = "Parameters of this run" if "injected-parameters" in cell.metadata.get("tags", []) else "Code"
    code = highlight(cell.source, PythonLexer(), HtmlFormatter(nowrap=True))
    yield f'<details class="code"><summary>{label}</summary><pre tabindex="0">{code}</pre></details>'
    for output in cell.outputs:
        data = output.get("data", {})
        text = output.get("text") or data.get("text/plain", "")
        if "image/png" in data:
            figure = next((item for item in figures if text.startswith(f"{item.name}: ")), None)
            source = (
                f"../../{figure.path('.png')}" if figure else f"data:image/png;base64,{data['image/png']}"
            )
            yield f'<img src="{html.escape(source)}" alt="{html.escape(figure.title if figure else text)}">'
        else:
            markup = data.get("text/html") or f"<pre>{html.escape(text)}</pre>"
            yield markup.replace("<table", '<div class="scroll" tabindex="0"><table').replace(
                "</table>", "</table></div>"
            )
