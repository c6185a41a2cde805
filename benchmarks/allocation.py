"""The four classic problems of reliability and redundancy allocation, as exact `Problem`s.

    python benchmarks/allocation.py FOLDER [SEEDS]

FOLDER has rrap.csv with each subsystem's constants, and rrap_best.csv with the paths, the limits and the best known
reliability of each problem.
"""

import csv
import itertools
import sys
from pathlib import Path

import numpy as np

from simrap import Integer, Problem, Real

EVALUATIONS = 20_000


def problem_of(paths, subsystems):
    size = len(subsystems)
    alpha, beta, volume, weight = (
        np.array([float(row[key]) for row in subsystems]) for key in ("alpha", "beta", "volume", "weight")
    )
    states = itertools.product((False, True), repeat=size)
    failed = np.array([up for up in states if not any(all(up[i - 1] for i in path) for path in paths)])

    def of_arrays(function):
        return lambda **point: float(function(*np.array(list(point.values())).reshape(2, size)).sum())

    def unreliability(counts, units):
        down = (1 - units) ** counts
        return np.where(failed, 1 - down, down).prod(axis=1)

    formulas = {
        "volume": lambda counts, units: volume * counts**2,
        "weight": lambda counts, units: weight * counts * np.exp(counts / 4),
        "cost": lambda counts, units: alpha * (-1000 / np.log(units)) ** beta * (counts + np.exp(counts / 4)),
    }
    variables = {f"n{i}": Integer(1, 10) for i in range(size)} | {f"r{i}": Real(0.5, 1 - 1e-6) for i in range(size)}
    return Problem(of_arrays(unreliability), variables, {name: of_arrays(one) for name, one in formulas.items()})


if __name__ == "__main__":
    folder, seeds = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 3
    subsystems, problems = (
        list(csv.DictReader((folder / name).read_text().splitlines())) for name in ("rrap.csv", "rrap_best.csv")
    )
    for row in problems:
        paths = [list(map(int, path.split())) for path in row["paths"].split("|")]
        problem = problem_of(paths, [one for one in subsystems if one["problem"] == row["problem"]])
        limits = {name: (None, float(row[name])) for name in problem.formulas}
        for seed in range(seeds):
            result = problem.optimize(minimize="y", constraints=limits, evaluations=EVALUATIONS, seed=seed, workers=1)
            above = result.estimates["y"].mean / (1 - float(row["recomputed"])) - 1
            found = f"found after {result.trace[-1][0]:,} evaluations"
            print(f"{row['problem']:16} seed {seed}: {above:+.4%} of the best known unreliability, {found}", flush=True)
