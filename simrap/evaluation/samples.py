"""The figures of a design under each sample of its doubt.

A register has many subsystems that are alike, and many whose outages are rare and slow to simulate. So such a plant is
evaluated by its parts, each once.
"""

from collections.abc import Hashable, Sequence
from dataclasses import fields

import numpy as np

from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.what_ifs import is_whole
from simrap.exact import exact_figures
from simrap.model import Component, Figures, Study, Subsystem
from simrap.model.figures import cautious
from simrap.model.structure.joining import of_independent

_PRECISION = 0.05
"""Of each sample that must be simulated. Their common random numbers make differences finer than this."""
_MOST_AS_A_WHOLE = 6
_NEGLIGIBLE = 0.01
_LABELS = ("name", "area", "equipment_class", "components")


def _likeness(part: Subsystem | Component) -> Hashable:
    own = tuple(getattr(part, one.name) for one in fields(part) if one.name not in _LABELS)
    return (own, *map(_likeness, part.components)) if isinstance(part, Subsystem) else own


class Samples:
    """It remembers the parts that it has evaluated, since the rivals of a design share most of them."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._known = evaluator, dict[Hashable, Figures]()

    def figures(self, stage: str, design: Study, variants: Sequence[Study]) -> list[Figures]:
        precision = design.simulation.precision or _PRECISION
        if not self._goes_by_parts(design, variants):
            return self._evaluator.figures(stage, variants, precision)
        assert design.doubt is not None
        every = range(len(design.subsystems))
        probes = self._parts(stage, list(map(design.under, [{}, *design.doubt.extremes])), every, precision)
        moving = sorted(set(every) - self._negligible(design, probes))
        return [
            of_independent(variant, list((probes[0] | parts).values()), variant.origins)
            for variant, parts in zip(variants, self._parts(stage, variants, moving, precision), strict=True)
        ]

    def _goes_by_parts(self, design: Study, variants: Sequence[Study]) -> bool:
        if len(design.subsystems) <= _MOST_AS_A_WHOLE and not design.search.installed:
            return False
        if any(map(is_whole, variants)):
            return False
        return self._evaluator.by == "simulation" or exact_figures(design) is None

    def _parts(
        self, stage: str, variants: Sequence[Study], places: Sequence[int], precision: float
    ) -> list[dict[int, Figures]]:
        keys, new = [], dict[Hashable, Study]()
        for variant in variants:
            keys.append({place: _likeness(variant.subsystems[place]) for place in places})
            for place, key in keys[-1].items():
                if key not in self._known and key not in new:
                    new[key] = variant.alone(variant.subsystems[place])
        self._known |= zip(new, self._evaluator.figures(stage, list(new.values()), precision), strict=True)
        return [{place: self._known[key] for place, key in some.items()} for some in keys]

    @staticmethod
    def _negligible(design: Study, probes: Sequence[dict[int, Figures]]) -> set[int]:
        """The simulated parts that together stay under a hundredth of the downtime, whichever range is at its end."""
        least = min(of_independent(design, list(parts.values()), design.origins).unavailability for parts in probes)
        worst = {
            place: design.multiples[place] * max(cautious(parts[place]).unavailability for parts in probes)
            for place, figures in probes[0].items()
            if figures.unavailability_interval
        }
        rising = sorted(worst, key=worst.__getitem__)
        return set(rising[: np.searchsorted(np.cumsum([worst[place] for place in rising]), _NEGLIGIBLE * least)])
