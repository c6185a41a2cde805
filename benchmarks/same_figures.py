"""Every figure of this checkout against another's, for the same seed, on the examples and the tests' cases.

    python benchmarks/same_figures.py OTHER_CHECKOUT

Each runs in its own `.venv`. The other's figures are kept in its folder, for the next comparison.
"""

import json
import math
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
EXAMPLES = ("cooling-water", "fire-water", "gas-trains", "cement-line")


def jobs():
    import simrap

    cases = sorted([*ROOT.glob("tests/cases/availability/*.toml"), *ROOT.glob("tests/cases/plant/*.toml")])
    for path in cases:
        if path.stem.startswith("search"):
            yield f"{path.stem}: run", simrap.run, path, {"validate": False}
            continue
        yield f"{path.stem}: as it comes", simrap.evaluate, path, {"precision": 0.1}
        yield f"{path.stem}: simulated", simrap.evaluate, path, {"by": "simulation", "precision": 0.05}
        yield f"{path.stem}: in depth", simrap.evaluate, path, {"precision": 0.2, "importance": True, "horizon": 2000}
        yield f"{path.stem}: SimPy", simrap.evaluate, path, {"events": 20_000, "engine": "simpy"}
    for name in (*EXAMPLES, "plant"):
        yield f"{name}: run", simrap.run, ROOT / f"designs/{name}.toml", {}
    for keys in ({}, {"refine": True}, {"method": "exact"}, {"method": "nsga2"}):
        yield f"doe-2017: {keys}", simrap.run, ROOT / "designs/doe-2017.toml", keys


def write_figures(path):
    found = {}
    for name, job, study, keys in jobs():
        try:
            found[name] = job(study, seed=5, workers=1, **keys).to_dict()
        except ValueError as refusal:
            found[name] = refusal.cause
    Path(path).write_text(json.dumps(found))


def figures(checkout, *, anew):
    path = checkout / "runs/same-figures.json"
    if anew or not path.exists():
        path.parent.mkdir(exist_ok=True)
        subprocess.run([checkout / ".venv/bin/python", __file__, "--write", path], check=True)
    return json.loads(path.read_text())


def leaves(value, path=""):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if key != "seconds":
                yield from leaves(inner, f"{path}.{key}")
    else:
        yield path, value


def agree(one, other):
    are_numbers = isinstance(one, float) and isinstance(other, float)
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-18) if are_numbers else one == other


def main(other):
    theirs, ours = figures(other, anew=False), figures(ROOT, anew=True)
    compared = differing = 0
    for name, result in theirs.items():
        now, then = dict(leaves(ours[name])), dict(leaves(result))
        compared += len(then)
        if faults := [path for path, value in then.items() if not agree(value, now.get(path))]:
            differing += 1
            print(f"{name}: {len(faults)} differ. {faults[0]} was {then[faults[0]]}, is {now.get(faults[0])}")
    print(f"{len(theirs)} results with {compared:,} values; {differing} of the results differ")
    return bool(differing)


if __name__ == "__main__":
    arguments = sys.argv[1:]
    if len(arguments) == 2 and arguments[0] == "--write":
        write_figures(arguments[1])
    else:
        sys.exit(main(Path(arguments[0]).absolute()) if len(arguments) == 1 else __doc__)
