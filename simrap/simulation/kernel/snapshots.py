"""A plant's whole state, to come back to. Its streams go on, so what follows is new each time."""

from __future__ import annotations

from typing import Any

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.compiled import compiled, entry, load_fields, room_for_fields, save_fields, step
from simrap.simulation.kernel.calendar import Calendar, Link


@compiled
class SavedArray:
    live: Ints
    saved: Ints

    def __init__(self, live: Ints) -> None:
        self.live, self.saved = live, np.zeros_like(live)

    @step
    def save(self) -> None:
        for n in range(len(self.live)):
            self.saved[n] = self.live[n]

    @step
    def load(self) -> None:
        for n in range(len(self.live)):
            self.live[n] = self.saved[n]


@compiled
class Snapshot:
    calendar: Calendar
    links: list[Link]
    room: Any
    copies: list[SavedArray]
    now: float = 0.0

    def __init__(self, calendar: Calendar) -> None:
        self.calendar, self.links, self.room = calendar, calendar.links, room_for_fields(calendar.links)
        self.copies = [SavedArray(array) for array in calendar.arrays]

    @step
    def remember(self) -> None:
        self.calendar.catch_up()
        self.now = self.calendar.now
        save_fields(self.links, self.room)
        for n in range(len(self.copies)):
            entry(SavedArray, self.copies, n).save()

    @step
    def go_back(self) -> None:
        self.calendar.catch_up()
        self.calendar.now = self.now
        load_fields(self.links, self.room)
        for n in range(len(self.copies)):
            entry(SavedArray, self.copies, n).load()
