"""Coit's (2001) redundancy allocation with Erlang times to failure: the proven best design, and the time that it takes.

    python benchmarks/mission_allocation.py FOLDER

FOLDER has coit_erlang.csv, with the rate, the shape, the cost and the weight of each type of each subsystem.
"""

import csv
import itertools
import sys
import time
from pathlib import Path

import simrap
from simrap import Component, Study, Subsystem, distribution

KNOWN = {"active units": ("all", 0.97004807), "cold spares with a sure switch": (1, 0.99768582)}


def component_of(row):
    ttf = distribution("gamma", shape=float(row["shape"]), rate=float(row["rate"]))
    return Component(row["component"], ttf=ttf, cost=float(row["cost"]), uses={"weight": float(row["weight"])})


def study_of(rows, active):
    subsystems = [
        Subsystem(name, list(map(component_of, own)), max_units=6, mixing=False, active=active)
        for name, own in itertools.groupby(rows, key=lambda row: row["subsystem"])
    ]
    return Study(subsystems, mission_time=100, limits={"cost": 130, "weight": 170})


if __name__ == "__main__":
    rows = list(csv.DictReader((Path(sys.argv[1]) / "coit_erlang.csv").read_text().splitlines()))
    for name, (active, known) in KNOWN.items():
        for validate in (False, True):
            began = time.perf_counter()
            result = simrap.run(study_of(rows, active), budget=130, validate=validate, workers=1)
            print(
                f"{name:32} {result.recommended.reliability:.8f} (known: {known}), "
                f"{'proven' if result.optimal else 'not proven'}, a front of {len(result.front)} designs in "
                f"{time.perf_counter() - began:.1f} s{', re-validated' if validate else ''}",
                flush=True,
            )
