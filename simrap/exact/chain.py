"""The Markov chain of a design whose times are all exponential: its states, and the rates between them.

Units of one kind are alike, so a state counts them. Only the queues keep an order. A kind is a component type or,
where tests tell the units apart, one unit.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from simrap.core.arrays import Ints
from simrap.exact.timetable import Due
from simrap.model import Component, Study, Subsystem
from simrap.model.common_cause import Shock
from simrap.model.structure.gates import network_of
from simrap.model.structure.scale import CapacityScale

T = TypeVar("T")


class State(NamedTuple):
    running: tuple[int, ...]
    switching: tuple[int, ...]
    in_repair: tuple[int, ...]
    hidden: tuple[int, ...]
    """These four have a count for each kind."""
    spares: tuple[tuple[int, ...], ...]
    """The kinds in each subsystem's queue of spares; ~kind for one that has failed unnoticed."""
    waiting: tuple[tuple[int, ...], ...]
    """The kinds in the queue for each subsystem's crews, and for the system's."""
    stocks: tuple[tuple[int, tuple[int, ...]], ...]
    """For each: the parts on order, and the kinds that wait for one."""


Outcomes = Iterator[tuple[State, float]]


def _with(items: tuple[T, ...], index: int, item: T) -> tuple[T, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _plus(counts: tuple[int, ...], kind: int, change: int) -> tuple[int, ...]:
    return (*counts[:kind], counts[kind] + change, *counts[kind + 1 :])


def _kinds(subsystem: Subsystem) -> list[tuple[Component, int]]:
    """Each with its count."""
    is_staggered = any(test.staggered for test in subsystem.tests)
    if subsystem.is_periodic and (is_staggered or (subsystem.has_spares and len(subsystem.installed) > 1)):
        return [(component, 1) for component in subsystem.installed for _ in range(component.count or 0)]
    return [(component, component.count or 0) for component in subsystem.installed]


class Chain:
    def __init__(self, design: Study) -> None:
        self.design, groups = design, design.subsystems
        kinds = [_kinds(subsystem) for subsystem in groups]
        self.components, self.counts = zip(*itertools.chain(*kinds), strict=True)
        self.group = [i for i, some in enumerate(kinds) for _ in some]
        self.kinds = [slice(self.group.index(i), self.group.index(i) + len(some)) for i, some in enumerate(kinds)]
        self.active = [subsystem.running_units for subsystem in groups]
        self.pool = [len(groups) if design.shares_crews(groups[i]) else i for i in self.group]
        self.crews = [*(subsystem.own_crews for subsystem in groups), design.system.crews or 0]
        stocks = {stock.name: place for place, stock in enumerate(design.stocks)}
        self.stock = [stocks.get(component.stock) for component in self.components]
        self.lives = [c.times[0].mean * groups[i].stretch for c, i in zip(self.components, self.group, strict=True)]
        self._kind_of = [kind for kind, count in enumerate(self.counts) for _ in range(count)]
        self._costs = [component.repair_cost / component.times[1].mean for component in self.components]
        self.is_up = cache(self._is_up) if design.blocks else all

    def new(self) -> State:
        none, stocks = (0,) * len(self.components), ((0, ()),) * len(self.design.stocks)
        state = State(none, none, none, none, ((),) * len(self.kinds), ((),) * len(self.crews), stocks)
        for kind, count in enumerate(self.counts):
            for _ in range(count):
                state = self._enter_service(state, kind)
        return state

    def are_up(self, state: State) -> tuple[bool, ...]:
        groups = zip(self.kinds, self.design.subsystems, strict=True)
        return tuple([sum(state.running[kinds]) >= subsystem.k for kinds, subsystem in groups])

    def _is_up(self, are_up: tuple[bool, ...]) -> bool:
        return bool(network_of(self.design.layout).delivered(np.array([are_up], np.int64))[0])

    def _has_vacancy(self, state: State, i: int) -> bool:
        kinds = self.kinds[i]
        return sum(state.running[kinds] + state.switching[kinds] + state.hidden[kinds]) < self.active[i]

    def _enter_service(self, state: State, kind: int) -> State:
        if self._has_vacancy(state, i := self.group[kind]):
            return state._replace(running=_plus(state.running, kind, 1))
        return state._replace(spares=_with(state.spares, i, (*state.spares[i], kind)))

    def _fetch_part(self, state: State, kind: int) -> State:
        """A failure has been noticed."""
        if (stock := self.stock[kind]) is None:
            return self._repair(state, kind)
        on_order, short = state.stocks[stock]
        if on_order < self.design.stocks[stock].counts[0]:
            return self._repair(state._replace(stocks=_with(state.stocks, stock, (on_order + 1, short))), kind)
        return state._replace(stocks=_with(state.stocks, stock, (on_order + 1, (*short, kind))))

    def _deliver_part(self, state: State, stock: int) -> State:
        on_order, short = state.stocks[stock]
        state = state._replace(stocks=_with(state.stocks, stock, (on_order - 1, short[1:])))
        return self._repair(state, short[0]) if short else state

    def _repair(self, state: State, kind: int) -> State:
        pool = self.pool[kind]
        busy = sum(count for count, other in zip(state.in_repair, self.pool, strict=True) if other == pool)
        if busy < self.crews[pool]:
            return state._replace(in_repair=_plus(state.in_repair, kind, 1))
        return state._replace(waiting=_with(state.waiting, pool, (*state.waiting[pool], kind)))

    def _finish_repair(self, state: State, kind: int) -> State:
        state = state._replace(in_repair=_plus(state.in_repair, kind, -1))
        if queue := state.waiting[self.pool[kind]]:
            state = self._repair(state._replace(waiting=_with(state.waiting, self.pool[kind], queue[1:])), queue[0])
        return self._enter_service(state, kind)

    def _call_spare(self, state: State, i: int, weight: float) -> Outcomes:
        """Switches that take no time may fail in a row."""
        switch = self.design.subsystems[i].switch
        while weight > 0:
            if not state.spares[i]:
                yield state, weight
                return
            kind, state = state.spares[i][0], state._replace(spares=_with(state.spares, i, state.spares[i][1:]))
            if kind < 0:
                state = self._fetch_part(state, ~kind)
            elif switch.time.mean > 0:
                yield state._replace(switching=_plus(state.switching, kind, 1)), weight
                return
            else:
                yield state._replace(running=_plus(state.running, kind, 1)), weight * switch.success
                state, weight = self._repair(state, kind), weight * (1 - switch.success)

    def _fill_vacancies(self, state: State, groups: tuple[int, ...], weight: float) -> Outcomes:
        if (i := next((i for i in groups if state.spares[i] and self._has_vacancy(state, i)), None)) is None:
            yield state, weight
        else:
            for called, chance in self._call_spare(state, i, weight):
                yield from self._fill_vacancies(called, groups, chance)

    def _strike(self, state: State, kind: int, luck: float, spares: bool) -> State:
        component, i = self.components[kind], self.group[kind]
        unseen = state.running[kind] * (luck < component.hidden)
        noticed, queue = state.running[kind] - unseen + state.switching[kind], state.spares[i]
        if spares and luck < component.standby.hidden:
            queue = tuple(~kind if spare == kind else spare for spare in queue)
        elif spares:
            noticed, queue = noticed + queue.count(kind), tuple(spare for spare in queue if spare != kind)
        state = state._replace(
            running=_with(state.running, kind, 0),
            switching=_with(state.switching, kind, 0),
            hidden=_plus(state.hidden, kind, unseen),
            spares=_with(state.spares, i, queue),
        )
        for _ in range(noticed):
            state = self._fetch_part(state, kind)
        return state

    def _shock(self, state: State, shock: Shock, ageing: list[bool]) -> Outcomes:
        """One draw decides for all, so it only matters between which of their shares it falls."""
        kinds = [kind for kind, i in enumerate(self.group) if i in shock.places and ageing[i]]
        shares = {share for kind in kinds for c in [self.components[kind]] for share in (c.hidden, c.standby.hidden)}
        for low, high in itertools.pairwise(sorted({0.0, 1.0, *shares})):
            struck = state
            for kind in kinds:
                struck = self._strike(struck, kind, low, shock.spares)
            yield from self._fill_vacancies(struck, shock.places, (high - low) / shock.mean)

    def are_ready(self, state: State) -> tuple[bool, ...]:
        return self.are_up(state)

    def units_out(self, state: State) -> list[list[float]]:
        """For each installed type, and its one mode: how many units neither run nor stand by as sound spares."""
        out: dict[tuple[int, str], float] = {}
        for kind, (component, i) in enumerate(zip(self.components, self.group, strict=True)):
            working = state.running[kind] + state.spares[i].count(kind)
            out[i, component.name] = out.get((i, component.name), 0.0) + self.counts[kind] - working
        return [[many] for many in out.values()]

    def spending(self, state: State) -> float:
        return sum(count * cost for count, cost in zip(state.in_repair, self._costs, strict=True))

    def cost_of_open_repairs(self, state: State) -> float:
        """Of those that have begun, and have not ended."""
        return float(sum(count * one.repair_cost for count, one in zip(state.in_repair, self.components, strict=True)))

    def orders(self, state: State, stock: int) -> tuple[int, int]:
        """The parts on order, and the units that wait for one."""
        return state.stocks[stock][0], len(state.stocks[stock][1])

    def capacities(self, states: Sequence[State], scale: CapacityScale) -> Ints:
        """Of the running units of each subsystem."""
        running = np.array([state.running for state in states]) * list(map(scale.of, self.components))
        sums: Ints = np.add.reduceat(running, [kinds.start for kinds in self.kinds], axis=1)
        return sums

    def forget(self) -> None:
        """It keeps nothing of its states."""

    def jump(self, state: State, due: Due) -> Outcomes:
        """What the tests of one instant can lead to, with the chances."""
        outcomes = [(state, 1.0)]
        for kind in dict.fromkeys(self._kind_of[one.who] for one in due):
            outcomes = [(after, p * q) for before, p in outcomes for after, q in self._test(before, kind)]
        return iter(outcomes)

    def _test(self, state: State, kind: int) -> Outcomes:
        queue = state.spares[i := self.group[kind]]
        found = state.hidden[kind] + queue.count(~kind)
        others = tuple(spare for spare in queue if spare != ~kind)
        state = state._replace(hidden=_with(state.hidden, kind, 0), spares=_with(state.spares, i, others))
        for _ in range(found):
            state = self._fetch_part(state, kind)
        return self._fill_vacancies(state, (i,), 1.0)

    def _failures_of_spares(self, state: State, i: int) -> Outcomes:
        for place, kind in enumerate(queue := state.spares[i]):
            if kind >= 0 and (standby := self.components[kind].standby).ttf is not None:
                others = _with(state.spares, i, queue[:place] + queue[place + 1 :])
                yield self._fetch_part(state._replace(spares=others), kind), (1 - standby.hidden) / standby.ttf.mean
                if standby.hidden:
                    unseen = _with(state.spares, i, _with(queue, place, ~kind))
                    yield state._replace(spares=unseen), standby.hidden / standby.ttf.mean

    def moves(self, state: State) -> Outcomes:
        """Each state that can follow, with the rate, which may be 0."""
        are_up, design = self.are_up(state), self.design
        line_stops = design.system.suspends and not self.is_up(are_up)
        ageing = [not line_stops and (up or not s.suspends) for up, s in zip(are_up, design.subsystems, strict=True)]
        for kind, (component, i) in enumerate(zip(self.components, self.group, strict=True)):
            if state.running[kind] and ageing[i]:
                failed = state._replace(running=_plus(state.running, kind, -1))
                rate = state.running[kind] / self.lives[kind]
                yield from self._call_spare(self._fetch_part(failed, kind), i, rate * (1 - component.hidden))
                if component.hidden:
                    yield failed._replace(hidden=_plus(state.hidden, kind, 1)), rate * component.hidden
            if state.in_repair[kind]:
                yield self._finish_repair(state, kind), state.in_repair[kind] / component.times[1].mean
            if state.switching[kind]:
                switch = design.subsystems[i].switch
                rate = state.switching[kind] / switch.time.mean
                switched = state._replace(switching=_plus(state.switching, kind, -1))
                yield switched._replace(running=_plus(state.running, kind, 1)), rate * switch.success
                yield from self._call_spare(self._repair(switched, kind), i, rate * (1 - switch.success))
        for i, queue in enumerate(state.spares):
            if queue and ageing[i]:
                yield from self._failures_of_spares(state, i)
        for stock, (on_order, _) in enumerate(state.stocks):
            if on_order:
                yield self._deliver_part(state, stock), on_order / design.stocks[stock].lead_time.mean
        for shock in design.shocks:
            yield from self._shock(state, shock, ageing)
