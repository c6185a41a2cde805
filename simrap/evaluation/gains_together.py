"""What one more unit would gain in each of many subsystems of a large coupled series, from a run that has them all.

A run of the whole plant for each step would drown its gain in the noise of all other subsystems. So one run takes a
step in every subsystem at once, and each gain is read from that subsystem's own downtime. What the steps do to the
others, as by loading a shared crew, is the rest of the plant's gain. It is shared equally, and added to each margin.
"""

import math
from collections.abc import Mapping, Sequence

from simrap.evaluation.what_ifs import Saving, WhatIfs, margin_of, running_cost_of
from simrap.model import Study, Subsystem
from simrap.results import Evaluation

_FEWEST_SUBSYSTEMS = 30


def can_go_together(found: Evaluation) -> bool:
    """Whether the plant is a large series that was simulated whole, and its subsystems' downtimes tell its own."""
    design = found.design
    is_large_series = len(found.subsystems) >= _FEWEST_SUBSYSTEMS and not (design.blocks or design.asked)
    return is_large_series and found.method == "plain" and design.is_coupled and not design.pays_for_work


def _in_one_run(found: Evaluation, what_ifs: WhatIfs, steps: Mapping[int, Subsystem]) -> dict[int, Saving]:
    design = found.design

    def with_steps(places: Sequence[int]) -> Study:
        return design.with_subsystems([steps[n] if n in places else one for n, one in enumerate(design.subsystems)])

    after = what_ifs.simulated("Trying one more", with_steps(list(steps)))
    own = {
        n: found.availability * (found.subsystems[n].unavailability - after.subsystems[n].unavailability) for n in steps
    }
    rest = (found.unavailability - after.system.unavailability - sum(own.values())) / len(steps)
    rest_margin = margin_of(found, after.system) / len(steps)
    savings = {}
    for n in steps:
        margin = abs(rest) + math.hypot(rest_margin, margin_of(found.subsystems[n], after.subsystems[n]))
        added = running_cost_of(with_steps([n]), found) - running_cost_of(design, found) if design.economics else 0.0
        savings[n] = Saving(own[n] + rest, margin, running_cost=added)
    return savings


def savings_together(found: Evaluation, what_ifs: WhatIfs, steps: Sequence[Subsystem]) -> list[Saving]:
    """Of each subsystem in place of its namesake. Several steps of one subsystem go into different runs."""
    places = {subsystem.name: place for place, subsystem in enumerate(found.design.subsystems)}
    runs, turns = list[dict[int, Subsystem]](), []
    for step in steps:
        turn = sum(places[step.name] in run for run in runs)
        if turn == len(runs):
            runs.append({})
        runs[turn][places[step.name]] = step
        turns.append(turn)
    savings = [_in_one_run(found, what_ifs, run) for run in runs]
    return [savings[turn][places[step.name]] for turn, step in zip(turns, steps, strict=True)]
