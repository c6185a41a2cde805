"""NSGA-II, for studies too large for the other methods. Options are valued by formula, else by simulation."""

from collections import deque
from collections.abc import Callable

import numpy as np

from simrap.model.distributions.base import Floats
from simrap.optimize.genes import Genes
from simrap.optimize.neighbours import keys_of, options_of
from simrap.optimize.nsga2 import evolve
from simrap.optimize.shortlist import Shortlist
from simrap.optimize.space import Ints, Options
from simrap.parallel.progress import counted
from simrap.search.coupled import Plants
from simrap.search.job import EVOLUTION, Found, Job
from simrap.search.screening import Screening


def _archive(job: Job, values: Callable[[list[Options]], Floats]) -> list[Options]:
    rng, settings = job.seed(EVOLUTION).generator(), job.study.search
    genes = Genes(job.space, rng)

    def worth(rows: Ints) -> Floats:
        return values(genes.options(rows))

    generations = evolve(
        genes.first_population(settings.population),
        genes.highest,
        prices=genes.prices,
        values=worth,
        limits=job.space.limits,
        repair=genes.repair,
        generations=settings.generations,
        seed=int(rng.integers(2**31)),
    )
    return genes.options(deque(counted(generations, job.progress, "Evolving", settings.generations), 1)[0][0])


def _whole_plants(job: Job) -> Found:
    plants = Plants(job, Screening(job))

    def values(options: list[Options]) -> Floats:
        plants.ledger.look_at(keys := list(zip(*map(keys_of, options), strict=True)))
        return np.array([plants.ledger.ratings[key].value for key in keys])

    _archive(job, values)
    return plants.found()


def search(job: Job) -> Found:
    if job.study.may_be_coupled:
        return _whole_plants(job)
    screening = Screening(job)
    ledger = screening.ledger

    def values(options: list[Options]) -> Floats:
        placed = [[(index, key) for key in keys_of(one)] for index, one in enumerate(options)]
        screening.look_at(one for column in placed for one in column)
        return np.sum([[ledger.ratings[one].value for one in column] for column in placed], axis=0)

    archive = _archive(job, values)
    placed = [[(index, key) for key in keys_of(one)] for index, one in enumerate(archive)]
    tolerances = (ledger.tolerance(value, len(archive)) for value in values(archive).tolist())
    used = {
        one: tolerance
        for design, tolerance in zip(zip(*placed, strict=True), tolerances, strict=True)
        for one in design
    }
    while ledger.sharpen(used):
        pass
    final = ledger.confirmed(used)
    shortlists, choice = [], []
    for index, column in enumerate(placed):
        rows = {key: row for row, (_, key) in enumerate(dict.fromkeys(column))}
        shortlists.append(Shortlist(options_of(job.space, index, rows), np.array([final[index, key] for key in rows])))
        choice.append([rows[key] for _, key in column])
    return Found.chosen(
        shortlists, np.transpose(choice), by="simulated" if any(ledger.ratings[key].margin for key in used) else "exact"
    )
