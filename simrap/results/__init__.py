"""The frozen results that several jobs share. They print well, and turn into JSON and data frames."""

from simrap.results.evaluation import Evaluation, SubsystemFigures
from simrap.results.front import RunResult, Step
from simrap.results.point import Point

__all__ = ["Evaluation", "Point", "RunResult", "Step", "SubsystemFigures"]
