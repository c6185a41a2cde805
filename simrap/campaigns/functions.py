"""A campaign that names no study: the toolkit's jobs on a function of the user's."""

import inspect
import itertools
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from simrap.campaigns.experiment import experiment_from
from simrap.campaigns.factors import is_number, region_of
from simrap.campaigns.plan import CampaignSource, as_in_a_file, sample_of
from simrap.campaigns.result import CampaignResult, Row
from simrap.campaigns.schema import FORMAT, ModelCampaignFile
from simrap.campaigns.variants import Variants
from simrap.core import checks
from simrap.core.errors import StudyError, at, in_file, quoted
from simrap.core.intervals import Interval, estimate_of
from simrap.core.sending import function_from
from simrap.core.store import open_store
from simrap.core.variables import Choice, Range
from simrap.io.text import digests_of
from simrap.io.toml import check_format, checked, read_toml
from simrap.metamodel.region import Point
from simrap.problems.page import problem_files
from simrap.problems.problem import Problem
from simrap.problems.runs import Runs
from simrap.report.files import Content, write_files
from simrap.report.tables import csv_lines, json_text
from simrap.results.surface import Confirmation

_OVER_VARIABLES, _OVER_POINTS = ("optimize", "sensitivity"), ("compare", "select")
_POINT_KEYS = ("sweep", "sample", "variant")


def _completed(points: list[Point], function: Callable[..., Any]) -> list[Point]:
    """A variant that leaves out a keyword which another sets takes the function's default."""
    names = list(dict.fromkeys(name for point in points for name in point))
    parameters = inspect.signature(function).parameters.values()
    defaults = {one.name: one.default for one in parameters if one.default is not one.empty}
    for number, point in enumerate(points, 1):
        for name in (name for name in names if name not in point and name not in defaults):
            raise StudyError(f"{quoted(name)} is missing, and the model has no default for it", (f"variant {number}",))
    return [{name: (defaults | point)[name] for name in names} for point in points]


def _span(values: list[Any]) -> Range | Choice:
    if all(is_number(value) and abs(value) < 2**53 for value in values):
        return Range(low=min(values), high=max(values), whole=all(isinstance(value, int) for value in values))
    return Choice(list({repr(value): value for value in values}.values()))


def _points(keys: Mapping[str, Any], function: Callable[..., Any], seed: int) -> list[Point]:
    ranges, samples = sample_of(keys.get("sample"))
    listed, sweep = as_in_a_file(keys.get("variant") or []), as_in_a_file(keys.get("sweep") or {})
    variants = Variants(listed=listed, ranges=ranges, samples=samples, sweep=sweep, seed=seed)
    return _completed(list(map(variants.values, range(variants.size))), function)


@dataclass(frozen=True)
class _Job:
    """`where` has the keywords that every method of a problem takes."""

    name: str
    keys: Mapping[str, Any]
    function: Callable[..., Any]
    where: Mapping[str, Any]
    file: Path | None

    def problem(self, variables: Mapping[str, Range | Choice]) -> Problem:
        problem = Problem(self.function, variables, timeout=self.keys.get("timeout"))
        problem._files = digests_of(self.file)
        return problem

    def problem_over(self, points: list[Point]) -> Problem:
        return self.problem({name: _span([point[name] for point in points]) for name in points[0]})

    def run(self, problem: Problem, points: list[Point], *, common: bool, **changes: Any) -> Runs:
        how = {"replications": self.keys.get("replications"), "common": self.keys.get("common", common)}
        return problem.run(points, **how, **{**self.where, **changes})

    def stored_calls(self) -> int:
        with open_store(self.where["out"]) as store:
            return store.count()


def _measured(runs: Runs, points: list[Point]) -> list[dict[str, Confirmation]]:
    """The mean of each response at each point. One replication of a random model gives no interval."""
    calls: dict[bytes, list[int]] = {}
    for index, row in enumerate(runs.rows):
        calls.setdefault(row.tobytes(), []).append(index)

    def mean_of(values: Any) -> Confirmation:
        found, has_interval = estimate_of(values, 0.95), runs.streams is None or len(values) > 1
        return Confirmation(found.mean, Interval(found.low, found.high) if has_interval else None)

    return [
        {name: mean_of(values[calls[row.tobytes()]]) for name, values in runs.responses.items()}
        for row in runs.region.rows(points)
    ]


def _result_row(number: int, point: Point, means: Mapping[str, Confirmation]) -> Row:
    row: Row = {"variant": number}
    for name, value in point.items():
        row[name] = json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
    row["status"] = "done"
    for name, mean in means.items():
        low, high = mean.interval or (None, None)
        row |= {name: mean.value, f"{name}_low": low, f"{name}_high": high}
    return row


def _run_files(runs: Runs, points: list[Point]) -> dict[str, Content]:
    rows = list(map(_result_row, itertools.count(1), points, _measured(runs, points)))
    results = csv_lines(list(rows[0]), (list(row.values()) for row in rows))
    return {
        "results.csv": results,
        "runs.csv": csv_lines(*runs.table()),
        "report.html": problem_files(runs)["report.html"],
    }


def _counted(job: _Job, runs: Runs, variants: int, new_calls: int) -> CampaignResult:
    computed = min(-(-new_calls * variants // len(runs)), variants)
    return CampaignResult(name=job.name, task="run", variants=variants, computed=computed, failed=0, outcome=runs)


def _sweep(job: _Job) -> tuple[CampaignResult, dict[str, Content]]:
    points = _points(job.keys, job.function, job.where["seed"])
    problem, before = job.problem_over(points), job.stored_calls()
    runs = job.run(problem, points, common=True)
    return _counted(job, runs, len(points), job.stored_calls() - before), _run_files(runs, points)


def _experiment(job: _Job) -> tuple[CampaignResult, dict[str, Content]]:
    """As for a plant, the runs share no random numbers, so that their errors are independent."""
    from simrap.campaigns.page import surface_files_of

    table, seed = job.keys["experiment"], job.where["seed"]
    with at("[experiment]"):
        experiment = experiment_from(table, job.name, seed, table.given().get("response", "y"))
    points = list({repr(point): point for point in experiment.points}.values())
    problem, before = job.problem(experiment.region.domains), job.stored_calls()
    runs = job.run(problem, points, common=False)
    result = _counted(job, runs, len(points), job.stored_calls() - before)
    response = experiment.response if "response" in table.given() else next(iter(runs.responses))
    with at("[experiment]"):
        experiment = replace(experiment, points=points, response=checks.one_of("response", response, runs.responses))

    def confirm(point: Point) -> Confirmation:
        return _measured(job.run(problem, [point], common=False, seed=seed + 1), [point])[0][response]

    found = [means[response] for means in _measured(runs, points)]
    freedom = max(len(runs) // len(points) - 1, 1) if problem.is_random else None
    surface = replace(experiment, basis=runs._basis).surface_through(found, confirm, runs=runs, freedom=freedom)
    files = _run_files(runs, points) | {"surface.json": json_text(surface.to_dict())}
    return replace(result, surface=surface, outcome=None), files | {
        "report.html": surface_files_of(surface)["report.html"]
    }


def _analysis(job: _Job, task: str) -> tuple[CampaignResult, dict[str, Content]]:
    """The keys of the task's table are the keywords of the method of that name."""
    keywords, before = job.keys[task].given(), job.stored_calls()
    if task in _OVER_POINTS:
        keywords["points"] = _points(job.keys, job.function, job.where["seed"])
        problem = job.problem_over(keywords["points"])
    else:
        with at("[variables]"):
            problem = job.problem(region_of(job.keys.get("variables") or {}).domains)
    if task == "compare" and "replications" in job.keys:
        keywords.setdefault("replications", job.keys["replications"])
    with at(f"[{task}]"):
        outcome = getattr(problem, task)(**keywords, **job.where)
    calls = job.stored_calls() - before
    result = CampaignResult(name=job.name, task=task, variants=0, computed=calls, failed=0, outcome=outcome)
    return result, {"results.csv": csv_lines(*outcome.table()), **problem_files(outcome)}


def _task(keys: Mapping[str, Any]) -> str:
    tasks = [task for task in ("experiment", *_OVER_VARIABLES, *_OVER_POINTS) if task in keys]
    if len(tasks) > 1:
        raise StudyError(f"a campaign does one job, and this has [{tasks[0]}] and [{tasks[1]}]; keep one")
    task = tasks[0] if tasks else "sweep"
    if task in _OVER_VARIABLES:
        unread = [*_POINT_KEYS, "replications", "common"]
    else:
        unread = ["variables", *(_POINT_KEYS if task == "experiment" else ())]
        unread += {"compare": ["common"], "select": ["common", "replications"]}.get(task, [])
    for key in (key for key in unread if key in keys):
        raise StudyError(f"{quoted(key)} has no meaning for [{task}]; leave it out")
    return task


def function_campaign(
    source: CampaignSource, model: Callable[..., Any] | str, folder: Path, **where: Any
) -> CampaignResult:
    file = None if isinstance(source, Mapping) else Path(source)
    function = function_from(model) if isinstance(model, str) else model
    if not callable(function):
        raise StudyError(f"model must be a function, or FILE.py:FUNCTION, not {quoted(model)}")
    with in_file(file):
        document = dict(source) if isinstance(source, Mapping) else read_toml(Path(source))
        check_format(document, FORMAT)
        if "study" in document:
            raise StudyError("this campaign names a study, so it takes no --model; for a plant's own, give --engine")
        keys = checked(ModelCampaignFile, document).given()
        name = checks.text("name", keys.get("name", file.stem if file else "Campaign"))
        seed, task = checks.whole("seed", keys.get("seed", 0), 0, 2**64), _task(keys)
        job = _Job(name, keys, function, {**where, "seed": seed, "out": folder}, file)
        if task == "sweep":
            result, files = _sweep(job)
        elif task == "experiment":
            result, files = _experiment(job)
        else:
            result, files = _analysis(job, task)
    if result.surface is None:
        (folder / "surface.json").unlink(missing_ok=True)
    return replace(result, files=(folder / "results.sqlite", *write_files(folder, files)))
