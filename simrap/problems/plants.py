"""A plant as a problem: its paths are the variables, and the results of an evaluation are the responses."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.errors import StudyError, in_file, quoted
from simrap.core.seed import Seed
from simrap.core.variables import Choice, Range
from simrap.evaluation.evaluate import WAYS
from simrap.exact import exact_figures
from simrap.io.load import Source, as_study
from simrap.metamodel.region import Point, Region
from simrap.model import Figures, Study
from simrap.model.installed import as_it_stands
from simrap.model.paths import changed, places_of
from simrap.model.prices import life_cycle, total_price
from simrap.results.delivery import production_dict
from simrap.simulation.engines import Engine, with_engine

_EVENTS, _OWN_MODEL_EVENTS = 50_000, 5_000
"""The default length of one replication. A model of one's own runs in Python."""
_MEAN_TIMES = ("mean_up_time", "mean_down_time")
"""A short simulation may see no outage, and a mean of such ratios is biased. So only formulas give these."""
_MOST_PROBED, _MOST_PRICED = 32, 100_000


@dataclass(frozen=True)
class _Plant:
    study: Study
    parameters: tuple[str, ...]
    """The variables that are class attributes of the study's own model, and no paths."""

    def design(self, point: Point) -> Study:
        design = changed(self.study, {path: value for path, value in point.items() if path not in self.parameters})
        if self.parameters and (model := design.own_model):
            attributes = {name: point[name] for name in self.parameters}
            design = replace(design, own_model=type(model.__name__, (model,), attributes))
        return as_it_stands(design) if design.search.installed else design

    def checked_design(self, point: Point) -> Study:
        design = self.design(point)
        design.check_design()
        if design.mission_time is None and (error := design.why_no_steady_state()):
            raise error
        return design


def _results(design: Study, figures: Figures) -> dict[str, float]:
    """The numbers of an evaluation that have a value, but for its prices."""
    names = ("availability", "unavailability", "failure_frequency", *_MEAN_TIMES)
    found = {name: getattr(figures, name) for name in names}
    if figures.production:
        found["production_availability"] = figures.production.availability
        found["lost_production"] = production_dict(design, figures.production)["lost_production"]
    if costs := life_cycle(design, figures, 0.0 if design.search.installed else None):
        found |= {"ownership_cost": costs.ownership, "life_cycle_cost": costs.total}
    return {name: value for name, value in found.items() if value is not None and np.isfinite(value)}


def _with_the_mission(design: Study, solve: Callable[[Study], Figures | None]) -> dict[str, float] | None:
    """The steady state, if there is one, and any reliability. None if `solve` gives none of either."""
    found: dict[str, float] = {}
    if not design.why_no_steady_state():
        if (figures := solve(design)) is None:
            return None
        found = _results(design, figures)
    if design.mission_time is not None:
        if (mission := solve(design._as_a_mission())) is None:
            return None
        found |= {"reliability": mission.availability, "unreliability": mission.unavailability}
    return found


@dataclass(frozen=True)
class _ExactPlant:
    plant: _Plant
    responses: tuple[str, ...]

    def __call__(self, **point: Any) -> dict[str, float]:
        design = self.plant.checked_design(point)
        if (results := _with_the_mission(design, exact_figures)) is None:
            raise StudyError('no formula holds for this design; give by="simulation"')
        return {name: value for name, value in results.items() if name in self.responses}


@dataclass(frozen=True)
class _RandomPlant:
    plant: _Plant
    engine: str
    events: int
    tries_formulas: bool

    def __call__(self, rng: np.random.Generator, **point: Any) -> dict[str, float]:
        from simrap.simulation.estimate import estimate

        def solve(design: Study) -> Figures:
            figures = exact_figures(design) if self.tries_formulas else None
            if figures is None:
                settings = replace(design.simulation, events=self.events, precision=None, replications=1)
                figures = estimate(design, settings, seed=Seed(int(rng.integers(2**63))), engine=self.engine).system
            return replace(figures, failure_frequency=figures.failure_frequency or 0.0)

        results = _with_the_mission(self.plant.checked_design(point), solve) or {}
        return {name: value for name, value in results.items() if name not in _MEAN_TIMES}


@dataclass(frozen=True)
class _Prices:
    """The cost and the uses of each point. A search asks for the same points often, so they are remembered."""

    plant: _Plant
    resources: Sequence[str]
    known: dict[str, dict[str, float]] = field(default_factory=dict)

    def of(self, resource: str) -> Callable[..., float]:
        def price(**point: Any) -> float:
            if (key := repr(point)) not in self.known:
                if len(self.known) > _MOST_PRICED:
                    self.known.clear()
                design = self.plant.design(point)
                self.known[key] = {name: total_price(design, name) for name in self.resources}
            return self.known[key][resource]

        return price


def _probes(region: Region) -> Iterator[Point]:
    """Every point of a small region. Of another, two opposite corners, and each with one variable changed."""
    levels = [
        np.arange(low, high + 1) if is_choice or region.size <= _MOST_PROBED else np.unique([low, high])
        for low, high, is_choice in zip(region.low, region.high, region.is_choice, strict=True)
    ]
    if region.size <= _MOST_PROBED:
        yield from region.points(np.array(list(itertools.product(*levels))))
        return
    rows = {
        (*corner[:index], value, *corner[index + 1 :]): None
        for corner in (region.low, region.high)
        for index, values in enumerate(levels)
        for value in values
    }
    yield from region.points(np.array(list(rows)))


def _exact_responses(plant: _Plant, region: Region) -> tuple[str, ...] | None:
    """Those that a formula gives at every probe; None if one has no formula."""
    found, errors = [], []
    for point in _probes(region):
        try:
            design = plant.checked_design(point)
        except StudyError as error:  # a corner may be no design, and yet never be run
            errors.append(error)
            continue
        if (results := _with_the_mission(design, exact_figures)) is None:
            return None
        found.append(results)
    if not found:
        raise errors[0]
    return tuple(name for name in found[0] if all(name in results for results in found))


def _parameters(study: Study, names: Sequence[str]) -> tuple[str, ...]:
    parameters = tuple(name for name in names if study.own_model and hasattr(study.own_model, name))
    for path in (name for name in names if name not in parameters):
        if path.startswith(("limits.", "simulation.")):
            raise StudyError(f"{quoted(path)} is a setting, and no variable of the plant")
        places_of(study, path)
    return parameters


def _response_name(resource: str) -> str:
    return resource if resource == "cost" else f"uses.{resource}"


@dataclass(frozen=True)
class PlantProblem:
    function: Callable[..., dict[str, float]]
    formulas: dict[str, Callable[..., float]]
    constraints: dict[str, tuple[float | None, float | None]]
    study: Study


def plant_problem(
    source: Source, variables: Mapping[str, Range | Choice], by: str, engine: Engine, events: int | None
) -> PlantProblem:
    """What an existing plant has cost counts against no limit."""
    region, by = Region(variables), checks.one_of("by", by, WAYS)
    study, engine = with_engine(as_study(source, events=events), engine)
    tries_formulas = by != "simulation" and not study.own_model
    with in_file(study.file):
        plant = _Plant(study, _parameters(study, region.names))
        responses = _exact_responses(plant, region) if tries_formulas else None
        if by == "exact" and responses is None:
            raise StudyError('no formula holds for some of these designs; leave out by="exact"')
    length = study.simulation.events or (_OWN_MODEL_EVENTS if study.own_model else _EVENTS)
    prices = _Prices(plant, list(dict.fromkeys(["cost", *study.resources, *study.limits])))
    limits = {name: limit for name, limit in study.limits.items() if name != "cost" or not study.search.installed}
    return PlantProblem(
        _ExactPlant(plant, responses) if responses else _RandomPlant(plant, engine, length, tries_formulas),
        {_response_name(resource): prices.of(resource) for resource in prices.resources},
        {_response_name(resource): (None, limit) for resource, limit in limits.items()},
        study,
    )
