"""`summary.json`: the facts of a run."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
import xarray as xr

from dad_opensees.assessment import roof_veering
from dad_opensees.climate import Climate
from dad_opensees.stages import Stages
from dad_opensees.study import Study


def summarise(study: Study, database: xr.Dataset, climate: Climate | None, stages: Stages) -> dict[str, Any]:
    """`seconds` and `warnings` are the stages' own, and grow until the run ends."""
    facts = database.attrs
    return {
        "title": study.title,
        "route": facts["route"],
        "members": database.sizes["member"],
        "columns": int((database["kind"] == "column").sum()),
        "beams": int((database["kind"] == "beam").sum()),
        "steps_analysed": int(database["steps"].sum()),
        "database_reused": "response" not in stages.seconds,
        "cases_resumed": int(facts["cases_resumed"]),
        "failed_cases": failed_cases(database),
        "loads": facts["loads"],
        "storms": climate and climate.description,
        "synthetic_loads": bool(facts["synthetic_loads"]),
        "synthetic_storms": bool(climate and climate.synthetic),
        "orientation": study.site.orientation,
        "veering": roof_veering(study.site, float(facts["roof_height"])),
        "seconds": stages.seconds,
        "warnings": stages.warnings,
        "versions": _versions(),
        "frequencies": facts["frequencies"].tolist(),
    }


def failed_cases(database: xr.Dataset) -> list[dict[str, float]]:
    cases = (database["failed_at"][row, column] for row, column in np.argwhere(database["failed"].values))
    return [{"direction": float(at["direction"]), "speed": float(at["speed"]), "time": float(at)} for at in cases]


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in ("dad-opensees", "openseespy", "numpy", "scipy", "numba"):
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions
