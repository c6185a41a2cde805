"""From orders to histories: which assets were observed, from when to when, and what each went through."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simrap.core.errors import StudyError, at, quoted
from simrap.fitting.fleet import Fleet, History
from simrap.fitting.log import Log
from simrap.fitting.modes import Key
from simrap.fitting.moments import Axis
from simrap.fitting.register import Register
from simrap.fitting.words import CAUSE
from simrap.fitting.work_orders import Orders, Seen
from simrap.io.sheets.table import text_of

_SAME_INSTANT = 1e-6


@dataclass
class Outage:
    start: float
    end: float


class ObservationWindow(NamedTuple):
    start: float
    end: float
    opens_failed: bool
    """Whether a failure sets its start. That one then says nothing of how often they come."""

    def of(self, asset: Seen | None) -> "ObservationWindow":
        """The part of it in which the asset was reported on."""
        if asset is None:
            return self
        return ObservationWindow(
            max(self.start, asset.first), min(self.end, asset.last), self.opens_failed and asset.first <= self.start
        )


@dataclass
class Record:
    """Of one group."""

    histories: dict[str, History] = field(default_factory=dict)
    repairs: list[float] = field(default_factory=list)
    instants: int = 0
    merged: int = 0

    def add(
        self, asset: str, outages: Sequence[Outage], window: ObservationWindow, running: float, others: Sequence[Outage]
    ) -> None:
        """An asset, which runs for that share of its time up. A mode does not age in the outages of `others`."""
        since, gaps, opens_failed = window.start, [], False
        if others:
            edges = np.array([edge for one in others for edge in (one.start, one.end)])
            stood = np.cumsum(np.diff(edges, prepend=0.0) * (np.arange(len(edges)) % 2))

        def time_up(begin: float, end: float) -> float:
            lost = float(np.interp(end, edges, stood) - np.interp(begin, edges, stood)) if others else 0.0
            return running * round(end - begin - lost, 6)

        for outage in (one for one in outages if one.start <= window.end and one.end >= window.start):
            if outage.start < window.start + _SAME_INSTANT * window.opens_failed:
                opens_failed = True
            else:
                gaps.append(time_up(since, outage.start))
            if outage.start >= window.start and (length := round(outage.end - outage.start, 6)):
                self.repairs.append(length)
            self.instants += outage.end == outage.start
            since = outage.end
        self.histories[asset] = History(gaps, time_up(since, window.end), opens_failed)

    def fleet(self, *, is_aged: bool, without: Collection[str] = ()) -> Fleet:
        return Fleet.of((one for asset, one in self.histories.items() if asset not in without), is_aged=is_aged)


class TagRecord(NamedTuple):
    """What one tag went through, whatever the cause."""

    window: ObservationWindow
    outages: list[Outage]
    history: History
    repairs: list[float]


def window_of(log: Log, orders: Orders, axis: Axis, since: str | None, until: str | None) -> ObservationWindow:
    earliest, latest = orders.extent or (math.inf, -math.inf)
    opens_failed = not since and orders.starts.min(initial=math.inf) <= earliest
    with at("--window-start"):
        start = axis.moment(since) if since else float(orders.starts.min(initial=earliest))
    with at("--window-end"):
        end = axis.moment(until) if until else float(orders.ends.max(initial=latest))
    first, last = axis.text(start), axis.text(end)
    if end < start or (end == start and (since or until)):
        raise StudyError(
            f"the observation window would end on {last}, which is not after its start on {first}; see --window-start "
            "and --window-end"
        )
    if since and until:
        log.sheet.note(f"The observation window runs from {first} to {last}.")
    else:
        opens = " The failure that opens it is not counted." if opens_failed else ""
        log.sheet.note(
            f"The observation window was taken from the log: {first} to {last}.{opens} --window-start and "
            "--window-end set another."
        )
    if outside := int(((orders.starts < start) | (orders.starts > end)).sum()):
        log.sheet.note(f"{outside:,} order(s) begin outside the observation window, and are not counted.")
    elif len(orders.starts) >= 20 and not orders.extent:
        moments = np.sort(np.r_[start, orders.starts, end])
        if (quiet := np.diff(moments)).max() > (end - start) * max(0.3, 14 / len(moments)):
            span = " to ".join(axis.text(moment) for moment in moments[quiet.argmax() :][:2])
            log.sheet.warn(
                f"No order begins from {span}. If a date is wrong or the log was not kept then, the times to failure "
                "come out too long."
            )
    return ObservationWindow(start, end, bool(opens_failed))


def _outages(orders: Orders, places: Iterable[int]) -> list[Outage]:
    """Orders that overlap or touch are one."""
    found: list[Outage] = []
    for start, place in sorted((float(orders.starts[place]), place) for place in places):
        if not found or start > found[-1].end + _SAME_INSTANT:
            found.append(Outage(start, start))
        found[-1].end = max(found[-1].end, float(orders.ends[place]))
    return found


def _groups(
    log: Log, orders: Orders, names: Sequence[str], register: Register | None
) -> dict[Key, dict[str, list[int]]]:
    """For each group, its assets with the places of their orders.

    A column such as the class parts the assets. One such as the cause parts only the orders, and all
    assets were open to each.
    """
    assets = list(register.rows if register else dict.fromkeys([*orders.assets, *orders.seen]))
    of_assets, of_orders = dict[int, Mapping[str, str]](), dict[int, list[str]]()
    for place, name in enumerate(names):
        if register and (index := register.column_like(name, log)) is not None:
            of_assets[place] = register.values(index)
            continue
        index = log.group_column(name)
        values = [log.spelt(index, text_of(cells[index])) for _, cells in orders.rows]
        own = dict(pairs := set(zip(orders.assets, values, strict=True)))
        if len(own) < len(pairs) or CAUSE.search(log.words(index)):
            of_orders[place] = values
            continue
        own = {asset: log.spelt(index, text_of(one.row[1][index])) for asset, one in orders.seen.items()} | own
        of_assets[place] = own
        if unknown := len(assets) - len(own):
            cause = (
                f"The register has no column {quoted(name)}, so its {unknown:,} asset(s) with no order are in no group"
            )
            log.sheet.warn(f"{cause}, and times to failure come out too short. Add that column to it.")
    fleets: dict[Key, list[str]] = {}
    kinds = {
        one: tuple(own[one] for own in of_assets.values())
        for one in assets
        if all(one in own for own in of_assets.values())
    }
    for asset, kind in kinds.items():
        fleets.setdefault(kind, []).append(asset)
    groups: dict[Key, dict[str, list[int]]] = {}
    for order, asset in enumerate(orders.assets):
        key = tuple(of_orders[n][order] if n in of_orders else of_assets[n][asset] for n in range(len(names)))
        if key not in groups:
            log.check_groups(len(groups) + 1)
            groups[key] = {one: [] for one in fleets[kinds[asset]]}
        groups[key][asset].append(order)
    if not of_orders:
        log.check_groups(len(fleets))
    return groups | {
        kind: {one: [] for one in some} for kind, some in fleets.items() if not of_orders and kind not in groups
    }


def records_of(
    log: Log, orders: Orders, window: ObservationWindow, groups: Sequence[str], register: Register | None
) -> dict[Key, Record]:
    records, of_asset = {}, dict[str, set[int]]()
    for place, asset in enumerate(orders.assets if groups else ()):
        of_asset.setdefault(asset, set()).add(place)
    for key, assets in _groups(log, orders, groups, register).items():
        records[key] = record = Record()
        for asset, places in assets.items():
            outages, others = _outages(orders, places), _outages(orders, of_asset.get(asset, set()).difference(places))
            own = window.of(orders.seen.get(asset))
            if own.start <= own.end:
                record.add(asset, outages, own, register.running.get(asset, 1.0) if register else 1.0, others)
            record.merged += len(places) - len(outages)
    if merged := sum(record.merged for record in records.values()):
        log.sheet.note(
            f"{merged:,} order(s) overlap or touch an earlier one of their asset, and are part of its outage."
        )
    return records


def records_by_tag(orders: Orders, window: ObservationWindow, register: Register) -> dict[str, TagRecord]:
    places: dict[str, list[int]] = {tag: [] for tag in register.rows}
    for place, tag in enumerate(orders.assets):
        places[tag].append(place)
    found = {}
    for tag, own_places in places.items():
        record, outages, own = Record(), _outages(orders, own_places), window.of(orders.seen.get(tag))
        if own.start <= own.end:
            record.add(tag, outages, own, register.running.get(tag, 1.0), ())
            found[tag] = TagRecord(own, outages, record.histories[tag], record.repairs)
    return found


def remark_on_the_fleet(log: Log, orders: Orders) -> None:
    """Without a register. Where many assets failed only once, others most likely did not fail at all."""
    if orders.seen:
        return
    counts = np.array(list(Counter(orders.assets).values()))
    say = log.sheet.warn if (counts == 1).sum() >= max(len(counts) / 4, 4) else log.sheet.note
    if "asset" in log.columns:
        say(
            f"Only the {len(counts):,} asset(s) with an order count as observed. If others never failed, "
            "times to failure are longer "
            "than these: give --register SHEET."
        )
