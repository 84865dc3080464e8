"""How kernels are compiled and cached.

Numba's own cache misses a change to a called function or a constant in another file. Here machine code is kept
under a digest of everything that went into it, and where that folder cannot be written it is not kept at all.

Numba has no public way to do that, so every use of its internals is in this file, and pyproject.toml caps its version.
If one of them has gone, kernels are compiled in each run, the public way.
"""

import contextlib
import hashlib
from collections.abc import Callable, Iterator
from enum import EnumMeta
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from platformdirs import user_cache_path

try:
    from numba.core import caching
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.cpu import CPUTargetOptions
    from numba.core.registry import cpu_target

    _INTERNALS: tuple[Any, ...] = (
        caching.CompileResultCacheImpl._locator_classes,
        vars(caching.FunctionCache)["_impl_class"],
        caching.NullCache,
        CPUTargetOptions._nrt,
    )
except (ImportError, AttributeError, KeyError):
    _INTERNALS = ()

# Kernels release the GIL, so plain threads use every core.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use, and keep the machine code between runs."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    compile_for: Any = getattr(dispatcher, "compile", None)  # there is none under NUMBA_DISABLE_JIT
    if not _INTERNALS:
        return dispatcher

    def compile_once(signature: Any) -> Any:
        with global_compiler_lock, contextlib.ExitStack() as held:
            try:
                versions = dispatcher.targetctx.codegen().magic_tuple(), numba.__version__, np.__version__
                parts = _ingredients((dispatcher, signature, *versions), [])
                digest = hashlib.sha256("\0".join(parts).encode()).hexdigest()[:24]
                folder = user_cache_path("prostate-decisions", appauthor=False) / digest
                folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(folder / "lock"))  # a second process waits rather than compiles
                dispatcher._cache = _cache_in(folder, function)
            except (OSError, NotImplementedError, AttributeError):
                dispatcher._cache = caching.NullCache()
            return compile_for(signature)

    dispatcher.compile = compile_once
    return dispatcher


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a helper of a hot loop. It may not allocate: reference counting is off, as it costs more than a draw."""
    options: dict[str, Any] = {**_OPTIONS, "forceinline": True} | ({"_nrt": False} if _INTERNALS else {})
    return numba.njit(**options)(function)


def load_compiler() -> None:
    """Load now what Numba would load for the first kernel, so that forked processes share it."""
    if _INTERNALS:
        cpu_target.target_context.refresh()


def _cache_in(folder: Path, function: Callable[..., Any]) -> Any:
    class Locator(caching.UserProvidedCacheLocator):
        get_cache_path = staticmethod(lambda: str(folder))
        get_source_stamp = get_disambiguator = staticmethod(lambda: "0")  # the folder's name says it all
        from_function = classmethod(lambda cls, *source: cls(*source))

    class Storage(caching.CompileResultCacheImpl):
        _locator_classes = [Locator]  # noqa: RUF012

    class Cache(caching.FunctionCache):
        _impl_class = Storage

        def save_overload(self, *compiled: Any) -> None:
            with contextlib.suppress(OSError):  # a full disk costs only a second compilation
                super().save_overload(*compiled)

    return Cache(function)


def _ingredients(value: Any, seen: list[Any]) -> Iterator[str]:
    """All that compiled code can take from `value`: bytecode, constants, field names and what it calls."""
    parts: Any = ()
    if isinstance(value, FunctionType):
        yield f"{value.__module__}.{value.__qualname__}"  # loading machine code imports its module by name
        if value not in seen:
            seen.append(value)
            names = _names(value.__code__)
            used = [value.__globals__[name] for name in names if name in value.__globals__]
            modules = [vars(module) for module in used if isinstance(module, ModuleType)]
            ours = [module for module in modules if module["__name__"].partition(".")[0] != "numpy"]
            used += [module[name] for module in ours for name in names if name in module]
            closure = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = (value.__code__, value.__defaults__, closure, used)
    elif isinstance(value, CodeType):
        parts = (value.co_code, value.co_names, value.co_varnames, value.co_consts)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, numba.core.dispatcher.Dispatcher):
        parts = (value.py_func, sorted(value.targetoptions.items()))
    elif isinstance(value, numba.types.BaseTuple):
        parts = (getattr(value, "instance_class", None), getattr(value, "types", None))
    elif isinstance(value, numba.types.Type):
        yield value.name
    elif isinstance(value, EnumMeta):
        parts = list(value)
    elif isinstance(value, type):
        yield repr((value, getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())))
    elif isinstance(value, np.ndarray):
        parts = (value.dtype, value.shape, value.tobytes())
    elif isinstance(value, tuple | list):
        parts = (type(value), len(value), *value)
    elif hasattr(value, "__wrapped__"):  # such as an intrinsic
        parts = (value.__wrapped__,)
    else:
        yield repr(value)
    for part in parts:
        yield from _ingredients(part, seen)


def _names(code: CodeType) -> list[str]:
    nested = (name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part))
    return [*code.co_names, *nested]
