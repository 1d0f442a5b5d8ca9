"""Running a user's script as it is, with guards on the few commands that would spoil the model."""

import os
import runpy
import sys
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from dad_inputs.errors import InputError
from dad_opensees.structure.building import Building
from dad_opensees.structure.engine import ops
from dad_opensees.structure.process import last_words

Command = Callable[..., Any]
WIPE = ops.wipe  # the real one, while a script sees the guard
# These take no stiffness-proportional damping unless asked, and the influence route damps every element.
UNDAMPED = ("truss", "trusssection", "corottruss", "corottrusssection")
UNDAMPED_SPRINGS = ("zerolength",)


class Script:
    """A building's script, in a copy of its folder, so that it overwrites none of the user's files."""

    def __init__(self, building: Building, folder: Path) -> None:
        self.building, self.folder = building, folder
        climb = max(PurePosixPath(name).parts.count("..") for name, _ in building.files)
        self.home = folder.resolve().joinpath("model", *["in"] * climb)
        self.home.mkdir(parents=True)
        for name, content in building.files:
            (self.home / name).parent.mkdir(parents=True, exist_ok=True)
            (self.home / name).write_bytes(content)
        self.path = self.home / building.files[0][0]
        self.as_linear = self.altered = self.first_order = self._wiped = False

    def run(self, as_linear: bool) -> None:
        """With `as_linear`, P-delta and damping are left to us; `altered` says whether that changed anything."""
        self.as_linear, self.altered, self.first_order, self._wiped = as_linear, False, True, False
        ops.wipe()
        os.chdir(self.home)
        sys.argv, modules, search = [str(self.path)], set(sys.modules), list(sys.path)
        sys.path.insert(0, str(self.home))
        guards: dict[str, Command] = {
            "wipe": self._wipe,
            "model": self._model,
            "geomTransf": self._transformation,
            "element": self._element,
            "rigidDiaphragm": self._diaphragm,
            **dict.fromkeys(("recorder", "logFile", "modalDamping", "modalDampingQ"), lambda *_: 0),
        }
        commands = {name: getattr(ops, name) for name in guards}
        vars(ops).update({name: partial(guard, commands[name]) for name, guard in guards.items()})
        try:
            runpy.run_path(str(self.path), run_name="__main__")
        except SystemExit as stop:
            if stop.code:
                raise self._failure(stop) from None
        except Exception as error:
            raise self._failure(error) from None
        finally:
            vars(ops).update(commands)
            sys.path[:] = search
            for name in set(sys.modules) - modules:  # so that a second run builds them again
                if str(getattr(sys.modules[name], "__file__", "")).startswith(str(self.folder.resolve())):
                    del sys.modules[name]

    def _wipe(self, _: Command) -> None:
        """Put off until another model is begun, so that a script may tidy up at its end."""
        self._wiped = True

    def _model(self, model: Command, *arguments: Any) -> Any:
        if self._wiped:
            self._wiped = False
            WIPE()
        return model(*arguments)

    def _transformation(self, transformation: Command, kind: str, *arguments: Any) -> Any:
        if kind != "Linear":
            if self.as_linear and self.building.p_delta and kind in ("PDelta", "Corotational"):
                kind, self.altered = "Linear", True
            else:
                self.first_order = False
        return transformation(kind, *arguments)

    def _element(self, element: Command, kind: str, *arguments: Any) -> Any:
        spring = self.as_linear and kind.lower() in UNDAMPED_SPRINGS
        if (spring or kind.lower() in UNDAMPED) and "-doRayleigh" not in arguments:
            arguments += ("-doRayleigh", 1)
            self.altered |= spring
        return element(kind, *arguments)

    def _diaphragm(self, diaphragm: Command, normal: int, retained: int, *nodes: int) -> Any:
        """OpenSees drops a node that is off the plane by any amount, even by rounding."""
        if normal != 3:
            raise InputError(f"a rigidDiaphragm is normal to axis {normal}. Build the model with z up, as 3.")
        level = _height(retained)
        for node in nodes:
            if abs((height := _height(node)) - level) > 1e-9 * max(abs(level), 1):
                raise InputError(
                    f"node {node} is at z = {height:.12g}, off its diaphragm at z = {level:.12g}. "
                    "Give all the nodes of a floor the same z."
                )
            if height != level:
                ops.setNodeCoord(node, 3, level)
        return diaphragm(normal, retained, *(node for node in nodes if node != retained))

    def _failure(self, error: BaseException) -> InputError:
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
        own = [(name, line) for name, line in places if name.startswith(str(self.folder.resolve()))]
        where = f"{Path(own[-1][0]).name}, line {own[-1][1]}" if own else self.building.name
        if isinstance(error, InputError):
            return InputError(f"{where}: {error}")
        what = f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}"
        cure = "Mend the script."
        if "OpenSeesError" in what or isinstance(error, SystemError):
            what = f'OpenSees refused the command, saying "{last_words(self.folder)}"'
        elif isinstance(error, SystemExit):
            what = f"the script exits with {error.code!r}"
        elif isinstance(error, FileNotFoundError | ModuleNotFoundError):
            cure = "The script runs in a copy of its folder: list what is missing there under building.files."
            cure += " Install a missing package." if isinstance(error, ModuleNotFoundError) else ""
        return InputError(f"{where}: {what.replace(str(self.home) + os.sep, '').rstrip('.')}. {cure}")


def _height(node: int) -> float:
    try:
        return float(ops.nodeCoord(node)[2])
    except (ops.OpenSeesError, IndexError):
        raise InputError(
            f"a rigidDiaphragm names node {node}, which is no node of a 3D model. Define it first."
        ) from None
