"""A design's likeliest minimal cut sets, by name."""

from collections.abc import Callable, Sequence

from simrap.model import Figures, Study
from simrap.model.structure.bdd import BddTooLarge
from simrap.model.structure.cut_sets import likeliest
from simrap.model.structure.joining import network_for
from simrap.results.delivery import CutSet

MOST_LISTED = 20


def cut_sets_of(
    design: Study, parts: Sequence[Figures], all_down: Callable[[Sequence[int]], float] | None = None
) -> tuple[CutSet, ...]:
    """From the figures of every copy. Those of subsystems that are tied together only serve to find the sets."""
    flat, downs = design.flat, [part.unavailability for part in parts]
    if not design.blocks:
        singles = [CutSet((subsystem.name,), down) for subsystem, down in zip(flat.subsystems, downs, strict=False)]
        return tuple(sorted(singles, key=lambda cut: -(cut.probability or 0.0))[:MOST_LISTED])
    groups = [*map(set, flat.ties), design.on_a_calendar]

    def chance(product: float, places: Sequence[int]) -> float | None:
        if all(len(group.intersection(places)) < 2 for group in groups):
            return product
        return all_down(places) if all_down else None

    try:
        cuts = likeliest(network_for(design), downs, MOST_LISTED * (1 + 4 * design.is_coupled)) if parts else []
    except BddTooLarge:
        return ()
    found = [CutSet(tuple(flat.subsystems[place].name for place in cut[1]), chance(*cut)) for cut in cuts]
    if all(cut.probability is not None for cut in found):
        found.sort(key=lambda cut: -(cut.probability or 0.0))
    return tuple(found[:MOST_LISTED])
