"""Indexes, drift and acceleration up the building, against their limits."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from dad_inputs.arguments import checked
from dad_opensees.report.style import BLUE, GREEN, ORANGE, RED, axes, finish
from dad_opensees.results.findings import MILLI_G, member_values, motion_values, when
from dad_opensees.results.grid import CORNERS
from dad_opensees.results.result import Result
from dad_opensees.results.storage import GivenResult


@checked
def plot_indexes(result: GivenResult, mri: float | None = None, ax: Axes | None = None) -> Axes:
    """Each storey's largest indexes at `mri`, by default the longest."""
    ax, levels = axes(ax), member_values(result)
    level = list(levels)[-1] if mri is None else f"{result.strength_mri(mri):g} years"
    for kind, rows in levels[level].groupby("kind"):
        colour = {"column": BLUE, "beam": ORANGE}.get(str(kind), GREEN)
        for name, line in zip(result.indexes, cycle((":", "-.", "-", "--"))):
            if kind == "wall" and name in ("dci_pm", "dci_vt"):  # which repeat the code's
                continue
            largest = rows.groupby("storey")[name].max()
            marker = "." if len(largest) < 3 else ""
            ax.plot(largest, _heights(result, largest), line, marker=marker, color=colour, label=f"{kind}s, {name}")
    return _against(ax, result, 1, f"Largest indexes, {level}, {result.facts.code}", "Demand over capacity (–)")


@checked
def plot_drift(result: GivenResult, ax: Axes | None = None) -> Axes:
    """Each storey's drift at its worst corner."""
    ax, table = axes(ax), motion_values(result, "drift")
    for component, colour, line in (("x", BLUE, "--"), ("y", ORANGE, ":"), ("resultant", GREEN, "-")):
        largest = table[table["component"] == component].groupby("storey")["value"].max()
        ax.plot(100 * largest, _heights(result, largest), line, marker=".", color=colour, label=component)
    limit = 100 * result.study.design.drift_limit
    return _against(ax, result, limit, f"Drift, {when(table)}", "Drift over storey height (%)")


@checked
def plot_acceleration(result: GivenResult, ax: Axes | None = None) -> Axes:
    """The peak at each corner of the roof, where it is largest."""
    ax, table = axes(ax), motion_values(result, "acceleration")
    ax.barh(list(table["corner"].map(CORNERS)), table["value"] / MILLI_G, 0.5, color=BLUE)
    ax.axvline(result.study.design.acceleration_limit / MILLI_G, color=RED, label="limit")
    return finish(ax, result, f"Roof acceleration, {when(table)}", "Peak resultant (milli-g)", "Corner")


def _heights(result: Result, by_storey: pd.Series) -> pd.Series:
    return result.database["level"].to_series()[by_storey.index]


def _against(ax: Axes, result: Result, limit: float, title: str, label: str) -> Axes:
    ax.axvline(limit, color=RED, label="limit")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    return finish(ax, result, title, label, "Height (m)")
