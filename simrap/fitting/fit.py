"""From a log of times to lines for a study."""

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from simrap.fitting.likelihood import FAMILIES, family_of, fitted, plotting_positions
from simrap.fitting.log import read_log
from simrap.fitting.result import Fit, FitResult
from simrap.io.study_writer import inline
from simrap.model import StudyError
from simrap.model.errors import in_file

_FEW = 10


def fit(
    log: str | PathLike[str],
    *,
    dist: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> FitResult:
    """Fit distributions to the times in a CSV or XLSX file by maximum likelihood, and rank them by AIC.

    `dist` names one or several: exponential, weibull, gamma, lognormal or `scipy.<name>`. Default: the first four.
    """
    names = [dist] if isinstance(dist, str) else list(dict.fromkeys(dist or FAMILIES))
    for name in names:
        family_of(name)
    fits, warnings = [], []
    with in_file(log):
        read = read_log(Path(log), columns, decimal)
        key = "ttr" if re.search("repair|ttr|down", f"{Path(log).stem} {read.header}", re.IGNORECASE) else "ttf"
        for name in names:
            try:
                found = fitted(name, read)
            except StudyError as error:
                warnings.append(error.cause)
                continue
            aic = 2 * len(found.intervals) - 2 * found.log_likelihood
            fits.append(Fit(**vars(found), aic=aic, line=f"{key} = {inline(found.distribution.table())}"))
        if not fits:
            raise StudyError(warnings[0])
    fits.sort(key=lambda one: one.aic)
    times, ranks = plotting_positions(read)
    warnings = [f"Left out: {warning}." for warning in warnings]
    if len(times) < _FEW:
        warnings.append(f"With only {len(times)} failure(s), the intervals and the ranking are rough.")
    close = ["The best two differ by less than 2 in AIC, so these times cannot tell them apart."]
    return FitResult(
        name=Path(log).name,
        fits=tuple(fits),
        censored=len(read.times) - len(times),
        times=tuple(times.tolist()),
        ranks=tuple(ranks.tolist()),
        notes=(*read.notes, *close * (len(fits) > 1 and fits[1].aic - fits[0].aic < 2)),
        warnings=tuple(warnings),
    )
