"""What the workflows give: frozen results that print well and turn into JSON and data frames."""

from simrap.results.evaluation import Evaluation, SubsystemFigures
from simrap.results.front import RunResult, Step
from simrap.results.point import Point
from simrap.results.validation import Validation

__all__ = ["Evaluation", "Point", "RunResult", "Step", "SubsystemFigures", "Validation"]
