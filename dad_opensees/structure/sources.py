"""A script, with the files beside it that it imports or names."""

import ast
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from glob import escape, glob
from pathlib import Path

from dad_inputs.errors import InputError

LARGEST = 200_000_000  # bytes in all: they travel with every case
# A script may name these, but a study and its results change without changing the model.
RESULTS = ("database.nc", "members.csv", "serviceability.csv", "summary.json", "report.html")


def gather(script: Path, patterns: Iterable[str]) -> dict[str, bytes]:
    """Contents by path from the script's folder, with the script's first."""
    folder = script.parent
    if not script.is_file():
        raise InputError(f"building.script: there is no file {script}. Give its path from the study file.")
    if script.suffix.lower() in (".tcl", ".ipynb"):
        raise InputError(f"building.script: {script.name} is not a Python file. Give an OpenSeesPy script.")
    waiting = [script]
    for pattern in patterns:
        if not (matches := _matching(folder, pattern)):
            raise InputError(f'building.files: nothing in {folder} matches "{pattern}". Correct or remove it.')
        waiting += matches
    found: dict[Path, bytes] = {}
    roots, size = [folder], 0
    for path in waiting:  # which grows as modules are read
        if path in found:
            continue
        if (size := size + path.stat().st_size) > LARGEST:
            raise InputError(
                f"{script.name}: with {path.name}, its files are past the limit of {LARGEST // 10**6} MB. "
                "Have the script read large files by their absolute paths."
            )
        try:
            found[path] = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
        if path == script or path.suffix == ".py":
            waiting += _needed_by(path, found[path], roots)
    return {Path(os.path.relpath(path, folder)).as_posix(): content for path, content in found.items()}


def _needed_by(module: Path, source: bytes, roots: list[Path]) -> Iterator[Path]:
    """What a module imports or names. Folders that it names join `roots`, where both are looked for."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # reported with its line when the script runs
        return
    names = [name for name in dict.fromkeys(map(_as_pattern, nodes)) if name]
    for name in names:
        for base in dict.fromkeys([roots[0], module.parent]):
            folders = [path for path in _paths(base, name) if path.is_dir() and "*" not in name]
            roots += [path for path in folders if path not in roots]
    for base in dict.fromkeys([*roots, module.parent]):
        for name in names:
            yield from (path for path in _matching(base, name) if path.name not in RESULTS)
            if name.isidentifier():  # as in import_module("walls")
                yield from _modules(base, name)
        for node in nodes:
            if isinstance(node, ast.Import):
                for alias in node.names:
                    yield from _modules(base, alias.name)
            elif isinstance(node, ast.ImportFrom):
                start = base / ("../" * max(node.level - 1, 0))
                for alias in node.names:
                    yield from _modules(start, f"{node.module or ''}.{alias.name}".lstrip("."))


def _as_pattern(node: ast.AST) -> str:
    """The relative paths that a string might stand for: f"floor{n}.csv" gives floor*.csv."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        pattern = node.value
    elif isinstance(node, ast.JoinedStr):
        parts = (escape(str(part.value)) if isinstance(part, ast.Constant) else "*" for part in node.values)
        pattern = "".join(parts)
    else:
        return ""
    pattern = re.sub(r"(\*|\{\w*(:\w+)?\}|%\d*[ds])+", "*", pattern)
    plausible = len(pattern) < 200 and pattern.isprintable() and not Path(pattern).is_absolute()
    # A wild card needs a suffix, or f"{x}" would stand for every file.
    return pattern if plausible and ("*" not in pattern or re.search(r"\.\w+$", pattern)) else ""


def _modules(base: Path, dotted: str) -> Iterator[Path]:
    parts = dotted.split(".")
    for depth in range(1, len(parts) + 1):
        stem = escape("/".join(parts[:depth]))
        yield from _matching(base, f"{stem}.py") + _matching(base, f"{stem}/__init__.py")


def _paths(base: Path, pattern: str) -> list[Path]:
    with suppress(OSError, ValueError):
        names = glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207  Path.glob refuses some patterns
        return [Path(os.path.normpath(base / name)) for name in sorted(names)]
    return []


def _matching(base: Path, pattern: str) -> list[Path]:
    return [path for path in _paths(base, pattern) if path.is_file()]
