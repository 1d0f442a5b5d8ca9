"""One name for everything that a response database depends on. The site and the MRIs are not part of it."""

import hashlib
from functools import cache
from pathlib import Path

from dad_inputs.text import check_file
from dad_opensees.schema.wind import EurocodeWind, PressureWind, RecordedWind
from dad_opensees.structure import Building
from dad_opensees.study import Study


def fingerprint(study: Study, building: Building, speeds: tuple[float, ...]) -> str:
    wind, design = study.wind, study.design
    records = wind.records if isinstance(wind, RecordedWind) else ()
    parts = [
        building.digest,
        study.building.damping,
        study.member_sections,
        design.combinations,
        wind.model_dump(exclude={"records", "taps", "speeds"}),
        [(record.direction, _contents(record.file)) for record in records],
        isinstance(wind, PressureWind) and wind.taps and _contents(wind.taps),
        isinstance(wind, EurocodeWind) and (design.mri, design.drift_mri, design.acceleration_mri),
        speeds,
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


@cache
def code_fingerprint() -> str:
    """Changes with this program's own source, so that cases from before a correction are never reused."""
    root = Path(__file__).parents[1]
    paths = [path for name in ("dad_opensees", "dad_inputs", "loadgen") for path in (root / name).rglob("*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()[:8]


def _contents(path: Path) -> str:
    with check_file(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
