"""How often the intervals and verdicts of a problem are right, on models whose truth is known.

python benchmarks/problem_coverage.py [SEEDS [PART ...]]
"""

import math
import sys
from functools import partial

import numpy as np

from simrap import Integer, Problem, Real

NOISES = {
    "normal": lambda rng: 1 + 0.3 * rng.normal(),
    "exponential": lambda rng: rng.exponential(),
    "lognormal": lambda rng: rng.lognormal(-0.5, 1),
    "mostly 0": lambda rng: (rng.random() < 0.1) * rng.exponential(10),
}
"""Each has the mean 1."""


def scaled(noise, means, common):
    """Point n has the mean `means[n]`. Unless `common`, points share only a part of their noise."""

    def model(n, rng):
        shared, own = NOISES[noise](rng), [NOISES[noise](rng) for _ in range(0 if common else n + 1)]
        return means[n] * (shared if common else 0.3 * shared + 0.7 * own[-1])

    return Problem(model, {"n": Integer(0, len(means) - 1)}), [{"n": n} for n in range(len(means))]


def compare(noise, common, seed):
    means = np.array([1.0, 1.2, 1.5, 2.0])
    problem, points = scaled(noise, means, common)
    found = problem.compare(points, replications=40, seed=seed, workers=1)
    return ((found.low <= means - 1) & (means - 1 <= found.high)).all()


def select(noise, seed):
    """Every rival is worse by just more than the indifference, which is the hardest case."""
    step = 0.15 if noise == "normal" else 0.8
    problem, points = scaled(noise, [1 + step, 1 + step, 1.0, 1 + step], common=False)
    return problem.select(points, minimize="y", indifference=0.999 * step, seed=seed, workers=1).best["n"] == 2


def validate(noise, replications, common, error, seed):
    problem = Problem(lambda x, rng: x * NOISES[noise](rng), {"x": Real(1, 5)})
    how = {"size": 10, "replications": replications, "common": common, "seed": seed, "workers": 1}
    return not problem.validate(lambda x: x * (1 + error), **how).agrees


def ishigami(x1, x2, x3, rng):
    """With noise that is multiplied and noise that is added, which common random numbers do not remove."""
    mean = math.sin(x1) + 7 * math.sin(x2) ** 2 + 0.1 * x3**4 * math.sin(x1)
    draws = rng.normal(size=8)
    return mean * (1 + 0.2 * draws[0]) + 2 * draws[1 + int(1e6 * (x1 + x2 + x3)) % 7]


def sobol(seed):
    """For each of the six indices. The truth is that of Ishigami and Homma's function with a = 7 and b = 0.1."""
    one, two, both = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * (1 / 18 - 1 / 50)
    truths = np.array([one, two, 0, one + both, two, both]) / (one + two + both)
    problem = Problem(ishigami, dict.fromkeys(["x1", "x2", "x3"], Real(-math.pi, math.pi)))
    found = problem.sensitivity(evaluations=1_280, seed=seed, workers=1)
    return [truth in estimate for truth, estimate in zip(truths, [*found.first, *found.total], strict=True)]


def optimize(seed):
    def mean(x, n):
        return 1 + (x - 0.3) ** 2 + 0.05 * (n - 3) ** 2

    problem = Problem(lambda x, n, rng: mean(x, n) * rng.gamma(2, 0.5), {"x": Real(-1, 1), "n": Integer(0, 6)})
    found = problem.optimize(minimize="y", evaluations=120, seed=seed, workers=1)
    return mean(**found.best) in found.estimates["y"]


def trials():
    """Each with its part, and with what its share of the seeds means."""
    for noise, common in (("normal", False), ("lognormal", False), ("exponential", True), ("lognormal", True)):
        shared = "all" if common else "partly"
        yield "compare", f"all intervals hold; {noise} noise, {shared} shared", partial(compare, noise, common)
    for noise in ("normal", "lognormal"):
        yield "select", f"the best is chosen; {noise} noise", partial(select, noise)
    for noise in NOISES:
        for count, common in ((5, False), (20, False), (20, True)):
            how = f"{noise} noise, {count} {'common' if common else 'independent'} replications"
            yield "validate", f"a right formula is rejected; {how}", partial(validate, noise, count, common, 0.0)
    yield "validate", "an error of 8 % is caught; normal noise", partial(validate, "normal", 20, False, 0.08)
    yield "sobol", "each first, then each total interval holds", sobol
    yield "optimize", "the winner's interval holds; gamma noise", optimize


if __name__ == "__main__":
    seeds, parts = int(sys.argv[1]) if sys.argv[1:] else 400, sys.argv[2:]
    for part, meaning, trial in trials():
        if part in parts or not parts:
            shares = np.atleast_1d(np.mean([trial(seed) for seed in range(seeds)], axis=0))
            print(f"{part:9} {' '.join(f'{share:6.1%}' for share in shares)}  {meaning}", flush=True)
