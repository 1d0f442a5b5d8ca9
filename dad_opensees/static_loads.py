"""Equivalent static loads: a few real instants of the response, whose envelope stands for an MRI."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from dad_inputs.errors import InputError
from dad_opensees.analysis import Analysis
from dad_opensees.explanation import governing_case
from dad_opensees.history import forces_in_time, superposed
from dad_opensees.response.checks import ACI_CHECKS
from dad_opensees.response.routes import larger_peaks, wind_forces
from dad_opensees.result import Result
from dad_opensees.structure.model import Array

INDEXES = list(ACI_CHECKS)


@dataclass(frozen=True, eq=False, repr=False)
class StaticLoads:
    mri: float
    loads: pd.DataFrame  # a row a case and floor: fx, fy and mz at its centre of mass, in N and N·m, unfactored
    fit: pd.DataFrame  # a row a member: each index at the MRI, under the cases ("_static"), and the difference

    def __repr__(self) -> str:
        lines = [f"{self.loads['case'].nunique()} static load cases for {self.mri:g} years, from {self.loads['source'].iloc[0]}"]
        for name in INDEXES:
            error = self.fit[f"{name}_difference"]
            lines.append(
                f"{name}: at most {max(0, -error.min()):.3f} under (member {self.fit['member'][error.idxmin()]}) and "
                f"{max(0, error.max()):.3f} over; {(error < -0.01).sum():,} of {len(error):,} members are more than 0.01 under"
            )
        return "\n".join(lines)


def equivalent_static_loads(result: Result, mri: float | None = None, cases: int = 32, tolerance: float = 0.01) -> StaticLoads:
    """Floor-load cases that, with the study's load combinations, reproduce the members' indexes at `mri`.

    Each case is K u at the instant that governs the member that is furthest under so far, scaled to meet its
    index. Cases are added until none is more than `tolerance` under, or there are `cases` of them.
    """
    mri = result._strength_mri(mri)
    analysis, table = result._analysis, result.members[result.members["mri"] == mri].reset_index(drop=True)
    if cases < 1 or not analysis.structure.linear:
        raise InputError("equivalent static loads need a linear model, and at least one case.")
    targets, tried = table[INDEXES].to_numpy(), np.zeros((len(table), 2), bool)
    envelope = analysis.members.without_wind.still_air_peaks(ACI_CHECKS)
    levels, frames = analysis.structure.floors.levels, list[pd.DataFrame]()
    with threadpool_limits(1):
        while len(frames) < cases:
            under = np.where(tried, -np.inf, targets - np.column_stack([envelope[name] for name in INDEXES]))
            if frames and under.max() <= tolerance:
                break
            row, which = (int(at) for at in np.unravel_index(np.minimum(under, targets).argmax(), under.shape))
            tried[row, which] = True
            direction, speed = governing_case(result, table.iloc[row], INDEXES[which])
            state = _governing_state(analysis, row, INDEXES[which], direction, speed, targets[row, which])
            wind = wind_forces(analysis.structure, analysis.dynamics, state)
            envelope = larger_peaks(envelope, analysis.members.with_wind.peaks(ACI_CHECKS, wind, 1))
            fx, fy, mz = (analysis.dynamics.modes.elastic_force @ state).reshape(-1, 3).T
            case = {"case": len(frames) + 1, "floor": range(1, len(levels) + 1), "level": levels}
            origin = {"direction": direction, "speed": speed, "source": analysis.wind.description}
            frames.append(pd.DataFrame(case | {"fx": fx, "fy": fy, "mz": mz} | origin))
    fit = table[["member", "kind", "storey", "section", "mri", *INDEXES]].copy()
    for name in INDEXES:
        fit[f"{name}_static"], fit[f"{name}_difference"] = envelope[name], envelope[name] - table[name]
    return StaticLoads(mri, pd.concat(frames, ignore_index=True), fit)


def _governing_state(analysis: Analysis, row: int, index: str, direction: float, speed: float, target: float) -> Array:
    """[mode, 1] at the member's worst instant, scaled so that its index just reaches `target`."""

    def values(states: Array) -> Array:
        history = forces_in_time(analysis, row, superposed(analysis, row, states), 1.0, {})
        return history[index].values[analysis.members.wind_factors > 0].max(axis=(0, 1))

    states = analysis.dynamics.solve(analysis.wind.loads(direction, speed)).state
    # An index is not smooth in the load, so the scale is looked up.
    scaled = states[:, [values(states).argmax()]] * np.linspace(0.5, 1.5, 2001)
    reached = values(scaled) >= target
    return scaled[:, [reached.argmax() if reached.any() else 1000]]
