"""A designed experiment on a plant or a function: its runs, and the surface through their results."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from simrap.campaigns.factors import experiment_points, plan_of, region_of
from simrap.campaigns.limits import keeps_limits, within_limits
from simrap.campaigns.schema import ExperimentTable
from simrap.campaigns.surfaces.predicted import POLYNOMIALS, AnySurface, PredictedSurface, predicted_surface, with_basis
from simrap.core import checks
from simrap.core.errors import StudyError, quoted, suggestion
from simrap.core.intervals import Interval
from simrap.core.store import digest
from simrap.metamodel import all_terms, stepwise
from simrap.metamodel.estimators import estimator
from simrap.metamodel.region import Point, Region
from simrap.metamodel.regression import least_squares, with_known_errors
from simrap.model import Study
from simrap.problems.optimize import Constraints
from simrap.problems.runs import Runs
from simrap.results.basis import Basis
from simrap.results.surface import GOALS, Confirmation, Surface

Row = dict[str, Any]

SEED = "simulation.seed"
_FREEDOM, _T_QUANTILE = 39, 2.023
"""Those of a simulation's interval."""
_THE_MORE_THE_BETTER = (
    "availability",
    "reliability",
    "mean_up_time",
    "horizon.mean",
    "percentiles",
    "within_",
    "fill_rate",
)


def _numbers(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each number and interval of a result, by its path."""
    for key, value in fields.items():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{key}.")
        elif value is None or type(value) in (int, float) or key.endswith("_interval"):
            yield prefix + key, value


@dataclass(frozen=True, kw_only=True)
class Experiment:
    name: str
    region: Region
    points: list[Point]
    is_screening: bool
    response: str
    goal: str
    metamodel: Any
    constraints: Constraints
    seed: int
    limited: Study | None = None
    """The study whose limits the best point must keep. None for `run`, whose designs keep them of themselves."""
    basis: Basis | None = None
    """That of its runs."""

    def _seeded(self, values: Row, use: object) -> Row:
        """Runs share no random numbers. So their errors are independent, as the intervals and the tests need."""
        return {**values, SEED: int(digest(self.seed, values, use)[:12], 16)}

    def variants(self) -> list[Row]:
        variants, made = [], Counter[str]()
        for point in self.points:
            variants.append(self._seeded(point, made[repr(point)]))
            made[repr(point)] += 1
        return variants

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
        if (
            ends is None
            and (design["by"] == "exact" or "reliability" in field)
            and not field.startswith(("horizon", "doubt"))
        ):
            ends = [value, value]
        if value is None or (self.response == "log" and not value):
            return None
        if self.response == "log":
            value, ends = math.log(value), ends and [math.log(value) + end / value - 1 for end in ends]
        return Confirmation(value, Interval(*ends) if ends else None)

    def surface(self, results: Iterable[Row | None], evaluate: Callable[[Row], Row | str]) -> AnySurface:
        """Of a plant. `evaluate` gives the result of one more run, or why it has none."""

        def confirm(point: Point) -> Confirmation | str:
            result = evaluate(self._seeded(point, "confirmation"))
            return result if isinstance(result, str) else self.measured(result) or "it has no response"

        found, is_pfd = [], False
        for result in results:
            found.append(self.measured(result) if result else None)
            is_pfd |= bool(result and result.get("safety"))
        surface = self.surface_through(found, confirm)
        return replace(surface, _is_pfd=is_pfd) if isinstance(surface, Surface) else surface

    def _polynomial(self, points: list[Point], kept: list[Confirmation], freedom: int | None) -> Surface:
        plan, observed = plan_of(self.name, self.region, points), np.array([one.value for one in kept])
        is_linear = self.is_screening or self.metamodel == "linear"
        whole = all_terms(plan, observed, linear=is_linear)
        if self.metamodel == "stepwise":
            model = replace(stepwise(plan, observed, linear=is_linear), response=self.response)
        else:
            terms = [e.term for e in whole.estimates if not e.term or abs(e.value) > 1e-11 * np.abs(observed).max()]
            model = replace(least_squares(plan, observed, terms, self.response), aliased=whole.aliased)
        if all(one.interval for one in kept):
            quantile = _T_QUANTILE if freedom is None else float(stdtrit(freedom, 0.975))
            errors = np.array([one.interval.half_width / quantile for one in kept if one.interval])
            model = with_known_errors(model, errors, freedom or _FREEDOM, [one.term for one in whole.estimates])
        note = "A screening design shows main effects only. Take the largest on to a face-centred design."
        surface = Surface(model=model, goal=self.goal, notes=(note,) if self.is_screening else ())
        return within_limits(surface, self.limited) if self.limited else surface

    def _predicted(self, points: list[Point], kept: list[Confirmation], runs: Runs | None) -> PredictedSurface:
        if runs is None:
            is_exact = all(one.interval and not one.interval.half_width for one in kept)
            responses = {self.response: np.array([one.value for one in kept])}
            streams = None if is_exact else range(len(kept))
            runs = Runs(self.region, self.region.rows(points), [0] * len(kept), responses, streams)
        allows = keeps_limits(self.limited, self.region.names) if self.limited else None
        metamodel = "linear" if self.is_screening and self.metamodel == "quadratic" else self.metamodel
        return predicted_surface(runs, self.response, metamodel, self.goal, self.constraints, allows)

    def surface_through(
        self,
        found: Sequence[Confirmation | None],
        confirm: Callable[[Point], Confirmation | str],
        *,
        runs: Runs | None = None,
        freedom: int | None = None,
    ) -> AnySurface:
        """From the response at each point. A function also gives its single `runs`, and their degrees of `freedom`."""
        kept = [one for one in found if one]
        if len(kept) < 3:
            cause = f"only {len(kept)} of the {len(found)} runs have a response, too few for a surface; see results.csv"
            raise StudyError(cause, ("[experiment]",))
        points = [point for point, one in zip(self.points, found, strict=True) if one]
        has_plain_numbers = not (self.region.is_choice | self.region.is_log).any()
        surface: AnySurface
        if has_plain_numbers and self.metamodel in POLYNOMIALS and not self.constraints:
            surface = self._polynomial(points, kept, freedom)
        else:
            surface = self._predicted(points, kept, runs)
        surface = with_basis(surface, self.basis) if self.basis else surface
        if left_out := len(found) - len(kept):
            surface = replace(surface, remarks=(f"{left_out} run(s) failed or have no response, and were left out.",))
        if surface.best is None:
            return surface
        if isinstance(check := confirm(surface.best.changes), str):
            return replace(surface, remarks=(*surface.remarks, f"The best point could not be confirmed: {check}."))
        has_scatter = check.interval and check.interval.half_width
        return replace(surface, confirmation=check if has_scatter else replace(check, interval=None))


def experiment_from(table: ExperimentTable, name: str, seed: int, response: str) -> Experiment:
    region, response = region_of(table.factors), checks.text("response", response)
    is_loss = "unavailability" in response or "unreliability" in response
    is_gain = not is_loss and any(word in response for word in _THE_MORE_THE_BETTER)
    if checks.flag("stepwise", table.stepwise) and table.metamodel not in (None, "stepwise"):
        raise StudyError("stepwise = true is a metamodel of its own; keep it or metamodel")
    metamodel: Any = table.metamodel
    if metamodel is None:
        metamodel = "stepwise" if table.stepwise else "quadratic"
    estimator(metamodel, is_random=True)  # which refuses what is none, before any run is made
    return Experiment(
        name=name,
        region=region,
        points=experiment_points(table, region, seed),
        is_screening=table.design == "screening" and not table.more,
        response=response,
        goal=checks.one_of("goal", table.goal or GOALS[is_gain], GOALS),
        metamodel=metamodel,
        constraints=table.constraints or {},
        seed=seed,
    )


def plant_experiment(table: ExperimentTable, name: str, study: Study, task: str) -> Experiment:
    if table.constraints:
        raise StudyError("constraints are for a model of one's own; a plant's best point keeps the study's [limits]")
    response = "unreliability" if table.response == "log" and study._seeks_reliability else table.response
    experiment = experiment_from(table, name, study.simulation.seed, response)
    if SEED in experiment.region.names:
        raise StudyError("a factor is a number of the plant, and the seed is none", (f"path {quoted(SEED)}",))
    return replace(experiment, limited=study if task == "evaluate" else None)
