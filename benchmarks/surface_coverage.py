"""On a simulated surface that is exactly linear: how often the intervals hold, and lack of fit is claimed.

python benchmarks/surface_coverage.py [SEEDS]
"""

import math
import sys
from functools import partial
from statistics import fmean

import simrap
from simrap.campaigns.plan import load_campaign
from simrap.core.workers import Workers
from simrap.model.paths import changed

TIMES = {"A": (10, 10), "B": (10, 15), "C": (10, 30)}
UNITS = [
    simrap.Component(
        name, count=2, ttf={"dist": "weibull", "shape": 2, "mean": up}, ttr={"dist": "exponential", "mean": down}
    )
    for name, (up, down) in TIMES.items()
]
STUDY = simrap.Study([simrap.Subsystem("S", UNITS)])
TRUTH = {f"x{i}": math.log(down / (up + down)) for i, (up, down) in enumerate(TIMES.values(), 1)}
TRUTH["1"] = 2 * sum(TRUTH.values())


def fitted(effort, seed):
    factors = {f"subsystem.S.component.{name}.count": [1, 3] for name in TIMES}
    campaign, experiment = load_campaign({"study": STUDY, "seed": seed, "experiment": {"factors": factors}, **effort})

    def evaluate(values):
        return simrap.evaluate(changed(campaign.study, values), by="simulation", workers=1).to_dict()

    return experiment.surface(map(evaluate, campaign.listed), lambda values: "not needed").model


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    with Workers() as workers:
        for effort in ({"events": 40_000}, {"precision": 0.04}):
            models = list(workers.map([partial(fitted, effort, seed) for seed in range(seeds)]))
            by_term = zip(*(model.estimates for model in models), strict=True)
            held = [fmean(TRUTH.get(e.name, 0) in e.interval for e in some) for some in by_term]
            claimed = fmean(model.anova.lack_of_fit.p_value < 0.05 for model in models)
            print(f"{effort}: coverage {min(held):.1%} to {max(held):.1%} by term; lack of fit in {claimed:.1%}")
