"""The building, and the only code that touches OpenSees. Importing it does not load OpenSees."""

from dad_opensees.structure.building import Building, describe
from dad_opensees.structure.frame import frame_script
from dad_opensees.structure.library import load_opensees
from dad_opensees.structure.model import Floors, NotConverged, Steps, Structure
from dad_opensees.structure.routes import condense, transient

__all__ = [
    "Building",
    "Floors",
    "NotConverged",
    "Steps",
    "Structure",
    "condense",
    "describe",
    "frame_script",
    "load_opensees",
    "transient",
]
