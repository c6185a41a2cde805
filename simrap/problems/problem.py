"""A model with its variables: the way into the toolkit."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.core.progress import Progress, silent
from simrap.core.variables import Choice, Range
from simrap.io.load import Source
from simrap.metamodel.region import Region
from simrap.model import Study
from simrap.problems.basis import problem_basis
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
from simrap.results.basis import Basis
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

    One call of the function is one replication, and counts as one evaluation.

    Every method that calls it takes five further arguments. `seed` fixes the random numbers. `workers` is the number of
    processes, and `scheduler` the address of a Dask cluster; no result depends on either. `progress` is as for
    `evaluate`. With `out`, each call is stored in that folder, and a second start makes only the missing calls.

    Parameters
    ----------
    function
        Takes the variables as keywords, and returns a dict of responses, or one number, which is called "y". If it has
        a parameter `rng`, it is stochastic and gets a NumPy generator.
    variables
        Maps the name of each variable to a `Real`, an `Integer` or a `Choice`.
    formulas
        Responses that need no simulation, such as a price, as functions of the variables. Their calls are not counted.
    timeout
        The most seconds that one call may take. A longer call raises `RunError`.

    Examples
    --------
    >>> problem = simrap.Problem(lambda spares: (spares - 3) ** 2, {"spares": simrap.Integer(0, 12)})
    >>> problem.optimize(minimize="y", workers=1).best
    {'spares': 3}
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
        self._study: Study | None = None
        self._files: list[tuple[str, str]] = []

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
        """Make a problem of a plant. The study's `[limits]` become constraints of `optimize`.

        Parameters
        ----------
        study
            A `Study`, or anything that `load` reads.
        variables
            Maps each path, such as "subsystem.Pumps.component.Pump.count", to its range. A name may also be a class
            attribute of the `SimPyPlant` that is given as `engine`.
        by, engine
            As for `evaluate`. The problem is deterministic if formulas hold throughout, and `by` allows them.
        events
            The length of the simulation that makes one replication.

        Returns
        -------
        Problem
            Its responses are the numbers of an evaluation. "cost" and "uses.NAME" are its formulas.
        """
        plant = plant_problem(study, variables, by, engine, events)
        problem = cls(plant.function, variables, plant.formulas)
        problem._limits, problem._study = plant.constraints, plant.study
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

    def _basis(self, seed: int, *method: str) -> Basis:
        basis = problem_basis(self._definition.model, self.variables, self._study, seed)
        return replace(basis, method=[*basis.method, *method], files=[*basis.files, *self._files])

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
        """Run a designed experiment.

        Parameters
        ----------
        design
            "face-centred", "box-behnken", "screening", "factorial", "latin-hypercube" or "sobol"; or the points
            themselves, as a DataFrame or a list of dicts.
        size
            The number of points of a Latin hypercube or a Sobol design, by default ten for each variable. For a
            factorial design it is the number of levels, by default 2.
        replications
            The calls at each point: by default 10, and one if the function is deterministic.
        common
            Whether replication r has the same random numbers at every point.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        Runs
            A row for each call, ready for `fit`.
        """
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            run_design(simulator, design, size, replications, common)
            points = f"The design is {design}." if isinstance(design, str) else "The points were given."
            streams = f"The points have {'common' if common else 'independent'} random numbers."
            method = [points, streams] if self.is_random else [points]
            return simulator.runs()._resting_on(self._basis(simulator.seed, *method))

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
        """Find the point with the best mean response, or the Pareto front of two responses, and re-validate it.

        Parameters
        ----------
        minimize, maximize
            The responses to optimise: one, or two in all.
        constraints
            Maps a response or a formula to `(low, high)`, with None for no bound. A constraint holds for the mean.
        evaluations
            The budget of calls, with those of the re-validation. Default: 100 for each variable, and at least 300.
        method
            "sequential" searches in rounds. "paper" runs one face-centred design and optimises its metamodels.
        metamodel
            As for `Runs.fit`, in place of the method's own.
        solver
            A search of your own: a function that is given a function to evaluate points, and returns the best point.
            One of pymoo's algorithms will do too.
        confidence
            The confidence level of the intervals.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        Optimum
            With one objective, the `best` point and the `estimates` of its responses; with two, the `front`. Estimates
            come from random numbers that the search never saw. `history` has every call.
        """
        how = {"method": method, "metamodel": metamodel, "solver": solver, "confidence": confidence}
        if isinstance(constraints, Mapping | None):
            constraints = {**self._limits, **(constraints or {})}
        request = request_for(self._definition, minimize, maximize, constraints, evaluations, **how)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            found = optimum_of(simulator, request)
            return found._resting_on(self._basis(simulator.seed))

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

        Parameters
        ----------
        response
            The name of the response.
        method
            "sobol" for variance-based indices, or "morris" for a cheaper ranking.
        evaluations
            The most calls to spend. For d variables of a stochastic function the default is 1,024 (d + 2) for "sobol"
            and 120 (d + 1) for "morris". For a deterministic one it is a half and a quarter of those.
        confidence
            The confidence level of the intervals.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        Sensitivity
            A row for each variable: its `first` and `total` share of the variance of the mean, with intervals; or
            Morris's `mu_star` and `sigma`.
        """
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            found = sensitivity_of(Response(simulator, response), method, evaluations, confidence)
            return found._resting_on(self._basis(simulator.seed))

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
        """Compare some points with the first of them, on common random numbers.

        Parameters
        ----------
        points
            A DataFrame, or a list of dicts of the variables.
        response
            The name of the response.
        replications
            The calls at each point, by default 100.
        confidence
            The confidence level at which all the intervals hold together.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        Comparison
            A row for each point: its `mean`, and its paired `difference` from the first, with `low` and `high`.
        """
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            found = comparison_of(Response(simulator, response), points, replications, confidence)
            return found._resting_on(self._basis(simulator.seed))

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
        """Choose the point with the best mean response. Each point is run until it is ruled out.

        Parameters
        ----------
        points
            A DataFrame, or a list of dicts of the variables.
        minimize, maximize
            The response by which to choose. Give one of the two.
        indifference
            The largest difference between two means that does not matter.
        evaluations
            The most calls to spend, by default 100,000.
        confidence
            The probability that the chosen point is the best, or within `indifference` of it.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        Selection
            The `best` point. If the calls ran out first, that is only the leader so far, and `decided` is false.
        """
        response, sign = objective_of(minimize, maximize)
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            found = selection_of(Response(simulator, response), points, sign, indifference, evaluations, confidence)
            return found._resting_on(self._basis(simulator.seed))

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
        """Check a formula against the mean of a response, at the points of a design.

        Parameters
        ----------
        formula
            A function that takes the variables as keywords, and returns the mean that it predicts.
        response
            The name of the response.
        design, size, common
            As for `Problem.run`.
        replications
            The calls at each point, by default 100.
        tolerance
            A relative error within this is no disagreement. For a deterministic function it alone decides.
        confidence
            A right formula is rejected in at most 1 - `confidence` of uses.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        FormulaCheck
            Whether the formula `agrees`, and the `largest_error` that could have passed unnoticed.
        """
        check_takes("the formula", formula, list(self.variables))
        tolerance, common = checks.non_negative("tolerance", tolerance), checks.flag("common", common)
        confidence = checks.fraction("confidence", confidence)
        with simulating(self._definition, seed, workers, scheduler, progress, out) as simulator:
            sampled, rows = Response(simulator, response), rows_of(simulator, design, size)
            found = check_of(sampled, formula, rows, replications, tolerance, common, confidence)
            return found._resting_on(self._basis(simulator.seed))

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
        """Benchmark several solvers on the same budget and the same seeds.

        Parameters
        ----------
        solvers
            Maps a name to "sequential", "paper", or a solver as for `Problem.optimize`.
        minimize, maximize, constraints, evaluations
            As for `Problem.optimize`, with one objective.
        seeds
            How many times each solver is run.
        replications
            The fresh calls by which each answer is judged.
        truth
            A function of the variables that gives the exact means, and judges the answers in place of those calls.
        confidence
            The confidence level of the intervals.
        seed, workers, scheduler, progress, out
            See `Problem`.

        Returns
        -------
        Scores
            A row for each solver, seed and checkpoint. Its `plot()` draws the convergence curves.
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
        )._resting_on(self._basis(first))
