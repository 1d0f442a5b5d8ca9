"""The result folder. `database.nc` holds the whole result, and the other files are views of it."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path

import pandas as pd
import xarray as xr
from filelock import FileLock, Timeout

from dad_inputs.errors import InputError
from dad_opensees.climate import Climate
from dad_opensees.result import Result
from dad_opensees.study import Study

FORMAT_VERSION = 1
DATABASE = "database.nc"
TABLES = ("members", "serviceability", "base_loads")
_STAGING, _LOCK = ".staging", ".lock"


def open_result(folder: str | Path) -> Result:
    """Read a result back, from its folder or its `database.nc`."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / DATABASE
    try:
        # Read at once, so that a run that replaces the file meanwhile cannot mix two results.
        content = path.read_bytes()
    except OSError:
        raise InputError(f"{folder}: there is no result here. Name the output folder of a finished run.") from None

    def group(name: str | None) -> xr.Dataset:
        with xr.open_dataset(BytesIO(content), engine="h5netcdf", group=name, decode_timedelta=False) as data:
            return data.load()

    try:
        database = group(None)
        if (version := database.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade dad-opensees."
            )
        study = Study.model_validate(json.loads(database.attrs.pop("study")))
        summary = json.loads(database.attrs.pop("summary"))
        climate = Climate.from_dataset(group("climate")) if summary["storms"] else None
        members, serviceability, base_loads = (group(name).to_pandas().reset_index(drop=True) for name in TABLES)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{path} is damaged, or is not a result of ours ({error!r:.80}). Run the study again."
        ) from None
    return Result(study, database, climate, members, serviceability, base_loads, summary)


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`. The system frees the lock even if this process is killed."""
    is_new, lock = not folder.exists(), FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder}: another run is writing here. Wait for it, or choose another folder.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}). Choose another folder.") from None
    try:
        yield
    finally:
        if is_new and {path.name for path in folder.iterdir()} <= {_LOCK}:
            shutil.rmtree(folder, ignore_errors=True)
        lock.release()


def result_files(result: Result, report: str) -> dict[str, bytes]:
    summary = json.dumps(result.summary, indent=2, ensure_ascii=False, allow_nan=False)
    stored = {"format_version": FORMAT_VERSION, "study": json.dumps(result.study.as_tables()), "summary": summary}
    groups = {name: getattr(result, name).rename_axis("row").to_xarray() for name in TABLES}
    groups |= {"climate": result.climate.to_dataset()} if result.climate else {}
    buffer = BytesIO()  # HDF5 can crash on a full disk, so it never meets one
    result.database.assign_attrs(stored).to_netcdf(buffer, engine="h5netcdf")  # type: ignore[call-overload]
    for name, data in groups.items():
        data.to_netcdf(buffer, mode="a", group=name, engine="h5netcdf")
    tables = {f"{name}.csv": csv_bytes(getattr(result, name)) for name in TABLES}
    return {DATABASE: buffer.getvalue(), **tables, "summary.json": summary.encode(), "report.html": report.encode()}


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Nothing in a `claimed` folder is replaced until every new file is safely on the disk."""
    staging = folder / _STAGING
    try:
        staging.mkdir(exist_ok=True)
        for name, content in files.items():
            with (staging / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for name in files:
            (staging / name).replace(folder / name)
    finally:
        with suppress(OSError):
            shutil.rmtree(staging)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        risky = [text for text in table[name].unique() if str(text).lstrip().startswith(tuple("=+-@"))]
        safe[name] = table[name].replace({text: f"'{text}" for text in risky})
    return safe.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode()
