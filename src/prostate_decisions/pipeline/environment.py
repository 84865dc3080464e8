"""Put in files what DVC cannot otherwise see: the libraries' versions, and the code of an installed package."""

import hashlib
import platform
import re
import time
from importlib.metadata import version
from pathlib import Path

from ..study.paths import QUICK_MARKER
from ..study.settings import LATER_SETTINGS, Settings
from .folders import INSTALLED, add_dvc_files, files_in, is_clone, write_whole

ENVIRONMENT = ".environment.txt"
PACKAGE = Path(__file__).resolve().parents[1]
# The libraries whose version can change a stored byte.
_LIBRARIES = (
    "dvc",
    "jinja2",
    "latex2mathml",
    "markdown-it-py",
    "matplotlib",
    "mdit-py-plugins",
    "nbformat",
    "numba",
    "numpy",
    "pandas",
    "papermill",
    "pillow",
    "pygments",
    "scikit-learn",
    "scipy",
    "typst",
    "xlsxwriter",
)


def _code(package: Path) -> list[Path]:
    return [package / name for name in files_in(package) if not name.startswith("template/")]


def _digest(package: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in _code(package))).hexdigest()


def code_changed_since(moment: float) -> bool:
    """Whether a file of the package was edited after `moment`, when Python may already have loaded it."""
    return any(moment < path.stat().st_mtime <= time.time() for path in _code(PACKAGE))


def runs_other_code(root: Path) -> bool:
    """Whether `root` is a clone whose src/ differs from the installed package that is running."""
    return is_clone(root) and _digest(root / "src" / PACKAGE.name) != _digest(PACKAGE)


def prepare_for_dvc(root: Path, settings: Settings) -> None:
    """Write the files on which every stage depends, and those that DVC needs and a ZIP download lacks."""
    add_dvc_files(root)
    lines = [
        "# Each run writes this, and each stage depends on it.",
        f"size {'quick' if (root / QUICK_MARKER).exists() else 'full'}",
        f"python {platform.python_version()}",
        *(f"{name} {version(name)}" for name in _LIBRARIES),
    ]
    if runs_other_code(root):
        lines.append(f"code not that of src/, but an installed copy with the digest {_digest(PACKAGE)}")
    environment = "".join(f"{line}\n" for line in lines)
    write_whole(root, root / ENVIRONMENT, environment.encode())
    pipeline = (root / "dvc.yaml").read_text(encoding="utf-8")
    if INSTALLED not in pipeline:
        return
    # A study has no src/, so a digest of the installed package stands in. The first release's stages name parts
    # of it, and know nothing of the environment or of later settings, so their stand-ins carry those too.
    digest = _digest(PACKAGE) + "\n"
    write_whole(root, root / ".source" / "package", digest.encode())
    later = "".join(f"{key} {getattr(settings, key)}\n" for key in LATER_SETTINGS)
    for part in set(re.findall(r"\$\{source\}/([\w./]*\w)", pipeline)):
        if not (root / ".source" / part).is_dir():
            write_whole(root, root / ".source" / part, (digest + environment + later).encode())
