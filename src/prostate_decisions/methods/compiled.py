"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from platformdirs import user_cache_path

# Kernels release the GIL, so plain threads use every core.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


@cache
def _cache_folder() -> str:
    # Numba misses a change to a called function in another file, so the folder is keyed on all kernel source.
    digest = hashlib.sha256()
    for package in ("methods", "radiotherapy", "surveillance"):
        for file in sorted((Path(__file__).parents[1] / package).glob("*.py")):
            digest.update(file.read_bytes())
    return str(user_cache_path("prostate-decisions", appauthor=False) / digest.hexdigest()[:16])


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, and keep the machine code between runs."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _cache_folder()
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = previous


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a helper of a hot loop. It may not allocate: reference counting is off, as it costs more than a draw."""
    options: dict[str, Any] = {**_OPTIONS, "forceinline": True, "_nrt": False}
    return numba.njit(**options)(function)
