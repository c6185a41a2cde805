"""A user's subclass of `SimPyPlant` as the engine."""

from simrap.core.errors import StudyError, quoted, suggestion
from simrap.core.sending import module_from
from simrap.simulation.simpy_model import SimPyPlant


def is_a_model(item: object) -> bool:
    return isinstance(item, type) and issubclass(item, SimPyPlant)


def from_file(file: str, name: str) -> type:
    module = module_from(file)
    if not is_a_model(model := getattr(module, name, None)):
        offered = [key for key, item in vars(module).items() if is_a_model(item) and item is not SimPyPlant]
        raise StudyError(
            f"it has no subclass of SimPyPlant called {quoted(name)}. {suggestion(name, offered)}", file=file
        )
    assert isinstance(model, type)
    return model
