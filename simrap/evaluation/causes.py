"""The downtime that is due to a cause: what would go if the cause did. And what common causes would add."""

import itertools
from dataclasses import replace
from statistics import geometric_mean

from simrap.evaluation.evaluator import RARE_PRECISION, Evaluator
from simrap.evaluation.what_ifs import WhatIf, WhatIfs
from simrap.model import Block, CommonCause, Study, Subsystem
from simrap.model.rules import RULES
from simrap.results import Evaluation
from simrap.results.importance import Cause
from simrap.results.uncertainty import BetaCheck

BETA = 0.02
VERY_SMALL = 1e-4


def causes_of(what_ifs: WhatIfs, unavailability: float) -> list[Cause]:
    """Those that the design has, the largest first."""
    changed: dict[str, dict[int, Study]] = {}
    for rule, (place, piece) in itertools.product(RULES, enumerate(what_ifs.pieces)):
        for cause, without in rule.causes(piece).items() if piece.flat.rules & rule.keys else ():
            changed.setdefault(cause, {})[place] = without
    found = {cause: WhatIf(pieces) for cause, pieces in changed.items()}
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
    if not all(
        m.ttf and m.ttf.mean for subsystem in design.subsystems for c in subsystem.components for m in c.by_mode
    ):
        return None
    blocks = [_with_shocks(design, block) for block in design.blocks]
    struck = replace(design, subsystems=list(map(_with_beta, design.subsystems)), blocks=blocks)
    if struck == design:
        return None
    figures = evaluator.figures("Trying a common cause", [struck], RARE_PRECISION)[0]
    if not figures.unavailability:
        return None
    lost, own_loss = (one.judged(True).unavailability for one in (figures, found))
    has_production = found.production is not None and own_loss > 0
    return BetaCheck(
        beta=BETA,
        unavailability=figures.unavailability,
        unavailability_interval=figures.unavailability_interval,
        ratio=min(figures.unavailability / found.unavailability, 1e300),
        production_loss=lost if has_production else None,
        production_ratio=min(lost / own_loss, 1e300) if has_production else None,
        is_pfd=found.safety is not None,
    )
