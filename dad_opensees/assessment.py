"""From the response database and the climate to the tables of effects by MRI."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from dad_inputs.errors import InputWarning
from dad_opensees.climate import Climate, Storms, covers_the_compass, read_station, read_storms, simulate_hurricanes, veering_angle
from dad_opensees.climate.mri import design_effect
from dad_opensees.climate.surface import check_directions
from dad_opensees.schema.climate import ClimateTable, SiteTable, StormSource
from dad_opensees.schema.design import Design

__all__ = ["Assessment", "Climate", "assess", "check_reach", "covers_the_compass", "load_climate"]

_MEMBER_LABELS = {"kind": "kind", "member_storey": "storey", "section": "section", "position": "position", "label": "label"}


@dataclass(frozen=True)
class Assessment:
    members: pd.DataFrame  # a row a member and MRI
    serviceability: pd.DataFrame  # a row a drift or an acceleration
    base_loads: pd.DataFrame  # a row an action and MRI
    veering: float  # degrees, at the roof


def load_climate(table: ClimateTable, default_ratio: float) -> Climate:
    """Read or simulate the storms. A source without a speed ratio takes `default_ratio`, the terrain's."""
    sources = (table, *table.also)
    # A list belongs to one source's sectors, but a single ratio describes the site.
    shared = table.speed_ratio if isinstance(table.speed_ratio, float) else default_ratio
    ratios = tuple(shared if source.speed_ratio is None else source.speed_ratio for source in sources)
    return Climate(tuple(map(_load_storms, sources)), ratios, table.tail, table.confidence)


def check_reach(climate: Climate, design: Design, directions: ArrayLike, speeds: ArrayLike) -> None:
    """Refuse, before any analysis, what `assess` would refuse after it."""
    check_directions(directions)
    climate.check_speed(float(np.max(np.asarray(speeds))))
    climate.check_mris([*design.mri, design.drift_mri, design.acceleration_mri])


def assess(database: xr.Dataset, climate: Climate, site: SiteTable, design: Design) -> Assessment:
    effects = {
        name: estimate(database, name, climate, site, mris) for name, mris in mris_by_effect(database, design).items()
    }
    _warn_of_doubts(list(effects.values()), climate)
    checks = {name: effect for name, effect in effects.items() if "member" in effect.dims}
    base_loads = _rows(effects["base_load"], "action") if "base_load" in effects else pd.DataFrame()
    return Assessment(_members(checks), _serviceability(effects, design), base_loads, roof_veering(database, site))


def mris_by_effect(database: xr.Dataset, design: Design) -> dict[str, tuple[float, ...]]:
    """The database's effects with the MRIs that they are checked at."""
    checks = (str(name) for name, array in database.items() if set(array.dims) == {"direction", "speed", "member"})
    others = {"drift": (design.drift_mri,), "acceleration": (design.acceleration_mri,), "base_load": design.mri}
    return dict.fromkeys(checks, design.mri) | {name: mris for name, mris in others.items() if name in database}


def roof_veering(database: xr.Dataset, site: SiteTable) -> float:
    if isinstance(site.veering, str):
        return veering_angle(site.veering, float(database.attrs["roof_height"]), site.latitude)
    return site.veering


def surface_of(database: xr.Dataset, name: str) -> xr.DataArray:
    """One effect, with no value in a case that failed."""
    failed = database.get("failed")
    return database[name] if failed is None or not failed.any() else database[name].where(failed == 0)


def estimate(database: xr.Dataset, name: str, climate: Climate, site: SiteTable, mris: ArrayLike) -> xr.Dataset:
    """`design_effect` of one of the database's effects at the site."""
    surface, veering = surface_of(database, name), roof_veering(database, site)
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
    if not checks:
        return pd.DataFrame()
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
    leading = ["effect", "storey", "corner", "component", "mri", "value", "limit", "unit"]
    return table[[*leading, *table.columns.drop(leading)]]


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
