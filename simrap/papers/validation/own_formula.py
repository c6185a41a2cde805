"""A user's formula for a plant, against simulation over a grid of paths."""

import inspect
import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from simrap.core.errors import StudyError, in_file, quoted
from simrap.core.sending import function_from
from simrap.core.variables import Choice
from simrap.io.load import Source, as_study
from simrap.metamodel.region import MAX_VARIABLES, Point
from simrap.model import Study
from simrap.model.paths import changed
from simrap.problems.problem import Problem
from simrap.simulation.engines import Engine

Grid = Mapping[str, Sequence[Any]]
"""The values of each path. A key such as "n:PATH" also gives the name by which the formula takes it."""

_DEFAULT_POINTS, _MOST_POINTS = 32, 10_000


def _default_grid(study: Study) -> dict[str, list[Any]]:
    """Each count as it is and one more, and each exponential mean time as it is and moved towards more downtime."""
    grid: dict[str, list[Any]] = {}
    for subsystem in study.subsystems:
        for component in subsystem.installed:
            path, count = f"subsystem.{subsystem.name}.component.{component.name}", component.count or 0
            has_room = sum(subsystem.counts) + len(subsystem.installed) <= (subsystem.max_units or math.inf)
            grid[f"{path}.count"] = [count, count + 1] if has_room else [count]
            for key, time, factor in (("mttf", component.ttf, 0.5), ("mttr", component.ttr, 2.0)):
                if time and time.table().get("dist") == "exponential":
                    grid[f"{path}.{key}"] = [time.mean, time.mean * factor]
    return dict(itertools.islice(grid.items(), MAX_VARIABLES))


def _named_paths(grid: Grid) -> tuple[list[str], dict[str, str]]:
    """The paths, and those that have a short name: their own, or their last key where no other has it."""
    parts = [re.fullmatch(r"(?:(\w+):)?(.*)", key, re.DOTALL) for key in grid]
    pairs = [(part[1] or part[2].rpartition(".")[2], part[2]) for part in parts if part]
    uses = Counter(name for name, _ in pairs)
    return [path for _, path in pairs], {name: path for name, path in pairs if uses[name] == 1}


def _points(levels: Grid, *, is_default: bool) -> list[Point]:
    size = math.prod(map(len, levels.values()))
    if is_default and size > _DEFAULT_POINTS:
        rng = np.random.default_rng(0)
        columns = [rng.permutation(_DEFAULT_POINTS) % len(values) for values in levels.values()]
        rows = dict.fromkeys(zip(*columns, strict=True))
        return [{path: levels[path][index] for path, index in zip(levels, row, strict=True)} for row in rows]
    if size > _MOST_POINTS:
        raise StudyError(f"this grid has {size:,} points, above the limit of {_MOST_POINTS:,}")
    return [dict(zip(levels, values, strict=True)) for values in itertools.product(*levels.values())]


def _of_paths(formula: Callable[..., float], study: Study, short: Mapping[str, str]) -> Callable[..., float]:
    """The formula as a function of the grid's paths."""
    parameters = inspect.signature(formula).parameters.values()
    named = [one for one in parameters if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    unknown = [one.name for one in named if one.name not in short and one.default is one.empty]
    if len(unknown) == 1 and not any(one.name in short for one in named):
        return lambda **point: formula(changed(study, {path: value for path, value in point.items() if "." in path}))
    if unknown:
        raise StudyError(
            f"the formula takes {quoted(unknown[0])}, and the grid has {', '.join(short) or 'no short names'}. "
            f'Give --vary "{unknown[0]}:PATH=VALUES", or let the formula take the design as its one argument'
        )
    takes_all = any(one.kind == one.VAR_KEYWORD for one in parameters)
    names = list(short) if takes_all else [one.name for one in named if one.name in short]
    return lambda **point: formula(**{name: point[short[name]] for name in names})


def validate_formula(
    source: Source,
    formula: Callable[..., float] | str,
    grid: Grid | None = None,
    *,
    response: str = "availability",
    engine: Engine = "fast",
    events: int | None = None,
    seed: int | None = None,
    **how: Any,
) -> Any:
    """`how` has further keywords of `Problem.validate`. simrap's own formulas play no part."""
    study = as_study(source, seed=seed)
    function = function_from(formula) if isinstance(formula, str) else formula
    with in_file(study.file):
        study.check_design()
        given = grid or _default_grid(study)
        paths, short = _named_paths(given)
        levels = dict(zip(paths, given.values(), strict=True))
        variables = {path: Choice(values) for path, values in levels.items()}
        problem = Problem.from_study(study, variables, by="simulation", engine=engine, events=events)
        points = _points(levels, is_default=not grid)
        return problem.validate(_of_paths(function, study, short), response, points, seed=study.simulation.seed, **how)
