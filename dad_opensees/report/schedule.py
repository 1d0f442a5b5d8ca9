"""The schedule of sections: each one drawn, with its materials and its worst member."""

from typing import NamedTuple

import numpy as np

from dad_opensees.aci318.describing import section_lines
from dad_opensees.aci318.polygon import AnySection
from dad_opensees.aci318.section import Array, Section
from dad_opensees.results.findings import longest_values
from dad_opensees.results.result import Result


class Drawing(NamedTuple):
    """SVG paths, in a square of 100 about the origin."""

    concrete: str
    stirrups: str
    bars: str


class Group(NamedTuple):
    name: str
    use: str
    drawing: Drawing
    materials: list[str]
    worst: int  # member
    largest: list[float]  # of each index


def schedule_of(result: Result) -> list[Group]:
    groups, table = [], longest_values(result)[1]
    for name, rows in table.groupby("section", sort=False):
        section, values = result.study.sections[str(name)].section, rows[result.indexes]
        storeys = "–".join(dict.fromkeys(str(end) for end in (rows["storey"].min(), rows["storey"].max())))
        kinds = " and ".join(kind + "s" * (len(rows) > 1) for kind in rows["kind"].unique())
        use = f"{len(rows):,} {kinds}, storey{'s' * ('–' in storeys)} {storeys}"
        worst = values.max(axis=1).fillna(0).idxmax()
        groups.append(Group(str(name), use, _drawn(section), section_lines(section), worst, values.max().tolist()))
    return groups


def _drawn(section: AnySection) -> Drawing:
    low, high = section.rings[0].min(axis=0), section.rings[0].max(axis=0)
    scale = 100 / (high - low).max()

    def placed(points: Array) -> list[str]:
        return [f"{y:.1f} {z:.1f}" for y, z in (points - (low + high) / 2) * scale * (1, -1)]

    def closed(*rings: Array) -> str:
        return "".join(f"M{'L'.join(placed(ring))}Z" for ring in rings)

    stirrups = ""
    if isinstance(section, Section) and section.stirrups:
        stirrups = closed(section.rings[0] - np.sign(section.rings[0]) * section.stirrups.edge)
    radii = np.maximum(np.sqrt(section.steel[:, 2] / np.pi) * scale, 0.4).round(1)  # a wall's would be too small to see
    bars = (
        f"M{at}m{-radius} 0a{radius} {radius} 0 1 0 0-.01Z"
        for at, radius in zip(placed(section.steel[:, :2]), radii, strict=True)
    )
    return Drawing(closed(*section.rings), stirrups, "".join(bars))
