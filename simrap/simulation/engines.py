"""The choice of an engine. Each is imported on use."""

from simrap.compiled import fastest
from simrap.model import Study, checks
from simrap.model.seed import Seed
from simrap.simulation.plant import Plant
from simrap.simulation.sojourns import Splitter

ENGINES = ("fast", "simpy")


def start(design: Study, seed: Seed, engine: str = "fast", events: int = 0) -> Plant:
    """The design at time 0, with all units new, ready for about so many events."""
    if checks.one_of("engine", engine, ENGINES) == "simpy":
        from simrap.simulation.simpy_model import SimPyPlant

        return SimPyPlant(design, seed, events)
    from simrap.simulation.kernel.engine import FastPlant

    return fastest(FastPlant)(design, seed, events)


def splitter(design: Study, seed: Seed, engine: str) -> Splitter:
    if engine == "simpy":
        from simrap.simulation.simpy_splitter import SimPySplitter

        return SimPySplitter(design, seed)
    from simrap.simulation.kernel.splitter import FastSplitter

    return fastest(FastSplitter)(design, seed)
