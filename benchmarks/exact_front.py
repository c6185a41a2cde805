"""The proven front against pymoo's NSGA-II on a vectorised evaluator, and the time and memory of a large study."""

import resource
import statistics
import time
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from side_by_side import pin_to_one_core, ratio, seconds_each

import simrap

ROOT = Path(__file__).parent.parent
STUDY = simrap.load(ROOT / "designs" / "doe-2017.toml")


class Allocation(Problem):
    def __init__(self):
        parts = [(i, c) for i, subsystem in enumerate(STUDY.subsystems) for c in subsystem.components]
        self.member = np.eye(len(STUDY.subsystems))[[i for i, _ in parts]]
        self.log_down = np.log([c.ttr.mean / (c.ttf.mean + c.ttr.mean) for _, c in parts])
        self.cost, self.weight = np.array([(c.cost, c.uses["weight"]) for _, c in parts]).T
        super().__init__(n_var=len(parts), n_obj=2, n_ieq_constr=6, xl=0, xu=15, vtype=int)

    def _evaluate(self, x, out):
        out["F"] = np.column_stack([x @ self.cost, -(1 - np.exp((x * self.log_down) @ self.member)).prod(axis=1)])
        out["G"] = np.column_stack([x @ self.weight - STUDY.limits["weight"], 3 - x @ self.member])


def nsga2():
    whole = {"eta": 3, "vtype": float, "repair": RoundingRepair()}
    algorithm = NSGA2(pop_size=100, sampling=IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    return minimize(Allocation(), algorithm, ("n_gen", 100), seed=1).F


def exact(study=STUDY):
    return simrap.run(study, method="exact", validate=False, workers=1).front


if __name__ == "__main__":
    pin_to_one_core()
    timings = seconds_each({"exact": lambda: bool(exact()), "NSGA-II": lambda: bool(len(nsga2()))})
    proven = {point.cost: point.availability for point in exact()}
    hits = sum(abs(proven.get(cost, 0) + loss) < 1e-12 for cost, loss in nsga2())
    print(*(f"{name}: {statistics.median(seconds):.3f} s" for name, seconds in timings.items()), sep="; ")
    print(
        f"Exact is {ratio(timings['NSGA-II'], timings['exact'])} times as fast; NSGA-II finds {hits} of {len(proven)}"
    )
    began = time.perf_counter()
    points = len(exact(ROOT / "tests" / "cases" / "fronts" / "large-50.toml"))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    print(f"50 subsystems: {points} points in {time.perf_counter() - began:.1f} s, peak {memory:.0f} MiB")
