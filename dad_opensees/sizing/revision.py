"""One round of sizing: a new section for each group, from the last analysis."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from dad_inputs.errors import InputError
from dad_opensees.report.findings import motion_values
from dad_opensees.result import Result
from dad_opensees.schema.building import COLUMN_PLACES, FrameTable
from dad_opensees.schema.sections import SectionTable
from dad_opensees.sizing import catalogue
from dad_opensees.sizing.choice import Outline, choose
from dad_opensees.sizing.demand import demands
from dad_opensees.study import Study

# "free": any size. "steel": sizes only grow, so that the forces settle. "mend": only what fails is changed.
Freedom = Literal["free", "steel", "mend"]
MARGINS = {"free": 0.97, "steel": 0.995, "mend": 0.98}


@dataclass(frozen=True)
class Goal:
    target: float
    drift: bool
    beam_depth: float | None

    def shortfalls(self, result: Result) -> dict[str, tuple[float, float]]:
        """For each section, its worst index over the target, and its storeys' worst drift over the limit."""
        rows = result.members
        drift = motion_values(result, "drift").groupby("storey")["value"].max() / result.study.design.drift_limit
        return {
            str(name): (own[["dci_pm", "dci_vt"]].max(axis=None) / self.target, drift[own["storey"].unique()].max() * self.drift)
            for name, own in rows.groupby("section")
        }


def frame_of(study: Study) -> FrameTable:
    if not isinstance(study.building, FrameTable):
        raise InputError("sizing needs a generated frame: a script sets its own stiffness. Edit the script.")
    return study.building


def with_own_sections(study: Study) -> Study:
    """Groups that share a section each get a copy of it, to be sized apart."""
    tables, uses = study.as_tables(), Counter(group.section for group in frame_of(study).groups)
    sections = {}
    for number, group in enumerate(tables["building"]["groups"], 1):
        old = group["section"]
        while uses[old] > 1 and group["section"] in tables["sections"]:
            group["section"] += f"-{number}"
        sections[group["section"]] = tables["sections"][old]
    return Study.model_validate(tables | {"sections": sections})


def revise(result: Result, goal: Goal, freedom: Freedom, stuck: Collection[str]) -> tuple[Study, dict[str, str]]:
    """The next study, and for each group that finds no section, the limit in its way.

    A group that was `stuck` in the last round is relieved by stiffening the others of its storeys.
    """
    study, needs, shortfalls = result.study, demands(result), goal.shortfalls(result)
    frame, sections, obstacles = frame_of(study), dict(study.sections), {}
    stacks = [names for place, names in frame.sections_by_place().items() if place in COLUMN_PLACES]
    storeys = result.members.groupby("section")["storey"].unique()
    for name in sorted(needs, key=lambda name: -storeys[name].max()):
        old, (strength, drift) = sections[name], shortfalls[name]
        beside = [each for each in stuck if name not in stuck and set(storeys[each]) & set(storeys[name])]
        relief = max((shortfalls[each][0] for each in beside if freedom != "free"), default=0)
        above = [sections[upper] for stack in stacks for lower, upper in zip(stack, stack[1:], strict=False) if lower == name != upper]
        least = [(each.width, each.depth) for each in above + [old] * (freedom != "free")]
        if freedom == "mend" and max(strength, drift, relief) <= 1 and all(w <= old.width and d <= old.depth for w, d in least):
            continue
        height = min(frame.heights[storey - 1] for storey in storeys[name])
        outlines = _outlines(frame, needs[name].kind, old, goal.beam_depth or 0.3 * height)
        outlines = [(w, d) for w, d in outlines if all(w >= width and d >= depth for width, depth in least)] or outlines[-1:]
        # Drift falls about as the storeys' stiffness grows.
        inertia = old.width * old.depth**3 * drift / (0.96 if freedom == "free" or drift > 1 else 1)
        stiff = [(w, d) for w, d in outlines if w * d**3 >= inertia]
        if not stiff and outlines:
            obstacles[name] = "the drift needs more than the largest size, {:g} × {:g} m".format(*outlines[-1])
        relieving = [(w, d) for w, d in stiff if w * d**3 >= old.width * old.depth**3 * min(relief, 1.5) ** 2 * (relief > 1)]
        aim, choices = goal.target * MARGINS[freedom], relieving or outlines[-1:]
        same = [each for each in choices if each == (old.width, old.depth) and freedom != "free"]
        if isinstance(found := choose(old, needs[name], same, aim), str):
            found = choose(old, needs[name], choices, aim)
        if isinstance(found, str):
            obstacles[name] = found
            # Come as near as can be: a stiffer frame may draw less wind.
            looser = (choose(old, needs[name], choices[-1:], aim * 1.1**count) for count in range(1, 20))
            found = next((each for each in looser if not isinstance(each, str)), old)
        sections[name] = found
    tables = {name: section.model_dump(exclude_none=True) for name, section in sections.items()}
    return Study.model_validate(study.as_tables() | {"sections": tables}), obstacles


def _outlines(frame: FrameTable, kind: str, old: SectionTable, deepest: float) -> list[Outline]:
    """The last is the stiffest. A column is square, or keeps its proportions."""
    spans = frame.width / frame.bays[0], frame.depth / frame.bays[1]
    if kind == "column":
        sides = catalogue.steps(0.3, min(2.5, 0.4 * min(spans)))
        shape = min(old.width, old.depth) / max(old.width, old.depth)
        pairs = [(catalogue.steps(max(0.3, side * shape), side)[0], side) for side in sides]
        return pairs if old.width <= old.depth else [pair[::-1] for pair in pairs]
    depths = catalogue.steps(max(0.3, max(spans) / 21), min(deepest, min(spans) / 4))  # table 9.5(a); 10.7.1
    return [(w, d) for d in depths for w in catalogue.steps(max(0.25, d / 2.5), min(1.5 * d, catalogue.WIDEST_BEAM))]
