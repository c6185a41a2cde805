"""A register and its log of orders as one study: each class of equipment gets the times that are fitted to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from scipy import stats

from simrap.core import checks
from simrap.core.errors import StudyError, in_file, quoted
from simrap.core.garbage import no_collection
from simrap.fitting.fit import Laws, ranked_fits
from simrap.fitting.log import Log
from simrap.fitting.mle import Z
from simrap.fitting.opening import open_with_register
from simrap.fitting.records import Choice, Times, times_in
from simrap.fitting.register import Register
from simrap.fitting.result import Fit
from simrap.fitting.words import name_of
from simrap.io.frames import takes_frames
from simrap.io.load import Asked, completed, with_digests
from simrap.io.sheets.components import ComponentSheet
from simrap.io.sheets.finding import SUFFIXES
from simrap.io.sheets.table import text_of
from simrap.io.text import digest_of
from simrap.model import Distribution, Doubt, Study, distribution
from simrap.results.text import number_text

FEWEST_FAILURES = 5
_MOST_IN_DOUBT = 40
_WORDS = {"ttf": ("life", "failure"), "ttr": ("repair", "repair")}


def _by_its_mean(fit: Fit) -> Distribution:
    """So that doubt can move the mean alone."""
    law, table = fit.distribution, fit.distribution.table()
    if fit.name not in ("weibull", "gamma", "lognormal"):
        return law
    other = {"sd": math.sqrt(law.variance)} if fit.name == "lognormal" else {"shape": table["shape"]}
    return distribution(fit.name, **{key: float(f"{value:.8g}") for key, value in {**other, "mean": law.mean}.items()})


def _failures(times: Times) -> int:
    return int(times.sample.count[times.sample.failed].sum())


def _column_of_modes(sheet: ComponentSheet, log: Log) -> list[str]:
    """Where the register has modes: the log's column that names most of them."""
    known = {name_of(sheet.text(row, "mode")) for rows in sheet.modes.values() for row in rows}
    hits = [sum(name_of(text_of(row[n])) in known for _, row in log.every_row) for n in range(len(log.sheet.header))]
    if known and not any(hits):
        raise StudyError(
            f"no column names the register's failure modes, such as {quoted(min(known))}; give --group COLUMN"
        )
    return [log.sheet.header[hits.index(max(hits))]] if known else []


class _Classes:
    """What has been learnt of each."""

    def __init__(self, laws: Laws) -> None:
        self.laws, self.keys, self.doubt = laws, dict[str, dict[str, Any]](), dict[str, Distribution]()
        self.said: dict[str, list[str]] = {}
        self.warnings: list[str] = []
        self.fitted: list[tuple[str, str | None, str, str]] = []
        self.unfitted: dict[str, tuple[int, float]] = {}
        """The failures and the running hours of those that keep the sheet's lives."""

    def learn_modes(self, name: str, by_mode: Mapping[tuple[str, str], Times]) -> None:
        """A mode with too few failures for a fit keeps the sheet's times, or else gets the means of its own."""
        if (count := sum(_failures(times) for (_, of), times in by_mode.items() if of == "ttf")) < FEWEST_FAILURES:
            self.said[name] = [f"the sheet's times, with {count} failure(s)"]
            return
        modes = self.keys.setdefault(name, {}).setdefault("modes", {})
        for (mode, of), times in by_mode.items():
            if _failures(by_mode[mode, "ttf"]):
                self.learn(label := f"{name}, mode {mode}", of, times, (name, mode))
                modes.setdefault(mode, {"rough": {}}).update(self.keys.pop(label, {}))
                if total := float(times.sample.low @ times.sample.count):
                    modes[mode]["rough"][of] = distribution(
                        "exponential", mean=float(f"{total / _failures(times):.6g}")
                    )
                self.said[label][-1] = self.said[label][-1].replace(", with ", " or else their mean, with ")

    def learn(self, name: str, of: str, times: Times, of_a_mode: tuple[str, str] | None = None) -> None:
        (word, event), count = _WORDS[of], _failures(times)
        hours = float(times.fleet.gaps.sum()) if times.fleet else 0.0
        basis = f"{count:,} {event}(s)" + (
            f" of {times.fleet.assets:,} tag(s) in {hours:,.0f} running hours" if times.fleet else ""
        )
        fits, remarks = list[Fit](), list[str]()
        if count >= FEWEST_FAILURES:
            try:
                found, remarks = ranked_fits(name, of, times, self.laws, choose=True)
                fits = list(found.fits)
            except StudyError as error:
                remarks = [f"Nothing could be fitted: {error.cause}."]
        self.warnings += [f"Class {quoted(name)}, {word}: {remark}" for remark in remarks]
        if not fits:
            self.said.setdefault(name, []).append(f"the sheet's {word}, with {basis}")
            self.unfitted |= {name: (count, hours)} if of == "ttf" else {}
            return
        law, interval = _by_its_mean(fit := fits[0]), fit.mean_interval
        self.keys.setdefault(name, {})[of] = law
        if fit.restoration is not None:
            self.keys[name]["restoration"] = fit.restoration
        shape = f" (shape {law.table()['shape']:.3g})" if "shape" in law.table() else ""
        within = f" ({' to '.join(number_text(end, 3) for end in interval)})" if interval else ""
        restoration = "" if fit.restoration is None else f" and restoration {fit.restoration:.2g}"
        self.said.setdefault(name, []).append(
            f"{word} {fit.name}{shape}, mean {number_text(law.mean, 3)} h{within}{restoration}, from {basis}"
        )
        owner, mode = of_a_mode or (name, None)
        self.fitted.append((owner, mode, of, f"fitted to {count:,} {event}s"))
        if "mean" in law.table():
            path = ".mode.".join(of_a_mode or [name])
            sigma = math.log(interval.high / interval.low) / 2 / Z if interval and not restoration else count**-0.5
            self.doubt[f"class.{path}.{of}.mean"] = distribution(
                "lognormal", mu=round(math.log(law.mean), 6), sigma=float(f"{sigma:.3g}")
            )

    def check_the_sheets(self, study: Study) -> None:
        """Few failures give no law, but can still rule the sheet's out."""
        for name, (count, hours) in self.unfitted.items():
            rates = [
                1 / (c.times[0].mean or 1) for s in study.subsystems for c in s.components if c.equipment_class == name
            ]
            expected = hours * sum(rates) / max(len(rates), 1)
            if min(stats.poisson.cdf(count, expected), stats.poisson.sf(count - 1, expected)) < 0.005:
                self.warnings.append(
                    f"Class {quoted(name)} keeps the sheet's life, by which it should have had about {expected:,.2g} "
                    f"failures. The log has {count}."
                )


@takes_frames(register="register", history="history", demand="demand")
def from_records(
    register: str | PathLike[str],
    history: str | PathLike[str],
    *,
    dist: str | Sequence[str] | None = None,
    restoration: float | str | None = None,
    group: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    since: Any = None,
    until: Any = None,
    zone: str | None = None,
    dates: str | None = None,
    new: bool = False,
    skip_bad_rows: bool = False,
    limits: Mapping[str, float] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    replacement: float | None = None,
    demand: Asked = None,
) -> Study:
    """The study of a sheet with a row for each tag, with the times of each class fitted to a log of orders.

    A class with fewer than five failures keeps the sheet's. The arguments are those of `fit` and of `load`; `group`
    parts the classes further, by columns of the register; a column that only the log has gives their failure modes.
    """
    if Path(register).suffix.lower() not in SUFFIXES:
        raise StudyError("--history needs a register: a CSV or XLSX sheet with a row for each tag", file=str(register))
    laws, hours = (
        Laws(dist, None, restoration),
        None if replacement is None else checks.positive("replacement", replacement),
    )
    choice = Choice(group=group, where=where, since=since, until=until, zone=zone, dates=dates, new=new)
    log, of_the_sheet = open_with_register(history, register, columns, decimal, encoding, skip_bad_rows, choice)
    with in_file(register):
        sheet = ComponentSheet(
            register, limits or (), of_the_sheet, decimal, encoding, hours, demand is not None, has_history=True
        )
        tags = Register(sheet, str(register), sheet.running_units())
        if "class" not in sheet.columns:
            raise StudyError(
                'no column gives the class of equipment, by which orders are pooled; give --column "HEADER=class"'
            )
    choice, classes = replace(choice, group=["class", *choice.groups]), _Classes(laws)
    with in_file(history), no_collection():
        indices = [tags.column_like(name, log) for name in choice.groups]
        codes = [name for name, index in zip(choice.groups, indices, strict=True) if index is None]
        for name in (name for name in codes if log.column_named(name) is None or name != codes[0]):
            raise StudyError(f"the register has no column {quoted(name)}", ("--group",))
        codes = codes or _column_of_modes(sheet, log)
        choice = replace(choice, group=[*(name for name in choice.groups if name not in codes), *codes])
        values = [tags.values(index) for index in indices if index is not None]
        names = {
            row[0]: " / ".join(own[tag] for own in values)[:200] for tag, row in tags.rows.items() if values[0][tag]
        }
        by_mode: dict[str, dict[tuple[str, str], Times]] = {}
        for (key, of), times in times_in(log, choice, tags, "").items():
            if key[0] and codes:
                by_mode.setdefault(" / ".join(key[:-1])[:200], {})[key[-1] or "No code", of] = times
            elif key[0]:
                classes.learn(" / ".join(key)[:200], of, times)
        for name, modes in by_mode.items():
            classes.learn_modes(name, modes)
    watched = {row[0] for row in tags.rows.values()}
    with in_file(register):
        study = sheet.study(
            {n: {"equipment_class": name, **classes.keys.get(name, {})} for n, name in names.items() if n in watched}
        )
    classes.check_the_sheets(study)
    if unclassed := len(tags.known) - len(names.keys() & watched):
        classes.warnings.append(
            f"{unclassed:,} tag(s) have no class or were left out by --where, and keep the sheet's times."
        )
    if len(classes.doubt) > _MOST_IN_DOUBT:
        classes.warnings.append(
            f"Of the {len(classes.doubt)} fitted means, doubt takes the {_MOST_IN_DOUBT} least certain."
        )
    ranges = dict(sorted(classes.doubt.items(), key=lambda pair: -pair[1].table()["sigma"])[:_MOST_IN_DOUBT])
    source = Path(history).name
    notes = [f"Class {quoted(name)}: {'; '.join(said)}." for name, said in classes.said.items()]
    if any(running != 1 for running in tags.running.values()):
        notes.append(
            "Calendar time became running time: each tag's time up was multiplied by the share of its "
            "subsystem that runs."
        )
    digests = [(source, digest_of(Path(history)))] if Path(history).is_file() else []
    study = replace(
        study,
        digests=(*with_digests(study, register).digests, *digests),
        fitted=tuple(classes.fitted),
        notes=(*notes, *study.notes, *(f"{source}: {note}" for note in log.sheet.notes)),
        warnings=(*study.warnings, *(f"{source}: {warning}" for warning in log.sheet.warnings), *classes.warnings),
    )
    study = completed(study, limits, demand, decimal, encoding)
    return replace(study, doubt=Doubt(ranges=ranges, samples=40)) if ranges else study
