"""Decorators that compile functions with Numba, on first use, into a cache that stays current.

Numba's own cache misses edits to a kernel's callees in other files. Here each module's kernels
are cached in a folder named by a digest of that module and of those it imports kernels from.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_digests: dict[str, str] = {}


def kernel(function: F) -> F:
    """Compile a function that may allocate arrays. It runs without the interpreter lock."""
    return _compiled(function)


def hot(function: F) -> F:
    """Compile a function that allocates nothing, and so needs no reference counts on arrays."""
    return _compiled(function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a part of a kernel that allocates nothing. Only kernels can call it."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(F, numba.njit(forceinline=True, _nrt=False, **options)(function))


def _compiled(function: F, **options: bool) -> F:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    root = _cache_root()
    if root is not None and hasattr(dispatcher, "enable_caching"):
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / _digest(function.__module__))
        try:
            dispatcher.enable_caching()
        except RuntimeError:
            pass  # Numba found no folder to write to, so each process compiles anew.
        finally:
            numba.config.CACHE_DIR = previous
    return cast(F, dispatcher)


@cache
def _cache_root() -> Path | None:
    """The first writable of WDMPLAN_CACHE_DIR, the user's cache folder and the package's own."""
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    folders = [
        os.environ.get("WDMPLAN_CACHE_DIR"),
        os.path.join(user or os.path.expanduser("~/.cache"), "wdmplan"),
        Path(__file__).with_name("__pycache__"),
    ]
    for folder in filter(None, folders):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return Path(folder)
    return None


def _digest(name: str) -> str:
    if name not in _digests:
        module = sys.modules[name]
        digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
        for source in sorted({_defining_module(value) for value in vars(module).values()}):
            if source.startswith("wdmplan.") and source != name:
                digest.update(_digest(source).encode())
        _digests[name] = digest.hexdigest()[:16]
    return _digests[name]


def _defining_module(value: object) -> str:
    """Where a kernel or a tuple of arrays comes from. Nothing else ends up in compiled code."""
    if isinstance(value, type):
        return value.__module__ if issubclass(value, tuple) else ""
    for attribute in ("py_func", "_defn"):
        if hasattr(value, attribute):
            return str(getattr(value, attribute).__module__)
    return ""
