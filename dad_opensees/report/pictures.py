"""The report's figures, each with a word on what it means."""

from base64 import b64encode
from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import Any, NamedTuple

from dad_opensees.report import by_height, by_wind
from dad_opensees.report.frame import plot_frame
from dad_opensees.report.governing import Governing
from dad_opensees.report.interaction import panels
from dad_opensees.report.plan import plot_plan
from dad_opensees.report.storeys import Storeys, plot_storey_loads
from dad_opensees.report.style import drawn
from dad_opensees.results.findings import longest_values
from dad_opensees.results.result import Result

WIDE = (8.0, 5.4)  # inches
_PLAN = (
    "Members are named by these grid lines, and corners by the signs of x and y. +x points {:g}° clockwise from north. "
    "A wind's angle is where it comes from, clockwise from +x; any that is drawn is of the highest index with wind."
)
_FRAME = "Each member has the colour of its largest index, and is red over 1. The highest are drawn in front."
_PANELS = (
    "Its section, about the centroid of the concrete.",
    "The design surface, cut through the load of the instant that is worked above. A load inside it is safe.",
    "The whole history of that case, against the limit or the design diagrams.",
)
_AGAINST_WIND: dict[Callable[..., Any], str] = {
    by_wind.plot_response_surface: "Its peak in each case of the database. Every storm is read from this surface.",
    by_wind.plot_mri_curve: "The index that storms exceed once in so many years. The band is its confidence interval.",
    by_wind.plot_orientation: "What the index would be if the same building were turned on its site.",
}
_BY_HEIGHT: dict[Callable[..., Any], str] = {
    by_height.plot_indexes: "The largest index in each storey. A member to the right of the limit fails.",
    by_height.plot_drift: "Sway of a storey over its height, at its worst corner.",
    by_height.plot_acceleration: "What people at the roof's corners would feel, twist included.",
}
_LOADS = {True: "Peak wind shear in each storey, unfactored.", False: "Peak overturning moment and torque, unfactored."}
_ROSE = "The speed that storms from each direction exceed once in so many years."
_TAIL = "The strongest storms, and the law that carries them beyond the record."


class Picture(NamedTuple):
    title: str
    png: str  # in base 64
    caption: str


def pictures_of(result: Result, governing: Governing, storeys: Storeys) -> dict[str, list[Picture]]:
    values, worked = longest_values(result)[1][result.indexes].fillna(0), governing.worked
    member = worked.member if worked else values.max(axis=1).idxmax()
    index = worked.index if worked else values.loc[member].idxmax()
    direction = next((row.cause.direction for row in governing.rows if not row.cause.by_gravity), None)
    has_storms = bool(result.climate) and not result.members.empty
    against_wind = [*_AGAINST_WIND.items()][: None if has_storms else 1]
    storms = [_picture(partial(by_wind.plot_storm_rose, result), _ROSE, polar=True)] if result.climate else []
    if result.climate and result.climate.tail == "fitted":
        storms.append(_picture(partial(by_wind.plot_storm_tail, result), _TAIL))
    plan = _PLAN.format(result.study.site.orientation)
    return {
        "plan": [_picture(partial(plot_plan, result, member, direction), plan, size=WIDE)],
        "frame": [_picture(partial(plot_frame, result), _FRAME, size=WIDE)],
        "worst": [
            *map(_picture, panels(worked) if worked else (), _PANELS),
            *(_picture(partial(plot, result, index, member=member), caption) for plot, caption in against_wind),
        ],
        "by_height": [
            *(_picture(partial(plot, result), caption) for plot, caption in _BY_HEIGHT.items()),
            *(
                _picture(partial(plot_storey_loads, result, storeys, key), _LOADS[key])
                for key in _LOADS
                if storeys.loads
            ),
        ],
        "storms": storms,
    }


def _picture(plot: Callable[..., Any], caption: str, **options: Any) -> Picture:
    figure, png = drawn(plot, **options), BytesIO()
    figure.savefig(png, format="png", dpi=130, pil_kwargs={"compress_level": 3})
    return Picture(figure.axes[0].get_title(), b64encode(png.getvalue()).decode(), caption)
