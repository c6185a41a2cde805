"""The metamodel of the whole plant where no product form helps, against long runs of every design, and NSGA-II.

    python benchmarks/small_plants.py [SEEDS]

The long runs are kept in runs/. NSGA-II gets as many events as the metamodel took: 60 % to evolve, the rest to race.
"""

import json
import sys
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

import simrap
from simrap import Block, Component, Crew, Demand, Search, Shift, Stock, Store, Study, Subsystem, System, distribution
from simrap.core.progress import silent
from simrap.core.workers import Workers
from simrap.evaluation.evaluator import Evaluator
from simrap.model.prices import total_price
from simrap.optimize.feasibility import feasible_space
from simrap.optimize.shortlist import designs_of
from simrap.search.job import Job
from simrap.search.methods import nsga2
from simrap.search.proof import every_design

KEPT = Path(__file__).parent.parent / "runs"
UNITS = [(61, 700, 22), (88, 1500, 40), (25, 450, 9), (47, 900, 30)]


def group(number, types=1, most=3, rules=None, **keys):
    cost, life, repair = UNITS[number]
    ttr = distribution("lognormal", mean=repair, sd=1.2 * repair)
    kinds = [
        Component(name, cost=cost * price, ttf=distribution("weibull", shape=1.8, mean=life * longer), ttr=ttr, **keys)
        for name, price, longer in [("Basic", 1, 1), ("Heavy duty", 1.9, 2.4)][:types]
    ]
    return Subsystem(f"S{number}", kinds, max_units=most, mixing=False, **(rules or {}))


DAY = Crew("Day", size=(1, 2), cost=70, shift=Shift(hours=(6, 18), days=5))
LINE = Block("Line", series=["S0", "S1", "Tank", "S2"])
PLANTS = {
    "lognormal repairs": Study([group(0, 2), group(1, 2), group(2), group(3)], system=System(crews=1)),
    "a shift": Study([group(n, 1 + (n == 0), rules={"crew": "Day"}) for n in range(4)], crews=[DAY]),
    "a shared stock": Study(
        [group(n, stock="Kit") for n in range(4)],
        stocks=[Stock("Kit", size=(0, 1, 2, 3), cost=30, lead_time=distribution("lognormal", mean=200, sd=100))],
        system=System(crews=2),
    ),
    "a store and a demand": Study(
        [group(0, 2, 4, {"min_units": 2}, capacity=60), group(1, capacity=110), group(2, 2, capacity=120)],
        blocks=[LINE],
        stores=[Store("Tank", size=(0, 1000, 2500, 5000), cost=0.03)],
        demand=Demand(levels=[70, 115], shares=[10, 14], step=1),
        system=System(crews=1),
        search=Search(objective="production"),
    ),
}


def name_of(design):
    return str([*(s.counts for s in design.subsystems), *(one.offers for one, _ in design.shared_resources)])


def loss_of(design, precision):
    found = simrap.evaluate(design, precision=precision, events=int(3e3 / precision**2), seed=10**6, workers=1)
    return found.judged(design.counts_production).unavailability


def truths(title, study, workers):
    """The cost and the loss of each design. Those within 60 % of the front get runs 44 times as long."""
    if not (path := KEPT / f"small-plant-{title.replace(' ', '-')}.json").exists():
        job = Job(feasible_space(study), Evaluator("auto", "fast", workers, silent))
        designs = list(map(study.built, designs_of(job.space, *every_design(job, 5000))))
        costs = np.array([total_price(design, "cost") for design in designs])
        losses = np.array(list(workers.map([partial(loss_of, design, 0.1) for design in designs])))
        near = np.flatnonzero(
            [loss < 1.6 * losses[costs <= cost].min() for cost, loss in zip(costs, losses, strict=True)]
        )
        losses[near] = list(workers.map([partial(loss_of, designs[row], 0.015) for row in near]))
        KEPT.mkdir(exist_ok=True)
        path.write_text(
            json.dumps(dict(zip(map(name_of, designs), np.column_stack([costs, losses]).tolist(), strict=True)))
        )
    return json.loads(path.read_text())


def ratios(known, designs):
    """At each budget of the true front: the mean and the worst."""
    every, ours = np.array(sorted(known.values())), np.array(sorted(known[name_of(design)] for design in designs))
    best = every[every[:, 1] < np.minimum.accumulate(np.r_[np.inf, every[:-1, 1]])]
    found = ours[np.searchsorted(ours[:, 0], best[:, 0] + 1e-6) - 1, 1] / best[:, 1]
    return f"{found.mean():.3f}, {found.max():.3f}"


@dataclass(frozen=True)
class Rationed(Job):
    marks: list = field(default_factory=list)

    def is_out_of_time(self):
        if len(self.marks) > 1 and sum(self.events) > self.marks[0]:
            return bool(self.marks.pop(0))
        if sum(self.events) > self.marks[-1]:
            self.stops.append("Its events are spent")
        return bool(self.stops)


if __name__ == "__main__":
    for title, study in PLANTS.items():
        with Workers() as workers:
            known = truths(title, study, workers)
        for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 3):
            result = simrap.run(study, method="metamodel", seed=seed, validate=False)
            events, stated = result.events["search"], result.distance
            rival = replace(result.study, search=replace(study.search, population=20, generations=300))
            with Workers() as workers:
                job = Rationed(feasible_space(rival), "fast", workers, silent, marks=[0.6 * events, events])
                evolved = nsga2.search(job)
            ours = ratios(known, [point.design for point in result.front])
            print(
                f"{title} ({len(known)} designs), seed {seed}: {ours} (stated {stated['mean']:.3f}, "
                f"{stated['worst']:.3f}) on {events:.2g} events, {result.seconds['search']:.0f} s; "
                f"NSGA-II {ratios(known, map(study.built, evolved.designs))} on {sum(job.evaluator.events):.2g}",
                flush=True,
            )
