"""Every formula that holds for a design, against simulation of the same design."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from scipy.special import stdtrit

from simrap import exact
from simrap.core import checks
from simrap.core.errors import StudyError, in_file, quoted
from simrap.core.intervals import Interval
from simrap.core.progress import Progress, counted, silent
from simrap.core.seed import Seed
from simrap.core.workers import Workers
from simrap.evaluation.steady_state import LOCKSTEP
from simrap.io.load import Source, as_study, with_settings
from simrap.model import SimulationSettings, Study, Subsystem
from simrap.papers.validation.grid import grid
from simrap.papers.validation.result import AGREES, DISAGREES, UNDECIDED, Comparison, Validation
from simrap.results.text import mix_text
from simrap.simulation.engines import ENGINES
from simrap.simulation.estimate import Estimate, estimate

FALSE_ALARM = 0.001
_FREEDOM = 23
"""The fewest degrees of freedom that an interval has."""
_RARE_PRECISION = 0.05


def _sample(subsystem: Subsystem) -> Subsystem:
    """Where the study leaves the choice to `run`: the first of each list, and k + 1 units, taken type by type."""
    subsystem, types = subsystem.variants()[0], len(subsystem.components)
    if subsystem.units:
        return subsystem
    return subsystem.with_counts([len(range(kind, subsystem.k + 1, types)) for kind in range(types)])


def _is_joined(design: Study) -> bool:
    """Whether more than a product is needed to make the plant's figure from those of its parts."""
    has_parts = "blocks" in design.rules or design.is_in_step
    if design.has_stores:
        return design.flat is not design
    return (
        design.demand is not None
        or (has_parts and design.flat.ties != [list(range(len(design.origins)))])
        or design.flat is not design
    )


def _parts(study: Study) -> Iterator[tuple[str, Study]]:
    design = study.built([*map(_sample, study.subsystems), *(one.variants()[0] for one in study.choices)])
    design.check_design()
    design.check_can_simulate()
    if design.mission_time is not None:
        yield "The mission, by its unreliability", design._as_a_mission()
        if design.why_no_steady_state():
            return
    if _is_joined(design) and not design.has_stores:
        yield "The whole plant", design
    for places, part in design.independent_parts():
        first, *others = part.subsystems
        if places[0] < len(design.subsystems):  # further copies are alike
            yield f"{first.name} and {len(others)} more" if others else f"{first.name}: {mix_text(first)}", part


def _truths(design: Study) -> list[tuple[str, float]]:
    """By each formula that holds for a part; for a whole plant, by its parts' formulas joined."""
    if design._is_a_mission:
        return [("reliability", found.unavailability)] if (found := exact.exact_figures(design)) else []
    if not _is_joined(design):
        return [
            (formula.name(design), formula.solve(design)[0].unavailability) for formula in exact.formulas_for(design)
        ]
    figures = exact.exact_figures(design)
    return [("generating function" if design.demand else "diagram", figures.unavailability)] if figures else []


def _compare(label: str, formula: str, truth: float, found: Estimate, widening: float) -> Comparison:
    centre = found.system.unavailability
    interval = found.system.unavailability_interval
    assert interval is not None
    low, high = (centre + widening * (end - centre) for end in interval)
    allowed = Interval(max(low - 1e-12 * centre, 0.0), min(high + 1e-12 * centre, 1.0))
    verdict = DISAGREES if truth not in allowed else UNDECIDED if found.too_few else AGREES
    return Comparison(
        design=label,
        formula=formula,
        exact=truth,
        simulated=centre,
        interval=interval,
        allowed=allowed,
        verdict=verdict,
    )


def validate(
    study: Source | None = None,
    *,
    engine: str = "fast",
    seed: int | None = None,
    precision: float | None = None,
    events: int | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> Validation:
    """Compare every formula that holds with simulation.

    The intervals are widened by Bonferroni's rule, so that right formulas all pass 999 times in 1,000.

    Parameters
    ----------
    study
        The study whose design and subsystems are compared. Default: a built-in grid of designs.
    engine
        "fast" or "simpy".
    seed, precision, events, workers, progress
        As for `evaluate`.

    Returns
    -------
    Validation
        The comparisons, and whether all have `passed`.
    """
    checks.one_of("engine", engine, ENGINES)
    loaded = None if study is None else as_study(study)
    settings = loaded.simulation if loaded else SimulationSettings()
    settings = with_settings(settings, seed=seed, precision=precision, events=events)
    with Workers(workers) as pool, in_file(loaded.file if loaded else None):
        designs = _parts(loaded) if loaded else grid()
        parts = [(label, one, _truths(one)) for label, one in designs]
        warnings = [f"No formula holds for {quoted(label)}." for label, _, known in parts if loaded and not known]
        warnings += loaded.warnings if loaded else ()
        if not (parts := [entry for entry in parts if entry[2]]):
            raise StudyError("no formula holds for any subsystem, so there is nothing to compare; use `evaluate`")
        rare = 0.0 if settings.precision else _RARE_PRECISION
        tasks = [
            partial(estimate, part, settings, seed=Seed(settings.seed, (place,)), engine=engine, rare_precision=rare)
            for place, (_, part, _) in enumerate(parts)
        ]
        estimates = list(counted(pool.map(tasks), progress, "Simulating", len(tasks)))

    count = sum(len(known) for _, _, known in parts)
    widening = float(stdtrit(_FREEDOM, 1 - FALSE_ALARM / count / 2) / stdtrit(_FREEDOM, 0.975))
    comparisons: list[Comparison] = []
    for (label, part, known), found in zip(parts, estimates, strict=True):
        comparisons += [_compare(label, *pair, found, widening) for pair in known]
        warnings += [f"{label}: {warning}" for warning in (*found.warnings, *[LOCKSTEP] * part.runs_in_lockstep)]
    return Validation(
        name=loaded.name if loaded else "The built-in grid",
        comparisons=tuple(comparisons),
        false_alarm=FALSE_ALARM,
        engine=engine,
        seed=settings.seed,
        warnings=tuple(warnings),
        _study=loaded and replace(loaded, simulation=settings),
    )
