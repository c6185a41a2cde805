"""The front of a study with no formula. It is never proven."""

from simrap.optimize.neighbours import plants_of
from simrap.search.job import Found, Job
from simrap.search.near_steady import near_steady_front
from simrap.search.screening import Screening
from simrap.search.whole_plant.racing import raced, searches_whole_plants
from simrap.search.whole_plant.rounds import whole_plant_front


def search(job: Job) -> Found:
    if searches_whole_plants(job):
        return raced(job) or (None if job.simulate_all else near_steady_front(job)) or whole_plant_front(job)
    screening = Screening(job)
    shortlists, choice = screening.front()
    return screening.found(plants_of([one.allocations for one in shortlists], choice))
