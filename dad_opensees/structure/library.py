"""Importing OpenSeesPy where a plain import fails."""

import ctypes
import platform
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dad_inputs.errors import AnalysisError


def load_opensees() -> Any:
    """`openseespy.opensees`. After this, a plain import of it works too."""
    try:
        return import_module("openseespy.opensees")
    except (ImportError, RuntimeError):
        _load_bundled_libraries()
    try:
        return import_module("openseespy.opensees")
    except (ImportError, RuntimeError) as error:
        cause = error
        while isinstance(cause.__context__, ImportError | RuntimeError):  # OpenSeesPy hides the real one
            cause = cause.__context__
        raise AnalysisError(
            f"OpenSeesPy does not load on {sys.platform} {platform.machine()}: {cause}. "
            "Install it with `pip install openseespy`. On Linux and Windows it needs an x86-64 machine."
        ) from None


def _load_bundled_libraries() -> None:
    """The Linux wheel carries BLAS, but its LAPACK looks for it only on the system."""
    spec = find_spec("openseespylinux")
    for folder in (spec and spec.submodule_search_locations) or ():
        for name in ("quadmath", "gfortran", "blas"):
            for path in Path(folder).glob(f"lib/lib{name}.so*"):
                with suppress(OSError):
                    ctypes.CDLL(str(path))
