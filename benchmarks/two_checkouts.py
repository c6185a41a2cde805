"""This checkout against another: the same figures, and the time.

    python benchmarks/two_checkouts.py OTHER_CHECKOUT

Each has a process of its own, in its own `.venv`, and they take turns on one core.
"""

import json
import math
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from side_by_side import ROUNDS, pin_to_one_core, ratio

ROOT = Path(__file__).parent.parent


def jobs():
    import engine_speed
    import rule_speed

    import simrap

    plant, water, doe = (simrap.load(ROOT / f"designs/{name}.toml") for name in ("plant", "cooling-water", "doe-2017"))
    plant = simrap.Study(plant.subsystems, system=plant.system)
    sheet, cases = (
        simrap.load(ROOT / "designs/components.csv", limits={"weight": 2600}),
        ROOT / "tests/cases/availability",
    )
    quick = {"validate": False, "workers": 1}
    chain = simrap.load(cases / "mixed-3-of-5.toml")
    gamma = [time for time, _ in engine_speed.TIMES["gamma"]]
    simulated = {
        "six parallel units": engine_speed.design(*gamma),
        "spares and a crew": engine_speed.design(*gamma, **engine_speed.SPARES),
        "1,000 units": engine_speed.design(*gamma, 1000),
        "100 subsystems, shared crews": engine_speed.crowded_plant(),
        **{name: rule_speed.design(**rule) for name, rule in rule_speed.RULES.items()},
        **{f"diagram of {6 * groups:,}": rule_speed.trains(groups) for groups in (2, 200)},
    }
    return {
        **{name: partial(simrap.evaluate, design, events=10**7, workers=1) for name, design in simulated.items()},
        "horizon": lambda: simrap.evaluate(water, horizon=50_000, workers=1),
        "branch and bound": lambda: simrap.run(cases.parent / "plant/search-capacity.toml", **quick).recommended,
        "front of 50 subsystems": lambda: simrap.run(cases.parent / "fronts/large-50.toml", **quick).recommended,
        "exact, 1,000 times": lambda: [simrap.evaluate(sheet, workers=1) for _ in range(1000)][-1],
        "simulation of mixed units": lambda: simrap.evaluate(chain, events=20_000_000, workers=1),
        "simulation with spares": lambda: simrap.evaluate(water, events=20_000_000, workers=1),
        "simulation of a coupled plant": lambda: simrap.evaluate(plant, events=10_000_000, workers=1),
        "SimPy engine": lambda: simrap.evaluate(water, events=150_000, engine="simpy", workers=1),
        "splitting": lambda: simrap.evaluate(cases / "rare-one-crew.toml", by="simulation", precision=0.05, workers=1),
        "importance": lambda: simrap.evaluate(water, importance=True, workers=1),
        "proven front": lambda: simrap.run(doe, method="exact", validate=False, workers=1).recommended,
        "run with re-validation": lambda: simrap.run(sheet, workers=1).recommended,
        "search by simulation": lambda: simrap.run(water, validate=False, workers=1).recommended,
    }


def serve():
    known = jobs()
    print(json.dumps(list(known)), flush=True)
    for line in sys.stdin:
        began = time.perf_counter()
        found = known[line.strip()]()
        print(json.dumps([time.perf_counter() - began, found.unavailability]), flush=True)


def ask(process, name):
    print(name, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main(other):
    pin_to_one_core()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    ours, theirs = (
        subprocess.Popen([root / ".venv/bin/python", root / "benchmarks/two_checkouts.py", "--serve"], **pipes)
        for root in (ROOT, other)
    )
    with ours, theirs:
        theirs.stdout.readline()
        for name in json.loads(ours.stdout.readline()):
            first, *rounds = ([ask(process, name) for process in (ours, theirs)] for _ in range(ROUNDS + 1))
            same = "the same figure" if math.isclose(first[0][1], first[1][1], rel_tol=1e-12) else "ANOTHER FIGURE"
            print(
                f"{name:30} {ratio(*([one[side][0] for one in rounds] for side in (0, 1)))} times as long, {same}",
                flush=True,
            )


if __name__ == "__main__":
    sys.exit(serve() if sys.argv[1:] == ["--serve"] else main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
