"""What a caller asks of `run`, checked and resolved once."""

import math
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.progress import Progress
from simrap.core.stopping import Stop
from simrap.core.workers import Workers
from simrap.evaluation.evaluator import Evaluator
from simrap.evaluation.service_life import with_service_life
from simrap.model import Study
from simrap.model.installed import with_room_to_add
from simrap.model.offers import without_options
from simrap.model.settings import METHODS
from simrap.search.decision.recommend import Question
from simrap.search.job import Job

MANY_OPTIONS = 50
"""With more, nearly every sum of money has a best design of its own, so the front is not followed beyond a budget."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The study has taken in every argument that changes it, and `method` and `engine` are names."""

    study: Study
    question: Question
    method: str
    engine: str
    responses: str | PathLike[str] | None
    validate: bool
    time_limit: float

    def job(self, workers: Workers, progress: Progress) -> Job:
        """What the search is given. The clock of the time limit starts here."""
        stop, study = Stop(self.time_limit), self.study._as_a_mission() if self.study._seeks_reliability else self.study
        return Job(
            self.question.space(study),
            Evaluator("auto", self.engine, workers, progress),
            responses=self.responses,
            budget=None if study.economics else self.question.budget,
            simulate_all=self.method == "simulation",
            best_only=self.question.needs_one(study),
            stop=stop,
        )


def _method(study: Study, method: str | None, *, has_responses: bool, refine: bool | None) -> str:
    if not (has_responses or refine):
        return checks.one_of("method", method or study.search.method, METHODS)
    if method not in (None, "auto", "metamodel"):
        subject = "responses are" if has_responses else "refine is"
        raise StudyError(f"{subject} for the metamodel method, not for {method}")
    return "metamodel"


def _with_required_options(design: Study) -> Study:
    """A study that has taken options already: today's plant, in which every design must take those."""
    today: Study = without_options(design)
    values = {one.name: one.value for one in design.taken}
    options = [
        replace(option, _tried=(values[option.name],), _is_required=True) if option.name in values else option
        for option in today.options
    ]
    return replace(today, options=options)


def request_for(
    study: Study,
    question: Question,
    *,
    method: str | None,
    engine: str,
    responses: str | PathLike[str] | None,
    refine: bool | None,
    design: str | None,
    metamodel: object,
    validate: bool,
    time_limit: float | None,
) -> Request:
    if design is not None or metamodel is not None:
        if method not in (None, "auto", "metamodel"):
            raise StudyError(f"design and metamodel are for the metamodel method, not for {method}")
        given: dict[str, Any] = {"design": design, "metamodel": metamodel}
        settings = replace(study.metamodel, **{key: value for key, value in given.items() if value is not None})
        study, method = replace(study, metamodel=settings), "metamodel"
    method = _method(study, method, has_responses=responses is not None, refine=refine)
    if refine is not None:
        study = replace(study, metamodel=replace(study.metamodel, refine=refine))
    study = study if study._seeks_reliability else with_service_life(study)
    if study.taken:
        study = _with_required_options(study)
    if question.budget is not None and len(study.options) > MANY_OPTIONS:
        study = study._within_budget(question.budget)
    if study.search.installed:
        study = with_room_to_add(study, question.budget)
    return Request(
        study=study,
        question=question,
        method=method,
        engine=engine,
        responses=responses,
        validate=validate,
        time_limit=math.inf if time_limit is None else checks.positive("time_limit", time_limit),
    )
