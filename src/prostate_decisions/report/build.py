"""Write the web pages, the PDF and the workbook."""

import json
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import typst
from PIL import Image

from ..compendium.records import read_records
from ..inputs.settings import Settings
from .content import Content, gather
from .notebook_pages import cells_as_html
from .workbook import write_workbook

_TEMPLATES = Path(__file__).with_name("templates")


def build_report(root: Path, settings: Settings, target: Path) -> None:
    """Read the stored outputs of the study in `root`, and write what belongs in its reports/ into `target`."""
    record = read_records(root)
    content = gather(root, settings, record)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["size_of"] = lambda name: _size(root / name)
    pages = {"index.html": templates.get_template("index.html").render(content)}
    for name in dict.fromkeys(item.notebook for item in record.items):
        figures = [item for item in record.items if item.notebook == name and item.kind == "figure"]
        cells = cells_as_html(root / "reports" / "notebooks" / f"{name}.ipynb", figures)
        pages[f"pages/{name}.html"] = templates.get_template("notebook.html").render(
            content, name=name, cells=cells
        )
    (target / "pages").mkdir()
    for name, page in pages.items():
        (target / name).write_text(page + "\n", encoding="utf-8", newline="\n")
    (target / "supplement.pdf").write_bytes(_typeset(root, content))
    write_workbook(root, record.items, content, target / "tables.xlsx")


def _size(path: Path) -> tuple[int, int]:
    with Image.open(path) as image:
        return image.size


def _typeset(root: Path, content: Content) -> bytes:
    # Content goes in as JSON strings, which Typst never reads as markup.
    source: Any = b"".join((_TEMPLATES / name).read_bytes() for name in ("methods.typ", "supplement.typ"))
    return typst.compile(
        source,
        root=str(root.resolve()),
        sys_inputs={"content": json.dumps(content)},
        font_paths=[str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")],
        ignore_system_fonts=True,
    )
