"""simrap: the designs that give the most availability for the money.

    import simrap

    result = simrap.run("study.toml")
    print(result)
    simrap.save(result, "runs/study")

Names are imported on first use, so that `import simrap` and `simrap --help` are quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simrap.campaigns import campaign as campaign
    from simrap.campaigns.surfaces.table import surface as surface
    from simrap.core.variables import Choice as Choice
    from simrap.core.variables import Integer as Integer
    from simrap.core.variables import Real as Real
    from simrap.evaluation.evaluate import evaluate as evaluate
    from simrap.fitting.fit import fit as fit
    from simrap.fitting.history import from_records as from_records
    from simrap.io.load import load as load
    from simrap.model import *  # noqa: F403
    from simrap.papers import reproduce as reproduce
    from simrap.papers.two_modes.choice import two_modes as two_modes
    from simrap.papers.validation.compare import validate as validate
    from simrap.papers.validation.result import Validation as Validation
    from simrap.problems.calls import RunError as RunError
    from simrap.problems.problem import Problem as Problem
    from simrap.problems.runs import Runs as Runs
    from simrap.results import *  # noqa: F403
    from simrap.saving import save as save
    from simrap.search.decision.run import run as run
    from simrap.search.experiment import design as design

_EXPORTS = {
    "campaigns": "campaign",
    "model": "Component Decision Doubt Economics Maintenance MetamodelSettings Search SimulationSettings Standby "
    "Study StudyError Subsystem Switch System distribution Block CommonCause Demand Stock Test "
    "Mode Breakdown Crew Shift Shutdown Store Option RestartStep Buffer Uncertainty",
    "results": "Evaluation Point RunResult",
    "search.decision.run": "run",
    "evaluation.evaluate": "evaluate",
    "fitting.fit": "fit",
    "fitting.history": "from_records",
    "io.load": "load",
    "papers": "reproduce",
    "papers.two_modes.choice": "two_modes",
    "saving": "save",
    "core.variables": "Choice Integer Real",
    "problems.problem": "Problem",
    "problems.runs": "Runs",
    "problems.calls": "RunError",
    "campaigns.surfaces.table": "surface",
    "search.experiment": "design",
    "papers.validation.compare": "validate",
    "papers.validation.result": "Validation",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("simrap")
    if name not in _HOMES:
        raise AttributeError(f"module 'simrap' has no attribute {name!r}")
    return getattr(import_module(f"simrap.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
