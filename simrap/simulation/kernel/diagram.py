"""What the plant delivers, kept up to date gate by gate. `simpy_diagram.py` is its twin."""

from typing import Any

import numpy as np

from simrap.jit import called, inlined
from simrap.simulation.kernel.records import Diagram
from simrap.simulation.plant import BINS
from simrap.structure.gates import UNLIMITED


@inlined
def loss(meter: Any, now: float) -> float:
    total: float = meter["past_loss"] + meter["rate"] * (now - meter["since"])
    return total


@inlined
def _set_rate(meter: Any, rate: float, now: float) -> None:
    rate = max(rate - meter["floor"], 0.0)
    if rate != meter["rate"]:
        if now > meter["since"]:
            meter["outages"] += meter["rate"] > meter["rate_before"]
            meter["past_loss"], meter["rate_before"] = loss(meter, now), meter["rate"]
        meter["rate"], meter["since"] = rate, now


@inlined
def _meter(diagram: Diagram, before: int, capacity: int, now: float) -> None:
    supply, place = diagram.supply[0], min(before >> diagram.supply[0]["shift"], BINS - 1)
    if now > supply["since"]:
        diagram.bins[0, place] = before
        diagram.bins[1, place] += now - supply["since"]
        supply["since"] = now
    met, high = 0, len(diagram.needs)
    while met < high:
        if diagram.needs[(met + high) >> 1] <= capacity:
            met = ((met + high) >> 1) + 1
        else:
            high = (met + high) >> 1
    level, above, beyond = diagram.table[0, met], diagram.table[1, met], diagram.table[2, met]
    _set_rate(diagram.meters[0], beyond + max(level - capacity * supply["share_of_a_step"], 0.0) * above, now)
    _set_rate(diagram.meters[1], above, now)


@inlined
def _output(diagram: Diagram, gate: Any) -> int:
    if gate["up"] < gate["k"]:
        return 0
    if not gate["takes_least"]:
        return min(gate["total"], UNLIMITED)
    least = UNLIMITED
    for link in range(gate["members"], gate["parents"]):
        least = min(least, diagram.gates[diagram.links[link]]["delivers"])
    return least


@called
def deliver(diagram: Diagram, subsystem: int, now: float) -> None:
    """Pass a subsystem's change on, as far as it changes anything."""
    before, height = diagram.gates[len(diagram.gates) - 1]["delivers"], 1
    diagram.stack[0] = subsystem
    while height:
        height -= 1
        gate = diagram.gates[diagram.stack[height]]
        old, new = gate["delivers"], _output(diagram, gate)
        if new != old:
            gate["delivers"] = new
            for link in range(gate["parents"], gate["end"]):
                parent = diagram.gates[diagram.links[link]]
                parent["up"] += np.int32(new > 0) - np.int32(old > 0)
                parent["total"] += new - old
                diagram.stack[height], height = diagram.links[link], height + 1
    capacity = diagram.gates[len(diagram.gates) - 1]["delivers"]
    if diagram.supply[0]["has_demand"] and capacity != before:
        _meter(diagram, before, capacity, now)


@inlined
def empty(diagram: Diagram | None) -> None:
    """Nothing runs."""
    if diagram is None:
        return
    for gate in diagram.gates:
        gate["delivers"], gate["total"], gate["up"] = 0, 0, 0
    for meter in diagram.meters:
        meter["rate"], meter["rate_before"], meter["since"], meter["past_loss"], meter["outages"] = (
            0.0,
            0.0,
            0.0,
            0.0,
            0,
        )
    diagram.supply[0]["since"] = 0.0
    if diagram.supply[0]["has_demand"]:
        _meter(diagram, 0, 0, 0.0)
