"""The proven front: an exact value for every option, and dynamic programming or branch and bound over the diagram."""

from simrap.search.job import Found, Job
from simrap.search.proof import proven


def search(job: Job) -> Found:
    return proven(job).found(optimal=True)
