"""Which designs lack a shared option that another of their options needs.

A design is given by its *choices*: a configuration of each subsystem, and then a setting of each variable.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Ints
from simrap.model.option import TakenOption
from simrap.optimize.space import Space

Mask = NDArray[np.bool_]


class Needs:
    def __init__(self, space: Space) -> None:
        size, columns = len(space.configurations), space.option_columns
        taken: dict[int, Sequence[Sequence[TakenOption]]] = {
            size + column: [[setting.value] if setting.value else [] for setting in space.lists[column]]
            for column in columns
        }
        self._offered_in = {one.name: column for column, each in taken.items() for some in each for one in some}
        if columns:
            taken |= {index: [one.taken for one in own] for index, own in enumerate(space.configurations)}
        self._needed_by: dict[str, dict[int, Mask]] = {}
        """For each shared option that is needed: in each column, the entries that need it."""
        for column, each in taken.items():
            for entry, some in enumerate(each):
                for name in (name for one in some for name in sorted(space.study._offers.needs[one.name])):
                    if name in self._offered_in:
                        masks = self._needed_by.setdefault(name, {})
                        masks.setdefault(column, np.zeros(len(each), bool))[entry] = True
        self._takes = {
            name: np.array([any(one.name == name for one in some) for some in taken[self._offered_in[name]]])
            for name in self._needed_by
        }

    def prerequisites(self) -> list[tuple[int, int]]:
        """For each option that is needed: its column, and the first entry there that takes it."""
        return [(self._offered_in[name], int(takes.argmax())) for name, takes in self._takes.items()]

    def _lacking(self, choices: Ints) -> Iterator[Mask]:
        for name, masks in self._needed_by.items():
            is_needed = np.any([mask[choices[:, column]] for column, mask in masks.items()], axis=0)
            yield is_needed & ~self._takes[name][choices[:, self._offered_in[name]]]

    def are_met(self, choices: Ints) -> Mask:
        met = np.ones(len(choices), bool)
        for lacks in self._lacking(choices):
            met &= ~lacks
        return met

    def completed(self, choices: Ints) -> Ints:
        """With each option that is lacking taken. Where two of one group are needed, one is still lacking then."""
        choices = choices.copy()
        for (column, entry), lacks in zip(self.prerequisites(), self._lacking(choices), strict=True):
            choices[lacks, column] = entry
        return choices
