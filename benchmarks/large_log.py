"""The time and the peak memory of `simrap fit` on large logs, each with a known answer. Unix only.

python benchmarks/large_log.py [times] [disks] [orders] [quarter]

The quarter of a disk fleet needs 10 GB on disk, and runs only when it is named.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats
from start_and_memory import measured

SMART = [f"smart_{number}_{kind}" for number in range(1, 94) for kind in ("normalized", "raw")]


def write_times(file, rows=200_000):
    rng = np.random.default_rng(1)
    lives, ends = 5000 * rng.weibull(1.8, rows), rng.uniform(1000, 9000, rows)
    times, failed = np.minimum(lives, ends).round(4), lives < ends
    file.write("hours,status\n")
    file.writelines(f"{hours},{int(flag)}\n" for hours, flag in zip(times, failed, strict=True))
    began = time.perf_counter()
    stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)
    print(f"SciPy's one Weibull fit to the times in memory: {time.perf_counter() - began:.1f} s")
    return rows, times.sum() / failed.sum()


def write_disks(file, disks=20_000, days=31):
    """A row a day for each disk, in 193 columns, of which three are needed."""
    rng = np.random.default_rng(1)
    last_days = rng.geometric(1 / 20_000, disks) - 1
    readings = [
        ",".join(str(rng.integers(10 ** rng.integers(1, 7))) if n % 5 == 0 else "" for n in range(len(SMART)))
        for _ in range(97)
    ]
    file.write(f"date,serial_number,model,capacity_bytes,failure,datacenter,pod_id,{','.join(SMART)}\n")
    for day in range(days):
        date = np.datetime64("2024-01-01") + day
        file.writelines(
            f"{date},ZA{disk:07},ST{disk % 8}000NM,8001563222016,{int(last == day)},dc{disk % 5},{disk % 20},"
            f"{readings[(disk + day) % 97]}\n"
            for disk, last in enumerate(last_days.tolist())
            if last >= day
        )
    rows = int(np.minimum(last_days + 1, days).sum())
    return rows, 24 * rows / (last_days < days).sum()


def write_orders(file, tags=5000, each=200):
    """With a description, a status and a cost, as a maintenance system exports them."""
    rng, minutes_up, ends = np.random.default_rng(1), 0, []
    file.write("Order,Equipment,Description,Type,Status,Actual start,Actual finish,Technician,Cost\n")
    for tag in range(tags):
        edges = np.cumsum(np.column_stack([rng.geometric(1 / 20_000, each), rng.geometric(1 / 300, each)]))
        moments = (np.datetime64("2010-01-01T00:00") + edges).astype(str).reshape(-1, 2)
        minutes_up, ends = minutes_up + np.diff(edges, prepend=0)[::2].sum(), [*ends, edges[-1]]
        file.writelines(
            f'{tag * each + n},P-{tag},"Pump {tag} tripped on high vibration, for time number {n}; the bearing was '
            f'changed, the shaft aligned, and the pump tested on load",CM,CLOSE,{start},{end},T{n % 40},{n}.50\n'
            for n, (start, end) in enumerate(moments)
        )
    minutes_up += (20 * 365.25 * 1440 - np.array(ends)).sum()
    return tags * each, minutes_up / 60 / (tags * each)


LOGS = {
    "times": (write_times, []),
    "disks": (write_disks, []),
    "orders": (write_orders, ["--from", "2010-01-01", "--until", "2030-01-01"]),
    "quarter": (lambda file: write_disks(file, 300_000, 91), []),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or ["times", "disks", "orders"]:
        write, options = LOGS[name]
        with tempfile.TemporaryDirectory() as folder:
            with (log := Path(folder, "log.csv")).open("w") as file:
                rows, truth = write(file)
            seconds, memory = measured("fit", log, *options, "--out", folder)
            page = Path(folder, "report.html").read_text()
            mean = float(re.search(r'exponential</th>.*?"estimate">([^<]+)', page)[1].replace(",", ""))
            print(
                f"{name}: {rows:,} rows and {log.stat().st_size / 1e6:,.0f} MB in {seconds:.1f} s and "
                f"{memory:,.0f} MiB. The exponential mean is {mean / truth:.4f} times the hours up over the failures."
            )
