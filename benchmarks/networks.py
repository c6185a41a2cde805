"""The published problems of redundancy allocation in networks: the best design of each, and whole fronts.

    python benchmarks/networks.py FOLDER

The folder holds instances.csv, components.csv and paths.csv, from the data of Feng, Chen, Che and Chu (2025),
"Exact MILP Models for Redundancy Allocation with Mixed Components" (INFORMSJoC/2024.0842). A system is up while all
the subsystems of one of its paths are.
"""

import csv
import sys
import time
from pathlib import Path

import simrap

MOST_FOR_A_FRONT = 8
"""Subsystems."""
PRINTED_DIGITS = 5e-10


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def study_of(problem, components, paths):
    types = {}
    for row in (row for row in components if row["instance"] == problem["instance"]):
        figures = {key: float(row[key]) for key in ("availability", "cost")}
        component = simrap.Component(row["component"], **figures, uses={"weight": float(row["weight"])})
        types.setdefault(row["subsystem"], []).append(component)
    ways = [row["path"].split() for row in paths if row["system"] == problem["system"]]
    blocks = [simrap.Block(f"Path {number}", series=way) for number, way in enumerate(ways, 1)]
    return simrap.Study(
        [simrap.Subsystem(name, some) for name, some in types.items()],
        blocks=[*blocks, simrap.Block("Network", parallel=[block.name for block in blocks])],
        limits={"cost": float(problem["cost_limit"]), "weight": float(problem["weight_limit"])},
    )


def timed(study, **how):
    began = time.perf_counter()
    result = simrap.run(study, workers=1, **how)
    return result, time.perf_counter() - began


def main(folder):
    problems, components, paths = (rows_of(folder / f"{name}.csv") for name in ("instances", "components", "paths"))
    studies = [study_of(problem, components, paths) for problem in problems]
    timed(studies[-1], best_only=True)  # compiles
    bests, seconds = zip(*(timed(one, budget=one.limits["cost"], best_only=True) for one in studies), strict=True)
    gaps = [
        best.recommended.availability - float(one["best_published"]) for best, one in zip(bests, problems, strict=True)
    ]
    worse, better = sum(gap < -PRINTED_DIGITS for gap in gaps), sum(gap > PRINTED_DIGITS for gap in gaps)
    theirs = sum(float(problem["published_seconds"]) for problem in problems)
    print(f"Best designs: {sum(best.optimal for best in bests)} of {len(bests)} proven in {sum(seconds):.1f} s")
    print(f"  the slowest {max(seconds):.2f} s; the authors took {theirs / 3600:.0f} h on their machine")
    print(f"  {better} better than published, {worse} worse", flush=True)

    small = [(one, best) for one, best in zip(studies, bests, strict=True) if len(one.subsystems) <= MOST_FOR_A_FRONT]
    fronts, seconds = zip(*(timed(one) for one, _ in small), strict=True)
    apart = sum(
        abs(one.front[-1].unavailability / best.recommended.unavailability - 1) > 1e-9
        for one, (_, best) in zip(fronts, small, strict=True)
    )
    print(f"Whole fronts: {sum(one.optimal for one in fronts)} of {len(fronts)} proven in {sum(seconds):.1f} s")
    print(f"  {sum(len(one.front) for one in fronts):,} designs; {apart} do not end on the best design")
    return bool(worse or apart)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
