"""Timers, the calendar that rings them in turn, and the queues in which they wait.

A tournament tree over the places knows the earliest timer. Setting one replays the matches from its leaf to the root.
That takes log n steps with no branch to mispredict, and moves or cancels in place. Of equal times the first place wins.

Two things are put off until the calendar is next read, since they are mostly not needed at all: a cancellation, which a
new time for the same place makes void, and the setting of a timer for the present instant, which can ring at once.
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import Borrowed, bits_of, by_handle, compiled, entry, float_of, handle_of, if_less, step
from simrap.simulation.kernel.rounding import coincides


@compiled
class Calendar:
    links: list[Link]
    arrays: list[Ints]
    """Those that hold a part of the state, beside the fields of the links."""
    places: int = 0
    leaves: int = 0
    tree: Ints
    """Two numbers for each node: the bits of a time, and the handle of the timer that is due then."""
    variates: Floats
    array: Any
    room: int = 0
    """The blocks of all streams, for steps and for NumPy, and their length."""
    now: float = 0.0
    slack: float = 0.0
    """The longest gap between two events that may be put down to rounding."""
    events: int = 0
    goal: int = 0
    rung: Borrowed[Timer]
    """The timer that rang last."""
    cancelled: int = 0
    """The leaf whose cancellation is put off, or 0."""
    has_a_prompt_timer: bool = False
    prompt_timer: Borrowed[Timer]
    error: BaseException | None = None
    """What Python raised in the middle of an event. The run then ends with that event."""

    def __init__(self) -> None:
        self.links, self.arrays = [], []

    def new_place(self) -> int:
        self.places += 1
        return self.places - 1

    def close(self) -> None:
        """Once all places and all room are given."""
        self.variates = self.array = np.empty(self.room)
        self.leaves = 1 << int.bit_length(self.places - 1)
        self.tree = tree = np.zeros(4 * self.leaves, np.int64)
        self.arrays.append(tree)

    @step
    def restart(self) -> None:
        """Just before time 0: nothing runs, waits or is due."""
        self.now, self.events, self.cancelled, self.has_a_prompt_timer = 0.0, 0, 0, False
        for node in range(2 * self.leaves):
            self.tree[2 * node] = bits_of(inf)
        for number in range(len(self.links)):
            entry(Link, self.links, number).unlink()
            entry(Link, self.links, number).reset()

    @step
    def _replay_matches(self, node: int, timer: int, due: int) -> None:
        while node > 1:
            rival, its_timer = self.tree[2 * (node ^ 1)], self.tree[2 * (node ^ 1) + 1]
            self.tree[2 * node], self.tree[2 * node + 1] = due, timer
            timer = if_less(rival - (node & 1), due, its_timer, timer)  # the left wins a tie
            due = min(due, rival)
            node >>= 1
        self.tree[2], self.tree[3] = due, timer

    @step
    def schedule(self, place: int, timer: int, time: float) -> None:
        leaf: int = self.leaves + place
        self.cancelled = 0 if self.cancelled == leaf else self.cancelled
        self._replay_matches(leaf, timer, bits_of(time))

    @step
    def clear(self, place: int) -> None:
        leaf: int = self.leaves + place
        if leaf != self.cancelled and self.tree[2 * leaf] != bits_of(inf):
            self._do_the_cancellation()
            self.cancelled = leaf

    @step
    def _do_the_cancellation(self) -> None:
        if self.cancelled:
            self._replay_matches(self.cancelled, 0, bits_of(inf))
            self.cancelled = 0

    @step
    def prompt(self, timer: Timer) -> None:
        """It rings at this instant, in the order of its place. Nothing may set or cancel it before."""
        if self.has_a_prompt_timer:
            timer.set(self.now)
        else:
            self.has_a_prompt_timer, self.prompt_timer = True, timer

    @step
    def catch_up(self) -> None:
        self._do_the_cancellation()
        if self.has_a_prompt_timer:
            self.has_a_prompt_timer = False
            self.prompt_timer.set(self.now)

    @step
    def due_at(self, place: int) -> float:
        self.catch_up()
        return float_of(self.tree[2 * (self.leaves + place)])

    @step
    def _first_time(self) -> float:
        time: float = float_of(self.tree[2])
        return self.now if self.slack > 0 and coincides(time, self.now, self.slack) else time

    @step
    def next_time(self) -> float:
        self.catch_up()
        return self._first_time()

    @step
    def run(self, events: int, until: float) -> None:
        """Go on to so many events since time 0, or to the time `until`."""
        self.goal = events if self.error is None else 0
        while self.events < self.goal:
            self._do_the_cancellation()
            now: float = self._first_time()
            if self.has_a_prompt_timer and now > self.now:
                self.has_a_prompt_timer = False
                self.events += self.prompt_timer.ring(self.now)
            elif self.has_a_prompt_timer:
                self.catch_up()
            elif now > min(until, 1e308):
                self.now = until
                break
            else:
                self.now, self.rung = now, by_handle(Timer, self.links, self.tree[3])
                self.events += self.rung.ring(now)
        self.catch_up()


@compiled
class Link:
    """Whatever has a state that a new history resets. It can stand in one queue."""

    calendar: Calendar
    number: int
    ahead: Borrowed[Link]
    behind: Borrowed[Link]

    def __init__(self, calendar: Calendar) -> None:
        self.calendar, self.number = calendar, len(calendar.links)
        calendar.links.append(self)

    @step
    def reset(self) -> None:
        pass

    @step
    def wake(self, now: float) -> bool:
        """What it queued for has come. False if it has no use for that."""
        return False

    @step
    def unlink(self) -> None:
        self.ahead, self.behind = self, self

    @step
    def leave(self) -> None:
        """Its queue, if it is in one."""
        self.ahead.behind, self.behind.ahead = self.behind, self.ahead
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
        self.calendar.schedule(self.place, handle_of(self, self.number), time)

    @step
    def is_next(self) -> bool:
        self.calendar.catch_up()
        return self.calendar.tree[3] == handle_of(self, self.number)

    @step
    def cancel(self) -> None:
        self.calendar.clear(self.place)

    @step
    def ring(self, now: float) -> bool:
        """Its time has come. It must set or cancel its place. False if that was no event."""
        return False


@compiled
class Queue(Link):
    """A ring of timers, first come first served. Behind the queue itself stands the first, and ahead of it the last."""

    @step
    def is_empty(self) -> bool:
        return self.behind is self

    @step
    def join(self, timer: Timer) -> None:
        timer.ahead, timer.behind = self.ahead, self
        self.ahead.behind = timer
        self.ahead = timer

    @step
    def join_in_front(self, timer: Timer) -> None:
        timer.ahead, timer.behind = self, self.behind
        self.behind.ahead = timer
        self.behind = timer

    @step
    def wake_first(self, now: float) -> bool:
        """False if none took what has come."""
        while not self.is_empty():
            first: Borrowed[Link] = self.behind
            self.behind, first.behind.ahead = first.behind, self
            first.unlink()
            if first.wake(now):
                return True
        return False
