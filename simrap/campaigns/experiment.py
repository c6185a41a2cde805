"""A designed experiment over paths of a study: its runs, and the surface through their results."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simrap.campaigns.limits import within_limits
from simrap.campaigns.schema import ExperimentTable
from simrap.core import checks
from simrap.core.errors import StudyError, at, quoted, suggestion
from simrap.core.intervals import Interval
from simrap.core.store import digest
from simrap.core.variables import Range
from simrap.io.toml import flattened
from simrap.metamodel import all_terms, stepwise
from simrap.metamodel.designs import DESIGNS, planned
from simrap.metamodel.plan import Plan, factor
from simrap.metamodel.regression import least_squares, with_known_errors
from simrap.model import Study
from simrap.model.ranges import RANGE_KEYS, as_ranges
from simrap.results.surface import GOALS, Confirmation, Surface

Row = dict[str, Any]

SEED = "simulation.seed"
_FREEDOM, _T_QUANTILE = 39, 2.023
"""Those of a simulation's interval."""
_THE_MORE_THE_BETTER = ("availability", "mean_up_time", "horizon.mean", "percentiles", "within_", "fill_rate")


def _numbers(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each number and interval of a result, by its path."""
    for key, value in fields.items():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{key}.")
        elif value is None or type(value) in (int, float) or key.endswith("_interval"):
            yield prefix + key, value


@dataclass(frozen=True, kw_only=True)
class Experiment:
    plan: Plan
    design: str
    response: str
    goal: str
    stepwise: bool
    seed: int
    limited: Study | None
    """The study whose limits the best point must keep. None for `run`, whose designs keep them of themselves."""

    def _seeded(self, values: Row, use: object) -> Row:
        """Runs share no random numbers. So their errors are independent, as the intervals and the tests need."""
        return {**values, SEED: int(digest(self.seed, values, use)[:12], 16)}

    def variants(self) -> list[Row]:
        points = list(map(self.plan.named, self.plan.runs))
        return [self._seeded(point, points[:place].count(point)) for place, point in enumerate(points)]

    def measured(self, result: Row) -> Confirmation | None:
        """The response of one run; None where it has none. An exact one has an interval of no width."""
        design = result.get("recommended", result)
        numbers = dict(_numbers(result | design))
        field = "unavailability" if self.response == "log" else self.response
        if field not in numbers or field.endswith("_interval"):
            known = ["log", *(key for key, value in numbers.items() if type(value) in (int, float))]
            raise StudyError(
                f"the results have no number {quoted(field)}. {suggestion(field, known)}", ("[experiment]",)
            )
        value, ends = numbers[field], numbers.get(f"{field}_interval")
        if field == "availability" and (down := numbers.get("unavailability_interval")):
            ends = [1 - down[1], 1 - down[0]]
        if ends is None and design["by"] == "exact" and not field.startswith(("horizon", "doubt")):
            ends = [value, value]
        if value is None or (self.response == "log" and not value):
            return None
        if self.response == "log":
            value, ends = math.log(value), ends and [math.log(value) + end / value - 1 for end in ends]
        return Confirmation(value, Interval(*ends) if ends else None)

    def surface(self, results: Iterable[Row | None], evaluate: Callable[[Row], Row | str]) -> Surface:
        """`evaluate` gives the result of one more run, or why it has none."""
        found = [result and self.measured(result) for result in results]
        kept = [one for one in found if one]
        if len(kept) < 3:
            cause = f"only {len(kept)} of the {len(found)} runs have a response, too few for a surface; see results.csv"
            raise StudyError(cause, ("[experiment]",))
        plan, observed = (
            replace(self.plan, runs=self.plan.runs[list(map(bool, found))]),
            np.array([one.value for one in kept]),
        )
        is_linear = self.design == "screening"
        whole = all_terms(plan, observed, linear=is_linear)
        if self.stepwise:
            model = replace(stepwise(plan, observed, linear=is_linear), response=self.response)
        else:
            terms = [e.term for e in whole.estimates if not e.term or abs(e.value) > 1e-11 * np.abs(observed).max()]
            model = replace(least_squares(plan, observed, terms, self.response), aliased=whole.aliased)
        if all(one.interval for one in kept):
            errors = np.array([one.interval.half_width / _T_QUANTILE for one in kept if one.interval])
            model = with_known_errors(model, errors, _FREEDOM, [estimate.term for estimate in whole.estimates])
        remarks = [f"{len(found) - len(kept)} run(s) failed or have no response, and were left out."] * (
            len(kept) < len(found)
        )
        notes = ["A screening design shows main effects only. Take the largest on to a face-centred design."]
        surface = Surface(model=model, goal=self.goal, remarks=tuple(remarks), notes=tuple(notes * is_linear))
        surface = within_limits(surface, self.limited) if self.limited else surface
        if surface.best is None:
            return surface
        result = evaluate(self._seeded(surface.best.changes, "confirmation"))
        if isinstance(result, str) or (check := self.measured(result)) is None:
            cause = result if isinstance(result, str) else "it has no response"
            return replace(surface, remarks=(*remarks, f"The best point could not be confirmed: {cause}."))
        return replace(
            surface,
            confirmation=check if check.interval and check.interval.half_width else replace(check, interval=None),
        )


def experiment_from(table: ExperimentTable, name: str, study: Study, task: str) -> Experiment:
    factors = []
    for path, spread in as_ranges(flattened(table.factors, ("dist", *RANGE_KEYS))).items():
        with at(f"path {quoted(path)}"):
            if not isinstance(spread, Range) or spread.log or path == SEED:
                raise StudyError("a factor is a number of the plant, with [low, high] or { low, high, whole = true }")
            factors.append(factor(path, spread.low, spread.high, spread.whole))
    design, response = checks.one_of("design", table.design, DESIGNS), checks.text("response", table.response)
    is_gain = "unavailability" not in response and any(word in response for word in _THE_MORE_THE_BETTER)
    return Experiment(
        plan=planned(name, factors, design),
        design=design,
        response=response,
        goal=checks.one_of("goal", table.goal or GOALS[is_gain], GOALS),
        stepwise=checks.flag("stepwise", table.stepwise),
        seed=study.simulation.seed,
        limited=study if task == "evaluate" else None,
    )
