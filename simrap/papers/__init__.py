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
    """Printed values beside ours, for all four papers or for the one whose name holds `paper`, such as "2017"."""
    names = [name for name in PAPERS if paper is None or paper.lower().replace("doe-", "") in name]
    if paper is not None and len(names) != 1:
        checks.one_of("paper", paper, PAPERS)
    modules = (import_module(f"simrap.papers.{PAPERS[name]}") for name in names)
    return Reproduction(tuple(counted((module.reproduce() for module in modules), progress, "Papers", len(names))))
