"""Fitting and reporting a log of 200,000 rows, against SciPy's own Weibull fit to the same times in memory."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats
from start_and_memory import measured

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    lives, ends = 5000 * rng.weibull(1.8, 199_990), rng.uniform(1000, 9000, 199_990)
    times, failed = np.minimum(lives, ends), lives < ends
    with tempfile.TemporaryDirectory() as folder:
        rows = (f"{time:.4f},{int(flag)}" for time, flag in zip(times, failed, strict=True))
        (log := Path(folder, "log.csv")).write_text("\n".join(["hours,status", *rows]))
        ours = measured("fit", log, "--out", folder)[0]
    began = time.perf_counter()
    stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)
    theirs = time.perf_counter() - began
    print(f"simrap fit, four laws with start-up and report: {ours:.1f} s, {ours / theirs:.1f} times SciPy's one fit")
