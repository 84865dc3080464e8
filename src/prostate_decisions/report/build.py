"""Write the web pages, the PDFs and the workbook."""

import json
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import typst

from ..study.settings import Settings
from ..words import words
from .content import TEMPLATES, gather
from .explorer import explorer_data
from .notebook_pages import helper_page, notebook_page
from .outputs import Content
from .workbook import write_workbook


def build_report(root: Path, settings: Settings, target: Path, stale: Sequence[str] = ()) -> None:
    """Read the stored outputs of the study in `root`, and write what belongs in its reports/ into `target`.

    explore.html and paper.pdf are written only if the study's dvc.yaml lists them. `stale` names stages.
    """
    content = gather(root, settings, stale)
    documents = ["supplement", *["paper"] * ("paper.pdf" in content["files"])]
    (target / "pages").mkdir()
    with ThreadPoolExecutor() as threads:  # Typst lets other threads run
        typeset = {name: threads.submit(_typeset, root, name, json.dumps(content)) for name in documents}
        for name, page in _pages(root, content):
            (target / name).write_text(page + "\n", encoding="utf-8", newline="\n")
        write_workbook(root, content, target / "tables.xlsx")
    for name, pdf in typeset.items():
        (target / f"{name}.pdf").write_bytes(pdf.result())


def _pages(root: Path, content: Content) -> Iterator[tuple[str, str]]:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["words"] = words
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}

    def page(name: str, template: str, /, **more: Any) -> tuple[str, str]:
        place = {"page": name.removeprefix("pages/"), "up": "../" * name.count("/")}
        return f"{name}.html", templates.get_template(f"{template}.html").render(content, **place, **more)

    yield page("index", "index")
    yield page("pages/gallery", "gallery")
    yield page("pages/all-claims", "claims")
    yield page("pages/this-run", "run")
    if "explore.html" in content["files"]:
        yield page("explore", "explore", explorer=explorer_data(root))
    for part in content["parts"]:
        yield page(f"pages/{part['page']}", "paper", part=part)
    executed = {name: notebook for name, notebook in content["notebooks"].items() if notebook["has_page"]}
    users: dict[str, list[str]] = {}
    for name, notebook in executed.items():
        shown = notebook_page(root, notebook, executed)
        yield page(f"pages/{name}", "notebook", **shown)
        for helper in shown["helpers"]:
            users.setdefault(helper, []).append(name)
    for helper, names in users.items():
        yield page(f"pages/support-{helper}", "helper", users=names, **helper_page(root, helper))


def _typeset(root: Path, document: str, content: str) -> bytes:
    # Content goes in as JSON strings, which Typst never reads as markup.
    source: Any = b"".join(
        (TEMPLATES / f"{name}.typ").read_bytes() for name in ("parts", "methods", document)
    )
    matplotlib: Any = find_spec(
        "matplotlib"
    )  # for the figures' font, without the time that importing it takes
    return typst.compile(
        source,
        root=str(root.resolve()),
        sys_inputs={"content": content},
        font_paths=[str(Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf")],
        ignore_system_fonts=True,
    )
