"""A register of 1,000 tags and 200,000 orders as a study, against another checkout's fit of as many plain times.

python benchmarks/large_register.py [OTHER_CHECKOUT]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from fleets import failures, write_orders
from side_by_side import ratio
from start_and_memory import measured

HOURS, ORDERS = 43_800, 199_990


def write_files(folder, tags=1000, scale=140.0):
    rng, rows, orders = np.random.default_rng(1), [], []
    for n in range(tags):
        kind, duty = n // 2 % 10, ("Duty", "Standby")[n % 2]
        rows.append(f"T-{n // 2}{'AB'[n % 2]},Area {n // 100},Group {n // 2},Class {kind},2x100%,{duty},5000,20,1000")
        orders += [
            (rows[-1].partition(",")[0], *one)
            for one in failures(rng, 1 + kind / 8, scale * (1 + kind / 6), 1, HOURS, 4)
        ]
    header = "Tag,Area,Functional group,Class,Configuration,Duty,MTBF (h),MTTR (h),Cost"
    (folder / "tags.csv").write_text("\n".join([header, *rows]))
    write_orders(folder / "orders.csv", orders := sorted(orders, key=lambda order: order[1])[:ORDERS])
    lives, ends = 5000 * rng.weibull(1.8, len(orders)), rng.uniform(1000, 9000, len(orders))
    times = (f"{min(life, end):.4f},{int(life < end)}" for life, end in zip(lives, ends, strict=True))
    (folder / "times.csv").write_text("\n".join(["hours,status", *times]))
    return len(orders)


if __name__ == "__main__":
    python = Path(sys.argv[1], ".venv/bin/python") if sys.argv[1:] else sys.executable
    with tempfile.TemporaryDirectory() as temporary:
        print(f"{write_files(folder := Path(temporary)):,} orders")
        joined = "init", "--from", folder / "tags.csv", "--history", folder / "orders.csv", "--out", "-"
        rounds = [
            (*measured(*joined), measured("fit", folder / "times.csv", "--out", folder, python=python)[0])
            for _ in range(3)
        ]
    ours, memory, theirs = zip(*rounds, strict=True)
    print(f"{min(ours):.1f} s and {max(memory):.0f} MiB: {ratio(ours, theirs)} times as long as the fit")
