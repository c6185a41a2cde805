"""simrap's own time for each evaluation of a problem in ten variables, beside the bare calls of its function.

python benchmarks/problem_overhead.py
"""

import time

import numpy as np

from simrap import Problem, Real


def bowl(rng, **point):
    values = np.array(list(point.values()))
    return float(((values - 0.3) ** 2).sum() + 1 + rng.normal(0, 0.1) * (1 + values[0]))


def seconds(work, *arguments, **keys):
    began = time.perf_counter()
    work(*arguments, **keys)
    return time.perf_counter() - began


if __name__ == "__main__":
    problem = Problem(bowl, {f"x{number}": Real(0, 1) for number in range(10)})
    point, rng = dict.fromkeys(problem.variables, 0.5), np.random.default_rng(0)
    problem.run(size=10), problem.optimize(minimize="y", evaluations=50)  # imports
    for evaluations in (1_000, 10_000):
        bare = sum(seconds(bowl, rng, **point) for _ in range(evaluations))
        run = seconds(problem.run, size=evaluations // 10, replications=10, workers=1)
        optimize = seconds(problem.optimize, minimize="y", evaluations=evaluations, workers=1)
        each = [1000 * (total - bare) / evaluations for total in (run, optimize)]
        print(f"{evaluations:6,} evaluations: {each[0]:.3f} ms each in run, and {each[1]:.2f} ms in optimize")
