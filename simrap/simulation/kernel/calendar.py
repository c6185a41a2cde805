"""Timers, the calendar that rings them in turn, and the queues in which they wait.

A tournament tree over the places knows the earliest timer. Setting one replays the matches from its leaf to the root.
That takes log n steps with no branch to mispredict, and moves or cancels in place. Of equal times the first place wins.
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from simrap.compiled import bits_of, compiled, entry, float_of, step
from simrap.structure.gates import Ints


@compiled
class Calendar:
    links: list[Link]
    draws: list[Any]
    places: int = 0
    leaves: int = 0
    tree: Ints
    """Two numbers for each node: the bits of a time, and the number of the timer that is due then."""
    now: float = 0.0
    events: int = 0
    goal: int = 0
    rung: int = 0
    """The number of the timer that rang last."""
    error: BaseException | None = None
    """What Python raised in the middle of an event. The run then ends with that event."""

    def __init__(self) -> None:
        self.links, self.draws = [], []

    def new_place(self) -> int:
        self.places += 1
        return self.places - 1

    def close(self) -> None:
        """Once all places are given."""
        self.leaves = 1 << int.bit_length(self.places - 1)
        self.tree = np.zeros(4 * self.leaves, np.int64)

    @step
    def restart(self) -> None:
        """Just before time 0: nothing runs, waits or is due."""
        self.now, self.events = 0.0, 0
        for node in range(2 * self.leaves):
            self.tree[2 * node] = bits_of(inf)
        for number in range(len(self.links)):
            entry(Link, self.links, number).unlink()
            entry(Link, self.links, number).reset()

    @step
    def set(self, place: int, number: int, time: float) -> None:
        node, due = self.leaves + place, bits_of(time)
        while node > 1:
            self.tree[2 * node], self.tree[2 * node + 1] = due, number
            rival, its_number = self.tree[2 * (node ^ 1)], self.tree[2 * (node ^ 1) + 1]
            rival_wins: int = (rival - (node & 1) - due) >> 63  # all bits set, or none
            number ^= (number ^ its_number) & rival_wins
            due ^= (due ^ rival) & rival_wins
            node >>= 1
        self.tree[2], self.tree[3] = due, number

    @step
    def due_at(self, place: int) -> float:
        return float_of(self.tree[2 * (self.leaves + place)])

    @step
    def run(self, events: int, until: float) -> None:
        """Go on to so many events since time 0, or to the time `until`."""
        self.goal = events if self.error is None else 0
        while self.events < self.goal:
            now, number = float_of(self.tree[2]), self.tree[3]
            if now > until:
                self.now = until
                break
            self.now, self.rung = now, number
            self.events += entry(Timer, self.links, number).ring(now)


@compiled
class Link:
    """Whatever has a state that a new history resets. It can stand in one queue, a ring linked by numbers."""

    calendar: Calendar
    links: list[Link]
    number: int
    ahead: int = 0
    behind: int = 0

    def __init__(self, calendar: Calendar) -> None:
        self.calendar, self.links, self.number = calendar, calendar.links, len(calendar.links)
        calendar.links.append(self)

    @step
    def reset(self) -> None:
        pass

    @step
    def unlink(self) -> None:
        self.ahead, self.behind = self.number, self.number

    @step
    def leave(self) -> None:
        """Its queue, if it is in one."""
        entry(Link, self.links, self.ahead).behind = self.behind
        entry(Link, self.links, self.behind).ahead = self.ahead
        self.unlink()


@compiled
class Timer(Link):
    """Timers that are never due together, as those of one unit, share a place: setting one cancels the others."""

    place: int

    def __init__(self, calendar: Calendar, place: int) -> None:
        Link.__init__(self, calendar)
        self.place = place

    @step
    def set(self, time: float) -> None:
        self.calendar.set(self.place, self.number, time)

    @step
    def cancel(self) -> None:
        self.calendar.set(self.place, self.number, inf)

    @step
    def ring(self, now: float) -> bool:
        """Its time has come. It must set or cancel its place. False if that was no event."""
        return False

    @step
    def wake(self, now: float) -> bool:
        """What it queued for has come. False if it has no use for that."""
        return False


@compiled
class Queue(Link):
    """Of timers, first come first served. Behind the queue itself stands the first, and ahead of it the last."""

    @step
    def is_empty(self) -> bool:
        return self.behind == self.number

    @step
    def join(self, timer: Timer) -> None:
        timer.ahead, timer.behind = self.ahead, self.number
        entry(Link, self.links, self.ahead).behind = timer.number
        self.ahead = timer.number

    @step
    def wake_first(self, now: float) -> bool:
        """False if none took what has come."""
        while not self.is_empty():
            first = self.behind
            entry(Link, self.links, first).leave()
            if entry(Timer, self.links, first).wake(now):
                return True
        return False
