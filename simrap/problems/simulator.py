"""Evaluating a problem's points: on the workers, with their seeds, and from the store where that has them."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from simrap.core import checks
from simrap.core.arrays import Floats
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.core.progress import Progress
from simrap.core.seed import Seed
from simrap.core.sending import why_not_sent
from simrap.core.variables import Choice
from simrap.core.workers import Workers
from simrap.metamodel.region import Region
from simrap.problems.calls import Batch, Call, Failure, Model, RunError, point_text, raised
from simrap.problems.runs import Runs
from simrap.problems.stored import StoredCalls, stored_calls

Stream = tuple[int, ...]
"""Calls with the same seed and stream get the same random numbers. A stream begins with one of the uses below."""
EXPERIMENT, SEARCH, VALIDATION, DESIGN, COMPARISON, SELECTION, SENSITIVITY, FORMULA_CHECK = range(8)

MAX_EVALUATIONS = 10_000_000
_BATCH_SECONDS, _LARGEST_BATCH = 0.1, 2_000


@dataclass(frozen=True)
class Definition:
    """A problem as plain data."""

    model: Model
    region: Region
    formulas: Mapping[str, Callable[..., float]]

    def formulas_at(self, rows: Floats, names: Sequence[str] | None = None) -> dict[str, Floats]:
        names = list(self.formulas) if names is None else names
        points, found = self.region.points(rows) if names else [], {}
        for name in names:
            formula, values = self.formulas[name], []
            try:
                for point in points:
                    values.append(float(formula(**point)))
            except Exception as error:
                raise StudyError(
                    f"the formula {quoted(name)} failed at {point_text(point)}: {raised(error)}"
                ) from error
            found[name] = np.array(values)
        return found


class Simulator:
    """It keeps every call that it has made. An exact function is called once for a point."""

    def __init__(
        self, problem: Definition, seed: int, workers: Workers, progress: Progress, store: StoredCalls | None
    ) -> None:
        self.problem, self.seed, self._workers, self._progress, self._store = problem, seed, workers, progress, store
        self.total: int | None = None
        """The evaluations that are planned in all, for the progress."""
        self._rows: list[Floats] = []
        self._streams: list[Stream] = []
        self._responses: list[dict[str, float]] = []
        self._exact: dict[bytes, dict[str, float]] = {}
        self._names: list[str] = []
        self._needed: list[str] = []
        self._batch_size = 1

    @property
    def evaluations(self) -> int:
        return len(self._rows)

    def generator(self, *stream: int) -> np.random.Generator:
        """For simrap's own draws, such as those of a design."""
        return Seed(self.seed, (DESIGN, *stream)).generator()

    def needs(self, *names: str) -> None:
        """Check at the first call that there are these responses, before more is spent."""
        self._needed += [checks.text("the name of a response", name) for name in names]

    def _check_names(self, responses: Mapping[str, float]) -> Failure | None:
        problem = self.problem
        if not self._names:
            self._names, known = list(responses), [*responses, *problem.formulas]
            for name in (
                name for name in responses if name in (*problem.region.names, *problem.formulas, "replication")
            ):
                raise StudyError(f"the model returns {quoted(name)}, which is the name of something else; rename one")
            for name in (name for name in self._needed if name not in known):
                raise StudyError(f"there is no response {quoted(name)}. {suggestion(name, known)}")
        if len(responses) != len(self._names) or not all(name in responses for name in self._names):
            return Failure(f"it returned {', '.join(responses)}, and elsewhere {', '.join(self._names)}")
        return None

    def _error(self, call: Call, failure: Failure) -> RunError:
        where = point_text(call.point)
        if self.problem.model.is_random:
            where += f", with the seed {call.seed.entropy} and the stream {call.seed.path}"
        kept = "are stored, and in this error's `runs`" if self._store else "are in this error's `runs`"
        error = RunError(f"the model failed at {where}: {failure.cause}. The runs that finished {kept}")
        error.point, error.seed, error.__cause__ = call.point, call.seed, failure.error
        return error

    def _batches(self, calls: Sequence[Call]) -> Iterator[Batch]:
        waiting, share = iter(calls), -(-len(calls) // self._workers.count)
        while some := list(itertools.islice(waiting, min(self._batch_size, share))):
            yield Batch(self.problem.model, some)

    def _call(self, stage: str, calls: Sequence[Call], found: dict[int, dict[str, float]]) -> None:
        """Fill `found` by the calls' indices. The error of the first call that fails is raised."""
        by_index, failures = {call.index: call for call in calls}, dict[int, Failure]()

        def batches_left() -> int:
            return -(-(len(calls) - len(found)) // self._batch_size) * 2

        while waiting := [
            call for call in calls if call.index not in found and call.index < min(failures, default=np.inf)
        ]:
            for _, (outcomes, seconds) in self._workers.as_completed(self._batches(waiting), batches_left):
                finished = []
                for index, outcome in outcomes:
                    if isinstance(outcome, Failure):
                        failures[index] = outcome
                    elif failure := self._check_names(outcome):
                        failures[index] = failure
                    else:
                        found[index] = outcome
                        finished.append((by_index[index], outcome))
                if self._store and finished:
                    self._store.add(finished, seconds)
                fitting = int(_BATCH_SECONDS * len(outcomes) / max(seconds, 1e-9))
                self._batch_size = max(min(fitting, 4 * self._batch_size, _LARGEST_BATCH), 1)
                self._progress(stage, self.evaluations + len(found), self.total or self.evaluations + len(calls))
                if any(isinstance(outcome, Failure) for _, outcome in outcomes):
                    break
        if failures:
            raise self._error(by_index[min(failures)], failures[min(failures)])

    def _new_calls(self, rows: Floats, streams: Sequence[Stream]) -> list[Call]:
        region, indices = self.problem.region, range(len(rows))
        if self.problem.model.is_random:
            return list(map(Call, indices, region.points(rows), (Seed(self.seed, stream) for stream in streams)))
        firsts = {row.tobytes(): index for index, row in reversed(list(enumerate(rows)))}
        new = sorted(index for key, index in firsts.items() if key not in self._exact)
        return [Call(index, point, Seed(0)) for index, point in zip(new, region.points(rows[new]), strict=True)]

    def run(self, stage: str, rows: Floats, streams: Sequence[Stream]) -> dict[str, Floats]:
        """Every response and formula at each row, with the random numbers of its stream."""
        if self.evaluations + len(rows) > MAX_EVALUATIONS:
            raise StudyError(f"this would take {len(rows):,} more evaluations, past the limit of {MAX_EVALUATIONS:,}")
        formulas, calls, found = self.problem.formulas_at(rows), self._new_calls(rows, streams), {}
        for call in calls if self._store else ():
            if self._store and (responses := self._store.responses(call)) and not self._check_names(responses):
                found[call.index] = responses
        try:
            self._call(stage, calls, found)
        except RunError as error:
            self._keep(rows, streams, found)
            error.runs = self.runs()
            raise
        self._keep(rows, streams, found)
        is_random = self.problem.model.is_random
        each = [found[index] if is_random else self._exact[row.tobytes()] for index, row in enumerate(rows)]
        return {name: np.array([responses[name] for responses in each]) for name in self._names} | formulas

    def _keep(self, rows: Floats, streams: Sequence[Stream], found: Mapping[int, dict[str, float]]) -> None:
        for index in sorted(found):
            self._rows.append(rows[index])
            self._streams.append(streams[index] if self.problem.model.is_random else (EXPERIMENT, 0))
            self._responses.append(found[index])
            if not self.problem.model.is_random:
                self._exact[rows[index].tobytes()] = found[index]

    def runs(self) -> Runs:
        """All calls so far, in their order."""
        problem = self.problem
        rows = np.array(self._rows).reshape(-1, len(problem.region))
        responses = {name: np.array([one[name] for one in self._responses]) for name in self._names}
        streams = [(self.seed, *stream) for stream in self._streams] if problem.model.is_random else None
        replications = [stream[1] for stream in self._streams]
        return Runs(problem.region, rows, replications, responses | problem.formulas_at(rows), streams)


@contextmanager
def simulating(
    problem: Definition,
    seed: int | None,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
    out: str | PathLike[str] | None,
) -> Iterator[Simulator]:
    """A simulator with its workers and its store. A model that cannot travel stays here, unless workers are named."""
    seed, domains = checks.whole("seed", seed or 0, 0, 2**128), problem.region.domains.values()
    choices: list[Any] = [value for domain in domains if isinstance(domain, Choice) for value in domain.values]
    if (scheduler or workers != 1) and (cause := why_not_sent((problem.model, choices))):
        if scheduler or workers:
            raise StudyError(f"the model cannot be sent to workers ({cause}); give workers=1")
        workers = 1
    with ExitStack() as stack:
        store = None if out is None else stack.enter_context(stored_calls(Path(out), problem.model, choices))
        pool = stack.enter_context(Workers(workers, scheduler))
        if workers:
            pool.start()
        yield Simulator(problem, seed, pool, progress, store)
