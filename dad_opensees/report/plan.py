"""The plan of one storey, with north, the axes, the grid, the corners and a wind."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Arc, PathPatch
from matplotlib.path import Path

from dad_opensees.aci318.polygon import AnySection
from dad_opensees.report.style import BLUE, GREEN, GREY, RED
from dad_opensees.results.grid import CORNERS, Grid
from dad_opensees.results.result import Result
from dad_opensees.study.building import walls_of
from loadgen.angles import downwind
from loadgen.symmetry import rotation

MOST_LINES = 26  # that are named along a side


def plot_plan(result: Result, member: int, direction: float | None, ax: Axes) -> Axes:
    """Of the storey of `member`, which is marked. The wind's `direction` is the database's."""
    members = result.database["member"].to_dataframe("tag")
    here, grid = members[members["member_storey"] == members["member_storey"][member]], Grid.of(members)
    ends = here[["x_start", "y_start", "x_end", "y_end"]].to_numpy().reshape(-1, 2, 2)
    lines = [list(grid.x.values()), list(grid.y.values())]
    low = np.minimum(ends.min(axis=(0, 1)), [min(each) for each in lines])
    high = np.maximum(ends.max(axis=(0, 1)), [max(each) for each in lines])
    middle, size = (low + high) / 2, max((high - low).max(), 4)
    _grid(ax, grid, low - 0.1 * size, high + 0.03 * size)
    ax.add_collection(LineCollection(list(ends), colors=BLUE, lw=1.2))
    is_pier = here["label"].str.startswith("pier ")
    ax.plot(*ends[(here["kind"] != "beam") & ~is_pier].mean(axis=1).T, "s", color=BLUE, ms=4)
    angles = {key.partition(".")[2]: wall.angle for key, wall in walls_of(result.study.building).items()}
    for pier in here[is_pier].itertuples():
        _pier(
            ax, pier.pier, result.study.sections[pier.section].section, (pier.x_start, pier.y_start), angles[pier.pier]
        )
    marked = ends[here.index.get_loc(member)]
    ax.plot(*marked.T, "o-", color=RED, lw=3, ms=7, mfc="none", label=f"member {member}")
    for label, signs in zip(CORNERS, np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]), strict=True):
        at = middle + signs * ((high - low) / 2 + (0.11 * size, 0.05 * size))
        ax.text(*at, CORNERS[label], fontsize=7, color=GREY, ha="center", va="center")  # type: ignore[call-arg]
    ax.update_datalim([low - 0.2 * size, high + (0.2 * size, 0.1 * size)])
    places = np.array([0.4, 0.05, -0.35])  # of the three keys, which go under a long plan and beside any other
    if high[0] - low[0] > 1.6 * (high[1] - low[1]):
        size /= 2
        keys = (middle[0], low[1] - 0.5 * size) - np.outer(places, (1.5 * size, 0))
    else:
        keys = (high[0] + 0.42 * size, middle[1]) + np.outer(places, (0, size))
    _arrow(ax, "N", keys[0], keys[0] - 0.15 * size * downwind(-result.study.site.orientation), "black")
    for name, tip in zip("xy", np.eye(2), strict=True):
        _arrow(ax, name, keys[1], keys[1] + 0.13 * size * tip, GREY)
    if direction is not None:
        _wind(ax, keys[2], 0.15 * size, direction)
    ax.update_datalim([*(keys - 0.22 * size), *(keys + 0.22 * size)])
    ax.autoscale_view()
    ax.set(aspect="equal", adjustable="datalim", xlabel="x (m)", ylabel="y (m)")
    ax.set_title(f"Plan of storey {members['member_storey'][member]}", fontsize=10)
    ax.legend(fontsize=8, loc="lower left", bbox_to_anchor=(0, 1), frameon=False)
    return ax


def _pier(ax: Axes, name: str, section: AnySection, centroid: tuple[float, float], angle: float) -> None:
    rings = (np.vstack([ring, ring[:1]]) @ rotation(angle).T + centroid for ring in section.rings)
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    ax.add_patch(PathPatch(outline, fc=BLUE, ec=BLUE, lw=0.5))
    ax.annotate(name, centroid, (4, 4), textcoords="offset points", fontsize=7, parse_math=False)


def _grid(ax: Axes, grid: Grid, low: np.ndarray, high: np.ndarray) -> None:
    bubble = {"boxstyle": "circle,pad=0.25", "fc": "white", "ec": GREY, "lw": 0.6}
    for axis, lines in enumerate((grid.x, grid.y)):
        for number, (name, at) in enumerate(lines.items()):
            line = np.array([low, high])
            line[:, axis] = at
            ax.plot(*line.T, "-.", color="#aaa", lw=0.5, zorder=0)
            if number % -(-len(lines) // MOST_LINES) == 0:
                ax.text(line[0, 0], line[0, 1], name, fontsize=7, ha="center", va="center", bbox=bubble)


def _arrow(ax: Axes, text: str, start: np.ndarray, end: np.ndarray, colour: str, style: str = "<|-") -> None:
    """The text stands at `end`."""
    arrow = {"arrowstyle": style, "color": colour, "shrinkB": 0}
    ax.annotate(text, tuple(start), tuple(end), arrowprops=arrow, color=colour, ha="center", va="center", fontsize=9)


def _wind(ax: Axes, centre: np.ndarray, reach: float, direction: float) -> None:
    ax.plot([centre[0], centre[0] + reach], [centre[1]] * 2, ":", color=GREY, lw=0.8)
    ax.add_patch(Arc(tuple(centre), 0.7 * reach, 0.7 * reach, theta1=-direction, theta2=1e-3, color=GREEN, lw=0.8))
    _arrow(ax, f"wind, {direction:g}°", centre, centre - 1.15 * reach * downwind(direction), GREEN, "-|>")
