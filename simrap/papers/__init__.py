"""One module a paper: its printed values, its own variants of the model, and the comparison."""

from importlib import import_module

from simrap.core import checks
from simrap.core.progress import Progress, counted, silent
from simrap.papers.result import Reproduction

PAPERS = {
    "keshavarz-ghorabaee-2017": "keshavarz_ghorabaee",
    "carpitella-2018": "carpitella",
    "geramiparvar-2025": "geramiparvar",
    "yun-two-failure-modes": "yun",
}


def reproduce(paper: str | None = None, *, progress: Progress = silent) -> Reproduction:
    """Recompute the tables of the papers on which simrap builds, and set each printed value beside simrap's.

    Parameters
    ----------
    paper
        A part of one paper's name, such as "2017" or "carpitella". Default: all four papers.
    progress
        A function that is called with the name of a stage, the work done and the total work (None if unknown).

    Returns
    -------
    Reproduction
        Its `to_frame()` has a row for each printed value, with a verdict.
    """
    names = [name for name in PAPERS if paper is None or paper.lower().replace("doe-", "") in name]
    if paper is not None and len(names) != 1:
        checks.one_of("paper", paper, PAPERS)
    modules = (import_module(f"simrap.papers.{PAPERS[name]}") for name in names)
    return Reproduction(tuple(counted((module.reproduce() for module in modules), progress, "Papers", len(names))))
