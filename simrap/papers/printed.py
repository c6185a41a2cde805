"""The longer printed tables, kept as text so that their digits stay as printed. data/README.md gives the sources."""

import csv
from pathlib import Path

DATA = Path(__file__).parent / "data"


def printed(name: str) -> list[dict[str, str]]:
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
