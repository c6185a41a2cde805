"""From a log of times, or from work orders, to lines for a study."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from simrap.fitting.dates import ORDERS
from simrap.fitting.likelihood import FAMILIES, family_of, fitted
from simrap.fitting.lives import timed_rows
from simrap.fitting.log import Log
from simrap.fitting.positions import plotting_positions
from simrap.fitting.result import Fit, FitResult, GroupFits
from simrap.fitting.sample import Observation, Sample
from simrap.fitting.work_orders import are_work_orders, ordered_rows
from simrap.io.sheets.table import text_of
from simrap.io.study_writer import inline
from simrap.model import StudyError, checks
from simrap.model.distributions.scipy_law import shape_names
from simrap.model.errors import in_file, quoted

MAX_GROUPS = 200
_FEW, _FAR = 10, 5


def _samples(
    log: Log, of: str | None, group: str | None, dates: str | None, hint: str
) -> dict[tuple[str | None, str], Sample]:
    column = None if group is None else log.group_column(group)
    has_lives = are_work_orders(log) or (
        of == "ttf" and log.has_dates("start") and "ttr" in log.columns and "ttf" not in log.columns
    )
    found = ordered_rows(log, of, dates, column) if has_lives else timed_rows(log, of, hint)
    log.finish()
    groups: dict[str | None, dict[str, list[Observation]]] = {}
    for key, rows in found.items():
        for row, observation in rows:
            name = None if column is None else " ".join(text_of(row[1][column]).split())
            groups.setdefault(name, {key: [] for key in found})[key].append(observation)
    if not 1 <= len(groups) <= MAX_GROUPS:
        raise StudyError(
            f"there are {len(groups):,} groups, above the limit of {MAX_GROUPS}" if groups else "no row gives a time"
        )
    return {(name, key): Sample.of(some) for name, both in groups.items() for key, some in both.items()}


def _series(
    group: str | None, of: str, sample: Sample, names: Sequence[str], shape: float | None
) -> tuple[GroupFits, list[str]]:
    """And its warnings."""
    fits, causes = [], []
    for name in names:
        try:
            found = fitted(name, sample, shape)
        except StudyError as error:
            causes.append(error.cause)
            continue
        fits.append(Fit(**vars(found), line=f"{of} = {inline(found.distribution.table())}"))
    if not fits:
        raise StudyError(causes[0])
    fits.sort(key=lambda one: one.aic)
    times, ranks = plotting_positions(sample)
    failures, longest = int(sample.count[sample.failed].sum()), float(max(sample.low.max(), times.max()))
    warnings = [f"Left out: {cause}." for cause in causes]
    if failures < _FEW:
        warnings.append(f"With only {failures} failure(s), the intervals and the ranking are rough.")
    if short := [one.name for one in fits if not one.reached]:
        warnings.append(f"No maximum of the likelihood was reached for {' and '.join(short)}. Do not rely on that fit.")
    if far := [f"{one.name} {one.distribution.mean:.3g}" for one in fits if one.distribution.mean > _FAR * longest]:
        warnings.append(
            f"The fitted mean ({', '.join(far)}) lies far beyond the longest time, {longest:.4g}. Availability rests "
            "on that mean, and these times say little of it."
        )
    censored = int(sample.count.sum()) - failures
    return GroupFits(group, of, tuple(fits), failures, censored, tuple(times.tolist()), tuple(ranks.tolist())), warnings


def fit(
    log: str | PathLike[str],
    *,
    dist: str | Sequence[str] | None = None,
    of: str | None = None,
    group: str | None = None,
    shape: float | None = None,
    skip_bad_rows: bool = False,
    dates: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> FitResult:
    """Fit distributions to the times or the work orders in a CSV or XLSX file, and rank them by AIC.

    `dist` names one or several: exponential, weibull, gamma, lognormal or `scipy.<name>`. Default: the first four, or
    Weibull where the `shape` is known. `of` is "ttf" or "ttr", and `group` a column whose values are fitted apart.
    """
    names = (
        [dist] if isinstance(dist, str) else list(dict.fromkeys(dist or (FAMILIES if shape is None else ["weibull"])))
    )
    for name in names:
        if not shape_names(family_of(name)) and shape is not None:
            raise StudyError(f"{name} has no shape; leave --shape out, or give --dist weibull")
    shape = None if shape is None else checks.positive("shape", shape)
    of, dates = of and checks.one_of("of", of, ("ttf", "ttr")), dates and checks.one_of("dates", dates, ORDERS)
    with in_file(log):
        read = Log(Path(log), columns, decimal, encoding, skip_bad_rows)
        samples = _samples(read, of, group, dates, Path(log).stem)
        if shape and len({key for _, key in samples}) > 1:
            raise StudyError("lives and repairs have no shape in common; give --of ttf or --of ttr beside --shape")
        series, warnings, causes = [], list(read.sheet.warnings), []
        for (kind, key), sample in samples.items():
            label = f"{quoted(kind) + ', ' if kind is not None else ''}{key}: " * (len(samples) > 1)
            try:
                one, remarks = _series(kind, key, sample, names, shape)
                series.append(one)
            except StudyError as error:
                causes.append(error.cause)
                remarks = [f"Left out: {error.cause}."]
            warnings += [label + remark for remark in remarks]
        if not series:
            raise StudyError(causes[0])
    notes = list(read.sheet.notes)
    if any(len(one.fits) > 1 and one.fits[1].aic - one.fits[0].aic < 2 for one in series):
        notes.append("Where two fits differ by less than 2 in AIC, the times cannot tell them apart.")
    return FitResult(name=Path(log).name, series=tuple(series), notes=tuple(notes), warnings=tuple(warnings))
