"""The blocks of a design as nested shapes for an SVG, shaded by their shares of the downtime.

Every shape is entered at the middle of its left side, and left at the middle of its right.
"""

import heapq
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from simrap.model import Block, Study
from simrap.model.block import IN, OUT
from simrap.report.diagram import needed_text
from simrap.report.drawing import label, labels
from simrap.results import delivery, text

_WIDTH, _HEIGHT, _GAP, _BUS = 136, 54, 14, 18
_MOST_BOXES, _MOST_SIDE_BY_SIDE, _MOST_COPIES, _MOST_IN_A_MESH, _MOST_UNFOLDED = 30, 8, 4, 20, 25


@dataclass(frozen=True)
class Shape:
    width: float
    height: float
    inner: Sequence[tuple[float, float, "Shape"]] = ()
    wires: str = ""
    """An SVG path."""
    tips: Sequence[tuple[float, float]] = ()
    """Of arrows."""
    caption: str = ""
    """Of a frame."""
    lines: Sequence[str] = ()
    title: str = ""
    share: float = 0.0
    kind: str = ""
    """These four are a box's: its text, its full text, its shade, and "folded", "shared" or "store"."""


def _in_series(shapes: Sequence[Shape]) -> Shape:
    height, x, inner, wires = max(shape.height for shape in shapes), float(_GAP), [], ""
    for shape in shapes:
        inner.append((x, (height - shape.height) / 2, shape))
        wires += f"M{x - _GAP} {height / 2}h{_GAP}"
        x += shape.width + _GAP
    return Shape(x, height, inner, f"{wires}M{x - _GAP} {height / 2}h{_GAP}")


def _side_by_side(shapes: Sequence[Shape]) -> Shape:
    width, y, inner, wires = max(shape.width for shape in shapes) + 3 * _BUS, 0.0, [], ""
    for shape in shapes:
        inner.append((x := (width - shape.width) / 2, y, shape))
        wires += f"M{_BUS} {y + shape.height / 2}H{x}m{shape.width} 0H{width - _BUS}"
        y += shape.height + _GAP / 2
    height = y - _GAP / 2
    top, bottom = shapes[0].height / 2, height - shapes[-1].height / 2
    wires += f"M0 {height / 2}h{_BUS}M{_BUS} {top}V{bottom}M{width - _BUS} {top}V{bottom}M{width} {height / 2}h-{_BUS}"
    return Shape(width, height, inner, wires)


def _columns(block: Block) -> list[list[str]]:
    """Each member stands right of all that lead to it, but for arrows that close a circle."""
    arrows, rank, order = block.arrows or (), {IN: 0}, [IN]
    for tail in order:
        order += [head for one, head in arrows if one == tail and head not in order and head != OUT]
    for head in order[1:]:
        rank[head] = 1 + max(rank[tail] for tail, one in arrows if one == head and tail in rank)
    return [[name for name in order if rank[name] == column] for column in range(1, max(rank.values()) + 1)]


def _meshed(block: Block, shapes: Mapping[str, Shape]) -> Shape:
    """An arrow that passes a column, or leads back, runs in a lane of its own above or below the boxes."""
    columns = _columns(block)
    rank = {name: place for place, some in enumerate([[IN], *columns, [OUT]]) for name in some}
    long = [(tail, head) for tail, head in block.arrows or () if rank[head] - rank[tail] != 1]
    heights = [sum(shapes[name].height + 2 * _GAP for name in some) - 2 * _GAP for some in columns]
    lanes = _GAP * 0.7 * ((len(long) + 1) // 2) + _GAP / 2 * bool(long)
    height, x, inner, ends = max(heights) + 2 * lanes, 3.5 * _GAP, [], {}
    for some, own in zip(columns, heights, strict=True):
        y, width = (height - own) / 2, max(shapes[name].width for name in some)
        for name in some:
            inner.append((x, y, shape := shapes[name]))
            ends[name] = x, x + shape.width, y + shape.height / 2, x + width
            y += shape.height + 2 * _GAP
        x += width + 3.5 * _GAP
    ends |= {IN: (0.0, 0.0, height / 2, 0.0), OUT: (x, x, height / 2, x)}
    paths = []
    for tail, head in block.arrows or ():
        (_, start, y0, clear), (end, _, y1, _) = ends[tail], ends[head]
        way = f"H{clear + 4}L{end - 12} {y1}"
        if (tail, head) in long:
            above = [pair for pair in long if (ends[pair[0]][2] + ends[pair[1]][2] <= height) == (y0 + y1 <= height)]
            offset = 2 + (lanes - _GAP / 2) * above.index((tail, head)) / len(above)
            lane = offset if y0 + y1 <= height else height - offset
            way = f"H{clear + 4}L{clear + 20} {lane}H{end - 28}L{end - 12} {y1}"
        paths.append(f"M{start} {y0}{way}H{end}")
    return Shape(x, height, inner, "".join(paths), [(ends[name][0], ends[name][2]) for name in (*block.members, OUT)])


def _framed(shape: Shape, caption: str) -> Shape:
    caption, edge = label(caption, 70), 19
    width, height = max(shape.width + 12, 6.4 * len(caption) + 14), shape.height + 2 * edge
    x = (width - shape.width) / 2
    return Shape(width, height, [(x, edge, shape)], f"M0 {height / 2}H{x}m{shape.width} 0H{width}", caption=caption)


class Drawing:
    """A large diagram opens the blocks with most of the downtime, and folds the others."""

    def __init__(self, design: Study, shares: Mapping[str, float]) -> None:
        self._design, self._layout, self._shares = design, design.layout, shares
        self._mentions = Counter(member for block in design.blocks for member in block.members)
        self._share, self._open = cache(self._share_of), set[str]()
        every = [*self._layout.subsystems, *self._layout.blocks, *(store.name for store in design.stores)]
        self._labels = dict(zip(every, labels(every, 19), strict=True))
        self._folded: dict[str, None] = {}
        self._stores, tops = {store.name: store for store in design.stores}, self._layout.tops
        self._blocks = {block.name: block for block in design.blocks}
        if line := design._main_line:  # it is laid open, so that it can wrap
            tops = [*line.members, *(top for top in tops if top != line.name)]
        self.tops = self._drawn(tops, _MOST_BOXES)
        self.unfolded: list[tuple[str, list[Shape]]] = []
        """Each folded block, drawn on its own."""
        while len(self.unfolded) < _MOST_UNFOLDED and (waiting := self._folded.keys() - dict(self.unfolded).keys()):
            name = max(sorted(waiting), key=self._share)
            self.unfolded.append((name, self._drawn([name], _MOST_BOXES)))

    def _share_of(self, name: str) -> float:
        if name in self._stores:
            return math.inf
        return sum(self._shares.get(self._layout.subsystems[place], 0.0) for place in self._layout.inside(name))

    def _shown(self, names: Sequence[str], most: int) -> list[str]:
        kept = set(sorted(names, key=lambda name: -self._share(name))[: most - 1] if len(names) > most else names)
        return [name for name in names if name in kept]

    def _members(self, block: Block) -> list[str]:
        is_whole = block.arrows and len(block.members) <= _MOST_IN_A_MESH
        return list(block.members) if is_whole else self._shown(block.members, _MOST_SIDE_BY_SIDE)

    def _drawn(self, names: Sequence[str], most: int) -> list[Shape]:
        shown, self._open = self._shown(names, most), set()
        waiting, boxes = [(0, 0.0, name, 1, name) for name in shown], len(shown)
        while waiting:
            depth, _, name, times, path = heapq.heappop(waiting)
            if (block := self._blocks.get(name)) is None or depth > 6:
                continue
            copies, members = times * min(block.counts[0], _MOST_COPIES), self._members(block)
            if (more := copies * len(members) - times) + boxes <= most or not self._open:
                boxes += more
                self._open.add(path)
                for member in members:
                    heapq.heappush(waiting, (depth + 1, -self._share(member), member, copies, f"{path}\0{member}"))
        return [_in_series([shape]) for shape in self._each(names, shown, "")]

    def _each(self, names: Sequence[str], shown: Sequence[str], path: str) -> list[Shape]:
        shapes = [self._shape(name, path + name) for name in shown]
        if rest := [name for name in names if name not in shown]:
            share = min(sum(self._share(name) for name in rest if name not in self._stores), 1.0)
            shapes.append(self._box(f"{len(rest):,} more", ", ".join(rest[:20]), "", share, "folded"))
        return shapes

    def _box(self, name: str, content: str, rule: str, share: float | None, kind: str) -> Shape:
        figure = f"{100 * share:.{int(share < 0.0995)}f} %" if self._shares and share is not None else ""
        last = ", ".join(filter(None, [rule, figure]))
        lines = self._labels.get(name) or label(name, 19), label(content, 23), label(last, 25)
        return Shape(
            _WIDTH,
            _HEIGHT,
            lines=lines,
            title=text.printable(f"{name}: {content}; {last}"),
            share=share or 0.0,
            kind=kind,
        )

    def _shape(self, name: str, path: str) -> Shape:
        if store := self._stores.get(name):
            held = delivery.amount_text(self._design, store.holds, 9)
            held += f" {self._design.time_unit}" * (self._design.demand is None)
            rates = [f"{key} {rate:,.4g}" for key, rate in (("fill", store.fill), ("drain", store.drain)) if rate]
            return self._box(name, f"holds {held}", ", ".join(rates), None, "store")
        if (block := self._blocks.get(name)) is None:
            subsystem, kind = self._design.subsystems[self._layout.places[name]], "shared" * (self._mentions[name] > 1)
            rule = kind or needed_text(self._design, subsystem) * (subsystem.units > 1)
            return self._box(name, text.mix_text(subsystem), rule, self._share(name), kind)
        if path not in self._open:
            self._folded[name], size = None, len(self._layout.inside(name))
            return self._box(name, f"{size:,} subsystem{'s' * (size > 1)}", "folded", self._share(name), "folded")
        shapes = self._each(block.members, shown := self._members(block), f"{path}\0")
        name += ", shared" * (self._mentions[name] > 1) + ", with a common cause" * bool(block.common_cause)
        name += ", with a restart" * bool(block.restart)
        if block.series:
            return _framed(_in_series(shapes), name)
        if block.arrows and len(shown) == len(block.members):
            return _framed(_meshed(block, dict(zip(shown, shapes, strict=True))), name)
        if block.arrows:
            return _framed(replace(_side_by_side(shapes), wires=""), f"{name}: too many arrows to draw")
        if block.copies_of and (copies := block.counts[0]) > _MOST_COPIES:
            shapes = [
                *shapes * (_MOST_COPIES - 1),
                self._box(f"{copies - _MOST_COPIES + 1:,} more", "built alike", "", None, "folded"),
            ]
        elif block.copies_of:
            shapes *= block.counts[0]
        size, adds_up = len(block.members) * block.counts[0], self._design.demand and block.k == 1
        rule = f"{size:,} side by side" if adds_up else f"{block.k} of {size:,} needed"
        return _framed(_side_by_side(shapes), f"{name}: {rule}" + f", {block.on_duty} on duty" * block.has_standby)
