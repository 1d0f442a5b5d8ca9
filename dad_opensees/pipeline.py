"""From a study to its result, one step of the method a line."""

import json
import re
import warnings
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from dad_inputs.errors import InputError, InputWarning
from dad_opensees import assessment, storage
from dad_opensees.analysis import Analysis
from dad_opensees.climate import Climate, Storms
from dad_opensees.climate.surface import NoMri, check_directions
from dad_opensees.filling import build_database
from dad_opensees.fingerprint import code_fingerprint, fingerprint
from dad_opensees.response.checks import ACI_CHECKS, Check
from dad_opensees.response.saved import SavedCases
from dad_opensees.result import Result
from dad_opensees.stages import Stages
from dad_opensees.structure import Building, condense, describe
from dad_opensees.study import Study, load_study
from dad_opensees.summary import failed_cases, summarise
from dad_opensees.wind import choose_speeds

_TAKEN = re.compile(
    r"(dci_pm|dci_vt|member|failed|[xyz])(_.*)?|drift|acceleration|base_load|steps|direction|speed|storey|level"
    r"|corner|component|action|kind|section|position|label|mri|fitted|row|orientation|time|station|combination"
    r"|axial|torsion|(shear|moment)_[yz]|.*_(veering|envelope|blind|low|high|bounded|storm|direction|speed)"
)


def run(
    study: Study | str | Path,
    out: str | Path | None = None,
    *,
    route: str = "influence",
    workers: int | None = None,
    scheduler: str | None = None,
    checks: Mapping[str, Check] | None = None,
    live: bool = False,
    progress: bool = False,
) -> Result:
    """Check every member of a study's building, and save the result in the folder `out`, if one is given.

    A database already in `out` is reused if only the site, the climate or the MRIs have changed, and a run that
    was stopped goes on from its finished cases. `checks` names functions of `MemberForces`, which are treated
    as the indexes are. With `live`, the model is the one that OpenSees holds in this process.
    """
    study = study if isinstance(study, Study) else load_study(study)
    checks, folder, stages = dict(checks or {}), None if out is None else Path(out), Stages(progress)
    _check_options(route, workers, scheduler, checks)
    with stages("inputs"):
        building = describe(study.building, study.member_sections, live)
        storms = assessment.load_storms(study)
    # One BLAS thread for each of ours, which also keeps the numbers the same for any count of them.
    with storage.claimed(folder) if folder else nullcontext(), threadpool_limits(1):
        reusable = folder if not (checks or live) else None  # neither can be shown to be unchanged
        earlier = _earlier_database(reusable, study, building, storms, route) if reusable else None
        if earlier is not None:
            climate = _climate(study, storms, earlier.attrs["roof_height"], stages)
            return _conclude(study, earlier, climate, stages, folder)

        with stages("structure") as advance:
            structure = condense(building, advance)
        climate = _climate(study, storms, structure.floors.levels[-1], stages)
        speeds, of_the_site = choose_speeds(study, climate), len(stages.warnings)
        with stages("loads"):
            analysis = Analysis.of(study, building, structure, speeds)
            key = fingerprint(study, building, speeds)
            if climate:
                assessment.check_reach(climate, study.design, analysis.wind.directions, speeds)
        saved = SavedCases(reusable / "cases" / f"{route}-{key}-{code_fingerprint()}") if reusable else None
        with stages("response") as advance:
            database = build_database(analysis, route, checks, workers, scheduler, saved, advance)
        database.attrs |= {"fingerprint": key, "code": code_fingerprint()}
        database.attrs["warnings"] = json.dumps(stages.warnings[of_the_site:])
        result = _conclude(study, database, climate, stages, folder)
        if saved:
            saved.discard()
        return replace(result, _prepared=analysis)


def reassess(
    result: Result | str | Path,
    out: str | Path | None = None,
    *,
    site: Mapping[str, Any] | None = None,
    climate: Mapping[str, Any] | None = None,
    design: Mapping[str, Any] | None = None,
) -> Result:
    """A finished run at another site, with no new structural analysis. It is saved only if `out` is given.

    Each argument holds keys of the study's table of that name, as in `site={"orientation": 30}`. A `climate`
    that names a `file` or a `source` replaces the old one, but for its single `speed_ratio`.
    """
    result = result if isinstance(result, Result) else storage.open_result(result)
    study, database, stages = result.study, result.database, Stages()
    if study.wind.source == "eurocode":
        raise InputError("a Eurocode wind has no site or climate to change. Edit the study, and run it again.")
    climate = dict(climate or {})
    if climate.keys() & {"file", "source"}:
        ratio = study.climate and study.climate.speed_ratio
        climate = {"speed_ratio": ratio} | climate if isinstance(ratio, float) else climate
        study = study.changed(climate=None)
    changes = {"site": site, "climate": climate, "design": design}
    study = study.changed(**{name: dict(keys) for name, keys in changes.items() if keys})
    if study.design.combinations != result.study.design.combinations:
        raise InputError("the database holds the old load combinations. Run the study again to change them.")
    if not study.climate:
        raise InputError("this result has no climate. Give one, such as a storm file.")
    with stages("inputs"):
        same_storms = result.climate and climate.keys() <= {"speed_ratio", "tail", "confidence"}
        storms = result.climate.storms if result.climate and same_storms else assessment.load_storms(study)
        at_roof = assessment.site_climate(study, storms, database.attrs["roof_height"])
    check_directions(database["direction"])
    with storage.claimed(Path(out)) if out else nullcontext():
        changed = _conclude(study, database, at_roof, stages, Path(out) if out else None)
    return replace(changed, _prepared=result._prepared)


def _climate(study: Study, storms: tuple[Storms, ...], roof_height: float, stages: Stages) -> Climate | None:
    with stages("inputs"):
        assessment.roof_veering(study.site, roof_height)  # which refuses a roof above its profile
        return assessment.site_climate(study, storms, roof_height)


def _conclude(
    study: Study, database: xr.Dataset, climate: Climate | None, stages: Stages, folder: Path | None
) -> Result:
    for message in json.loads(database.attrs["warnings"]):
        stages.warn(message)
    with stages("climate"):
        tables = _assess(study, database, climate)
    summary = summarise(study, database, climate, stages)
    stages.seconds.setdefault("response", 0.0)
    database = database.assign_attrs(format_version=storage.FORMAT_VERSION)
    result = Result(study, database, climate, tables.members, tables.serviceability, tables.base_loads, summary)
    if folder:
        with stages("report"):
            from dad_opensees.report.page import report_html  # brings matplotlib

            report = report_html(result)
        storage.write_together(folder, storage.result_files(result, report))
    return result


def _assess(study: Study, database: xr.Dataset, climate: Climate | None) -> assessment.Assessment:
    if failures := failed_cases(database):
        first = "direction {direction:g}° and {speed:g} m/s, at {time:.4g} s".format(**failures[0])
        message = f"{len(failures)} cases did not converge, and have no values. The first is {first}."
        warnings.warn(message, InputWarning, stacklevel=2)
    if (speed_by_mri := dict(json.loads(database.attrs["speed_by_mri"]))) and not failures:
        return assessment.assess_by_code(database, speed_by_mri, study.design)
    if climate:
        try:
            return assessment.assess(database, climate, study.site, study.design)
        except NoMri as error:
            warnings.warn(str(error), InputWarning, stacklevel=2)
    return assessment.no_assessment()


def _earlier_database(
    folder: Path, study: Study, building: Building, storms: tuple[Storms, ...], route: str
) -> xr.Dataset | None:
    """The database in `folder`, if it is the one that this study would build."""
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        database = storage.open_result(folder).database
        facts = database.attrs
        speeds = choose_speeds(study, assessment.site_climate(study, storms, facts["roof_height"]))
        wanted = route, code_fingerprint(), fingerprint(study, building, speeds), list(ACI_CHECKS)
        if (facts["route"], facts["code"], facts["fingerprint"], assessment.check_names(database)) == wanted:
            return database
    return None


def _check_options(route: str, workers: int | None, scheduler: str | None, checks: Mapping[str, Check]) -> None:
    if route not in ("influence", "direct"):
        raise InputError(f'route "{route}" is unknown. Use "influence" or "direct".')
    if workers is not None and (workers < 1 or scheduler):
        raise InputError(f"workers = {workers}: give 1 or more, and none with a scheduler, which has its own.")
    for name, check in checks.items():
        if not (re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and callable(check)) or _TAKEN.fullmatch(name):
            raise InputError(
                f'checks: "{name}" must be a function, under a name of letters, digits and underscores that the '
                "results do not use yet. Rename it."
            )
