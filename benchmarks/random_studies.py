"""The long run of the tests' cross-checks, over random diagrams with random rules.

python benchmarks/random_studies.py [STUDIES] [FRONTS] [FIRST_SEED]
"""

import itertools
import sys
import time
import traceback
from collections import Counter
from importlib import import_module
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent))
cross_checks = import_module("tests.cross_checks")
random_study = import_module("tests.random_studies").random_study


def outcome(check, seed):
    try:
        return check(seed)
    except Exception:
        return [traceback.format_exc(-3)]


def run(checks, wanted, first_seed, *, is_a_search=False):
    """Goes through the seeds until the first check has applied to so many studies. Gives the number of faults."""
    applied, faults, rules, began = Counter(), Counter(), Counter(), time.perf_counter()
    for seed in itertools.count(first_seed):
        if applied[checks[0]] >= wanted:
            break
        for check in checks:
            if (found := outcome(check, seed)) is None:
                continue
            name = random_study(seed, is_a_search=is_a_search, has_options=is_a_search and seed % 2 == 1).name
            applied[check] += 1
            faults[check] += bool(found)
            rules.update(name.split() if check is checks[0] else ())
            for line in found:
                print(f"seed {seed} ({name}), {check.__name__}: {line}", flush=True)
    for check in checks:
        print(f"{check.__name__}: {faults[check]} of {applied[check]:,} disagree")
    print(f"  {time.perf_counter() - began:.0f} s. Studies with each rule: {dict(rules.most_common())}", flush=True)
    return faults.total()


if __name__ == "__main__":
    given = list(map(int, sys.argv[1:]))
    studies, fronts, first_seed = given + [2000, 300, 0][len(given) :]
    faults = run(cross_checks.CHECKS[:-1], studies, first_seed)
    faults += run(cross_checks.CHECKS[-1:], fronts, first_seed, is_a_search=True)
    faults += run(cross_checks.MISSION_CHECKS[:1], studies // 2, first_seed)
    faults += run(cross_checks.MISSION_CHECKS[1:], fronts // 2, first_seed, is_a_search=True)
    sys.exit(bool(faults))
