"""An executed notebook as HTML that needs no network: maths becomes MathML, which browsers draw themselves."""

import html
import json
import re
from collections.abc import Container, Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from .outputs import Content

_FOLDED = {"parameters": "Parameters that you can set", "injected-parameters": "Their values in this run"}
_LEXER, _FORMATTER = PythonLexer(), HtmlFormatter(nowrap=True)
# Only the kinds of token that the style sheet colours keep their markup, which halves a page.
_UNCOLOURED = re.compile(r'<span class="(?!(?:k|kn|kc|ow|s1|s2|sa|sd|si|c1)")\w+">([^<]*)</span>')


def _mathml(latex: str, options: Mapping[str, Any]) -> str:
    try:
        return str(convert(latex, display="block" if options["display_mode"] else "inline"))
    except (
        Exception
    ):  # the converter's errors share no base class, and a user's slip must not stop the report
        return f"<code>{html.escape(latex)}</code>"


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin, renderer=_mathml)


def notebook_page(root: Path, notebook: Content, pages: Container[str]) -> Content:
    """Its `cells` as HTML, and the `helpers` in notebooks/support that it imports. `pages` names the notebooks."""
    cells = json.loads((root / "reports" / "notebooks" / f"{notebook['name']}.ipynb").read_bytes())["cells"]

    def relinked(link: re.Match[str]) -> str:
        """A link to another notebook goes to its page. One to any other file would be dead, so becomes text."""
        target = urlsplit(html.unescape(link[1]))
        path = Path(unquote(target.path))
        if target.scheme or target.netloc:
            return link[0]
        if path.suffix == ".ipynb" and path.stem in pages:
            return f'<a href="{quote(path.stem)}.html">{link[2]}</a>'
        return link[2]

    parts, code = [], ""
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            parts += [_code(source, cell["metadata"].get("tags", [])), *_outputs(cell["outputs"], notebook)]
            code += source + "\n"
        else:
            parts.append(
                re.sub(r'<a href="([^"]*)"[^>]*>(.*?)</a>', relinked, _MARKDOWN.render(source), flags=re.S)
            )
    used = re.findall(r"\w+", " ".join(re.findall(r"^(?:from|import) support\b(?:.*\([^)]*|.*)", code, re.M)))
    return {
        "cells": [_scrolling(part) for part in parts],
        "helpers": [
            name for name in dict.fromkeys(used) if (root / f"notebooks/support/{name}.py").is_file()
        ],
    }


def helper_page(root: Path, name: str) -> Content:
    """A file of notebooks/support."""
    source = (root / f"notebooks/support/{name}.py").read_text(encoding="utf-8-sig", errors="replace")
    return {"helper": name, "code": _scrolling(_highlighted(source))}


def _highlighted(source: str) -> str:
    return "<pre>" + _UNCOLOURED.sub(r"\1", highlight(source, _LEXER, _FORMATTER)) + "</pre>"


def _code(source: str, tags: list[str]) -> str:
    code = _highlighted(source)
    label = next(
        (_FOLDED[tag] for tag in tags if tag in _FOLDED), "Set-up" if "run = start(" in source else ""
    )
    return f"<details><summary>{label}</summary>{code}</details>" if label else code


def _outputs(outputs: list[Any], notebook: Content) -> Iterator[str]:
    figures = [output for output in notebook["outputs"] if output["kind"] == "figure"]
    for output in outputs:
        data = {kind: "".join(value) for kind, value in output.get("data", {}).items() if "json" not in kind}
        text = "".join(output.get("text", "")) or data.get("text/plain", "")
        if text.startswith(tuple(notebook["withheld"])):
            continue
        if "image/png" in data:
            stored = next((figure for figure in figures if text.startswith(f"{figure['name']}: ")), None)
            source = (
                f"../../{quote(stored['file'])}.png"
                if stored
                else f"data:image/png;base64,{data['image/png']}"
            )
            alt = html.escape(stored["alt"] if stored else text or "A plot")
            yield f'<img src="{html.escape(source)}" alt="{alt}">'
        else:
            markup = re.sub(
                r"<style.*?</style>|(?<=>)\s*\n\s*(?=</?t[rdh])", "", data.get("text/html", ""), flags=re.S
            )
            markup = markup.replace("<th></th>", "<td></td>").replace('<table border="1"', "<table")
            yield '<div class="output">' + (markup or f"<pre>{html.escape(text)}</pre>") + "</div>"


def _scrolling(markup: str) -> str:
    """What may be wider than a phone scrolls by itself, and so must take the keyboard's focus."""
    for plain, focusable in (
        ("<table", '<div class="scroll" tabindex="0"><table'),
        ("</table>", "</table></div>"),
        ("<pre>", '<pre tabindex="0">'),
        ('<div class="math block">', '<div class="math block" tabindex="0">'),
    ):
        markup = markup.replace(plain, focusable)
    return markup
