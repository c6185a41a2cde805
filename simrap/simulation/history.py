"""A stretch of one history, written down: a row for each spell in which nothing changes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from simrap.core.arrays import Floats
from simrap.model import Study
from simrap.simulation.plant import SOUND


class History:
    def __init__(self, design: Study, rows: int, with_stages: bool = False) -> None:
        units, stores = sum(subsystem.units for subsystem in design.subsystems), len(design._held_stores)
        self.spells = np.zeros((rows, 4))
        """When each begins, its length, the production lost in it and the downtime."""
        self.states, self.reasons, self.jobs = np.zeros((3, rows, units), np.uint8)
        """Of each unit: its state, its `Asset.reason`, and the jobs on it at which crews without a name are at work."""
        self.capacities = np.zeros((rows, units), np.int64)
        self.levels, self.slopes = np.zeros((2, rows, stores))
        """Of each store, at the beginning."""
        self.is_limiting = np.zeros((rows, len(design.stages[0])), np.uint8)
        """Of each stage of the main line: whether it passes all that it can."""
        self.restarts = np.zeros((rows, len(design._restarts)), np.uint8)
        self.of_restarts = np.zeros((rows, 2))
        """The state of each of the design's restarts, and their part of the production lost and of the downtime."""
        jobs = sum((c.count or 0) * (len(c.by_mode) + 1) for _, c in design.installed()) if with_stages else 0
        self.stages = np.full((rows, jobs), SOUND, np.uint8)
        """If asked for: of each unit's modes, and then of its maintenance."""

    def cut(self, rows: int) -> History:
        for name, table in vars(self).items():
            setattr(self, name, table[:rows])
        return self

    @staticmethod
    def joined(design: Study, parts: Sequence[History]) -> History:
        """The spells of all, in turn."""
        whole = History(design, 0)
        for name in vars(whole):
            setattr(whole, name, np.concatenate([getattr(part, name) for part in parts]))
        return whole


class Recorder(Protocol):
    def skip(self, events: int) -> None:
        """Go on for some events, unwatched."""

    def record(self, rows: int, until: float, with_stages: bool = False) -> History:
        """Go on for so many spells, or to the time `until`."""

    def first_outage(self, events: int) -> tuple[float, bool, int]:
        """From new, for up to so many events: the time reached, whether an outage began then, and the events."""

    def tally(self, events: int, until: float = math.inf) -> tuple[float, Floats]:
        """Go on for so many events, or to a time. Gives the time, and each unit's failures and downtime by mode."""

    def restart(self) -> None:
        """Back to time 0 with all units new."""
