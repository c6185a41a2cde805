"""Repair crews, first come first served."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import simpy

from simrap.model import Subsystem


def crews_of(plant: Any, subsystem: Subsystem) -> simpy.Resource | None:
    """None where no unit ever waits."""
    if plant.design.shares_crews(subsystem):
        return plant.shared_crews
    return simpy.Resource(plant.env, subsystem.own_crews) if subsystem.own_crews < subsystem.units else None


def request(crews: simpy.Resource | None) -> AbstractContextManager[simpy.Event | None]:
    return crews.request() if crews else nullcontext()
