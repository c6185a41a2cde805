"""NSGA-II, for studies too large for the other methods. Allocations are valued by formula, else by simulation."""

from collections.abc import Callable

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.progress import counted
from simrap.metamodel.loop import improve
from simrap.optimize.fronts import cost_of, leverage_of, value_of
from simrap.optimize.genes import Genes
from simrap.optimize.neighbours import Plant, plants_of, settings_of
from simrap.optimize.nsga2 import evolve
from simrap.optimize.shortlist import Shortlist
from simrap.search.estimates import CONTENDERS, Race
from simrap.search.job import EVOLUTION, Found, Job
from simrap.search.screening import MAX_ROUNDS, Screening
from simrap.search.whole_plant.racing import Plants, searches_whole_plants


def _choice(size: int, settings: Ints) -> Ints:
    """Each design takes its own row of so many lists of allocations."""
    return np.column_stack([*[np.arange(len(settings))] * size, settings])


def _archive(job: Job, appraise: Callable[[list[Plant]], tuple[Ints, Floats]]) -> list[Plant]:
    rng, settings = job.seed(EVOLUTION).generator(), job.study.search
    genes = Genes(job.space, rng)

    def plants(rows: Ints) -> list[Plant]:
        return plants_of(allocations := genes.allocations(rows), _choice(len(allocations), genes.settings(rows)))

    generations = evolve(
        genes.first_population(settings.population),
        genes.highest,
        prices=genes.prices,
        appraise=lambda rows: appraise(plants(rows)),
        limits=job.space.limits,
        repair=genes.repair,
        generations=settings.generations,
        seed=int(rng.integers(2**31)),
    )
    archive, _ = job.stop.so_far(counted(generations, job.evaluator.progress, "Evolving", settings.generations))[-1]
    return plants(archive)


def _whole_plants(job: Job) -> Found:
    plants = Plants(job)

    def appraise(keys: list[Plant]) -> tuple[Ints, Floats]:
        plants.estimates.look_at(keys)
        return plants.prices(keys)[:, 0], np.array([plants.estimates.ratings[key].value for key in keys])

    _archive(job, appraise)
    return plants.found()


def search(job: Job) -> Found:
    if searches_whole_plants(job):
        return _whole_plants(job)
    space, screening, places = job.space, Screening(job), range(len(job.space.configurations))

    def rated(plants: list[Plant]) -> tuple[list[Shortlist], Ints]:
        screening.look_at((index, plant[index]) for index in places for plant in plants)
        shortlists = [screening.shortlist(index, [plant[index] for plant in plants]) for index in places]
        return shortlists, _choice(len(places), settings_of(space, plants))

    def appraise(plants: list[Plant]) -> tuple[Ints, Floats]:
        shortlists, choice = rated(plants)
        return cost_of(space, shortlists, choice), value_of(space, shortlists, choice)

    shortlists, choice = rated(archive := _archive(job, appraise))
    values, leverages = value_of(space, shortlists, choice).tolist(), leverage_of(space, shortlists, choice).T.tolist()
    used = {
        (index, plant[index]): screening.estimates.tolerance(value, len(places)) / leverage[index]
        for plant, value, leverage in zip(archive, values, leverages, strict=True)
        for index in places
    }
    improve(Race(screening.estimates, lambda: used), job.simulator(CONTENDERS), MAX_ROUNDS, job.stop)
    return screening.found(archive)
