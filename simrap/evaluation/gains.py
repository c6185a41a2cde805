"""What one more unit, crew, copy or part would gain, or work around the clock, or a larger store."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from simrap.core.checks import MAX_UNITS
from simrap.core.errors import StudyError
from simrap.evaluation.gains_together import can_go_together, savings_together
from simrap.evaluation.what_ifs import WhatIf, WhatIfs
from simrap.model import Crew, Study, Subsystem
from simrap.model.prices import total_price
from simrap.model.variables import variables_of
from simrap.results import Evaluation
from simrap.results.importance import Gain

_MOST_TRIED = 40
"""Subsystems and copied blocks of a diagram, where each trial evaluates the whole plant. Half as many in series."""


def _one_more(owner: object) -> Iterator[tuple[dict[str, Any], Any]]:
    """The owner with each of its variables a step larger, and the fields that name the step."""
    for variable in variables_of(owner):
        if step := variable.one_more():
            value, names = step
            with suppress(StudyError):  # one more is past a limit of size
                yield names, variable.changed(owner, {variable.KEY: value})


def _steps(subsystem: Subsystem) -> Iterator[tuple[str | None, Subsystem]]:
    for kind, component in enumerate(subsystem.components):
        if (subsystem.mixing or component.count) and subsystem.units < MAX_UNITS:
            yield component.name, subsystem.with_counts([n + (j == kind) for j, n in enumerate(subsystem.counts)])
    for _, larger in _one_more(subsystem):
        yield None, larger


def _shared_steps(design: Study) -> Iterator[tuple[dict[str, Any], Study]]:
    if design.system.crews and design.system.crews < MAX_UNITS and any(map(design.shares_crews, design.subsystems)):
        yield {}, replace(design, system=replace(design.system, crews=design.system.crews + 1))
    blocks = [block for block in design.blocks if block.copies][:_MOST_TRIED]
    stores = [store for store in design.stores if store.holds][:_MOST_TRIED]
    for owner in (*blocks, *filter(design.drawing_on, design.stocks), *filter(design.served_by, design.crews), *stores):
        steps = list(_one_more(owner))
        if isinstance(owner, Crew) and owner.shift:
            steps.append(({"crew": owner.name, "around_the_clock": True}, replace(owner, shift=None)))
        for names, larger in steps:
            with suppress(StudyError):  # the plant is then past a limit of size
                yield names, design.built([*design.subsystems, larger])


def gains_of(what_ifs: WhatIfs, worst_first: Sequence[str], found: Evaluation) -> list[Gain]:
    """The largest first. A unit or a crew that is added to a copied subsystem is added to every copy."""
    design, steps = what_ifs.design, list[tuple[dict[str, Any], WhatIf, float]]()
    larger = []
    tried = set(worst_first[: _MOST_TRIED // (1 if design.blocks else 2) if what_ifs.is_whole else None])
    for place, piece in enumerate(what_ifs.pieces):
        copies, price = 1 if what_ifs.is_whole else design.multiples[place], total_price(piece, "cost")
        for one in (one for one in piece.subsystems if one.name in tried):
            for name, subsystem in _steps(one):
                bigger = piece.with_subsystems([subsystem if other is one else other for other in piece.subsystems])
                if not bigger.why_no_steady_state():
                    cost = copies * (total_price(bigger, "cost") - price)
                    steps.append(({"subsystem": one.name, "component": name}, WhatIf({place: bigger}), cost))
                    larger.append(subsystem)
    for names, bigger in _shared_steps(design):
        trial = WhatIf({0: bigger}) if what_ifs.is_whole else WhatIf(diagram=bigger)
        cost = total_price(bigger, "cost") - total_price(design, "cost")
        steps.append(({"subsystem": None, "component": None, **names}, trial, cost))
    savings = savings_together(found, what_ifs, larger) if can_go_together(found) else []
    savings += what_ifs.savings("Trying one more", [trial for _, trial, _ in steps[len(savings) :]])
    gains = [
        Gain(
            **names,
            gain=saved.down,
            margin=saved.margin,
            cost=round(cost, 9),
            production_gain=saved.lost,
            production_margin=saved.lost_margin,
            running_cost=saved.running_cost,
        )
        for (names, _, cost), saved in zip(steps, savings, strict=True)
    ]
    return sorted(gains, key=lambda one: -((design.counts_production and one.production_gain) or one.gain))
