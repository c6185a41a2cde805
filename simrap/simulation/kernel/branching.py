"""Splitting for any rules: the history branches off at forced faults, and comes back to where it was.

The level rises by one at each fault, and falls to the number of open faults once the plant has settled. The trunk
counts the time at the usual level and below. Each branch counts the time at its own level, until the plant falls below
that. The deepest also count all above, so no time is left out and none is counted twice.

Where `m` faults of a kind are to be expected, `m / w` branches of the weight `w` start on average. Any `w` gives an
estimate without bias, and the guide chooses it for each situation so that the variance is small.

In a mission every trunk begins new, and a history ends at its first outage, which is then its whole loss.
"""

from __future__ import annotations

from math import inf

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import Borrowed, FloatRows, by_handle, compiled, entry, nogil, step
from simrap.core.seed import Seed
from simrap.model import Distribution, Study
from simrap.model.distributions import Uniform, distribution
from simrap.simulation.guide import CHANCES_OF_STRATA, DEEPEST, STRATA, Guide, mark_of
from simrap.simulation.kernel.calendar import Calendar, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.hazards import Hazard, hazards_of
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.outlook import Outlook
from simrap.simulation.kernel.recorder import FastRecorder
from simrap.simulation.kernel.situations import Situations
from simrap.simulation.kernel.snapshots import Snapshot
from simrap.simulation.streams import Stream

_WIDTH_OF_A_STRATUM = 1.3862943611198906
"""In cumulative hazard: ln 4."""
_LONGEST_AFTERMATH = 200
"""Events for which a plant that has not settled may keep its level."""


@compiled
class Brancher:
    """Its tables have a row for each depth, the trunk first."""

    recorder: FastRecorder
    """If it has room, it gets each spell that counts, at its weight."""
    plant: FastPlant
    calendar: Calendar
    outlook: Outlook
    hazards: list[Hazard]
    snapshots: list[Snapshot]
    own_calendar: Calendar
    uniforms: Draws
    exponentials: Draws
    situations: Situations
    mission_time: float
    """Infinite in the steady state."""
    usual: int = 0
    deepest: int = 0
    notice: float = 0.0
    worth_of_production: float = 0.0
    """These four are those of the guide."""
    chances_of_strata: Floats
    mark_of_notice: int
    width: int
    before: FloatRows
    totals: FloatRows
    unweighted: FloatRows
    """Columns for each monitor's loss and for the planned downtime, then for their outages, and last for the planned
    part of the production lost."""
    values: Floats
    """Of the branch under way: its own unplanned loss, and what is to be expected of the faults that may befall it."""
    failed: FloatRows
    """In a mission: the weight and the number of the histories that ended in an outage which counts."""
    reaches: Floats
    """How many times the longest outage the open jobs still last, and so a fault may cost."""
    rings: Ints
    rings_left: int
    """Once they are spent, no more branches start. Only a pilot, which enters no result, has such a limit."""

    def __init__(self, design: Study, seed: Seed, mission_time: float = inf) -> None:
        self.recorder, self.mission_time = FastRecorder(design, seed.child(0)), mission_time
        self.plant, self.calendar, self.snapshots = self.recorder.plant, self.recorder.calendar, []
        self.outlook, self.hazards = Outlook(self.plant), hazards_of(self.plant, design)
        self.own_calendar, self.chances_of_strata = Calendar(), CHANCES_OF_STRATA
        self.uniforms = self._own_draws(Uniform(0.0, 1.0), seed.child(1))
        self.exponentials = self._own_draws(distribution("exponential", mean=1.0), seed.child(2))
        self.own_calendar.new_place()
        self.own_calendar.close()
        self.mark_of_notice = mark_of("notice")
        self.width, (self.values, self.reaches) = len(self.plant.monitors) + 1, np.zeros((2, DEEPEST + 1))

    def _own_draws(self, of: Distribution, seed: Seed) -> Draws:
        return Draws(self.own_calendar, Stream(of, seed.generator(), 0, 8192))

    def usual_level(self, events: int) -> int:
        """The commonest over the next so many events."""
        times = np.zeros(2 * len(self.outlook.failure_modes) + len(self.plant.shelves) + 1)
        for _ in range(events):
            level, began = self.outlook.open_faults(), self.calendar.now
            self.plant.advance(self.calendar.events + 1)
            times[level] += self.calendar.now - began
        return int(times.argmax())

    def follow_guide(self, guide: Guide, events: int, most_rings: int = 2**62) -> None:
        """For about so many events of the trunk in all."""
        self.situations, self.usual, self.deepest = Situations(guide, events), guide.usual, guide.deepest
        self.notice, self.worth_of_production = guide.notice, guide.worth_of_production
        self.outlook.longest_outage = guide.longest_outage
        self.rings_left = most_rings
        self.outlook.look_at(the_whole_plant=guide.sees_the_whole_plant)
        self.snapshots += [Snapshot(self.calendar) for _ in range(guide.deepest - len(self.snapshots))]

    def _run_a_trunk(self, level: int, events: int, period: float) -> None:
        with nogil:
            self._follow(0, 1.0, level, events, period)
        self.plant.check()
        if self.own_calendar.error is not None:
            raise self.own_calendar.error

    def explore(self, events: int, period: float) -> None:
        """Follow the trunk for so many events, and on to a multiple of `period`."""
        self.before, self.totals, self.unweighted = np.zeros((3, self.deepest + 1, 2 * self.width + 1))
        self.rings = np.zeros(self.deepest + 1, np.int64)
        self._run_a_trunk(self.outlook.open_faults(), events, period)

    def fly(self, missions: int) -> None:
        """Follow so many trunks from new."""
        self.failed, self.rings = np.zeros((self.deepest + 1, 2)), np.zeros(self.deepest + 1, np.int64)
        for _ in range(missions):
            self._run_a_trunk(0, 0, 0.0)
            self.plant.restart()

    @step
    def _add(self, depth: int, column: int, value: float, weight: float) -> float:
        growth: float = value - self.before[depth, column]
        self.before[depth, column] = value
        if weight == 0:
            return 0.0
        self.totals[depth, column] += weight * growth
        self.unweighted[depth, column] += growth
        return growth

    @step
    def _tally(self, depth: int, weight: float) -> None:
        """All since the last tally at this depth. With a weight of 0, that is passed over."""
        down: float = 0.0
        lost: float = 0.0
        for n in range(self.width - 1):
            lost, down = down, self._add(depth, n, self.plant.total(n), weight)
            self._add(depth, self.width + n, entry(Monitor, self.plant.monitors, n).outages, weight)
        if self.plant.planned is not None:
            down -= self._add(depth, self.width - 1, self.plant.planned.loss_so_far(), weight)
            self._add(depth, 2 * self.width - 1, self.plant.planned.outages, weight)
            lost -= self._add(depth, 2 * self.width, self.plant.planned_loss(), weight)
        self.values[depth] += max(down, 0.0) + self.worth_of_production * max(lost, 0.0)

    @step
    def _ring_next(self, depth: int) -> int:
        """Gives 1 if that was a fault that can be forced."""
        is_a_fault: bool = False
        for n in range(len(self.hazards)):
            is_a_fault |= entry(Hazard, self.hazards, n).comes_next()
        self.calendar.now = self.calendar.next_time()
        self.rings[depth] += 1
        self.rings_left -= 1
        return by_handle(Timer, self.calendar.links, self.calendar.tree[3]).ring(self.calendar.now) and is_a_fault

    @step
    def _follow(self, depth: int, weight: float, level: int, events: int, period: float) -> None:
        own: int = self.usual + depth
        counts: bool = False
        aftermath: int = 0
        until: float = self.mission_time
        while self.calendar.error is None and self.own_calendar.error is None:
            now: float = self.calendar.now
            if depth == 0 and self.rings[0] >= events and until == inf:
                until = (now // period + 1) * period if period else now
            end: float = min(self.calendar.next_time(), until)
            if end > now and level > 0:
                faults: int = self.outlook.open_faults()
                is_held: bool = faults < level and aftermath < _LONGEST_AFTERMATH and self.outlook.is_unsettled()
                level, aftermath = level if is_held else min(level, faults), aftermath + is_held
            if end == inf or (depth and level < own):
                break
            if end > now and self.mission_time < inf and self.plant.rate(self.width - 2) > 0:
                if level <= own or depth == self.deepest:
                    self._fail_the_mission(depth, weight)
                break
            if self.mission_time == inf and counts != (level <= own or depth == self.deepest):
                self._tally(depth, weight * counts)
                counts = not counts
            self.recorder.write_spell(counts * weight * (end - now))
            if level == own and depth < self.deepest and self.rings_left > 0 and (end > now or end < until):
                self._branch_in_a_spell(depth, weight, now, end)
            if end == until:
                self.calendar.now = end
                break
            if self._ring_next(depth):
                level, aftermath = level + 1, 0
        if counts:
            self._tally(depth, weight)

    @step
    def _fail_the_mission(self, depth: int, weight: float) -> None:
        self.failed[depth, 0] += weight
        self.failed[depth, 1] += 1
        self.values[depth] += 1

    @step
    def _branch_in_a_spell(self, depth: int, weight: float, now: float, end: float) -> None:
        """The situation is another shortly before a planned stop, and again if the open jobs last until then."""
        jobs_end: float = self.outlook.first_job_ends()
        stop: float = self.outlook.next_planned_stop(now)
        self.outlook.write_marks(depth, jobs_end - now, now)
        self.reaches[depth] = max((jobs_end - now) / self.outlook.longest_outage, 1.0) if jobs_end < inf else 1.0
        if stop < jobs_end < inf:
            self._branch(depth, weight, now, end, 2 * self.mark_of_notice)
            return
        near: float = min(max(stop - self.notice, now), end)
        if near > now or near == end:
            self._branch(depth, weight, now, near, 0)
        if near < end:
            self._branch(depth, weight, near, end, self.mark_of_notice)

    @step
    def _branch(self, depth: int, weight: float, start: float, end: float, mark: int) -> None:
        """One uniform draw decides for all hazards: a branch starts each time that their credit passes 1."""
        credit: float = self.uniforms.next()
        is_saved: bool = False
        for n in range(len(self.hazards)):
            hazard_seen: Borrowed[Hazard] = entry(Hazard, self.hazards, n)
            faults: float = hazard_seen.expected(start, end)
            if faults <= 0:
                continue
            key: int = mark + hazard_seen.mark + self.outlook.marks[depth, self.outlook.regions[hazard_seen.home]]
            if not self.situations.has_room_for(key):
                key = hazard_seen.mark - (depth + 1) * self.outlook.of_a_depth
            row: int = self.situations.row_of(key, self.reaches[depth])
            each: float = self.situations.weight_of_a_branch(row, weight * faults, self.reaches[depth])
            credit += weight * faults / each
            while credit >= 1:
                credit -= 1
                if not is_saved:
                    entry(Snapshot, self.snapshots, depth).remember()
                is_saved = True
                self._follow_a_branch(depth + 1, n, row, each, start, end)
                entry(Snapshot, self.snapshots, depth).go_back()
            self.values[depth] += faults * self.situations.mean_value(row)

    @step
    def _follow_a_branch(self, depth: int, number: int, row: int, weight: float, start: float, end: float) -> None:
        """Its repair is drawn from a stratum that the guide chooses, and its weight makes up for that choice."""
        forced: Borrowed[Hazard] = entry(Hazard, self.hazards, number)
        forced.force(start, end, self.uniforms.next())
        stratum: int = 0
        likelihood: float = 1.0
        if forced.repair_by_hazard is not None:
            stratum = self.situations.stratum_at(row, self.uniforms.next())
            likelihood = self.chances_of_strata[stratum] / self.situations.tilt(row, stratum)
            within: float = self.exponentials.next()
            if stratum < STRATA - 1:
                within = within % _WIDTH_OF_A_STRATUM
            forced.fix_the_repair(stratum * _WIDTH_OF_A_STRATUM + within)
        rings_before: int = self.rings[depth]
        self.values[depth] = 0.0
        self._follow(depth, weight * likelihood, self.usual + depth - 1 + self._ring_next(depth), 0, 0.0)
        self.situations.note(row, stratum, self.values[depth], likelihood, self.rings[depth] - rings_before)
