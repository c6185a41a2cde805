"""The Markov chain of a design with assets. The kernel states the rules once, and is asked what each event leads to.

It runs here as plain Python, with time standing still at 0. Every time that it draws is 1, so nothing comes by itself.
A move sets one timer to 0, and lets all follow that takes no time. Each draw of a chance is tried both ways.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.compiled import load_fields, room_for_fields, save_fields
from simrap.core.seed import Seed
from simrap.exact.timetable import SHIFT_BEGINS, SHIFT_ENDS, STOP_BEGINS, TEST, Due
from simrap.model import Study
from simrap.model.structure.scale import CapacityScale
from simrap.simulation.kernel.calendar import Queue
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.spare_parts import Order
from simrap.simulation.plant import CALLED_OUT, IN_REPAIR, RUNNING, SOUND, SPARE, SWITCHING, UNNOTICED

_FOUND_AT = 2.0
"""A hidden failure's timer is set to this, plus the least coverage that finds it."""


class AssetState(NamedTuple):
    key: tuple[Any, ...]
    """All that decides the future. The other fields follow from it."""
    shares: tuple[float, ...]
    """Of its capacity, that each unit delivers."""
    are_up: tuple[bool, ...]
    are_ready: tuple[bool, ...]
    spending: float
    stocks: tuple[tuple[int, int], ...]
    """For each: the parts on order, and the jobs that wait for one."""
    crews: tuple[tuple[int, int, float], ...]
    """For each that has a name: the jobs that wait, those that it is at work on, and the rate at which they end."""


class _Script:
    """Which slice of [0, 1] each draw of a chance falls in, for one way that a move can go."""

    def __init__(self) -> None:
        self.choices: list[int] = []
        self.widths: list[int] = []
        self.chance = 1.0

    def draw(self, cuts: Sequence[float]) -> float:
        turn = len(self.widths)
        self.choices += [0] * (turn == len(self.choices))
        self.widths.append(len(cuts) - 1)
        low, high = cuts[self.choices[turn] : self.choices[turn] + 2]
        self.chance *= high - low
        return (low + high) / 2

    def turn_over(self) -> bool:
        """To the next way. False after the last."""
        while self.choices and self.choices[-1] + 1 == self.widths[len(self.choices) - 1]:
            self.choices.pop()
        self.widths, self.chance = [], 1.0
        if self.choices:
            self.choices[-1] += 1
        return bool(self.choices)


class _Given:
    """In place of `Draws`."""

    def __init__(self, draw: Callable[[], float], mean: float) -> None:
        self.next, self.mean = draw, mean


class _Hours(NamedTuple):
    """In place of a `ShiftClock`."""

    is_open: bool

    def until_open(self, now: float) -> float:
        return 0.0 if self.is_open else 1.0

    def time_for(self, work: float, now: float) -> float:
        return work


def _in_line(queue: Any) -> tuple[int, ...]:
    numbers, link = [], queue.behind
    while link is not queue:
        numbers.append(link.number)
        link = link.behind
    return tuple(numbers)


def _is_at_work(job: Any) -> bool:
    shift = job.roster and job.roster.shift
    return job.stage in (CALLED_OUT, IN_REPAIR) and (not shift or shift.is_open)


def _repair_rate(mode: Any) -> float:
    return float(1 / (mode.breakdown_times if mode.has_broken else mode.repair_times).mean)


def _fail(mode: Any) -> None:
    mode.onset.set(0.0)
    mode.asset.run_on(0.0)


class AssetChain:
    def __init__(self, design: Study) -> None:
        self.design, self._script = design, _Script()
        plant: Any = FastPlant(design, Seed(0), 0, False, True)
        self._plant, self._calendar, self._saved = plant, plant.calendar, dict[AssetState, Any]()
        self._modes = [mode for asset in plant.assets for mode in asset.modes]
        self._orders = [link for link in plant.calendar.links if isinstance(link, Order)]
        idle = [shelf.idle_orders for shelf in plant.shelves]
        queues = (link for link in plant.calendar.links if isinstance(link, Queue) and not isinstance(link, Monitor))
        self._queues = [queue for queue in queues if queue not in idle]
        self._named = [plant.site.rosters.get(crew.name) for crew in design.crews]
        self._stand_still()

    def _stand_still(self) -> None:
        subsystems, modes = self.design.subsystems, self._modes
        hidden = {share for mode in modes for share in (mode.hidden, mode.hidden_as_a_spare)}
        cuts = {"hiding": hidden, "coverages": {test.coverage for one in subsystems for test in one.tests}}
        for link in self._calendar.links:
            cuts["uniforms"] = {link.success} if hasattr(link, "success") else hidden
            for name, draws in [pair for pair in vars(link).items() if isinstance(pair[1], Draws)]:
                mean = draws.stream.distribution.mean * draws.stream.stretch
                draw = partial(self._script.draw, sorted({0.0, 1.0, *cuts[name]})) if name in cuts else None
                setattr(link, name, _Given(draw or partial(float, mean > 0), mean))
        for mode in modes:
            mode.tests = np.array([(test[0], _FOUND_AT + test[0], 1e9, 1.0) for test in mode.tests]).reshape(-1, 4)
        for roster in self._named:
            if roster and roster.shift:
                roster.shift = _Hours(roster.shift.until_open(0.0) == 0)

    def new(self) -> AssetState:
        self._plant.restart()
        return self._settled()

    def forget(self) -> None:
        """Once all states are known."""
        self._saved.clear()

    def _settled(self) -> AssetState:
        self._calendar.run(2**62, 0.0)
        if (state := self._state()) not in self._saved:
            save_fields(self._calendar.links, fields := room_for_fields(self._calendar.links))
            self._saved[state] = fields, [array.copy() for array in self._calendar.arrays]
        return state

    def _go_to(self, state: AssetState) -> None:
        fields, arrays = self._saved[state]
        load_fields(self._calendar.links, fields)
        for live, saved in zip(self._calendar.arrays, arrays, strict=True):
            live[:] = saved

    def _state(self) -> AssetState:
        plant, due_at = self._plant, self._calendar.due_at
        key = (
            *((one.role, one.role == SWITCHING and one.switchover.works) for one in plant.assets),
            *((m.stage, m.stops, m.has_broken, m.stage == UNNOTICED and due_at(m.place)) for m in self._modes),
            *map(_in_line, self._queues),
            *((one.is_on_duty, one.is_relieving) for block in plant.duty_blocks for one in block.members),
            *(one.is_on for one in plant.stoppages),
            *(one and one.shift for one in self._named),
        )
        busy = [mode for mode in self._modes if _is_at_work(mode)]
        ending = [(mode, _repair_rate(mode)) for mode in busy if mode.stage == IN_REPAIR]
        return AssetState(
            key,
            tuple(map(self._share, plant.assets, plant.slots)),
            tuple(not group.monitor.is_down for group in plant.groups),
            tuple(not monitor.is_down for monitor in plant.monitors[: len(plant.groups)]),
            sum(rate * (mode.breakdown_cost if mode.has_broken else mode.cost) for mode, rate in ending),
            tuple((shelf.size - shelf.parts, max(-shelf.parts, 0)) for shelf in plant.shelves),
            tuple(
                (one.jobs_waiting, sum(m.roster is one for m in busy), sum(r for m, r in ending if m.roster is one))
                if one
                else (0, 0, 0.0)
                for one in self._named
            ),
        )

    @staticmethod
    def _share(asset: Any, slot: Any) -> float:
        failed = (mode for mode, own in zip(slot.component.modes, asset.modes, strict=False) if own.stage != SOUND)
        return min((mode.runs_at or 0.0 for mode in failed), default=1.0) if asset.role == RUNNING else 0.0

    def _events(self) -> Iterator[tuple[Callable[[], None], float]]:
        """In the present state: how to bring each about, and its rate."""
        for asset in self._plant.assets:
            if asset.role == RUNNING and not asset.life.is_suspended():
                for mode in asset.modes:
                    if life := (mode.lives if mode.stage == SOUND else mode.breakdown_lives):
                        yield partial(_fail, mode), 1 / life.mean
            elif asset.role == SPARE and asset.spare_life.times and not asset.spare_life.is_suspended():
                yield partial(asset.spare_life.set, 0.0), 1 / asset.spare_life.times.mean
            elif asset.role == SWITCHING:
                yield partial(asset.switchover.set, 0.0), 1 / asset.switchover.times.mean
        for mode in filter(_is_at_work, self._modes):
            yield partial(mode.set, 0.0), _repair_rate(mode) if mode.stage == IN_REPAIR else 1 / mode.call_outs.mean
        for shelf, stock in zip(self._plant.shelves, self.design.stocks, strict=True):
            if sent := [
                one for one in self._orders if one.shelf is shelf and self._calendar.due_at(one.place) < math.inf
            ]:
                yield partial(sent[0].set, 0.0), len(sent) / stock.lead_time.mean
        for process in self._plant.shocks:
            yield partial(process.set, 0.0), 1 / process.times.mean

    def _outcomes(
        self, state: AssetState, bring_about: Callable[[], None], weight: float
    ) -> Iterator[tuple[AssetState, float]]:
        while True:
            self._go_to(state)
            bring_about()
            yield self._settled(), weight * self._script.chance
            if not self._script.turn_over():
                return

    def moves(self, state: AssetState) -> Iterator[tuple[AssetState, float]]:
        self._go_to(state)
        return itertools.chain.from_iterable(self._outcomes(state, *event) for event in list(self._events()))

    def _come(self, due: Due) -> None:
        for one in due:
            if one.kind in (SHIFT_ENDS, SHIFT_BEGINS):
                self._named[one.who].shift = _Hours(one.kind == SHIFT_BEGINS)
                self._named[one.who].set(0.0 if one.kind == SHIFT_BEGINS else 1.0)
            elif one.kind == TEST:
                for mode in self._plant.assets[one.who].modes:
                    if mode.stage == UNNOTICED and self._calendar.due_at(mode.place) <= _FOUND_AT + one.coverage:
                        mode.set(0.0)
            elif self._plant.stoppages[one.who].is_on != (one.kind == STOP_BEGINS):
                self._plant.stoppages[one.who].set(0.0)

    def jump(self, state: AssetState, due: Due) -> Iterator[tuple[AssetState, float]]:
        return self._outcomes(state, partial(self._come, due), 1.0)

    def are_up(self, state: AssetState) -> tuple[bool, ...]:
        return state.are_up

    def are_ready(self, state: AssetState) -> tuple[bool, ...]:
        return state.are_ready

    def units_out(self, state: AssetState) -> list[list[float]]:
        """For each installed type and mode: how many units neither run nor stand by. Modes that stop one share it."""
        roles, modes = iter(state.key), iter(state.key[len(self._plant.assets) :])
        found = []
        for _, component in self.design.installed():
            out = np.zeros(len(component.by_mode))
            for role, _ in itertools.islice(roles, component.count):
                stops = np.array([stops for _, stops, *_ in itertools.islice(modes, len(out))], float)
                if role not in (RUNNING, SPARE):
                    out += stops / stops.sum() if stops.any() else np.eye(len(out))[0]
            found.append(out.tolist())
        return found

    def spending(self, state: AssetState) -> float:
        return state.spending

    def cost_of_open_repairs(self, state: AssetState) -> float:
        """Of those that have begun, and have not ended."""
        stages = zip(self._modes, state.key[len(self._plant.assets) :], strict=False)
        in_repair = ((mode, has_broken) for mode, (stage, _, has_broken, _) in stages if stage == IN_REPAIR)
        return float(sum(mode.breakdown_cost if has_broken else mode.cost for mode, has_broken in in_repair))

    def orders(self, state: AssetState, stock: int) -> tuple[int, int]:
        return state.stocks[stock]

    def capacities(self, states: Sequence[AssetState], scale: CapacityScale) -> Ints:
        slots = self._plant.slots
        sizes = [
            [share and scale.of(slot.component, share) for slot, share in zip(slots, one.shares, strict=True)]
            for one in states
        ]
        counts = np.array([subsystem.units for subsystem in self.design.subsystems])
        return np.add.reduceat(np.array(sizes, np.int64), counts.cumsum() - counts, axis=1)


def rough_states(design: Study) -> float:
    """About how many there are: each unit's, and the orders in which they can wait."""
    each, waiting = 1.0, dict[str | int, int]()
    for place, subsystem in enumerate(design.subsystems):
        for component in subsystem.installed:
            stages, count = 1, component.count or 0
            for mode in component.by_mode:
                key, crew = design.crew_of(place, mode) or ("", None)
                stages += 1 + mode.may_hide + bool(mode.stock) + bool(crew and crew.call_out)
                if crew and crew.size:
                    waiting[key] = waiting.get(key, -crew.offers[0]) + count
            each *= float(stages) ** min(count, 50)
    return min(each, 1e30) * max((math.factorial(min(max(jobs - 1, 0), 20)) for jobs in waiting.values()), default=1)
