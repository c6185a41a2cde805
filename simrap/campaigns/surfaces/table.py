"""A table of runs, read like any other sheet and fitted."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from simrap import metamodel
from simrap.campaigns.surfaces.factors import factor_columns
from simrap.campaigns.surfaces.rows import keep_runs
from simrap.core import checks
from simrap.core.errors import StudyError, at, in_file, quoted, suggestion
from simrap.io.frames import takes_frames
from simrap.io.sheets.finding import read_sheet
from simrap.io.sheets.table import Sheet, text_of
from simrap.metamodel.plan import Plan, factor
from simrap.model import MetamodelSettings
from simrap.model.units import plain, splits
from simrap.results.surface import GOALS, Surface

MAX_FACTORS, MAX_QUADRATIC_FACTORS, MAX_BLOCKS = 100, 20, 200
_DESIGN_EXPERT = re.compile(r"^(?:[A-Z]|R\d+) ?: ?")

Factors = Mapping[str, tuple[float, float] | None] | Sequence[str]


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


def _plan(sheet: Sheet, name: str, ranges: Mapping[int, tuple[float, float] | None], block: int | None) -> Plan:
    runs = np.array([[sheet.quantity(row, column)[0] for column in ranges] for row in sheet.rows])
    factors = []
    for (column, given), values in zip(ranges.items(), runs.T, strict=True):
        with at(f"column {quoted(sheet.header[column])}"):
            low, high = (checks.number("a value", end) for end in given or (values.min(), values.max()))
            factors.append(factor(sheet.header[column], low, high))
    blocks = [] if block is None else [text_of(cells[block]) for _, cells in sheet.rows]
    if block is not None and "" in blocks:
        raise StudyError("the block is missing", sheet.place(sheet.rows[blocks.index("")], block))
    if len(set(blocks)) > MAX_BLOCKS or len(runs) < 2 + max(len(set(blocks)), 1):
        raise StudyError(f"a fit needs two runs more than it has blocks, at least 3, and at most {MAX_BLOCKS} blocks")
    return Plan(name, tuple(factors), runs, blocks=tuple(blocks))


@takes_frames(table="runs")
def surface(
    table: str | PathLike[str],
    *,
    response: str,
    factors: Factors = (),
    block: str | None = None,
    all_terms: bool = False,
    linear: bool = False,
    p_enter: float = 0.25,
    p_leave: float | None = None,
    goal: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Surface:
    """Fit a quadratic to a CSV or XLSX table with one row a run.

    `factors` names columns, or maps them to `(low, high)`. Default: all other columns of numbers, coded by their least
    and greatest values. Terms are chosen stepwise, unless `all_terms`; `linear` offers no squares or products.
    """
    settings = MetamodelSettings(p_enter=p_enter, p_leave=max(p_enter, 0.25) if p_leave is None else p_leave)
    goal = None if goal is None else checks.one_of("goal", goal, GOALS)
    given = dict(factors) if isinstance(factors, Mapping) else dict.fromkeys(factors)
    names = [response, *given, *filter(None, [block])]
    with in_file(table):
        sheet = read_sheet(Path(table), lambda header: sum(bool(_matches(header, n)) for n in names), decimal, encoding)
        taken = [_column(sheet, name) for name in names]
        if len(set(taken)) < len(taken):
            raise StudyError("a column is named twice, as response, factor or block; name it once")
        keep_runs(sheet, taken[0])
        ranges = dict(zip(taken[1:], given.values(), strict=False))
        if not ranges:
            ranges = {_column(sheet, sheet.header[column]): None for column in factor_columns(sheet, taken)}
        if not 1 <= len(ranges) <= (MAX_FACTORS if linear else MAX_QUADRATIC_FACTORS):
            limits = f"1 to {MAX_QUADRATIC_FACTORS}, or to {MAX_FACTORS} with --linear"
            raise StudyError(f"there are {len(ranges)} columns of numbers for factors; a fit takes {limits}")
        for column in (taken[0], *ranges):
            if len(units := {sheet.quantity(row, column)[1] for row in sheet.rows} - {""}) > 1:
                raise StudyError(
                    f"the cells have the units {' and '.join(sorted(units))}; use one",
                    sheet.place(sheet.rows[0], column)[1:],
                )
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
        model = metamodel.all_terms(plan, observed, response=label, linear=linear)
    else:
        model = metamodel.stepwise(
            plan, observed, p_enter=p_enter, p_leave=settings.p_leave, response=label, linear=linear
        )
    return Surface(model=model, goal=goal, notes=tuple(sheet.notes), remarks=tuple(sheet.warnings))
