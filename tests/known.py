"""The studies with known answers, and the rule by which a simulation agrees with one."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
DOE_2017 = ROOT / "designs" / "doe-2017.toml"
RESPONSES = ROOT / "simrap" / "papers" / "data" / "2017-responses.csv"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def case(name):
    return CASES / "availability" / f"{name}.toml"


def cases(*groups):
    """Parameters `path, truth` for the designs of these groups."""
    chosen = [row for row in rows(CASES / "availability" / "expected.csv") if row["group"] in groups]
    return [pytest.param(case(row["study"]), float(row["unavailability"]), id=row["study"]) for row in chosen]


def plant(name):
    return CASES / "plant" / f"{name}.toml"


def plants(*without):
    """Parameters `path, truth, production` for the designs of diagrams, capacities and the rules of failure."""
    return [
        pytest.param(plant(name), float(row["unavailability"]), float(row["production_availability"] or 0), id=name)
        for row in rows(CASES / "plant" / "expected.csv")
        if (name := row["study"]) not in without
    ]


def agrees(figures, truth, widening=1.0):
    """Within twice the 95 % margins, about four standard errors: a sound estimate misses once in some thousands."""
    low, high = figures.unavailability_interval
    centre = figures.unavailability
    return 2 * widening * (low - centre) <= truth - centre <= 2 * widening * (high - centre)
