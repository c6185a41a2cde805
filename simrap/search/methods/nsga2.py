"""NSGA-II, for studies too large for the other methods. Options are valued by formula, else by simulation."""

from collections import deque
from collections.abc import Callable

import numpy as np

from simrap.model.distributions.base import Floats
from simrap.optimize.genes import Genes
from simrap.optimize.neighbours import keys_of
from simrap.optimize.nsga2 import evolve
from simrap.optimize.shortlist import cost_of, value_of
from simrap.optimize.space import Ints, Options
from simrap.parallel.progress import counted
from simrap.search.coupled import Plants
from simrap.search.job import EVOLUTION, Found, Job
from simrap.search.screening import Screening


def _archive(job: Job, appraise: Callable[[list[Options]], tuple[Ints, Floats]]) -> list[Options]:
    rng, settings = job.seed(EVOLUTION).generator(), job.study.search
    genes = Genes(job.space, rng)

    generations = evolve(
        genes.first_population(settings.population),
        genes.highest,
        prices=genes.prices,
        appraise=lambda rows: appraise(genes.options(rows)),
        limits=job.space.limits,
        repair=genes.repair,
        generations=settings.generations,
        seed=int(rng.integers(2**31)),
    )
    return genes.options(deque(counted(generations, job.progress, "Evolving", settings.generations), 1)[0][0])


def _whole_plants(job: Job) -> Found:
    plants = Plants(job, Screening(job))

    def appraise(options: list[Options]) -> tuple[Ints, Floats]:
        plants.ledger.look_at(keys := list(zip(*map(keys_of, options), strict=True)))
        return plants.prices(keys)[:, 0], np.array([plants.ledger.ratings[key].value for key in keys])

    _archive(job, appraise)
    return plants.found()


def search(job: Job) -> Found:
    if job.study.may_be_coupled:
        return _whole_plants(job)
    screening = Screening(job)
    ledger = screening.ledger

    def appraise(options: list[Options]) -> tuple[Ints, Floats]:
        keys = list(map(keys_of, options))
        screening.look_at((index, key) for index, column in enumerate(keys) for key in column)
        rated = [screening.shortlist(index, column) for index, column in enumerate(keys)]
        choice = np.transpose([np.arange(len(column)) for column in keys])
        return cost_of(rated, choice), value_of(rated, choice)

    archive = _archive(job, appraise)
    designs = [list(enumerate(keys)) for keys in zip(*map(keys_of, archive), strict=True)]
    tolerances = (ledger.tolerance(value, len(archive)) for value in appraise(archive)[1].tolist())
    used = {placed: tolerance for design, tolerance in zip(designs, tolerances, strict=True) for placed in design}
    while ledger.sharpen(used):
        pass
    return screening.found(designs)
