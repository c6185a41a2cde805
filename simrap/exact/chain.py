"""The Markov chain of a design whose times are all exponential: its states, and the rates between them.

Units of one type are alike, so a state counts them. Only the queues keep an order.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from simrap.model import Study

T = TypeVar("T")


class State(NamedTuple):
    running: tuple[int, ...]
    switching: tuple[int, ...]
    in_repair: tuple[int, ...]
    """These three have a count for each component type."""
    spares: tuple[tuple[int, ...], ...]
    """The types in each subsystem's queue of spares."""
    waiting: tuple[tuple[int, ...], ...]
    """The types in the queue for each subsystem's crews, and for the system's."""


def _with(items: tuple[T, ...], index: int, item: T) -> tuple[T, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _plus(counts: tuple[int, ...], kind: int, change: int) -> tuple[int, ...]:
    return _with(counts, kind, counts[kind] + change)


class Chain:
    def __init__(self, design: Study) -> None:
        self.design = design
        groups = design.subsystems
        self.components = [component for _, component in design.installed()]
        self.group = [i for i, subsystem in enumerate(groups) for _ in subsystem.installed]
        self.kinds = [slice(self.group.index(i), self.group.index(i) + len(s.installed)) for i, s in enumerate(groups)]
        self.active = [subsystem.running_units for subsystem in groups]
        self.pool = [len(groups) if design.shares_crews(groups[i]) else i for i in self.group]
        self.crews = [*(subsystem.own_crews for subsystem in groups), design.system.crews or 0]

    def new(self) -> State:
        none = (0,) * len(self.components)
        state = State(none, none, none, ((),) * len(self.kinds), ((),) * len(self.crews))
        for kind, component in enumerate(self.components):
            for _ in range(component.count or 0):
                state = self._enter_service(state, kind)
        return state

    def are_up(self, state: State) -> list[bool]:
        return [sum(state.running[kinds]) >= s.k for kinds, s in zip(self.kinds, self.design.subsystems, strict=True)]

    def _enter_service(self, state: State, kind: int) -> State:
        i = self.group[kind]
        if sum(state.running[self.kinds[i]]) + sum(state.switching[self.kinds[i]]) < self.active[i]:
            return state._replace(running=_plus(state.running, kind, 1))
        return state._replace(spares=_with(state.spares, i, (*state.spares[i], kind)))

    def _repair(self, state: State, kind: int) -> State:
        pool = self.pool[kind]
        if (
            sum(count for count, other in zip(state.in_repair, self.pool, strict=True) if other == pool)
            < self.crews[pool]
        ):
            return state._replace(in_repair=_plus(state.in_repair, kind, 1))
        return state._replace(waiting=_with(state.waiting, pool, (*state.waiting[pool], kind)))

    def _finish_repair(self, state: State, kind: int) -> State:
        state = state._replace(in_repair=_plus(state.in_repair, kind, -1))
        if queue := state.waiting[self.pool[kind]]:
            state = self._repair(state._replace(waiting=_with(state.waiting, self.pool[kind], queue[1:])), queue[0])
        return self._enter_service(state, kind)

    def _replace_unit(self, state: State, kind: int, rate: float) -> Iterator[tuple[State, float]]:
        """A unit goes to repair and the first spare is called. Switches that take no time may fail in a row."""
        i = self.group[kind]
        switch = self.design.subsystems[i].switch
        while rate > 0:
            state = self._repair(state, kind)
            if not state.spares[i]:
                yield state, rate
                return
            kind, state = state.spares[i][0], state._replace(spares=_with(state.spares, i, state.spares[i][1:]))
            if switch.time.mean > 0:
                yield state._replace(switching=_plus(state.switching, kind, 1)), rate
                return
            yield state._replace(running=_plus(state.running, kind, 1)), rate * switch.success
            rate *= 1 - switch.success

    def moves(self, state: State) -> Iterator[tuple[State, float]]:
        """Each state that can follow, with the rate, which may be 0."""
        are_up = self.are_up(state)
        line_stops = self.design.system.suspends and not all(are_up)
        ageing = [
            not line_stops and (up or not s.suspends) for up, s in zip(are_up, self.design.subsystems, strict=True)
        ]
        for kind, (component, i) in enumerate(zip(self.components, self.group, strict=True)):
            ttf, ttr = component.times
            if state.running[kind] and ageing[i]:
                failed = state._replace(running=_plus(state.running, kind, -1))
                yield from self._replace_unit(failed, kind, state.running[kind] / ttf.mean)
            if state.in_repair[kind]:
                yield self._finish_repair(state, kind), state.in_repair[kind] / ttr.mean
            if state.switching[kind]:
                switch = self.design.subsystems[i].switch
                rate = state.switching[kind] / switch.time.mean
                switched = state._replace(switching=_plus(state.switching, kind, -1))
                yield switched._replace(running=_plus(state.running, kind, 1)), rate * switch.success
                yield from self._replace_unit(switched, kind, rate * (1 - switch.success))
        for i, queue in enumerate(state.spares):
            for place, kind in enumerate(queue if ageing[i] else ()):
                if (life := self.components[kind].standby.ttf) is not None:
                    others = _with(state.spares, i, queue[:place] + queue[place + 1 :])
                    yield self._repair(state._replace(spares=others), kind), 1 / life.mean
