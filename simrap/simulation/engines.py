"""The choice of an engine. Each is imported on use."""

from dataclasses import replace
from typing import Any

from simrap.core import checks
from simrap.core.compiled import fastest
from simrap.core.errors import StudyError, quoted
from simrap.core.garbage import no_collection
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.simulation.history import Recorder
from simrap.simulation.plant import Plant
from simrap.simulation.sojourns import Splitter

ENGINES = ("fast", "simpy")
Engine = str | type
"""One of those, a subclass of `SimPyPlant`, or "FILE.py:CLASS" for such a class."""


def with_engine(study: Study, engine: Engine) -> tuple[Study, str]:
    """The study under the rules of this engine, and the engine's name."""
    if isinstance(engine, str) and engine.isidentifier():
        checks.one_of("engine", engine, ENGINES)
        return replace(study, own_model=None) if study.own_model else study, str(engine)
    from simrap.simulation import own_model

    file, _, name = str(engine).rpartition(":")
    model = own_model.from_file(file, name) if file.endswith(".py") else engine
    if not isinstance(model, type) or not own_model.is_a_model(model):
        raise StudyError(
            f'engine must be "fast", "simpy", a subclass of SimPyPlant or FILE.py:CLASS, not {quoted(engine)}'
        )
    return replace(study, own_model=model), model.__name__


def default_effort(study: Study, events: float) -> int:
    """A model of one's own runs in Python, and so gets a part of the events that the kernel would."""
    return int(events / 20 if study.own_model else events)


def start(design: Study, seed: Seed, engine: str = "fast", events: int = 0) -> Plant:
    """The design at time 0, with all units new, ready for about so many events."""
    if design.own_model or checks.one_of("engine", engine, ENGINES) == "simpy":
        from simrap.simulation.simpy_model import SimPyPlant

        return (design.own_model or SimPyPlant)(design, seed, events)
    from simrap.simulation.kernel.engine import FastPlant

    with no_collection():
        return fastest(FastPlant)(design, seed, events)


def splitter(design: Study, seed: Seed, engine: str) -> Splitter:
    if design.own_model or engine == "simpy":
        from simrap.simulation.simpy_splitter import NotedUnit, SimPySplitter

        model: Any = design.own_model
        if model is None:
            return SimPySplitter(design, seed)
        watched = {"unit_type": type("Noted", (NotedUnit, model.unit_type), {})}  # it is only watched, never split
        return type("Watched", (SimPySplitter, model), watched)(design, seed, 0)
    from simrap.simulation.kernel.splitter import FastSplitter

    return fastest(FastSplitter)(design, seed)


def recorder(design: Study, seed: Seed, engine: str) -> Recorder:
    if design.own_model or engine == "simpy":
        from simrap.simulation.simpy_model import SimPyPlant
        from simrap.simulation.simpy_recorder import SimPyRecorder

        return SimPyRecorder((design.own_model or SimPyPlant)(design, seed, 0))
    from simrap.simulation.kernel.recorder import FastRecorder

    return fastest(FastRecorder)(design, seed)
