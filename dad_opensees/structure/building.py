"""All that it takes to build a model again, in another process or on another machine."""

import os
import sys
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from functools import cached_property
from hashlib import sha256
from uuid import uuid4

from dad_inputs.errors import InputError
from dad_opensees.aci318.section import Section
from dad_opensees.schema.building import FrameTable, ScriptTable
from dad_opensees.structure.frame import check_sections, frame_script
from dad_opensees.structure.sources import gather

KIP, INCH = 4448.2216152605, 0.0254
UNITS = {  # N and m in one of the model's
    "N-m": (1.0, 1.0),
    "kN-m": (1e3, 1.0),
    "N-mm": (1.0, 1e-3),
    "kip-in": (KIP, INCH),
    "kip-ft": (KIP, 12 * INCH),
}


@dataclass(frozen=True)
class Building:
    """A model's source, and how to read the model."""

    name: str  # what messages call it
    files: tuple[tuple[str, bytes], ...] = field(repr=False)  # the script, then what it needs, by path from it
    units: str
    members: tuple[tuple[int, str], ...] = field(repr=False)  # element tag and section, by rising tag
    dead_patterns: tuple[int, ...]
    live_patterns: tuple[int, ...]
    p_delta: bool
    gravity_state: tuple[float, float]  # factors on the dead and the live load
    # For a live model, its process and a token: it has no source that would show whether it has changed.
    live: tuple[int, str] | None = None

    @cached_property
    def digest(self) -> str:
        """Changes whenever the model would."""
        return sha256(repr(astuple(self)).encode()).hexdigest()


def describe(table: FrameTable | ScriptTable, sections: Mapping[str, Section], live: bool = False) -> Building:
    """The building of a study. With `live`, it is the model that this process holds in OpenSees."""
    check_sections(table, sections)
    if live:
        table = _for_live_model(table)
        name, files = "the live model", {}
    elif isinstance(table, FrameTable):
        text, keys = frame_script(table, sections)
        name, files, table = "the frame", {keys["script"]: text.encode()}, ScriptTable(**keys)
    elif table.script:
        name, files = table.script.name, gather(table.script, table.files)
    else:
        raise InputError('building: "script" is missing. Name the file, or pass live=True from Python.')
    return Building(
        name=name,
        files=tuple(files.items()),
        units=table.units,
        members=tuple(table.sections_by_tag().items()),
        dead_patterns=table.dead_patterns,
        live_patterns=table.live_patterns,
        p_delta=table.p_delta,
        gravity_state=(table.gravity_state.dead, table.gravity_state.live),
        live=(os.getpid(), uuid4().hex) if live else None,
    )


def _for_live_model(table: FrameTable | ScriptTable) -> ScriptTable:
    if isinstance(table, FrameTable):
        raise InputError("building: a live model needs units, dead_patterns and members, not a frame's keys.")
    if not hasattr(os, "fork"):
        raise InputError("a live model can be handed over only on Linux and macOS. Save it as a script.")
    if "openseespy.opensees" not in sys.modules:
        raise InputError("no model is live: this process has not imported OpenSeesPy. Build the model first.")
    return table
