"""Storms, veering, MRIs and direction factors."""

from dad_opensees.climate.angles import building_angle, veering_angle
from dad_opensees.climate.mri import effect_at_mri
from dad_opensees.climate.simulator import simulate_hurricanes
from dad_opensees.climate.site_climate import Climate
from dad_opensees.climate.stations import read_station
from dad_opensees.climate.storm_files import read_storms
from dad_opensees.climate.storms import Storms

__all__ = [
    "Climate",
    "Storms",
    "building_angle",
    "effect_at_mri",
    "read_station",
    "read_storms",
    "simulate_hurricanes",
    "veering_angle",
]
