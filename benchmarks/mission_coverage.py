"""How often the 95 % interval of a simulated mission holds the truth, where the mission fails once in a million.

python benchmarks/mission_coverage.py [SEEDS] [PRECISION] [NAME ...]
"""

import statistics
import sys
from importlib import import_module
from pathlib import Path

from simrap.core.seed import Seed
from simrap.model import SimulationSettings
from simrap.simulation.estimate import estimate

sys.path.append(str(Path(__file__).parent.parent))
RARE_MISSIONS = import_module("tests.rare_missions").RARE_MISSIONS

if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 400
    settings = SimulationSettings(precision=float(sys.argv[2]) if sys.argv[2:] else 0.05)
    for known in (one for one in RARE_MISSIONS if one.__name__ in sys.argv[3:] or not sys.argv[3:]):
        design, truth = known()
        found = [estimate(design._as_a_mission(), settings, seed=Seed(seed)) for seed in range(seeds)]
        covered = statistics.fmean(truth in one.system.unavailability_interval for one in found)
        bias = statistics.fmean(one.system.unavailability for one in found) / truth - 1
        precision, seconds = (statistics.fmean(getattr(one, key) for one in found) for key in ("precision", "seconds"))
        print(
            f"{known.__name__:16} {truth:.3g}: {covered:6.1%} of {seeds}, bias {bias:+.2%}, "
            f"precision {precision:.3f} in {seconds:.2f} s on average",
            flush=True,
        )
