"""Options that take any value between: the search is made again on ever finer values about the recommended ones."""

from dataclasses import replace

import numpy as np

from simrap.model import Option
from simrap.model.alternatives import STEPS, rounded, values_to_try
from simrap.optimize.space import Space
from simrap.results import Point
from simrap.search.decision.recommend import Question
from simrap.search.job import Found, Job
from simrap.search.methods import search
from simrap.search.revalidate import pareto, points_of
from simrap.search.scenarios import merged

_EXACT_PASSES, _SIMULATED_PASSES = 6, 1
"""Each makes the steps a quarter as long. After six, they are about 1/50,000 of the range."""
_WINDOW = 1.5
"""How many of its last steps a value may move in the next pass."""


def _narrowed(option: Option, best: Point) -> Option:
    if not option.between or option._is_required:
        return option
    today, low, high = option.values[0], min(option.values), max(option.values)
    centre = next((one.value for one in best.taken if one.name == option.name), today)
    gaps = sorted(abs(value - centre) for value in (today, *values_to_try(option)) if value != centre)
    step = gaps[1] if len(gaps) > 1 and gaps[1] < 2 * gaps[0] else gaps[0]
    near = (centre + np.linspace(-_WINDOW, _WINDOW, STEPS + 1) * step).tolist()
    values = {min(max(rounded(option, value, 8), low), high) for value in near} | {centre}
    return replace(option, _tried=tuple(sorted(values - {today})))


def with_finer_values(job: Job, method: str, question: Question, found: Found) -> Found:
    """What was found before stays, so the front still spans all values."""
    front, searches, study = pareto(points_of(job, found)), [found], job.study

    def one_pass() -> None:
        nonlocal front, study
        best = front[question.answer(front)[0]]
        study = replace(study, options=[_narrowed(option, best) for option in study.options])
        own = replace(job, space=Space(study))
        searches.append(search(own, method)[1])
        front = pareto([*front, *points_of(own, searches[-1])])

    for _ in range(_EXACT_PASSES if found.by == "exact" else _SIMULATED_PASSES):
        job.stop.attempt(one_pass, None)
    return merged(front, searches, optimal=False)
