"""The results of one design that is judged by its mission."""

from dataclasses import dataclass
from typing import Any

from simrap.results import money, text
from simrap.results.evaluation import Evaluation
from simrap.results.importance import importance_section
from simrap.results.mission import (
    STEADY_STATE,
    Mission,
    mission_words,
    reliability_cells,
    reliability_dict,
    reliability_text,
)
from simrap.results.printout import Printed, Printout, section_detail, table_detail
from simrap.results.section import Section
from simrap.results.tabular import Table

_PARTS_KEPT = 5


@dataclass(frozen=True, kw_only=True, repr=False)
class MissionEvaluation(Evaluation):
    """Its importance and its uncertainty are those of the reliability.

    Without a steady state, `availability` and `unavailability` only repeat the mission's, and no output has them.
    """

    has_steady_state: bool = False

    @property
    def _own_mission(self) -> Mission:
        assert self.mission is not None
        return self.mission

    @property
    def finding(self) -> str:
        line = f"The reliability over {mission_words(self.design)} is {reliability_text(self._own_mission)}"
        return line + (f", with {'; '.join(map(str, self.design.taken))}." if self.design.taken else ".")

    def _sections(self) -> list[Section]:
        """Without a steady state, the fields of its sections are None."""
        sections = super()._sections()
        kept = {"importance", *(section.key for section in self._outlook_sections())}
        if self.has_steady_state:
            return sections
        return [one if one.key in kept else Section(one.key, data=dict.fromkeys(one.data)) for one in sections]

    def _results_dict(self) -> dict[str, Any]:
        found = super()._results_dict()
        return found if self.has_steady_state else found | dict.fromkeys(STEADY_STATE)

    def table(self) -> Table:
        """A row for each part that a formula has solved, and a last one, with no name, for the system."""
        mission = self._own_mission
        system = {"part": None, **reliability_cells(reliability_dict(mission)), "method": mission.method}
        parts = [dict.fromkeys(system) | vars(one) | {"part": one.name} for one in mission.parts]
        return list(system), [[row[key] for key in system] for row in (*parts, system)]

    def _steady_state(self) -> Section:
        if not self.has_steady_state:
            return Section("outages")
        return Section("outages", "The steady state", sentences=[self._totals()], tables=[self.readable()])

    def _page_sections(self) -> list[Section]:
        mission, *others = self._outlook_sections()
        bottleneck = [self.importance.bottleneck] if self.importance and self.importance.bottleneck else []
        parts = importance_section(self.importance).subsections
        importance = Section("importance", "What the mission depends on", sentences=bottleneck, subsections=parts)
        return [mission, importance, self._steady_state(), *(section for section in others if section.title)]

    def _printout(self) -> Printout:
        design, mission = self.design, self._own_mission
        amounts = [f"cost {money.priced(design, self.cost)}"] if self.cost else []
        amounts += [f"{name} {text.amount_text(use)}" for name, use in self.uses.items()]
        amounts += [f"with {'; '.join(map(str, design.taken))}"] if design.taken else []
        headline = f"{design.name}: reliability {reliability_text(mission)} over {mission_words(design)}, {mission.how}"
        totals = "; ".join(
            [f"The chance of an outage within it is {text.rounded_text(mission.unavailability)}", *amounts]
        )
        return Printout(
            f"{text.printable(headline)}\n{text.printable(totals)}",
            table_detail("all parts", mission.table(), rows_kept=_PARTS_KEPT),
            self.importance.bottleneck if self.importance else "",
            *(self.importance._details() if self.importance else []),
            section_detail("the steady state by subsystem", self._steady_state()),
            money.life_cycle_text(design, self.life_cycle),
            "\n".join(filter(None, map(str, self._outlook_sections()[1:]))),
            notes=design.notes,
            warnings=self.warnings,
        )

    __repr__ = Printed.__str__
