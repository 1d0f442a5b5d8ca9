"""From the response database and the climate to the tables of effects by MRI."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from dad_inputs.errors import InputWarning
from dad_opensees.climate import Climate, Storms, read_station, read_storms, simulate_hurricanes, veering_angle
from dad_opensees.climate.mri import design_effect
from dad_opensees.climate.surface import NoMri, check_directions
from dad_opensees.schema.climate import SiteTable, StormSource
from dad_opensees.schema.design import Design
from dad_opensees.schema.wind import EurocodeWind
from dad_opensees.study import Study
from loadgen.terrain import terrain_named

_MOTION_COLUMNS = ["effect", "storey", "corner", "component", "mri", "value", "limit", "unit"]
_MEMBER_LABELS = {
    "kind": "kind",
    "member_storey": "storey",
    "section": "section",
    "position": "position",
    "label": "label",
}


@dataclass(frozen=True)
class Assessment:
    members: pd.DataFrame  # a row a member and MRI
    serviceability: pd.DataFrame  # a row a drift or an acceleration
    base_loads: pd.DataFrame  # a row an action and MRI


def load_storms(study: Study) -> tuple[Storms, ...]:
    """Read or simulate each kind of storm."""
    if study.climate and isinstance(study.wind, EurocodeWind):
        message = "[climate] is not used: a Eurocode wind takes each MRI's speed from the code."
        warnings.warn(message, InputWarning, stacklevel=2)
        return ()
    return tuple(map(_load_storms, (study.climate, *study.climate.also))) if study.climate else ()


def site_climate(study: Study, storms: tuple[Storms, ...], roof_height: float) -> Climate | None:
    """The storms at the roof. A kind without a speed ratio takes the terrain's."""
    table, wind = study.climate, study.wind
    if not table or isinstance(wind, EurocodeWind):
        return None
    given = [source.speed_ratio for source in (table, *table.also)]
    # A list belongs to one source's sectors, but a single ratio describes the site.
    shared = table.speed_ratio
    if None in given and not isinstance(shared, float):
        shared = terrain_named(wind.terrain).speed_ratio(roof_height)
        if wind.source != "synthetic" and "terrain" not in wind.model_fields_set:
            message = (
                f"The roof's speed is taken as {shared:.3g} times that at 10 m, for {wind.terrain} terrain. "
                "Give [wind] terrain or [climate] speed_ratio, as the records were made."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
    ratios = tuple(ratio or shared or 1.0 for ratio in given)
    return Climate(storms, ratios, table.tail, table.confidence)


def check_reach(climate: Climate, design: Design, directions: Sequence[float], speeds: Sequence[float]) -> None:
    """Say before the analysis what `assess` would say after it."""
    try:
        check_directions(directions)
    except NoMri as error:
        warnings.warn(str(error), InputWarning, stacklevel=2)
    else:
        climate.check_speed(max(speeds))
        climate.check_mris([*design.mri, design.drift_mri, design.acceleration_mri])


def assess(database: xr.Dataset, climate: Climate, site: SiteTable, design: Design) -> Assessment:
    wanted = mris_by_effect(database, design)
    veering = roof_veering(site, database.attrs["roof_height"])
    effects = {name: estimate(database[name], climate, site, veering, mris) for name, mris in wanted.items()}
    _warn_of_doubts(list(effects.values()), climate)
    return _tables(effects, design)


def assess_by_code(database: xr.Dataset, speed_by_mri: Mapping[float, float], design: Design) -> Assessment:
    """A building code gives each MRI one speed, from the worst direction."""

    def effect(name: str, mris: Sequence[float]) -> xr.Dataset:
        speeds = xr.DataArray([speed_by_mri[mri] for mri in mris], {"mri": list(mris)})
        cases = database[name].sel(speed=speeds)
        worst = cases.max("direction", skipna=False)
        parts = dict.fromkeys(("value", "no_veering", "veering"), worst)
        parts |= {"storm_direction": cases.idxmax("direction"), "storm_speed": speeds.broadcast_like(worst)}
        return xr.Dataset(parts, {"fitted": xr.zeros_like(speeds, bool)})

    return _tables({name: effect(name, mris) for name, mris in mris_by_effect(database, design).items()}, design)


def no_assessment() -> Assessment:
    """The tables' leading columns, with no rows."""
    indexes = [f"{name}{part}" for part in ("", "_no_veering", "_veering") for name in ("dci_pm", "dci_vt")]
    members = ["member", *_MEMBER_LABELS.values(), "mri", *indexes]
    return Assessment(
        *(pd.DataFrame(columns=names) for names in (members, _MOTION_COLUMNS, ["action", "mri", "value"]))
    )


def _tables(effects: dict[str, xr.Dataset], design: Design) -> Assessment:
    checks = {name: effect for name, effect in effects.items() if "member" in effect.dims}
    base_loads = _rows(effects["base_load"], "action")
    base_loads.insert(3, "unit", np.where(base_loads["action"].str.startswith("shear"), "N", "N·m"))
    return Assessment(_members(checks), _serviceability(effects, design), base_loads)


def mris_by_effect(database: xr.Dataset, design: Design) -> dict[str, tuple[float, ...]]:
    """The database's effects with the MRIs that they are checked at."""
    others = {"drift": (design.drift_mri,), "acceleration": (design.acceleration_mri,), "base_load": design.mri}
    return dict.fromkeys(check_names(database), design.mri) | others


def check_names(database: xr.Dataset) -> list[str]:
    """The variables that hold a value for each member: ACI's indexes, and the user's own checks."""
    return [str(name) for name, array in database.items() if "member" in array.dims]


def roof_veering(site: SiteTable, roof_height: float) -> float:
    if isinstance(site.veering, str):
        return veering_angle(site.veering, roof_height, site.latitude)
    return site.veering


def estimate(surface: xr.DataArray, climate: Climate, site: SiteTable, veering: float, mris: ArrayLike) -> xr.Dataset:
    """`design_effect` of one of the database's effects at the site, with `veering` at the roof."""
    return design_effect(surface, climate, mris, site.orientation, veering, worst_in_sector=site.worst_in_sector)


def _load_storms(source: StormSource) -> Storms:
    if source.file is None:
        return simulate_hurricanes(**source.options)
    if source.source == "station":
        return read_station(source.file, **source.options)
    return read_storms(source.file, **source.options)


def _rows(effect: xr.Dataset, *dims: str) -> pd.DataFrame:
    table = effect.to_dataframe([*dims, "mri"]).reset_index()
    return table[[*dims, "mri", *effect.data_vars, "fitted"]]


def _members(checks: dict[str, xr.Dataset]) -> pd.DataFrame:
    tables = {name: check.to_dataframe(["member", "mri"]).reset_index() for name, check in checks.items()}
    first = next(iter(tables.values()))
    columns = {"member": first["member"]}
    columns |= {column: first[label] for label, column in _MEMBER_LABELS.items() if label in first}
    columns |= {"mri": first["mri"]} | {name: table["value"] for name, table in tables.items()}
    for name, table in tables.items():
        columns |= {f"{name}_{part}": table[part] for part in checks[name].data_vars if part != "value"}
    return pd.DataFrame(columns | {"fitted": first["fitted"]})


def _serviceability(effects: dict[str, xr.Dataset], design: Design) -> pd.DataFrame:
    drift = _rows(effects["drift"], "storey", "corner", "component")
    roof = _rows(effects["acceleration"], "corner").assign(storey=drift["storey"].max(), component="resultant")
    table = pd.concat(
        [
            drift.assign(effect="drift", limit=design.drift_limit, unit="m/m"),
            roof.assign(effect="acceleration", limit=design.acceleration_limit, unit="m/s²"),
        ],
        ignore_index=True,
    )
    return table[[*_MOTION_COLUMNS, *table.columns.drop(_MOTION_COLUMNS)]]


def _warn_of_doubts(effects: Sequence[xr.Dataset], climate: Climate) -> None:
    def years(flags: Sequence[xr.DataArray]) -> str:
        mris = {mri for flag in flags for mri in flag["mri"].values[flag.any(set(flag.dims) - {"mri"})]}
        return ", ".join(f"{mri:g}" for mri in sorted(mris))

    doubts = []
    if mris := years([~effect["bounded"] for effect in effects]):
        doubts.append(
            f"the record of {climate.reach:,.0f} years is too short to bound the effects at {mris} years with "
            f"{100 * climate.confidence:g} % confidence. Only more storms can."
        )
    if mris := years([effect["fitted"] for effect in effects]):
        doubts.append(f"effects at {mris} years lie beyond the record, and come from a fitted tail.")
    if mris := years([effect["blind"].isnull() for effect in effects]):
        doubts.append(f"direction-blind values at {mris} years are left empty: they need a case with no result.")
    for doubt in doubts:
        warnings.warn(f"{climate.description}: {doubt}", InputWarning, stacklevel=3)
