"""Campaigns: two workers against one, and the cost of the bookkeeping at two sizes. Each is a fresh process."""

import tempfile
import time
from pathlib import Path

from side_by_side import ratio
from start_and_memory import STUDY, measured

import simrap
from simrap.model.paths import changed

PATH = "subsystem.S1.component.C1.cost"


def campaign(variants, workers, *lines):
    """Seconds and peak MiB."""
    with tempfile.TemporaryDirectory() as folder:
        sweep = f'"{PATH}" = {list(range(1, variants // 10 + 1))}\n"simulation.seed" = {list(range(10))}'
        (file := Path(folder, "c.toml")).write_text("\n".join([f"study = '{STUDY}'", *lines, "[sweep]", sweep]))
        return measured("campaign", file, "--out", folder, "--workers", workers)


def bare_evaluation():
    study, began = changed(simrap.load(STUDY), {PATH: 1}), time.perf_counter()
    for _ in range(2000):
        simrap.evaluate(study, workers=1)
    return (time.perf_counter() - began) / 2000


if __name__ == "__main__":
    one, two = zip(*([campaign(100, workers, "events = 1e7")[0] for workers in (1, 2)] for _ in range(3)), strict=True)
    print(f"100 simulations: two workers are {ratio(one, two)} times as fast as one ({min(one):.0f} s)")
    rounds = [(*campaign(10_000, 1), *campaign(100_000, 1)) for _ in range(3)]
    small, small_memory, large, large_memory = zip(*rounds, strict=True)
    print(f"10,000 exact: up to {max(small) / 10:.2f} ms each, of which {1e3 * bare_evaluation():.2f} ms evaluate")
    print(f"100,000 take {ratio(large, small)} times as long, in {ratio(large_memory, small_memory)} times the memory")
