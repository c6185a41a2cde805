"""How far each method falls short of two exact fronts, for how many events; and how long the example plant takes."""

import time
from pathlib import Path

import simrap

ROOT = Path(__file__).parent.parent
METHODS = {"paper's metamodel": {"method": "metamodel"}, "refined": {"refine": True}}
METHODS |= {method: {"method": method} for method in ("simulation", "nsga2", "epsilon")}

if __name__ == "__main__":
    for path in (ROOT / "designs/doe-2017.toml", ROOT / "tests/cases/fronts/k-of-n-12.toml"):
        for name, keys in METHODS.items():
            results = [
                simrap.run(path, seed=seed, validate=False, **keys) for seed in range(1 if name == "epsilon" else 3)
            ]
            mean, worst = (max(result.shortfall["ratio"][key] for result in results) for key in ("mean", "worst"))
            events, seconds = (
                max(getattr(result, key)["search"] for result in results) for key in ("events", "seconds")
            )
            size = min(len(result.front) for result in results)
            print(
                path.stem,
                name,
                f"mean {mean:.3f}, worst {worst:.3f}; {size} designs; {events:.2g} events; {seconds:.0f} s",
            )
    began = time.perf_counter()
    print(f"The plant: {simrap.run(ROOT / 'designs/plant.toml').standing}, {time.perf_counter() - began:.0f} s")
