"""What causes the losses of an existing plant today, beside what still would after the recommended purchases."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simrap.results import breakdown, text
from simrap.results.evaluation import Evaluation
from simrap.results.importance import SHUTDOWNS, summed
from simrap.results.measure import UNKNOWN, Measure
from simrap.results.section import Section
from simrap.results.tabular import Table

_MOST_ROWS, _ROWS_SHOWN = 100, 10

Shares = dict[str, dict[str, float]]
"""By the kind of part, such as "Area", each part's share of the loss."""


def _shares_in_series(found: Evaluation) -> Shares:
    """Without importance, subsystems in series share the downtime as their logarithms of availability do.

    If they are independent, that is Shapley's value to the second order.
    """
    design = found.design
    if design.blocks or design.asked or design.shutdowns or design.flat.ties or not 0 < found.unavailability < 1:
        return {}
    whole = math.fsum(one.log_availability for one in found.subsystems)
    shares = {one.name: one.log_availability / whole for one in found.subsystems}
    by_area = summed((one.area or breakdown.NO_AREA, shares.get(one.name, 0.0)) for one in design.subsystems)
    return {"Area": by_area, "Subsystem": summed(shares.items())}


def _shares_of(found: Evaluation | None) -> Shares:
    if found is None:
        return {}
    if found.design._seeks_reliability:
        components = found.importance.components if found.importance else ()
        return {"Component": summed((text.within(c.subsystem, c.component), c.downtime_share) for c in components)}
    return breakdown.shares_by_kind(found) if found.importance else _shares_in_series(found)


def _loss(found: Evaluation) -> float:
    """That which the shares are shares of."""
    if found.mission and found.design._seeks_reliability:
        return found.mission.unavailability
    return (found.production or found).unavailability


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"


@dataclass(frozen=True)
class Part:
    """An area, a class, a subsystem, a component or a failure mode, with its part of the loss today and after."""

    name: str
    share: float
    loss: float
    share_after: float | None
    loss_after: float | None


@dataclass(frozen=True)
class TodayAndAfter:
    """`after` is None where nothing is bought, or the recommended design was not evaluated in detail."""

    measure: Measure
    today: Evaluation
    after: Evaluation | None

    @property
    def loss_name(self) -> str:
        return "hours of production lost a year" if self._is_of_production else self.measure.name

    @property
    def _is_of_production(self) -> bool:
        return bool(self.today.production) and not self.measure.study._seeks_reliability

    @property
    def _noun(self) -> str:
        return "lost production" if self._is_of_production else self.measure.noun

    @cached_property
    def parts(self) -> dict[str, list[Part]]:
        """By their kind, and today's worst first. A kind with one part says nothing, and is left out."""
        after, found = _shares_of(self.after), dict[str, list[Part]]()
        for kind, shares in _shares_of(self.today).items():
            if len(shares.keys() - {SHUTDOWNS}) < 2:
                continue
            found[kind] = []
            for name in dict.fromkeys([*shares, *after.get(kind, ())]):
                share, share_after, loss_after = shares.get(name, 0.0), None, None
                if self.after and after.get(kind):
                    share_after = after[kind].get(name, 0.0)
                    loss_after = share_after * _loss(self.after)
                found[kind].append(Part(name, share, share * _loss(self.today), share_after, loss_after))
        return found

    def _equipment(self, kind: str) -> list[Part]:
        return [part for part in self.parts.get(kind, ()) if part.name != SHUTDOWNS]

    def _has_a_worst(self, kind: str) -> bool:
        """It has none if most of the loss falls on equipment that was given no area, or no class."""
        parts = self._equipment(kind)
        return bool(parts and parts[0].share) and parts[0].name not in (breakdown.NO_AREA, breakdown.NO_CLASS)

    def sentences(self) -> list[str]:
        """The worst area, class and subsystem today, and then the worst of the first kind after the purchases."""
        smallest = "Subsystem" if "Subsystem" in self.parts else "Component"
        kinds = [kind for kind in ("Area", "Class", smallest) if self._has_a_worst(kind)]
        if not kinds:
            return []
        clauses: list[str] = []
        for kind in kinds:
            worst, whole = self._equipment(kind)[0], "" if clauses else f" of the {self._noun}"
            clauses.append(f"the worst {kind.lower()} is {worst.name} ({100 * worst.share:.0f} %{whole})")
        found = [f"Today {'; '.join(clauses)}."]
        left = max(self._equipment(kinds[0]), key=lambda part: part.share_after or 0.0)
        if left.share_after:
            found.append(
                f"After the recommended purchases the worst {kinds[0].lower()} is {left.name} "
                f"({100 * left.share_after:.0f} % of what is left)."
            )
        return found

    def _table(self, kind: str) -> Table:
        parts, number = self.parts[kind][:_MOST_ROWS], self.measure.number
        header = [kind, "Today: share", f"Today: {self.loss_name}"]
        rows = [[part.name, _percent(part.share), number(part.loss)] for part in parts]
        if parts[0].share_after is not None:
            header += ["Recommended: share", f"Recommended: {self.loss_name}"]
            for row, part in zip(rows, parts, strict=True):
                row += [_percent(part.share_after or 0.0), number(part.loss_after or 0.0)]
        return header, rows

    def _causes(self, found: Evaluation | None) -> dict[str, str]:
        """By its name, the loss that would go with each cause, such as waiting for a crew."""
        if found is None or found.importance is None:
            return {}
        cells, scale = {}, self.measure.scale
        for (name, *_), cause in zip(found.importance.cause_table()[1], found.importance.causes, strict=True):
            loss, margin = cause.unavailability, cause.margin
            if self._is_of_production:
                loss, margin = cause.production_loss or 0.0, cause.production_margin or 0.0
            cells[name] = text.with_margin(scale * loss, scale * margin)
        return cells

    def _cause_section(self) -> Section:
        columns = {f"Today: {self.loss_name}": self._causes(self.today)}
        if after := self._causes(self.after):
            columns[f"Recommended: {self.loss_name}"] = after
        names = dict.fromkeys(name for cells in columns.values() for name in cells) if self.today.importance else {}
        rows = [[name, *(cells.get(name, UNKNOWN) for cells in columns.values())] for name in names]
        note = "What would go if one cause did. Causes act together, so they need not add up."
        return Section("today-causes", "By cause", note=note, tables=[(["Cause", *columns], rows)])

    def _subsection(self, kind: str) -> Section:
        count = len(self.parts[kind])
        return Section(
            f"today-{kind.lower().replace(' ', '-')}",
            f"By {kind.lower()}",
            note=f"These are today's worst {_MOST_ROWS} of {count:,}." if count > _MOST_ROWS else "",
            tables=[self._table(kind)],
            rows_shown=_ROWS_SHOWN,
        )

    def _records(self) -> list[dict[str, Any]]:
        return [{"by": kind.lower(), **vars(part)} for kind, parts in self.parts.items() for part in parts[:_MOST_ROWS]]

    def section(self) -> Section:
        """The terminal has only the sentences. Components are left out where each subsystem has just one."""
        kinds = list(self.parts)
        if len(self.parts.get("Component", ())) == len(self.parts.get("Subsystem", ())):
            kinds = [kind for kind in kinds if kind != "Component"]
        sentences, note = self.sentences(), ""
        if self.today.importance is None:
            note = "The causes by class, component and failure mode need a simulation, which --no-validate leaves out."
        elif self.measure.study._seeks_reliability:
            note = "A share is what would go if the component never failed (Fussell-Vesely), so shares need not add up."
        return Section(
            "today",
            f"What causes the {self._noun} today",
            data={"baseline_causes": self._records()},
            sentences=sentences,
            note=note,
            subsections=[*map(self._subsection, kinds), self._cause_section()],
            printed="\n".join(map(text.printable, sentences)),
        )
