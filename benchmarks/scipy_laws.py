"""Every SciPy law as the repair time of a cold pair with one crew: simulation against E[(R - X)+] / E[max(X, R)].

python benchmarks/scipy_laws.py [NAME ...]
"""

import signal
import sys
import time
import warnings
from collections import Counter
from functools import partial

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import simrap
from simrap.core.workers import Workers

LIFE = stats.weibull_min(1.5, scale=20_000)
SECONDS = 120


def repair(name, shapes):
    """With the shapes of SciPy's own tests, shifted to start at 0 or above, and scaled to a median of 8."""
    family = getattr(stats, name)
    table = dict(zip(family.shapes.replace(",", " ").split() if family.shapes else (), shapes, strict=True))
    if not np.isfinite(low := family(*shapes).support()[0]):
        return table
    if hasattr(family, "pmf"):
        return table | {"loc": 0.5 - min(float(low), 0)}
    scale = 8 / float(family(*shapes).median() - min(low, 0))
    return table | {"scale": scale, "loc": -min(float(low), 0) * scale * (1 + 1e-12)}


def truth(law):
    """The downtime of a turn is the integral of P(X <= t) P(R > t), here by the midpoint rule on a fine grid."""
    if hasattr(law.dist, "pmf"):
        edges = np.r_[0, law.support()[0] + np.arange(3000.0), np.geomspace(3001, 1e7, 400)]
        lives = np.interp(edges, grid := np.geomspace(1e-3, 1e7, 99_999), np.cumsum(LIFE.cdf(grid) * np.gradient(grid)))
        tails = 1 - np.cumsum(law.pmf(edges[:3001]))
        downtime = (
            np.diff(lives)[:3001] @ np.maximum(tails, 0) if tails[-1] < 1e-13 else np.diff(lives) @ law.sf(edges[:-1])
        )
    else:
        edges = np.geomspace(1e-2, min(law.support()[1], 1e12), 3000)
        middles = np.sqrt(edges[1:] * edges[:-1])
        tails = np.array([*iter(partial(next, (t if t > 1e-15 else 0 for t in map(law.sf, middles)), 0), 0)])
        downtime = (np.diff(edges) * LIFE.cdf(middles))[: len(tails)] @ tails
    return downtime / (LIFE.mean() + downtime)


def give_up(*_):
    raise TimeoutError


def tried(name, shapes):
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(SECONDS)
    began = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore"):
            table = repair(name, shapes)
        with warnings.catch_warnings(record=True, action="always") as leaked:
            unit = simrap.Component("unit", count=2, ttf=LIFE, ttr={"dist": f"scipy.{name}", **table})
            design = simrap.Study([simrap.Subsystem("S", [unit], active=1, crews=1)])
            found = simrap.evaluate(design, by="simulation", precision=0.05, events=3_000_000, workers=1)
        seconds = time.perf_counter() - began
        with warnings.catch_warnings(action="ignore"):
            expected = truth(getattr(stats, name)(**table))
    except simrap.StudyError as error:
        return "refused", str(error)[-80:]
    except TimeoutError:
        return "TOO SLOW", ""
    finally:
        signal.alarm(0)
    agrees = abs(found.unavailability - expected) <= 2 * found.unavailability_interval.half_width
    verdict = "LEAKS WARNINGS" if leaked else "agrees" if agrees else "warns" if found.warnings else "DISAGREES"
    return (
        verdict,
        f"{found.unavailability:.3g} against {expected:.3g}, {seconds:.0f} s {' '.join(found.warnings)[:80]}",
    )


if __name__ == "__main__":
    laws = [(name, shapes) for name, shapes in (*distcont, *distdiscrete) if isinstance(name, str)]
    laws = [
        (name, shapes) for name, shapes in laws if name in (sys.argv[1:] or [name]) and all(map(np.isscalar, shapes))
    ]
    verdicts = Counter()
    with Workers() as workers:
        workers.start()
        for place, (verdict, detail) in workers.as_completed([partial(tried, *law) for law in laws], len(laws)):
            verdicts[verdict] += 1
            print(f"{laws[place][0]:20} {verdict:10} {detail}", flush=True)
    print(dict(verdicts))
    sys.exit(any(map(str.isupper, verdicts)))
