"""The downtime that is due to a cause: what would go if the cause did. And what common causes would add."""

from collections.abc import Callable
from dataclasses import replace
from statistics import geometric_mean
from typing import Any

from simrap.evaluation.evaluator import RARE_PRECISION, Evaluator
from simrap.evaluation.what_ifs import WhatIf, WhatIfs
from simrap.model import Block, CommonCause, Component, Study, Subsystem
from simrap.results import Evaluation
from simrap.results.importance import Cause
from simrap.results.uncertainty import BetaCheck

BETA = 0.02
VERY_SMALL = 1e-4


def _with_units(design: Study, change: Callable[[Component], Component], **keys: Any) -> Study:
    return design.with_subsystems(
        [replace(s, components=list(map(change, s.components)), **keys) for s in design.subsystems]
    )


def _without_shocks(design: Study) -> Study:
    subsystems = [replace(subsystem, common_cause=None) for subsystem in design.subsystems]
    return replace(design, subsystems=subsystems, blocks=[replace(block, common_cause=None) for block in design.blocks])


def _without_queues(design: Study) -> Study:
    subsystems = [replace(subsystem, crews=None, crew_cost=0.0) for subsystem in design.subsystems]
    return replace(design, subsystems=subsystems, system=replace(design.system, crews=None))


_REMEDIES: dict[str, tuple[str, Callable[[Study], Study]]] = {
    "common_cause": ("common_cause", _without_shocks),
    "hidden": (
        "hidden",
        lambda d: _with_units(d, lambda c: replace(c, hidden=0.0, standby=replace(c.standby, hidden=0.0))),
    ),
    "parts": ("stock", lambda d: _with_units(d, lambda c: replace(c, stock=None))),
    "crews": ("crews", _without_queues),
}
"""For each cause: the word in the keys that bring it about, and the design without it."""


def causes_of(what_ifs: WhatIfs, unavailability: float) -> list[Cause]:
    """Those that the design has, the largest first."""
    found = {}
    for cause, (word, remedy) in _REMEDIES.items():
        struck = (pair for pair in enumerate(what_ifs.pieces) if any(word in rule.split(".") for rule in pair[1].rules))
        if pieces := {place: remedy(piece) for place, piece in struck}:
            found[cause] = WhatIf(pieces)
    causes = [
        Cause(
            cause=cause,
            unavailability=saved.down,
            margin=saved.margin,
            share=min(saved.down / unavailability, 1.0) if unavailability else 0.0,
            production_loss=saved.lost,
            production_margin=saved.lost_margin,
        )
        for cause, saved in zip(found, what_ifs.savings("Tracing the causes", [*found.values()]), strict=True)
    ]
    return sorted(causes, key=lambda one: -one.unavailability)


def _with_beta(subsystem: Subsystem) -> Subsystem:
    is_bare = subsystem.common_cause is None and subsystem.units > subsystem.k
    return replace(subsystem, common_cause=CommonCause(beta=BETA)) if is_bare else subsystem


def _with_shocks(design: Study, block: Block) -> Block:
    """At the rate that a subsystem of the same units would have."""
    if block.common_cause or block.series or len(block.members) * block.counts[0] <= block.k:
        return block
    lives = [c.times[0].mean for place in design.layout.inside(block.name) for c in design.subsystems[place].installed]
    return replace(block, common_cause=CommonCause(mttf=geometric_mean(lives) / BETA))


def beta_check(found: Evaluation, evaluator: Evaluator) -> BetaCheck | None:
    """For a design that is very seldom down, with a common cause for each redundant group that has none."""
    design = found.design
    if not 0 < found.unavailability < VERY_SMALL:
        return None
    if not all(c.ttf and c.ttf.mean for subsystem in design.subsystems for c in subsystem.components):
        return None
    blocks = [_with_shocks(design, block) for block in design.blocks]
    struck = replace(design, subsystems=list(map(_with_beta, design.subsystems)), blocks=blocks)
    if struck == design:
        return None
    figures = evaluator.figures("Trying a common cause", [struck], RARE_PRECISION)[0]
    if not figures.unavailability:
        return None
    return BetaCheck(
        beta=BETA,
        unavailability=figures.unavailability,
        unavailability_interval=figures.unavailability_interval,
        ratio=min(figures.unavailability / found.unavailability, 1e300),
    )
