"""How often the back-test and the search for bad actors raise an alarm on made-up fleets whose model is right, and how
much worse than its class a tag must be to be found.

python benchmarks/false_alarms.py [back-test|bad-actors|power] [SHARE_OF_THE_LOGS]
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from fleets import stamp, write_orders

import simrap
from simrap.fitting.bad_actors import Tag, bad_actors_in
from simrap.fitting.fleet import History

HOURS = 17_520
SHAPES = {"exponential": 1.0, "Weibull 3": 3.0, "Weibull 0.6": 0.6}
PLANTS = {
    "fitted pairs": ("exponential", [(4, 2, 1500, 80)]),
    "fitted series and pairs": ("exponential", [(8, 1, 8000, 10), (3, 2, 1500, 80)]),
    "the same, and two classes on the sheet": (
        "exponential",
        [(8, 1, 8000, 10), (3, 2, 1500, 80), (3, 1, 40_000, 60), (2, 1, 20_000, 30)],
    ),
    "series and pairs that wear out": ("Weibull 3", [(8, 1, 8000, 10), (3, 2, 1500, 80)]),
    "series and pairs that vary widely": ("Weibull 0.6", [(8, 1, 8000, 10), (3, 2, 1500, 80)]),
}
"""For each class: its groups, the tags in each (of which one is needed), its MTBF and its MTTR."""
REGISTERS = {"18 tags": [(12, 1.0), (4, 4.0), (2, 0.02)], "150 tags": [(60, 0.5), (40, 2.0), (30, 5.0), (20, 10.0)]}
"""For each class: its tags, and the failures that each is expected to have."""


def lives(rng, law, size):
    """With the mean 1."""
    if law == "lognormal 1":
        return rng.lognormal(-0.5, 1, size)
    return rng.weibull(SHAPES[law], size) / math.gamma(1 + 1 / SHAPES[law])


def orders_of(rng, law, mtbf, mttr):
    """Of a tag that has run for 30 to 60 lives when the window opens."""
    cycles = 200 + 3 * HOURS // mtbf
    repairs = rng.exponential(mttr, cycles)
    ends = np.cumsum(mtbf * lives(rng, law, cycles) + repairs) - mtbf * rng.uniform(30, 60)
    return [(end - repair, end) for end, repair in zip(ends, repairs, strict=True) if 0 < end < HOURS + repair]


def back_tested(folder, rng, law, classes):
    """Whether the back-test warns, and whether the log lies outside the band of all windows."""
    rows, orders = ["Tag,Functional group,Class,Configuration,MTBF,MTTR"], []
    for kind, (groups, units, mtbf, mttr) in enumerate(classes):
        for group, unit in np.ndindex(groups, units):
            tag = f"T{kind}-{group}{'AB'[unit]}"
            rows.append(f"{tag},G{kind}-{group},Class {kind},{units}x100%,{mtbf},{mttr}")
            orders += [(tag, *one) for one in orders_of(rng, law, mtbf, mttr)]
    (folder / "tags.csv").write_text("\n".join(rows))
    write_orders(folder / "log.csv", orders)
    dist = law.split()[0].lower()
    study = simrap.from_records(folder / "tags.csv", folder / "log.csv", since=stamp(0), until=stamp(HOURS), dist=dist)
    found = study._log_check.back_test
    return not found.agrees, found.logged_unavailability not in found.band


def fleet(rng, law, expected):
    """A history for each number of failures that is expected, in a window of length 1."""
    expected = np.array(expected)[:, None]
    ages = np.cumsum(lives(rng, law, (len(expected), 140 + 2 * int(expected.max()))), axis=1)
    moments = (ages - rng.uniform(30, 60, expected.shape)) / expected
    gaps = [np.diff(own[(own > 0) & (own < 1)], prepend=0) for own in moments]
    return [History(own.tolist(), 1 - own.sum()) for own in gaps]


def found_in(rng, law, classes, is_exponential):
    """`classes` has the failures that each tag of each class is expected to have."""
    tags = {
        str(kind): [Tag(f"{kind}-{number}", one) for number, one in enumerate(fleet(rng, law, expected))]
        for kind, expected in enumerate(classes)
    }
    return bad_actors_in(tags, is_exponential=is_exponential)


def back_tests(rng, share):
    logs = math.ceil(80 * share)
    for name, (law, classes) in PLANTS.items():
        with tempfile.TemporaryDirectory() as folder:
            warns, outside = np.mean([back_tested(Path(folder), rng, law, classes) for _ in range(logs)], axis=0)
        print(f"{name}: warns in {warns:.1%} of {logs} logs; outside the band of all windows in {outside:.1%}")


def bad_actors(rng, share):
    logs = math.ceil(500 * share)
    for law, is_exponential in [("exponential", True), *((law, False) for law in [*SHAPES, "lognormal 1"])]:
        for name, register in REGISTERS.items():
            classes = [[expected] * tags for tags, expected in register]
            alarms = np.mean([bool(found_in(rng, law, classes, is_exponential)) for _ in range(logs)])
            print(f"{law}{', --dist exponential' * is_exponential}, {name}: an alarm in {alarms:.1%} of {logs} logs")


def power(rng, share):
    """One tag of a class of 20 is worse, in a register of 100 tags with exponential lives."""
    logs = math.ceil(100 * share)
    for expected, factors in ((0.5, (8, 12, 16, 20)), (2, (3, 4, 6, 8)), (10, (2, 2.5, 3, 4))):
        found = []
        for factor in factors:
            classes = [[expected * factor] + [expected] * 19, [1.0] * 50, [4.0] * 30]
            chance = np.mean(["0-0" in found_in(rng, "exponential", classes, False) for _ in range(logs)])
            found.append(f"{chance:.0%} at {factor} times")
        print(f"where its peers fail {expected} times each, a tag is found in {', '.join(found)}")


if __name__ == "__main__":
    parts = {"back-test": back_tests, "bad-actors": bad_actors, "power": power}
    for part in sys.argv[1:2] or parts:
        parts[part](np.random.default_rng(1), float(sys.argv[2]) if sys.argv[2:] else 1.0)
