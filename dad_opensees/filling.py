"""Filling the response database: every direction at every speed, by either route."""

import json
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

import numpy as np
import xarray as xr

from dad_opensees.analysis import Analysis
from dad_opensees.compiled import thread_count
from dad_opensees.response.checks import ACI_CHECKS, Check
from dad_opensees.response.database import assemble
from dad_opensees.response.saved import SavedCases
from dad_opensees.response.workers import run_here, run_on_cluster
from dad_opensees.stages import Advance


def build_database(
    analysis: Analysis,
    route: str,
    checks: Mapping[str, Check],
    workers: int | None,
    scheduler: str | None,
    saved: SavedCases | None,
    advance: Advance,
) -> xr.Dataset:
    wind = analysis.wind
    keys = [(direction, speed) for direction in wind.directions for speed in reversed(wind.speeds)]
    cases = {key: case for key in keys if saved and (case := saved.load(key))}
    resumed = len(cases)
    still_air = analysis.members.still_air_peaks({**ACI_CHECKS, **checks})

    analyse = analysis.direct_route(checks) if route == "direct" else analysis.influence_route(checks)
    jobs = ((key, wind.loads(*key)) for key in keys if key not in cases)
    # A live model is copied by forking, which is safe only from one thread.
    workers = 1 if analysis.building.live and route == "direct" else workers or thread_count()
    finished = run_on_cluster(analyse, jobs, scheduler) if scheduler else run_here(analyse, jobs, workers)
    with closing(finished):
        for key, case in finished:
            if wind.acceleration and case.peaks:
                case = replace(case, peaks=case.peaks | {"acceleration": np.full(4, wind.acceleration(*key))})
            cases[key] = case
            if saved:
                saved.save(key, case)
            advance(len(cases), len(keys))

    return assemble(analysis.structure, still_air, cases).assign_attrs(
        route=route,
        live=int(bool(analysis.building.live)),
        frequencies=analysis.dynamics.modes.frequencies,
        loads=wind.description,
        synthetic_loads=int(wind.synthetic),
        speed_by_mri=json.dumps(list(wind.speed_by_mri.items())),
        cases_resumed=resumed,
    )
