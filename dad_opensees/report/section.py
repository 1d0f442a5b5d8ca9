"""A section, and its design surface cut through a load."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from dad_opensees.aci318.editions import Edition, edition
from dad_opensees.aci318.pmm import pmm_index
from dad_opensees.aci318.polygon import AnySection
from dad_opensees.aci318.section import Array
from dad_opensees.report.style import BLUE, GREY, ORANGE, RED, axes


def plot_section(section: AnySection, ax: Axes | None = None) -> Axes:
    """The concrete and bars about the centroid, and a wall's legs by the numbers that explanations give them."""
    ax, bars = axes(ax), section.steel
    rings = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in section.rings]
    ax.add_patch(PathPatch(Path.make_compound_path(*rings), facecolor="#E4E4E4", edgecolor=GREY))
    # To scale, but for a wall's bars, which would be too small to see.
    sizes = np.sqrt(4 * bars[:, 2] / np.pi)
    sizes *= max(1, 0.008 * max(section.width, section.depth) / sizes.max())
    ax.add_collection(
        EllipseCollection(sizes, sizes, 0, units="xy", offsets=bars[:, :2], offset_transform=ax.transData, color=BLUE)
    )
    for number, leg in enumerate(section.legs, 1):
        y, z = np.transpose([leg.start, leg.end])
        ax.plot(y, z, "--", color=ORANGE, lw=0.8)
        label = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": ORANGE}
        ax.text(y @ (0.6, 0.4), z @ (0.6, 0.4), str(number), ha="center", va="center", fontsize=7, bbox=label)
    for line in (ax.axhline, ax.axvline):
        line(0, color=GREY, lw=0.5, ls="-.")
    ax.plot(0, 0, "+", color=RED, ms=10)
    ax.set(xlabel="y from the centroid (m)", ylabel="z from the centroid (m)")
    ax.set_aspect("equal", "datalim")
    size = f"{section.width:.3g} × {section.depth:.3g} m, f'c {section.fc / 1e6:.3g} MPa"
    steel = f"{len(bars)} bars, {section.steel_area / section.area:.2%} of the area, fy {section.fy / 1e6:.3g} MPa"
    ax.set_title(f"{size}\n{steel}", fontsize=10)
    return ax


def plot_surface(
    section: AnySection, code: Edition | str, axial: float = 0, moment_y: float = 0, moment_z: float = 0,
    ax: Axes | None = None,
) -> Axes:  # fmt: skip
    """Axial load against the moment in the load's own direction, with the load's ray. Forces in N and N·m."""
    ax, code = axes(ax), edition(code)
    turn, moment = np.arctan2(moment_z, moment_y), float(np.hypot(moment_y, moment_z))

    def on_surface(loads: Array, moments: Array) -> Array:
        index = pmm_index(section, code, loads, moments * np.cos(turn), moments * np.sin(turn))
        return np.array([moments, loads]) / index / 1e3

    around = np.linspace(0, 2 * np.pi, 4001)
    lever = np.sqrt(np.dot(section.inertia[:2], [np.cos(turn) ** 2, np.sin(turn) ** 2]) / section.area)
    cut = on_surface(np.cos(around), lever * np.sin(around))
    ax.fill(*cut, color=BLUE, alpha=0.08)
    ax.plot(*cut, color=BLUE, label="design strength")
    index = float(pmm_index(section, code, axial, moment_y, moment_z))
    if index:
        reach = max(1, 1 / index) / 1e3
        ax.plot([0, moment * reach], [0, axial * reach], ":", color=RED)
        ax.plot(moment / index / 1e3, axial / index / 1e3, "o", color=BLUE, mfc="white")
        ax.plot(moment / 1e3, axial / 1e3, "o", color=RED, label=f"load, dci_pmm {index:.3f}")
    for line in (ax.axhline, ax.axvline):
        line(0, color=GREY, lw=0.5)
    ax.set(xlabel="Moment in the load's direction (kN·m)", ylabel="Axial compression (kN)")
    cut_at = f"cut at {round(np.degrees(turn)) % 360}° from moment_y to moment_z"
    ax.set_title(f"Design surface, {code.name}\n{cut_at}", fontsize=10)
    ax.locator_params(axis="x", nbins=5)
    ax.legend(fontsize=8)
    return ax
