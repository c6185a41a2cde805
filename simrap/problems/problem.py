"""A model with its variables: the way into the toolkit."""

import inspect
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.core.progress import Progress, silent
from simrap.core.variables import Choice, Range
from simrap.io.load import Source
from simrap.metamodel.region import Region
from simrap.problems.calls import Model
from simrap.problems.comparison import Comparison, comparison_of
from simrap.problems.experiment import rows_of, run_design
from simrap.problems.optimize import Constraints, Names, optimum_of, request_for
from simrap.problems.optimum import Optimum
from simrap.problems.plants import plant_problem
from simrap.problems.response import Response
from simrap.problems.runs import Runs
from simrap.problems.scores import Scores, scores_of
from simrap.problems.selection import Selection, objective_of, selection_of
from simrap.problems.sensitivity import Sensitivity, sensitivity_of
from simrap.problems.simulator import Definition, simulating
from simrap.problems.validation import FormulaCheck, check_of
from simrap.simulation.engines import Engine

Folder = str | PathLike[str] | None


def _signature(what: str, function: object) -> inspect.Signature | None:
    if not callable(function):
        raise StudyError(f"{what} must be a function of the variables, not {quoted(function)}")
    try:
        return inspect.signature(function)
    except ValueError:  # some built-in functions have none
        return None


def check_takes(what: str, function: object, names: list[str]) -> None:
    """Raise unless the function can be called with these keywords."""
    try:
        if signature := _signature(what, function):
            signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise StudyError(f"{what} is called with {', '.join(names)} as keywords, but that fails: {error}") from None


class Problem:
    """Any model, with the variables that an experiment may vary or a search may decide.

    `function` gets the `variables` as keywords, and returns a dict of responses or one number, which is called "y".
    If it has a parameter `rng`, it is random and gets a NumPy generator. One call is one replication, and one
    evaluation. `formulas` are responses that cost nothing, such as a price. A call that takes more than `timeout`
    seconds is an error.

        problem = Problem(shop, {"spares": Integer(0, 12), "mttr": Real(3, 30)})
        result = problem.optimize(minimize="cost", evaluations=300)

    Every method takes `seed`, `workers`, `scheduler`, `progress` and `out`. With `out`, each call is stored in that
    folder, and a second start makes only those that are missing. No result depends on the workers.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        variables: Mapping[str, Range | Choice],
        formulas: Mapping[str, Callable[..., float]] | None = None,
        *,
        timeout: float | None = None,
    ) -> None:
        region, signature = Region(variables), _signature("the model", function)
        if not isinstance(formulas := {} if formulas is None else formulas, Mapping):
            raise StudyError(f"formulas must map names to functions of the variables, not {quoted(formulas)}")
        for name in (name for name in (*region.names, *formulas) if name in ("rng", "replication")):
            raise StudyError(f"{quoted(name)} has a meaning of its own; give that variable or formula another name")
        for name, formula in formulas.items():
            if checks.text("the name of a formula", name) in region.names:
                raise StudyError(f"{quoted(name)} is both a variable and a formula; rename one")
            check_takes(f"the formula {quoted(name)}", formula, list(region.names))
        is_random = signature is not None and "rng" in signature.parameters
        check_takes("the model", function, [*region.names, "rng"] if is_random else list(region.names))
        timeout = None if timeout is None else checks.positive("timeout", timeout)
        self._definition = Definition(Model(function, is_random, timeout), region, dict(formulas))
        self._limits: Constraints = {}

    @classmethod
    def from_study(
        cls,
        study: Source,
        variables: Mapping[str, Range | Choice],
        *,
        by: str = "auto",
        engine: Engine = "fast",
        events: int | None = None,
    ) -> "Problem":
        """A plant as a problem. A variable is a path, or a class attribute of the `SimPyPlant` given as `engine`.

        The responses are the numbers of an evaluation; "cost" and "uses.NAME" are formulas. The study's `[limits]` are
        constraints of `optimize`. The problem is exact if formulas hold throughout and `by` allows them. Otherwise a
        replication is a simulation of about so many `events`.

            Problem.from_study("pumps.toml", {"subsystem.Pumps.component.Pump.count": Integer(2, 6)})
        """
        plant = plant_problem(study, variables, by, engine, events)
        problem = cls(plant.function, variables, plant.formulas)
        problem._limits = plant.constraints
        return problem

    @property
    def function(self) -> Callable[..., Any]:
        return self._definition.model.function

    @property
    def variables(self) -> dict[str, Range | Choice]:
        return self._definition.region.domains

    @property
    def formulas(self) -> dict[str, Callable[..., float]]:
        return dict(self._definition.formulas)

    @property
    def is_random(self) -> bool:
        return self._definition.model.is_random

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        return f"Problem({name}, {'random' if self.is_random else 'exact'}, in {', '.join(self.variables)})"

    def run(
        self,
        design: Any = "latin-hypercube",
        *,
        size: int | None = None,
        replications: int | None = None,
        common: bool = True,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> Runs:
        """Run a designed experiment, and return its runs.

        `design` is "face-centred", "box-behnken", "screening", "factorial", "latin-hypercube", "sobol", a DataFrame
        or a list of points. `size` is the number of points of the last two named, by default ten for each variable,
        and for "factorial" the levels of each number, by default 2. Each point gets `replications` calls, by default
        10, and one if the function is exact. With `common`, replication r has the same random numbers at every point.
        """
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            run_design(simulator, design, size, replications, common)
            return simulator.runs()

    def optimize(
        self,
        *,
        minimize: Names = None,
        maximize: Names = None,
        constraints: Constraints | None = None,
        evaluations: int | None = None,
        method: str = "sequential",
        metamodel: Any = None,
        solver: Any = None,
        confidence: float = 0.95,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> Optimum:
        """Find the point with the best mean response, or the front of two responses, and re-validate it.

        `constraints` map a response or a formula to `(low, high)`, with None for no bound, and hold for its mean.
        `evaluations` is the budget, re-validation included: by default 100 for each variable, and at least 300.
        `method="paper"` is one face-centred design and the optimum of its metamodels. `metamodel` is as for
        `Runs.fit`, and takes the place of the method's own. `solver` is a search of your own: a function that is given
        a function to evaluate points, and returns the best.
        """
        how = {"method": method, "metamodel": metamodel, "solver": solver, "confidence": confidence}
        if isinstance(constraints, Mapping | None):
            constraints = {**self._limits, **(constraints or {})}
        request = request_for(self._definition, minimize, maximize, constraints, evaluations, **how)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            return optimum_of(simulator, request)

    def sensitivity(
        self,
        response: str = "y",
        method: str = "sobol",
        *,
        evaluations: int | None = None,
        confidence: float = 0.95,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> Sensitivity:
        """Find which variables move the mean of a response, when each is uniform over its range.

        "sobol" gives each variable's `first` and `total` share of the variance of the mean, with intervals. "morris"
        is a cheaper ranking, by `mu_star` and `sigma`. `evaluations` is the most to spend. For d variables of a random
        function it is by default 1,024 (d + 2) and 120 (d + 1), and for an exact one a half and a quarter of those.
        """
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            return sensitivity_of(Response(simulator, response), method, evaluations, confidence)

    def compare(
        self,
        points: Any,
        response: str = "y",
        *,
        replications: int | None = None,
        confidence: float = 0.95,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> Comparison:
        """Give each point's `mean`, and its `difference` from the first with `low` and `high`.

        `points` are a DataFrame or a list of dicts. Each gets `replications` calls, by default 100, on common random
        numbers. The intervals are paired, and hold all together.
        """
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            return comparison_of(Response(simulator, response), points, replications, confidence)

    def select(
        self,
        points: Any,
        minimize: str | None = None,
        *,
        maximize: str | None = None,
        indifference: float | None = None,
        evaluations: int | None = None,
        confidence: float = 0.95,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> Selection:
        """Choose the point with the best mean, or one within `indifference` of it, with the stated confidence.

        Each point is run until it is ruled out. `evaluations` is the limit of effort, by default 100,000. If that is
        reached first, `best` is the leader so far, `decided` is false, and a warning says so.
        """
        response, sign = objective_of(minimize, maximize)
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            return selection_of(Response(simulator, response), points, sign, indifference, evaluations, confidence)

    def validate(
        self,
        formula: Callable[..., float],
        response: str = "y",
        design: Any = "latin-hypercube",
        *,
        size: int | None = None,
        replications: int | None = None,
        common: bool = False,
        tolerance: float = 1e-6,
        confidence: float = 0.95,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> FormulaCheck:
        """Check a formula, which takes the variables, against the mean of a response at the points of a design.

        `design`, `size` and `common` are as for `run`, and `replications` is 100 by default. A right formula is
        rejected in at most 1 - `confidence` of uses. A relative error within `tolerance` is no disagreement, and for
        an exact function that alone decides. The result has `agrees`, and tells how large an error could have passed.
        """
        check_takes("the formula", formula, list(self.variables))
        tolerance, common = checks.non_negative("tolerance", tolerance), checks.flag("common", common)
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            sampled, rows = Response(simulator, response), rows_of(simulator, design, size)
            return check_of(sampled, formula, rows, replications, tolerance, common, confidence)

    def score(
        self,
        solvers: Mapping[str, Any],
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        constraints: Constraints | None = None,
        evaluations: int | None = None,
        seeds: int = 10,
        replications: int = 50,
        truth: Callable[..., Any] | None = None,
        confidence: float = 0.95,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
        out: Folder = None,
    ) -> Scores:
        """Run several solvers on the same budget and `seeds` seeds, and return their scores and convergence curves.

        `solvers` maps a name to "sequential", "paper", a function as for `optimize`, or one of pymoo's algorithms.
        Their answers are judged by `truth`, a function of the variables that gives the exact means, or else by so
        many fresh `replications`.
        """
        how = {"method": "sequential", "metamodel": None, "solver": None, "confidence": confidence}
        request = request_for(self._definition, minimize, maximize, constraints, evaluations, **how)
        first = checks.whole("seed", seed or 0, 0, 2**127)
        return scores_of(
            lambda own: simulating(self._definition, own, workers, scheduler, progress, out),
            request,
            solvers,
            range(first, first + checks.whole("seeds", seeds, 2)),
            checks.whole("replications", replications, 1),
            truth,
        )
