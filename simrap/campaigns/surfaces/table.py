"""A table of runs, read like any other sheet and fitted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from simrap import metamodel as polynomials
from simrap.campaigns.surfaces.factors import factor_columns
from simrap.campaigns.surfaces.predicted import POLYNOMIALS, AnySurface, PredictedSurface, predicted_surface, with_basis
from simrap.campaigns.surfaces.rows import keep_runs
from simrap.core import checks
from simrap.core.aliases import either
from simrap.core.errors import StudyError, at, in_file, quoted, suggestion
from simrap.core.variables import Choice, Range
from simrap.io.frames import takes_frames
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.table import Sheet, text_of
from simrap.io.text import digests_of
from simrap.metamodel.plan import Plan, factor
from simrap.metamodel.region import Region
from simrap.model import MetamodelSettings
from simrap.model.units import plain, splits
from simrap.problems.optimize import Constraints
from simrap.problems.runs import Runs
from simrap.results.basis import Basis
from simrap.results.surface import GOALS, Surface

MAX_FACTORS, MAX_QUADRATIC_FACTORS, MAX_BLOCKS, MAX_LEVELS = 100, 20, 200, 20
_DESIGN_EXPERT = re.compile(r"^(?:[A-Z]|R\d+) ?: ?")

Domain = tuple[float, float] | Range | Choice | None
Factors = Mapping[str, Domain] | Sequence[str]


def _bare_name(header: str) -> str:
    return next((words for words, _, _ in splits(header)), "")


def _matches(header: Sequence[str], name: str) -> list[int]:
    """As it is written; else whatever the case; else without its unit; else without a letter such as "A:"."""
    ways = (str, plain, _bare_name, lambda cell: _bare_name(_DESIGN_EXPERT.sub("", cell)))
    found = ([i for i, cell in enumerate(header) if way(cell) == (name if way is str else plain(name))] for way in ways)
    return next(filter(None, found), [])


def _column(sheet: Sheet, name: str) -> int:
    if not (found := _matches(sheet.header, name)):
        raise StudyError(f"there is no column {quoted(name)}. {suggestion(name, filter(None, sheet.header))}")
    if len(found) > 1:
        raise StudyError(f"{len(found)} columns are headed {quoted(name)}; give each its own name")
    return found[0]


def _ends(given: Any, values: Any) -> tuple[float, float]:
    if isinstance(given, Range):
        return given.low, given.high
    low, high = (checks.number("a value", end) for end in given or (min(values), max(values)))
    return low, high


def _is_categorical(sheet: Sheet, column: int, given: Domain) -> bool:
    """Text that differs in every run would explain anything, and so is no factor."""
    if given is not None:
        return isinstance(given, Choice)
    return not sheet.is_numeric(column) and len({cells[column] for _, cells in sheet.rows}) < len(sheet.rows)


def _runs(sheet: Sheet, domains: Mapping[int, Domain], responses: Mapping[str, int]) -> Runs:
    variables, columns = dict[str, Range | Choice](), dict[str, list[Any]]()
    for column, given in domains.items():
        name = sheet.header[column]
        if _is_categorical(sheet, column, given):
            columns[name] = [text_of(cells[column]) for _, cells in sheet.rows]
            if "" in columns[name]:
                raise StudyError("the value is missing", sheet.place(sheet.rows[columns[name].index("")], column))
            levels = list(map(str, given.values)) if isinstance(given, Choice) else list(dict.fromkeys(columns[name]))
            if len(levels) > MAX_LEVELS:
                raise StudyError(f"{quoted(name)} has {len(levels):,} values; a factor of text takes {MAX_LEVELS}")
            variables[name] = Choice(levels)
        else:
            columns[name] = [sheet.quantity(row, column)[0] for row in sheet.rows]
            low, high = _ends(given, columns[name])
            variables[name] = given if isinstance(given, Range) else Range(low=low, high=high)
    region, count = Region(variables), len(sheet.rows)
    points = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    observed = {name: np.array([sheet.quantity(row, at)[0] for row in sheet.rows]) for name, at in responses.items()}
    return Runs(region, region.rows(points, within=False), [0] * count, observed, range(count))


def _plan(sheet: Sheet, name: str, ranges: Mapping[int, Any], block: int | None) -> Plan:
    runs = np.array([[sheet.quantity(row, column)[0] for column in ranges] for row in sheet.rows])
    factors = []
    for (column, given), values in zip(ranges.items(), runs.T, strict=True):
        with at(f"column {quoted(sheet.header[column])}"):
            factors.append(
                factor(sheet.header[column], *_ends(given, values), isinstance(given, Range) and given.whole)
            )
    blocks = [] if block is None else [text_of(cells[block]) for _, cells in sheet.rows]
    if block is not None and "" in blocks:
        raise StudyError("the block is missing", sheet.place(sheet.rows[blocks.index("")], block))
    if len(set(blocks)) > MAX_BLOCKS or len(runs) < 2 + max(len(set(blocks)), 1):
        raise StudyError(f"a fit needs two runs more than it has blocks, at least 3, and at most {MAX_BLOCKS} blocks")
    return Plan(name, tuple(factors), runs, blocks=tuple(blocks))


def _predicted(
    sheet: Sheet, runs: Runs, response: str, metamodel: Any, goal: str | None, constraints: Constraints
) -> PredictedSurface:
    if goal is None:
        sheet.note("The least response was sought. For the greatest, give --goal max.")
    found = predicted_surface(runs, response, metamodel, goal or "min", constraints)
    return replace(found, notes=tuple(sheet.notes), remarks=tuple(sheet.warnings))


@takes_frames(table="runs")
def surface(
    table: str | PathLike[str],
    *,
    response: str,
    factors: Factors = (),
    integer: Sequence[str] | None = None,
    metamodel: Any = None,
    constraints: Constraints | None = None,
    block: str | None = None,
    all_terms: bool = False,
    linear: bool = False,
    p_enter: float = 0.25,
    p_leave: float | None = None,
    goal: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    whole: Sequence[str] = (),
) -> AnySurface:
    """Fit a response surface to a table with a row for each run, and find its best point.

    Parameters
    ----------
    table
        A CSV or XLSX file, or a DataFrame.
    response
        The column to fit.
    factors
        The columns of the factors, or a mapping of each to its `(low, high)`. A column of text is a categorical factor.
        Default: all other columns of numbers, coded by their least and greatest values.
    integer
        The factors that take integer values only. `whole` is its earlier name.
    metamodel
        As for `Runs.fit`. Default: a quadratic whose terms are chosen stepwise.
    constraints
        Maps other columns to the `(low, high)` within which the best point must keep their predictions.
    block
        A column of blocks, each of which gets an effect.
    all_terms
        Whether to fit every term, in place of the stepwise choice.
    linear
        Whether to leave out squares and products.
    p_enter, p_leave
        The p-values below which a term enters the stepwise fit, and above which it leaves.
    goal
        "min" or "max". Default: the way that the surface bends, if it has a top or a bottom.
    decimal, encoding
        As for `load`.

    Returns
    -------
    Surface or PredictedSurface
        The fit and its best point. It is a `Surface` for a polynomial in numbers with no constraints.
    """
    whole = either("whole", integer, whole)
    settings = MetamodelSettings(p_enter=p_enter, p_leave=max(p_enter, 0.25) if p_leave is None else p_leave)
    goal = None if goal is None else checks.one_of("goal", goal, GOALS)
    given = dict(factors) if isinstance(factors, Mapping) else dict.fromkeys(factors)
    constraints = constraints or {}
    if metamodel is not None and (all_terms or linear):
        raise StudyError("--all-terms and --linear choose the metamodel too; keep them or --metamodel")
    if metamodel in ("quadratic", "linear"):
        all_terms, linear = True, metamodel == "linear"
    names = [response, *given, *filter(None, [block])]
    with in_file(table):
        sheet = read_sheet(Path(table), lambda header: sum(bool(_matches(header, n)) for n in names), decimal, encoding)
        taken = [_column(sheet, name) for name in names]
        if len(set(taken)) < len(taken):
            raise StudyError("a column is named twice, as response, factor or block; name it once")
        keep_runs(sheet, taken[0])
        basis = Basis(method=[f"The {len(sheet.rows):,} runs were given as a table."], files=digests_of(table))
        ranges: dict[int, Any] = dict(zip(taken[1:], given.values(), strict=False))
        bounded = {name: _column(sheet, name) for name in constraints}
        if not ranges:
            others = [*taken, *bounded.values()]
            ranges = {_column(sheet, sheet.header[column]): None for column in factor_columns(sheet, others)}
        if not 1 <= len(ranges) <= (MAX_FACTORS if linear else MAX_QUADRATIC_FACTORS):
            limits = f"1 to {MAX_QUADRATIC_FACTORS}, or to {MAX_FACTORS} with --linear"
            raise StudyError(f"there are {len(ranges)} columns of numbers for factors; a fit takes {limits}")
        for column in (_column(sheet, name) for name in whole):
            if column not in ranges:
                raise StudyError(f"{quoted(sheet.header[column])} is named as an integer factor, but is not a factor")
            low, high = _ends(ranges[column], [sheet.quantity(row, column)[0] for row in sheet.rows])
            with at(f"column {quoted(sheet.header[column])}"):
                ranges[column] = Range(low=low, high=high, whole=True)
        numbers = [column for column, domain in ranges.items() if not _is_categorical(sheet, column, domain)]
        for column in (taken[0], *numbers):
            if len(units := {sheet.quantity(row, column)[1] for row in sheet.rows} - {""}) > 1:
                raise StudyError(
                    f"the cells have the units {' and '.join(sorted(units))}; use one",
                    sheet.place(sheet.rows[0], column)[1:],
                )
        is_polynomial = metamodel in (None, *POLYNOMIALS) and not any(getattr(one, "log", 0) for one in ranges.values())
        if len(numbers) < len(ranges) or constraints or not is_polynomial:
            if block or (p_enter, p_leave) != (0.25, None):
                cause = "--block, --p-enter and --p-leave are for a polynomial in numbers, with no limits"
                raise StudyError(f"{cause}; a block may be named as a factor")
            if metamodel is None:
                metamodel = "linear" if linear else "quadratic" if all_terms else "stepwise"
            runs = _runs(sheet, ranges, {response: taken[0], **bounded})
            return with_basis(_predicted(sheet, runs, response, metamodel, goal, constraints), basis)
        plan = _plan(sheet, Path(table).name, ranges, taken[-1] if block else None)
        observed = [sheet.quantity(row, taken[0])[0] for row in sheet.rows]
        checks.number(f"a value of {quoted(response)}", max(observed, key=abs))
    sheet.note_columns(
        [(taken[0], "response"), *((c, "factor") for c in ranges), *[(taken[-1], "block")] * bool(block)]
    )
    label = sheet.header[taken[0]]
    if label in ("log", "odds"):  # these would be taken for forms of an availability
        label = f"column {label}"
    if all_terms:
        model = polynomials.all_terms(plan, observed, response=label, linear=linear)
    else:
        model = polynomials.stepwise(
            plan, observed, p_enter=p_enter, p_leave=settings.p_leave, response=label, linear=linear
        )
        choice = f"Terms were chosen stepwise, entering at p = {p_enter:g} and leaving at p = {settings.p_leave:g}."
        basis = replace(basis, method=[*basis.method, choice])
    return with_basis(Surface(model=model, goal=goal, notes=tuple(sheet.notes), remarks=tuple(sheet.warnings)), basis)
