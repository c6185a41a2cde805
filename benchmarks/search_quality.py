"""How far each method falls short of the exact front of the 2017 example, and how long the example plant takes."""

import time
from dataclasses import replace
from pathlib import Path

import simrap

DESIGNS = Path(__file__).parent.parent / "designs"

if __name__ == "__main__":
    study = simrap.load(DESIGNS / "doe-2017.toml")
    better = replace(study, metamodel=replace(study.metamodel, response="log", objective="product"))
    runs = {"metamodel, as in the paper": (study, "metamodel"), "metamodel, log and product": (better, "metamodel")}
    for name, (one, method) in (runs | {m: (study, m) for m in ("simulation", "nsga2", "epsilon")}).items():
        results = [simrap.run(one, method=method, seed=seed, validate=False) for seed in range(3)]
        means, worsts = ([result.shortfall["ratio"][key] for result in results] for key in ("mean", "worst"))
        sizes, seconds = [len(result.front) for result in results], max(result.seconds["search"] for result in results)
        print(
            f"{name}: mean ratio {min(means):.3f} to {max(means):.3f}, worst {max(worsts):.3f}; "
            f"{min(sizes)}-{max(sizes)} designs; {seconds:.0f} s"
        )
    began = time.perf_counter()
    print(f"The plant: {simrap.run(DESIGNS / 'plant.toml').standing}, {time.perf_counter() - began:.0f} s")
