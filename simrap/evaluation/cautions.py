"""Keys that a study gives in vain, or that it most likely forgot."""

from collections.abc import Iterator

from simrap.model import Study
from simrap.model.rules import RULES, TAUGHT
from simrap.model.structure.scale import Supply, scale_of

_FAR = 20


def cautions(study: Study) -> Iterator[str]:
    components = [component for subsystem in study.subsystems for component in subsystem.components]
    sizes = [component.capacity for component in components if component.capacity]
    if study.demand and not sizes:
        yield "No component has a capacity, so any that runs meets the whole demand."
    elif study.demand and (highest := max(study.demand.distribution)) * _FAR <= min(sizes):
        yield f"The demand is at most {highest:g}, and the smallest capacity is {min(sizes):g}. Are they in one unit?"
    if study.has_stores and sizes and not study.demand:
        yield "With a buffer and no [demand], the demand is taken to be 1, in the unit of its capacities."
    if study.search.objective == "production" and not study.demand:
        yield 'objective = "production" needs a [demand]. Without one, it is the same as availability.'
    yield from (caution for rule in RULES for caution in rule.cautions(study))
    if not study.own_model and (unknown := sorted(study.rules - TAUGHT - {"study.demand.repeat"})):
        yield f"The simulation does not read {' or '.join(unknown)}. A model of one's own can."


def undersized(design: Study) -> Iterator[str]:
    if design.demand:
        full, highest = scale_of(design).amount(Supply(design).full), max(design.demand.distribution)
        if design.has_stores and full < design.demand.mean:
            mean = design.demand.mean
            yield f"Even with nothing failed the design delivers {full:.10g}, and the mean demand is {mean:.10g}."
        elif not design.has_stores and full < highest:
            yield f"Even with nothing failed the design delivers {full:.10g}, and the demand reaches {highest:.10g}."
