"""Stored runs and evaluations side by side, and what changed from each to the next."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simrap.model.plain import with_tables_for_infinity
from simrap.model.units import HOURS_A_YEAR
from simrap.model.variables import value_text
from simrap.results import text
from simrap.results.difference import Difference
from simrap.results.printout import Detail, Printed, Printout, table_detail
from simrap.results.tabular import Table
from simrap.search.comparing.decisions import Decision, decisions_of, purchases_in
from simrap.search.comparing.inputs import ChangedInput, changed_inputs, what_is_unknown
from simrap.search.comparing.stored import Fields, Stored, loss_of, margin_of, read_as_results, read_stored
from simrap.search.comparing.verdict import Verdict, verdict_on

_ROWS_KEPT = 6


def _of_a_run(summary: Fields) -> dict[str, str]:
    ratio = {"mean": 1, "worst": 1} if summary["optimal"] else (summary["shortfall"] or {}).get("ratio")
    events = summary.get("events", {}).get("search")
    return {
        "method": str(summary["method"]),
        "designs on the front": f"{len(summary['front']):,}",
        "proven optimal": "yes" if summary["optimal"] else "no",
        "downtime / least possible, on average": f"{ratio['mean']:,.3f}" if ratio else "-",
        "downtime / least possible, at worst": f"{ratio['worst']:,.3f}" if ratio else "-",
        "events simulated in the search": "-" if events is None else f"{events:,}",
    }


def _column(stored: Stored, prefix: str) -> dict[str, str]:
    design = stored.design
    lines = {"cost": text.amount_text(design["cost"])}
    if stored.fields.get("safety"):
        lines["PFDavg"] = text.rounded_text(design["unavailability"])
    elif design["unavailability"] is not None:
        lines["hours down a year"] = text.hours_text(design["unavailability"])
    if "reliability" in design:
        lines["reliability"] = text.availability_text(design["reliability"], design["unreliability"])
    if (delivered := design.get("production_availability")) is not None:
        lines["production efficiency"] = text.percent_text(delivered)
    if design.get("life_cycle_cost") is not None:
        lines["life-cycle cost"] = text.money_text(design["life_cycle_cost"])
    how = _of_a_run(stored.fields) if stored.is_run else {"method": str(design["by"])}
    return how | {prefix + line: cell for line, cell in lines.items()}


def _side_by_side(results: Sequence[Stored]) -> Table:
    columns, prefix = [], "recommended: " if all(one.is_run for one in results) else ""
    for one in results:
        with read_as_results(one.path):
            columns.append(_column(one, prefix))
    lines = dict.fromkeys(line for column in sorted(columns, key=len, reverse=True) for line in column)
    rows = [[line, *(column.get(line, "-") for column in columns)] for line in lines]
    return ["", *(str(one.path) for one in results)], rows


def _purchase_text(decision: Decision, summary: Fields, purchases: dict[Decision, Any], existing: Any) -> str:
    if decision not in purchases:
        return "none" if decision.key == "count" else "not taken" if decision.key == "option" else "as it is"
    value = purchases[decision]
    if decision.key == "count" and summary.get("baseline"):
        added = value - (existing or 0)
        return f"add {added}" if added > 0 else f"take out {-added}"
    return "taken" if value is True else value_text(math.inf if value is None else value)


def _changed_purchases(earlier: Fields, later: Fields) -> list[list[str]]:
    runs = [(one, purchases_in(one), decisions_of(one.get("baseline"))) for one in (earlier, later)]
    rows = []
    for decision in runs[0][1] | runs[1][1]:
        before, after = (_purchase_text(decision, one, own, existing.get(decision)) for one, own, existing in runs)
        if before != after:
            rows.append([decision.words, before, after])
    return rows


def _change_in_reliability(earlier: Fields, later: Fields) -> str:
    if not all("reliability" in one for one in (earlier, later)):
        return "Only one of the two has a reliability, and that one has no steady state."
    before, after = (text.availability_text(one["reliability"], one["unreliability"]) for one in (earlier, later))
    return (
        f"The reliability stays at {after}." if before == after else f"The reliability goes from {before} to {after}."
    )


def _change_in_pfd(earlier: Fields, later: Fields) -> str:
    def in_words(one: Fields) -> str:
        band = f"SIL {one['safety']['sil']}" if one["safety"]["sil"] else "no SIL"
        return f"{text.with_margin(one['unavailability'], margin_of(one, of_production=False))} ({band})"

    before, after = in_words(earlier), in_words(later)
    return f"The PFDavg stays at {after}." if before == after else f"The PFDavg goes from {before} to {after}."


def _change_in_downtime(earlier: Fields, later: Fields) -> str:
    """The two were estimated apart, so their margins add as independent ones."""
    if None in (earlier["unavailability"], later["unavailability"]):
        return _change_in_reliability(earlier, later)
    if earlier.get("safety") and later.get("safety"):
        return _change_in_pfd(earlier, later)
    of_production = all(one.get("production_availability") is not None for one in (earlier, later))
    before, after = (HOURS_A_YEAR * loss_of(one, of_production=of_production) for one in (earlier, later))
    margin = HOURS_A_YEAR * math.hypot(*(margin_of(one, of_production=of_production) for one in (earlier, later)))
    change = Difference(after - before, after - before - margin, after - before + margin)
    subject = f"The hours {'of production lost' if of_production else 'down'} a year"
    if math.isclose(before, after, rel_tol=1e-9):
        return f"{subject} stay at {text.rounded_text(after)}."
    words = f"{subject} go from {text.rounded_text(before)} to {text.rounded_text(after)}: {change.value_text}"
    if not margin:
        return f"{words}."
    return f"{words} (95 % interval {change.interval_text}){', which is within noise' * change.is_noise}."


@dataclass(frozen=True, kw_only=True)
class Revisit:
    """What changed from one result to the next."""

    earlier: str
    later: str
    inputs: Sequence[ChangedInput]
    unknown: str
    """In words, what an earlier release did not store."""
    purchases: Sequence[Sequence[str]]
    verdict: Verdict

    def to_dict(self) -> dict[str, Any]:
        inputs = [{"what": one.path, "from": one.before, "to": one.after} for one in self.inputs]
        return {
            "earlier": self.earlier,
            "later": self.later,
            "inputs": with_tables_for_infinity(inputs),
            "unknown": self.unknown or None,
            "purchases": [dict(zip(("what", "from", "to"), row, strict=True)) for row in self.purchases],
            "stands": self.verdict.stands,
            "kept": self.verdict.kept and self.verdict.kept.to_dict(),
            "finding": self.verdict.sentence,
        }

    def _table(self, heading: str, rows: Sequence[Sequence[str]]) -> Detail:
        table = [heading, self.earlier, self.later], list(map(list, rows))
        return table_detail(f"every {heading}", table, rows_kept=_ROWS_KEPT)

    def _parts(self) -> tuple[str | Detail, ...]:
        return (
            text.printable(self.verdict.sentence),
            self._table("input that changed", [one.cells() for one in self.inputs]),
            text.printable(self.unknown or ("" if self.inputs else "No input has changed.")),
            self._table("purchase that changed", self.purchases),
        )


def _revisit(earlier: Stored, later: Stored) -> Revisit:
    are_runs = earlier.is_run and later.is_run
    with read_as_results(earlier.path, later.path):
        if are_runs:
            verdict = verdict_on(earlier, later)
        else:
            verdict = Verdict(None, _change_in_downtime(earlier.design, later.design))
        return Revisit(
            earlier=str(earlier.path),
            later=str(later.path),
            inputs=changed_inputs(earlier, later),
            unknown=what_is_unknown(earlier, later),
            purchases=_changed_purchases(earlier.fields, later.fields) if are_runs else [],
            verdict=verdict,
        )


@dataclass(frozen=True)
class SideBySide(Printed):
    table: Table
    revisits: Sequence[Revisit]

    def to_dict(self) -> dict[str, Any]:
        return {"changes": [one.to_dict() for one in self.revisits]}

    def _printout(self) -> Printout:
        parts: list[str | Detail] = []
        for one in self.revisits:
            parts += [text.printable(f"From {one.earlier} to {one.later}:")] if len(self.revisits) > 1 else []
            parts += one._parts()
        return Printout(*parts, text.table_text(*self.table))


def compare_folders(paths: Sequence[Path]) -> SideBySide:
    """Each is a folder, a summary.json or an evaluation.json. The earliest comes first."""
    results = list(map(read_stored, paths))
    return SideBySide(_side_by_side(results), list(itertools.starmap(_revisit, itertools.pairwise(results))))
