"""The front of a study with no formula. It is never proven."""

from dataclasses import replace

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
    used = {(i, keys[i][row]): row for i, rows in enumerate(choice.T.tolist()) for row in rows}
    for placed, value in screening.ledger.confirmed(used).items():
        shortlists[placed[0]].values[used[placed]] = value
    return replace(Found.chosen(shortlists, choice, by="simulated"), warnings=screening.warnings)
