"""The one evaluator of many designs: by formula or by simulation, with their seeds, their budget and a cache."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeVar

from simrap.core.arrays import Floats
from simrap.core.progress import Progress, counted
from simrap.core.seed import COMPARISON, Seed
from simrap.core.workers import Workers
from simrap.exact import exact_figures, has_few_states
from simrap.model import Figures, SimulationSettings, Study, Subsystem
from simrap.model.likeness import behaviour
from simrap.simulation.engines import default_effort

if TYPE_CHECKING:
    from simrap.simulation.estimate import Estimate
    from simrap.simulation.statistics.rounds import RunTasks

T = TypeVar("T")

RARE_PRECISION = 0.1
BUDGET = 5_000_000
"""The defaults for each of many estimates that are to be compared."""
QUICK_STATES = 500
"""A Markov chain of up to so many states is solved sooner than its design is simulated."""
_MOST_REMEMBERED = 5_000


@dataclass(frozen=True)
class Run:
    """One evaluation of one design. `rare_precision`, `rough` and `may_split` are those of `estimate`."""

    design: Study
    settings: SimulationSettings
    seed: Seed
    formula: Literal["never", "first", "if quick"] = "never"
    """With "if quick", a large chain is solved only where simulation has seen too little."""
    rare_precision: float = 0.0
    rough: bool = False
    may_split: bool = True
    key: Hashable = None
    """What the caller knows the run by."""


@dataclass(frozen=True)
class Outcome:
    """What a run gave: the results of a formula, an estimate, or both."""

    exact: Figures | None = None
    estimate: "Estimate | None" = None

    @property
    def figures(self) -> Figures:
        """The best at hand."""
        return self.exact or self.simulated.system

    @property
    def simulated(self) -> "Estimate":
        assert self.estimate is not None
        return self.estimate


def run_to_compare(design: Study, precision: float, formula: Literal["never", "first"]) -> Run:
    """One of many with common random numbers."""
    settings = replace(design.simulation, precision=precision, events=default_effort(design, BUDGET), replications=1)
    return Run(design, settings, Seed(settings.seed, (COMPARISON,)), formula, RARE_PRECISION)


def _outcome(run: Run, engine: str) -> Outcome:
    from simrap.simulation.estimate import estimate

    is_first = run.formula == "first" or (run.formula == "if quick" and has_few_states(run.design, QUICK_STATES))
    if is_first and (figures := exact_figures(run.design)):
        return Outcome(figures)
    how = {"rare_precision": run.rare_precision, "rough": run.rough, "may_split": run.may_split}
    found = estimate(run.design, run.settings, seed=run.seed, engine=engine, **how)  # type: ignore[arg-type]
    is_last_resort = run.formula == "if quick" and not is_first and found.too_few
    return Outcome(exact_figures(run.design) if is_last_resort else None, found)


@dataclass(frozen=True)
class Evaluator:
    """It serves one study. `by` is "auto", "exact" or "simulation", as for `evaluate`."""

    by: str
    engine: str
    workers: Workers
    progress: Progress
    events: list[int] = field(default_factory=list)
    """Of each simulation that `outcomes` has given."""
    solved: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    """ln A and the spending of single subsystems. A study with options has many, and is searched more than once."""
    traced: dict[Hashable, Floats] = field(default_factory=dict)
    """The importance within single subsystems. An existing plant shares most of them with its recommended design."""
    _known: dict[Hashable, Figures] = field(default_factory=dict)

    def map(self, stage: str, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """The results of other work than runs, such as histories from new."""
        return list(counted(self.workers.map(tasks), self.progress, stage, len(tasks)))

    def simulating(self, stage: str) -> "RunTasks":
        """A way to run the tasks of one simulation, which share threads where they are long enough."""

        def run_tasks(tasks: Sequence[Callable[[], T]], events: int) -> Iterable[T]:
            results = self.workers.map(tasks, compiled_events=events if self.engine == "fast" else 0)
            return counted(results, self.progress, stage, len(tasks))

        return run_tasks

    def as_solved(self, tasks: Iterable[Callable[[], T]], total: int) -> Iterator[tuple[int, T]]:
        """The index and the result of each task as it finishes, for a caller that may give up at the first failure."""
        return counted(self.workers.as_completed(tasks, total), self.progress, "Solving", total)

    def outcomes(self, stage: str, runs: Sequence[Run], *, in_threads: bool = False) -> Iterator[Outcome]:
        """In the order of the runs, each as soon as it is there. Threads suit a few long runs of the fast engine."""
        tasks = [partial(_outcome, run, self.engine) for run in runs]
        size = runs[0].settings.events or 0 if runs and in_threads and self.engine == "fast" else 0
        for outcome in counted(self.workers.map(tasks, compiled_events=size), self.progress, stage, len(runs)):
            self.events.append(outcome.estimate.events if outcome.estimate else 0)
            yield outcome

    def exact(self, designs: Iterable[Study]) -> list[Figures | None]:
        """By formula alone, with None where none holds."""
        return list(self.workers.map([partial(exact_figures, design) for design in designs]))

    def _compared(self, stage: str, designs: Sequence[Study], precision: float) -> list[Figures]:
        runs = (
            run_to_compare(design, precision, "never" if self.by == "simulation" else "first") for design in designs
        )
        return [one.figures for one in self.map(stage, [partial(_outcome, run, self.engine) for run in runs])]

    def _remembered(
        self, stage: str, keys: Sequence[Hashable], design_at: Callable[[int], Study], precision: float
    ) -> list[Figures]:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        new = {key: index for index, key in enumerate(keys) if (key, precision) not in self._known}
        found = self._compared(stage, list(map(design_at, new.values())), precision)
        self._known.update(((key, precision), figures) for key, figures in zip(new, found, strict=True))
        return [self._known[key, precision] for key in keys]

    def figures(self, stage: str, designs: Sequence[Study], precision: float) -> list[Figures]:
        """Of designs that are to be compared: by formula where that is allowed, else with common random numbers."""
        return self._remembered(stage, designs, designs.__getitem__, precision)

    def of_subsystems(self, stage: str, parts: Sequence[tuple[Study, Subsystem]], precision: float) -> list[Figures]:
        """Likewise, of independent subsystems, each with its study. Those that behave alike count once."""
        keys = [
            (behaviour(subsystem, counts_repair_costs=bool(study.economics)), study._is_a_mission, study.mission_time)
            for study, subsystem in parts
        ]
        return self._remembered(stage, keys, lambda index: Study.alone(*parts[index]), precision)
