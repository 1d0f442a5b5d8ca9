"""A study's `[wind]`, turned into floor loads on its building by `loadgen`."""

from math import ceil

from dad_opensees.climate import Climate
from dad_opensees.response.modes import Modes
from dad_opensees.schema.wind import EurocodeWind, RecordedWind, SyntheticWind
from dad_opensees.structure.model import Floors
from dad_opensees.study import Study
from dad_opensees.wind.code import code_wind
from dad_opensees.wind.recorded import recorded_wind
from dad_opensees.wind.source import Wind
from dad_opensees.wind.synthetic import synthetic_wind

__all__ = ["Wind", "choose_speeds", "prepare_wind"]


def choose_speeds(study: Study, climate: Climate | None) -> tuple[float, ...]:
    """The study's own, or else seven even ones up to the fastest storm. A code's follow from its MRIs."""
    table = study.wind
    if isinstance(table, EurocodeWind):
        return ()
    if table.speeds:
        return table.speeds
    if not climate and isinstance(table, RecordedWind) and table.reference_speed and not table.scale:
        return (table.reference_speed,)
    step = max(1, ceil(climate.top_speed / 8)) if climate else 10
    return tuple(float(step * count) for count in range(2, 9))


def prepare_wind(study: Study, floors: Floors, modes: Modes, speeds: tuple[float, ...]) -> Wind:
    """Every record is read and checked here, before the long work."""
    table = study.wind
    if isinstance(table, EurocodeWind):
        return code_wind(table, floors, modes, study.building.damping, study.design)
    if isinstance(table, SyntheticWind):
        return synthetic_wind(table, floors, modes, speeds)
    return recorded_wind(table, floors, modes, speeds)
