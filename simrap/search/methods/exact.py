"""The proven front: an exact value for every allocation, then dynamic programming or branch and bound."""

from simrap.search.job import Found, Job
from simrap.search.proof import proven


def search(job: Job) -> Found:
    return proven(job).found(optimal=True)
