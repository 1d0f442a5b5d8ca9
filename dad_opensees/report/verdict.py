"""Results as text, for a terminal."""

from typing import Any

import pandas as pd

from dad_opensees.report import findings
from dad_opensees.result import Result

_MARKS = {True: "pass", False: "FAIL", None: ""}


def verdict_text(result: Result) -> str:
    lines = [_printable(result.study.title), ""]
    lines += [f"{line.topic:<13}{line.text}" for line in findings.input_lines(result)]
    worst = findings.worst_members(result)
    worst = worst.loc[worst.groupby(["level", "index"], sort=False)["value"].idxmax()]
    lines += ["", f"{'Worst at':<13}{'index':<15}{'veering':<9}{'interval':<14}member"]
    for row in worst.to_dict("records"):
        value = f"{row['index']} {row['value']:.3f}"
        lines.append(
            f"{row['level']:<13}{value:<14} {row['veering']:<9}{row['interval']:<14}{row['member']}, {row['label']}"
        )
    lines += [""] + [f"{line.topic:<13}{_MARKS[line.passes]:<6}{line.text}" for line in findings.verdict_lines(result)]
    warned = len(result.summary["warnings"])
    notes = [findings.synthetic_notice(result), f"Warnings: {warned}, listed in the summary." if warned else ""]
    return "\n".join([*lines, "", *filter(None, notes)])


def verification_text(found: dict[str, Any], tolerance: float) -> str:
    return """\
Direction {direction:g}°, {speed:g} m/s, {steps} steps of {time_step:.4g} s; {loads}

Largest relative difference between the routes (limit {tolerance:g})
  displacement   {displacement_error:.1e}
  member force   {force_error:.1e}
  index          {index_error:.1e}
Tuned peak search against plain evaluation, over {peak_search_steps:,} steps (limit 0.001)
  any peak       {peak_search_error:.1e}
`dad run` solves exactly with modal damping, in place of this Newmark rule and Rayleigh damping
  any index      {integration_difference:.1e} apart, over the whole case

Direct route     {seconds[direct]:.3g} s
Influence route  {seconds[influence]:.3g} s, after {seconds[unit_loads]:.3g} s of unit loads
{verdict}""".format(**found, tolerance=tolerance, verdict="Verified." if found["passed"] else "NOT verified.")


def sweep_text(table: pd.DataFrame) -> str:
    ends = pd.DataFrame({"best": table.idxmin(), "worst": table.idxmax()}).T
    rows = pd.concat([table.map("{:.4g}".format).rename(index="{:g}°".format), ends.map("{:g}°".format)])
    return f"\nThe building's largest design values by orientation (acceleration in m/s²)\n{rows.to_string()}\n"


def _printable(text: str) -> str:
    """A title must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
