"""The front of a study with no formula. It is never proven."""

from simrap.optimize.neighbours import plants_of
from simrap.search.coupled import coupled_front, needs_whole_plants
from simrap.search.job import Found, Job
from simrap.search.screening import Screening


def search(job: Job) -> Found:
    if needs_whole_plants(job.study):
        return coupled_front(job)
    screening = Screening(job)
    shortlists, choice = screening.front()
    return screening.found(plants_of([one.options for one in shortlists], choice))
