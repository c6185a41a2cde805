"""A design in the kernel's records."""

import itertools

import numpy as np

from simrap.model import Study
from simrap.simulation.hazard import hazard_table
from simrap.simulation.kernel import records
from simrap.simulation.kernel.records import INDEX, NONE, Diagram, State, Troubles, empty_state
from simrap.simulation.plant import BINS, bin_shift, has_troubles, needs_diagram, needs_halts
from simrap.simulation.streams import STANDBY_TTF, Slot
from simrap.structure.gates import network_of
from simrap.structure.scale import least_losses, scale_of


def _diagram(design: Study, units: list[Slot]) -> Diagram:
    network, scale = network_of(design.layout), scale_of(design)
    gates, supply, meters = (
        np.zeros(network.root + 1, records.GATE),
        np.zeros(1, records.SUPPLY),
        np.zeros(2, records.METER),
    )
    members = [*[()] * network.leaves, *(gate.members for gate in network.gates)]
    lists = list(itertools.chain.from_iterable(zip(members, network.parents, strict=True)))
    ends = np.cumsum([0, *map(len, lists)])
    gates["members"], gates["parents"], gates["end"] = ends[:-1:2], ends[1::2], ends[2::2]
    gates["k"] = [one.k for one in (*design.subsystems, *network.gates)]  # type: ignore[attr-defined]
    links, sizes = (
        np.array(list(itertools.chain(*lists)), INDEX),
        np.array([scale.of(unit.component) for unit in units]),
    )
    needs, table, bins = np.zeros(0, np.int64), np.zeros((3, 1)), np.zeros((2, 0))
    if design.demand:
        gates["takes_least"][network.leaves :] = [gate.is_series for gate in network.gates]
        supply[0], meters["floor"] = (True, scale.share_of_a_step, bin_shift(design), 0.0), least_losses(design)
        needs, table, bins = scale.needs, scale.table, np.zeros((2, BINS))
    return Diagram(gates, links, np.zeros(len(links) + 1, INDEX), sizes, supply, meters, needs, table, bins)


def _troubles(design: Study, units: list[Slot]) -> Troubles:
    own, homes = np.zeros(len(units), records.TROUBLE), [design.subsystems[unit.subsystem] for unit in units]
    own["hidden"] = [unit.component.hidden for unit in units]
    own["spare_hidden"] = [unit.component.standby.hidden for unit in units]
    own["test_interval"] = [subsystem.test_interval for subsystem in homes]
    own["first_test"] = [s.test_interval * float(share) for s in design.subsystems for share in s.test_shares()]
    places = {stock.name: place for place, stock in enumerate(design.stocks)}
    own["stock"] = [places.get(unit.component.stock or "", NONE) for unit in units]

    tables, spans = [np.zeros((2, 0))], dict[object, tuple[int, int]]()
    for record, unit, subsystem in zip(own, units, homes, strict=True):
        if unit.component.wears:
            if (key := (unit.component.times[0], subsystem.stretch)) not in spans:
                start = sum(table.shape[1] for table in tables)
                tables.append(hazard_table(*key))
                spans[key] = start, start + tables[-1].shape[1]
            record["keeps"], record["table"], record["table_end"] = 1 - unit.component.restoration, *spans[key]

    firsts = np.cumsum([0, *(subsystem.units for subsystem in design.subsystems)]).tolist()
    victims = [[unit for i in shock.places for unit in range(firsts[i], firsts[i + 1])] for shock in design.shocks]
    ends = itertools.pairwise(np.cumsum([0, *map(len, victims)]))
    shocks = np.array([(*span, shock.spares) for span, shock in zip(ends, design.shocks, strict=True)], records.SHOCK)
    stocks = np.zeros(len(places), records.STOCK)
    stocks["size"] = [stock.counts[0] for stock in design.stocks]
    most_on_order = stocks["size"] + np.array([(own["stock"] == place).sum() for place in places.values()], np.int64)
    orders = np.zeros(most_on_order.sum(), records.ORDER)
    orders["stock"] = np.repeat(np.arange(len(stocks)), most_on_order)
    return Troubles(own, np.hstack(tables), shocks, np.array(list(itertools.chain(*victims)), INDEX), stocks, orders)


def lay_out(design: Study, units: list[Slot], draws: int) -> State:
    count = len(design.subsystems)
    system = count  # the index of the system's monitor and of its shared crews
    diagram = _diagram(design, units) if needs_diagram(design) else None
    troubles = _troubles(design, units) if has_troubles(design) else None
    halts = count * needs_halts(design)
    state = empty_state(len(units), count, count + 1, halts, draws, diagram, troubles)

    groups, subsystems = state.groups, design.subsystems
    groups["k"] = [subsystem.k for subsystem in subsystems]
    groups["active"] = [subsystem.running_units for subsystem in subsystems]
    groups["switch_is_perfect"] = [subsystem.switch.is_perfect for subsystem in subsystems]
    groups["switch_success"] = [subsystem.switch.success for subsystem in subsystems]
    state.crews["size"] = [*(subsystem.own_crews for subsystem in subsystems), design.system.crews or 0]

    crews = [
        system if design.shares_crews(subsystem) else i if subsystem.own_crews < subsystem.units else NONE
        for i, subsystem in enumerate(subsystems)
    ]
    suspended_by = [
        system + (1 + i) * bool(halts and subsystem.suspends)
        if design.system.suspends
        else i
        if subsystem.suspends
        else NONE
        for i, subsystem in enumerate(subsystems)
    ]
    state.units["group"] = [unit.subsystem for unit in units]
    state.units["crews"] = [crews[unit.subsystem] for unit in units]
    state.units["suspended_by"] = [suspended_by[unit.subsystem] for unit in units]
    state.units["is_warm"] = [STANDBY_TTF in unit.streams for unit in units]
    state.units["maintenance_age"] = [unit.component.maintenance_age for unit in units]
    return state
