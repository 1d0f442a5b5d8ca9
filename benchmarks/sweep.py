"""36 orientations, with and without veering, for all members; and how more storms settle the answer.

python benchmarks/sweep.py
"""

import sys
import tempfile

from measure import show, timed, watched

import dad_opensees as dad


def with_storms(result, count):
    """The longest records hold a storm above the database's 80 m/s, so every record gets a lower ratio."""
    return dad.reassess(result, climate={"source": "synthetic-miami", "storms": count, "speed_ratio": 1.35})


def sweep(result):
    return [dad.by_orientation(result, name) for name in ("dci_pm", "dci_vt")]


def main(folder):
    tower = dad.run("caarc", folder)
    dad.by_orientation(tower, member=1)  # loads the compiled code
    seconds = timed(sweep, tower)[0]
    show("Sweep of 999 storms, s", seconds)
    show("  over the building of the database", seconds / tower.summary["seconds"]["response"], "under 1")
    for count in (999, 10_000, 100_000):
        result = with_storms(tower, count)
        show(
            f"Sweep of {count:,} storms, over that of 999",
            timed(sweep, result)[0] / seconds,
            f"linear: {count / 999:.0f}",
        )
        row = result.members.query("member == 1 and mri == 1700").iloc[0]
        print(
            f"  member 1 at 1700 years: {row['dci_pm']:.3f}, from {row['dci_pm_low']:.3f} to {row['dci_pm_high']:.3f}"
        )
    show("Peak memory with 100,000 storms, GB", watched(__file__, folder, 100_000)[1], "under 2")


if __name__ == "__main__" and sys.argv[1:]:  # alone in a process, for its memory
    sweep(with_storms(dad.open_result(sys.argv[1]), int(sys.argv[2])))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(name)
