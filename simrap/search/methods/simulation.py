"""The front of a study with no formula. It is never proven."""

from simrap.optimize.neighbours import keys_of
from simrap.search.coupled import coupled_front
from simrap.search.job import Found, Job
from simrap.search.screening import Screening


def search(job: Job) -> Found:
    if job.study.may_be_coupled:
        return coupled_front(job)
    screening = Screening(job)
    shortlists, choice = screening.front()
    keys = [keys_of(one.options) for one in shortlists]
    return screening.found([[(i, keys[i][row]) for i, row in enumerate(rows)] for rows in choice.tolist()])
