"""From a log of times, or from work orders, to lines for a study."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.core import checks
from simrap.core.aliases import either
from simrap.core.errors import StudyError, counted, in_file, quoted
from simrap.fitting.kijima import LEAST_WHEN_AGED, fitted_with_restoration
from simrap.fitting.likelihood import FAMILIES, Fitted, family_of, fitted
from simrap.fitting.opening import open_log, open_with_register
from simrap.fitting.positions import plotting_positions
from simrap.fitting.records import Choice, Times, times_in
from simrap.fitting.register import Register
from simrap.fitting.result import Fit, FitResult, GroupFits
from simrap.fitting.sample import Sample
from simrap.io.frames import takes_frames
from simrap.io.sheets.components import cells_of
from simrap.io.text import digests_of
from simrap.model.distributions.scipy_distribution import shape_names
from simrap.model.document import inline

_FEW, _FAR, _TREND = 10, 5, 0.01


class Candidates:
    """The distributions that are to be tried."""

    def __init__(self, dist: str | Sequence[str] | None, shape: float | None, restoration: float | str | None) -> None:
        self.given = [dist] if isinstance(dist, str) else list(dict.fromkeys(dist or ()))
        self.shape, self.restoration = None if shape is None else checks.positive("shape", shape), restoration
        for name in self.given:
            if not shape_names(family_of(name)) and shape is not None:
                raise StudyError(f"{name} has no shape; leave --shape out, or give --dist weibull")
        if restoration not in (None, "fit"):
            try:
                self.restoration = checks.probability("restoration", float(restoration or 0))
            except ValueError:
                raise StudyError(
                    f'restoration must be a share from 0 to 1 or "fit", not {quoted(restoration)}'
                ) from None
        if restoration is not None and self.given and "weibull" not in self.given:
            raise StudyError("--restoration fits a Weibull time to failure; leave --dist out, or give --dist weibull")

    def names(self, of: str, sample: Sample) -> list[str]:
        if of == "ttf" and self.restoration is not None:
            return ["weibull"]
        if sample.tells_no_shape and not (self.given or self.shape):
            return ["exponential"]
        return self.given or (list(FAMILIES) if self.shape is None else ["weibull"])

    def fit(self, name: str, of: str, times: Times) -> Fitted:
        if of == "ttr" or self.restoration is None:
            return fitted(name, times.sample, self.shape)
        assert times.fleet is not None
        if self.restoration == 1:
            return fitted(name, times.sample, self.shape)._replace(restoration=1.0)
        held = None if isinstance(self.restoration, str) else self.restoration
        if held and times.fleet.is_aged and held < LEAST_WHEN_AGED:
            raise StudyError(f"with ages unknown, the restoration must be 0, or {LEAST_WHEN_AGED} or more")
        return fitted_with_restoration(times.fleet, held, self.shape)


_KINDS = {"ttf": "time to failure", "ttr": "time to repair"}


def _warnings_about(found: GroupFits, times: Times, candidates: Candidates) -> list[str]:
    warnings, fleet, best = [], times.fleet, found.fits[0]
    longest = max(float(times.sample.low.max()), *found.times[-1:], 0.0)
    if found.failures < _FEW:
        warnings.append(
            f"With only {counted(found.failures, 'failure' if found.of == 'ttf' else 'repair')}, the intervals and the "
            "ranking are rough."
        )
    is_asked_for = candidates.given == ["exponential"]
    if times.sample.tells_no_shape and best.intervals.get("shape", True) and not is_asked_for:
        advice = (
            "so the time to failure was taken to be exponential"
            if best.name == "exponential"
            else "so the fitted one is a guess"
        )
        warnings.append(f"Too few assets failed twice in the observation window to show a shape, {advice}.")
    if short := [one.name for one in found.fits if not one.reached]:
        warnings.append(f"No maximum of the likelihood was reached for {' and '.join(short)}. Do not rely on that fit.")
    far = [f"{one.name} {one.distribution.mean:.3g}" for one in found.fits if one.distribution.mean > _FAR * longest]
    if far and not (fleet and fleet.is_aged):  # in a steady state, the count of failures tells the mean
        warnings.append(
            f"The fitted mean ({', '.join(far)}) lies far beyond the longest time, {longest:.4g}. Availability rests "
            "on that mean, and these times say little of it."
        )
    if best.restoration in (None, 1) and times.sample.has_ties and any(one.name != "exponential" for one in found.fits):
        warnings.append(
            "Some failures come at the same age as the one before. Half the shortest time between failures was "
            "used for them."
        )
    is_steady = best.restoration is None or (fleet and fleet.is_aged and best.restoration > 0)
    if found.trend and found.trend.p < _TREND and is_steady:
        remedy = (
            "A later --window-start fits the recent time alone"
            if fleet and fleet.is_aged
            else "--restoration fit allows for wear"
        )
        warnings.append(
            f"Failures come {'more' if found.trend.z > 0 else 'less'} often as time goes on (p = {found.trend.p:.1g}), "
            f"which a single distribution does not describe. {remedy}."
        )
    if fleet and fleet.is_aged and best.restoration == 0:
        warnings.append(
            "The power law counts each asset's age from the start of the observation window, as if it had "
            "been new then."
        )
    return warnings


def ranked_fits(
    group: str | None, of: str, times: Times, candidates: Candidates, *, choose: bool = False
) -> tuple[GroupFits, list[str]]:
    """And their warnings. To `choose` keeps only the best of those whose maximum was reached."""
    fits, causes, (sample, fleet, is_in_hours, _) = [], dict[str, str](), times
    for name in candidates.names(of, sample):
        try:
            found = candidates.fit(name, of, times)
        except StudyError as error:
            causes[name] = error.cause
            continue
        line = f"{of} = {inline(found.distribution.table())}"
        fits.append(
            Fit(**found._asdict(), line=line + f"\nrestoration = {found.restoration}" * (found.restoration is not None))
        )
    fits.sort(key=lambda one: one.aic)
    if not (fits := [one for one in fits if one.reached][:1] if choose else fits):
        raise StudyError(next(iter(causes.values()), "no maximum of the likelihood was reached"))
    failures, is_renewal = int(sample.count[sample.failed].sum()), fits[0].restoration in (None, 1)
    points = plotting_positions(sample.of_known_age()) if is_renewal and not choose else ((), ())
    series = GroupFits(
        group,
        of,
        tuple(fits),
        failures,
        int(sample.count.sum()) - failures,
        *points,
        assets=fleet.assets if fleet else None,
        time_up=float(fleet.gaps.sum()) if fleet else None,
        is_in_hours=is_in_hours,
        trend=fleet.trend() if fleet else None,
        mean_cumulative=fleet.mean_cumulative() if fleet and not choose else None,
    )
    left_out = [f"Left out {' and '.join(causes)}: {next(iter(causes.values()))}."] if causes and not choose else []
    return series, [*left_out, *_warnings_about(series, times, candidates)]


@takes_frames(log="log", register="register")
def fit(
    log: str | PathLike[str],
    *,
    dist: str | Sequence[str] | None = None,
    of: str | None = None,
    group: str | Sequence[str] | None = None,
    shape: float | None = None,
    restoration: float | str | None = None,
    register: str | PathLike[str] | None = None,
    where: Mapping[str, Any] | None = None,
    window_start: Any = None,
    window_end: Any = None,
    new: bool = False,
    times: str | None = None,
    skip_bad_rows: bool = False,
    dates: str | None = None,
    zone: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    since: Any = None,
    until: Any = None,
) -> FitResult:
    """Fit distributions to a log of times or of work orders by maximum likelihood, and rank them by AIC.

    Parameters
    ----------
    log
        A CSV or XLSX file, or a DataFrame.
    dist
        One or several of "exponential", "weibull", "gamma", "lognormal" and "scipy.<name>". Default: the first four, or
        Weibull where the `shape` is known.
    of
        "ttf" fits only the times to failure, and "ttr" only the times to repair.
    group
        The columns whose values are fitted separately.
    shape
        A known shape parameter, which is held fixed.
    restoration
        The restoration factor of Kijima's second model: a number to hold fixed, or "fit" to estimate it.
    register
        A sheet of the tags that were observed, so that those which never failed count too.
    where
        For each column, the value or the values that a row must have to be kept.
    window_start, window_end
        The start and the end of the observation window. Default: the first and the last moment in the log.
        `since` and `until` are their earlier names.
    new
        Whether the equipment was new at the start of the observation window.
    times
        Whether an asset's several times are its "cumulative" ages at failure, or the "gaps" between failures.
    skip_bad_rows
        Whether to leave out rows that cannot be used, with a warning, in place of refusing the log.
    dates
        "day-first", "month-first" or "year-first", where the dates do not show their order.
    zone
        The time zone of times that name none, such as "Europe/Berlin".
    columns, decimal, encoding
        As for `load`.

    Returns
    -------
    FitResult
        Its `fits` come best first. Each has a `distribution`, its `aic`, `intervals` and a `line` for a study file.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"hours": [100, 300, 800], "failed": [1, 1, 0]})
    >>> round(simrap.fit(log, dist="exponential").fits[0].distribution.mean)
    600
    """
    since, until = either("since", window_start, since), either("until", window_end, until)
    candidates, tags = Candidates(dist, shape, restoration), None
    window = {"since": since, "until": until, "new": new, "zone": zone, "dates": dates}
    choice = Choice(of=of, group=group, where=where, times=times, needs_histories=restoration is not None, **window)
    if register is None:
        read = open_log(log, columns, decimal, encoding, skip_bad_rows, choice)
    else:
        read, of_the_register = open_with_register(log, register, columns, decimal, encoding, skip_bad_rows, choice)
        with in_file(register):
            tags = Register(cells_of(register, of_the_register, decimal, encoding), str(register))
    with in_file(log):
        samples = times_in(read, choice, tags, Path(log).stem)
        kinds = {kind for _, kind in samples}
        if shape and len(kinds) > 1:
            raise StudyError(
                "times to failure and to repair have no shape in common; give --of ttf or --of ttr beside --shape"
            )
        if restoration is not None and "ttf" not in kinds:
            raise StudyError("--restoration is for times to failure, and these are times to repair")
        series, warnings, causes = [], [*read.sheet.warnings, *(tags.sheet.warnings if tags else ())], []
        for (key, kind), found in samples.items():
            name = " / ".join(key) if key else None
            try:
                one, remarks = ranked_fits(name, kind, found, candidates)
                series.append(one)
            except StudyError as error:
                is_bare = found.fleet and not found.sample.failed.any()
                causes.append(
                    f"no failure is counted in {found.sample.low @ found.sample.count:,.0f} hours up"
                    if is_bare
                    else error.cause
                )
                remarks = [f"Left out: {causes[-1]}."]
            label = f"{quoted(name) + ', ' if key else ''}{_KINDS[kind]}: " * (len(samples) > 1)
            warnings += [label[:1].upper() + label[1:] + remark for remark in remarks]
        if not series:
            raise StudyError(causes[0])
    notes = list(read.sheet.notes)
    if any(len(one.fits) > 1 and one.fits[1].aic - one.fits[0].aic < 2 for one in series):
        notes.append("Where two fits differ by less than 2 in AIC, the data cannot tell them apart.")
    if any(one.fits[0].restoration == 0 for one in series):
        notes.append("With restoration = 0 a study needs maintenance at some age, or a --horizon.")
    files = tuple(digests_of(log, register))
    return FitResult(
        name=Path(log).name, series=tuple(series), notes=tuple(notes), warnings=tuple(warnings), _files=files
    )
