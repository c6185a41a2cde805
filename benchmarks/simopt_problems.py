"""`Problem.optimize` against SimOpt's own solvers, on SimOpt's problems and budgets. It needs simoptlib.

    python benchmarks/simopt_problems.py [SEEDS] [PROBLEM ...]

SimOpt's solvers begin at its initial solution, and simrap gets the box below, which holds that solution. Its budget
includes its re-validation. Every answer is then judged on the same fresh replications.
"""

import os
import sys
from importlib import import_module

os.environ["MRG32K3A_BACKEND"] = "rust"

import numpy as np
from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.experiment.run_solver import _run_mrep
from simopt.problem import Solution

from simrap import Problem, Real

PROBLEMS = {
    "CNTNEWS-1": ("cntnv.CntNVMaxProfit", (0, 2), 1_000),
    "MM1-1": ("mm1queue.MM1MinMeanSojournTime", (0.5, 10), 1_000),
    "PARAMESTI-1": ("paramesti.ParamEstiMaxLogLik", (0.1, 10), 1_000),
    "SSCONT-1": ("sscont.SSContMinCost", (1, 2_000), 1_000),
    "IRONORECONT-1": ("ironore.IronOreMaxRevCnt", (0, 200), 1_000),
    "SAN-1": ("san.SANLongestPath", (0.1, 10), 2_000),
}
"""Each with the range of all its variables, and the budget."""
SOLVERS = ("astrodf.ASTRODF", "strong.STRONG", "neldmd.NelderMead", "randomsearch.RandomSearch")
JUDGED = 300


def named(package, name):
    module, _, kind = name.partition(".")
    return getattr(import_module(f"simopt.{package}.{module}"), kind)


def replications(problem, x, stream, first, count):
    """The objective, as a value to be made small."""
    solution = Solution(tuple(x), problem)
    solution.attach_rngs([MRG32k3a(s_ss_sss_index=[stream, i, first]) for i in range(problem.model.n_rngs)], copy=False)
    problem.simulate(solution, count)
    return -problem.minmax[0] * solution.objectives[:, 0]


def by_simrap(problem, ends, budget, seed):
    def model(rng, **point):
        return replications(problem, point.values(), 1_000, int(rng.integers(2**20)), 1)[0]

    variables = {f"x{number}": Real(*ends) for number in range(problem.dim)}
    return Problem(model, variables).optimize(minimize="y", evaluations=budget, seed=seed, workers=1).best.values()


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 10
    for name in sys.argv[2:] or PROBLEMS:
        kind, ends, budget = PROBLEMS[name]
        problem = named("models", kind)(fixed_factors={"budget": budget})
        answers = {"simrap": [by_simrap(problem, ends, budget, seed) for seed in range(seeds)]}
        for solver in SOLVERS:
            histories = (_run_mrep(named("solvers", solver)(), problem, seed)[0] for seed in range(seeds))
            answers[solver.partition(".")[2]] = [history["solution"].iloc[-1] for history in histories]
        means = {who: [replications(problem, x, 0, 0, JUDGED).mean() for x in some] for who, some in answers.items()}
        scores = (f"{who} {np.mean(one):.5g} ± {np.std(one, ddof=1) / seeds**0.5:.2g}" for who, one in means.items())
        print(f"{name}, less is better: {'; '.join(scores)}", flush=True)
