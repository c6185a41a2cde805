"""Keys that a study gives in vain, or that it most likely forgot."""

from collections.abc import Iterator

from simrap.model import Study
from simrap.model.errors import quoted
from simrap.model.rules import HIDDEN


def cautions(study: Study) -> Iterator[str]:
    components = [component for subsystem in study.subsystems for component in subsystem.components]
    is_rated = any(component.capacity for component in components)
    if study.demand and not is_rated:
        yield "No component has a capacity, so any that runs meets the whole demand."
    if is_rated and not study.demand:
        yield "The capacities were left out, since there is no demand. Give --demand, or [demand], to count them."
    if study.search.objective == "production" and not study.demand:
        yield 'objective = "production" needs a [demand]. Without one, it is the same as availability.'
    for stock in (stock for stock in study.stocks if all(c.stock != stock.name for c in components)):
        yield f"No component takes its parts from the stock {quoted(stock.name)}. It is paid for all the same."
    for subsystem in study.subsystems:
        if subsystem.test and not any(HIDDEN & component.rules for component in subsystem.components):
            yield f"Subsystem {quoted(subsystem.name)} has a test, but no hidden failures for it to find."
