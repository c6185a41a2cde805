"""Keys that a study gives in vain, or that it most likely forgot."""

from collections.abc import Iterator

from simrap.model import Study
from simrap.model.errors import quoted
from simrap.model.rules import HIDDEN
from simrap.structure.scale import Supply, scale_of

_FAR = 20


def cautions(study: Study) -> Iterator[str]:
    components = [component for subsystem in study.subsystems for component in subsystem.components]
    sizes = [component.capacity for component in components if component.capacity]
    if study.demand and not sizes:
        yield "No component has a capacity, so any that runs meets the whole demand."
    elif study.demand and (highest := max(study.demand.distribution)) * _FAR <= min(sizes):
        yield f"The demand is at most {highest:g}, and the smallest capacity is {min(sizes):g}. Are they in one unit?"
    if study.search.objective == "production" and not study.demand:
        yield 'objective = "production" needs a [demand]. Without one, it is the same as availability.'
    for stock in (stock for stock in study.stocks if all(c.stock != stock.name for c in components)):
        yield f"No component takes its parts from the stock {quoted(stock.name)}. It is paid for all the same."
    for subsystem in study.subsystems:
        if subsystem.test and not any(HIDDEN & component.rules for component in subsystem.components):
            yield f"Subsystem {quoted(subsystem.name)} has a test, but no hidden failures for it to find."


def undersized(design: Study) -> Iterator[str]:
    if design.demand:
        full, highest = scale_of(design).amount(Supply(design).full), max(design.demand.distribution)
        if full < highest:
            yield f"Even with nothing failed the design delivers {full:.10g}, and the demand reaches {highest:.10g}."
