"""The proven front: an exact value for every option, and dynamic programming over the subsystems."""

from simrap.optimize.shortlist import front_of
from simrap.search.exact_options import exact_shortlists
from simrap.search.job import Found, Job


def search(job: Job) -> Found:
    shortlists = exact_shortlists(job)
    return Found.chosen(shortlists, front_of(job.space, shortlists), by="exact", optimal=True)
