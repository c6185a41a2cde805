"""The ways to find a front. Each is a module with `search(job) -> Found`, named after its value of `method`."""

from functools import partial
from importlib import import_module

from simrap.optimize.mixes import TooLarge
from simrap.search.exact_allocations import NoFormula, is_always_active
from simrap.search.job import Found, Job
from simrap.search.scenarios import Scenarios


def search(job: Job, method: str) -> tuple[str, Found]:
    """The method used, and what it found. `auto` proves the front if it can, and else learns it by simulation."""
    if job.space.reach.structural:
        return Scenarios(job, partial(search, method=method)).front()
    if method != "auto":
        return method, import_module(f"{__name__}.{method}").search(job)
    try:
        return search(job, "exact")
    except NoFormula:
        pass
    except TooLarge:
        if job.study.demand or all(is_always_active(job.space, index) for index in range(len(job.study.subsystems))):
            raise
    _, found = search(job, "simulation")
    return "metamodel" if found.distance else "simulation", found
