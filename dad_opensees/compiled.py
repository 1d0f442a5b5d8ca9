"""Compiled kernels and the threads that run them."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from dad_inputs.errors import InputError

# Sums may be reordered, which vector instructions need. NaN and infinity keep their meaning.
_REORDERED: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}}
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` to run without the GIL, and keep the result on disk wherever that is possible."""
    return _cached(function, _OPTIONS)


def vector_kernel(function: Callable[..., Any]) -> Any:
    """As `kernel`, with the freedom to reorder arithmetic."""
    return _cached(function, _OPTIONS | _REORDERED)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """As `vector_kernel`, for a function that allocates nothing and so need not count references to arrays."""
    return _cached(function, _OPTIONS | _REORDERED | {"_nrt": False})


def inlined_kernel(function: Callable[..., Any]) -> Any:
    """A part of a `lean_kernel`, which cannot be called from Python."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, **_OPTIONS, **_REORDERED, **options)


def thread_count() -> int:
    """`DAD_THREADS`, or else the cores that this process may use."""
    asked = os.environ.get("DAD_THREADS") or os.environ.get("NUMBA_NUM_THREADS")
    if not asked:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not asked.isdigit() or int(asked) < 1:
        raise InputError(f'DAD_THREADS is "{asked}". Give a whole number from 1, or leave it unset.')
    return int(asked)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(_cache_folder())
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # no folder can be written: compile at each start
        return numba.njit(function, **options)
    finally:
        config.CACHE_DIR = users_folder


@cache
def _cache_folder() -> Path:
    """Outside the install, which may be read-only. Numba misses a change to a kernel that is called from
    another file, so the folder is named after the text of all of them."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"kernel\ndef " in text or b"@intrinsic" in text))
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return Path(os.path.expanduser(root), "dad-opensees", digest.hexdigest()[:16])  # noqa: PTH111
