"""What the results of a problem rest on."""

import inspect
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from simrap.core.variables import Choice, Range
from simrap.io.text import digest_of
from simrap.model import Study
from simrap.problems.calls import Model
from simrap.results.basis import Basis
from simrap.results.labels import value_text
from simrap.results.tabular import Table


def variable_table(variables: Mapping[str, Range | Choice]) -> Table:
    rows = []
    for name, domain in variables.items():
        if isinstance(domain, Choice):
            rows.append([name, ", ".join(map(value_text, domain.values))])
            continue
        words = f"{value_text(domain.low)} to {value_text(domain.high)}"
        words += ", whole numbers" if domain.whole else ""
        rows.append([name, f"{words}, on a logarithmic scale" if domain.log else words])
    return ["Variable", "Values"], rows


def _source_of(function: object) -> list[tuple[str, str]]:
    """The file that defines it, with its digest. A function from a notebook or the prompt has none."""
    with suppress(TypeError, OSError):
        path = Path(inspect.getfile(function if inspect.isroutine(function) else type(function)))
        return [(path.name, digest_of(path))]
    return []


def problem_basis(model: Model, variables: Mapping[str, Range | Choice], study: Study | None, seed: int) -> Basis:
    name = getattr(model.function, "__name__", type(model.function).__name__)
    subject = f"the plant {study.name}" if study else f"the function {name}"
    kind = "It is random, and each evaluation is one replication." if model.is_random else "It is exact."
    return Basis(
        method=[f"The model is {subject}. {kind}"],
        seeds=[seed],
        files=[] if study else _source_of(model.function),
        inputs=variable_table(variables),
        study=study,
    )
