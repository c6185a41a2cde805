"""The times of each class of equipment, as fitted to its orders."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from scipy import stats

from simrap.core.errors import StudyError, counted, quoted
from simrap.fitting.fit import Candidates, ranked_fits
from simrap.fitting.mle import Z
from simrap.fitting.priors import Evidence
from simrap.fitting.records import Times
from simrap.fitting.result import Fit
from simrap.model import Distribution, Study, distribution
from simrap.results.text import number_text

FEWEST_FAILURES = 5
_WORDS = {"ttf": ("time to failure", "failure"), "ttr": ("time to repair", "repair")}


def _by_its_mean(fit: Fit) -> Distribution:
    """The same distribution by its mean, so that uncertainty can move that alone."""
    law, table = fit.distribution, fit.distribution.table()
    if fit.name not in ("weibull", "gamma", "lognormal"):
        return law
    other = {"sd": math.sqrt(law.variance)} if fit.name == "lognormal" else {"shape": table["shape"]}
    return distribution(fit.name, **{key: float(f"{value:.8g}") for key, value in {**other, "mean": law.mean}.items()})


def _failures(times: Times) -> int:
    return int(times.sample.count[times.sample.failed].sum())


def evidence_of(times: Times) -> Evidence:
    return Evidence(_failures(times), float(times.sample.low @ times.sample.count))


class Classes:
    """What has been learnt of each. Lives are fitted without the `bad_actors`, and repairs with them."""

    def __init__(self, candidates: Candidates, bad_actors: Collection[str]) -> None:
        self.bad_actors = bad_actors
        self.candidates, self.keys, self.doubt = candidates, dict[str, dict[str, Any]](), dict[str, Distribution]()
        self.said: dict[str, list[str]] = {}
        self.warnings: list[str] = []
        self.fitted: list[tuple[str, str | None, str, str]] = []
        self.unfitted: dict[str, tuple[int, float]] = {}
        """The failures and the running hours of those that keep the sheet's lives."""

    def learn_modes(self, name: str, by_mode: Mapping[tuple[str, str], Times]) -> None:
        """A mode with too few failures for a fit keeps the sheet's times, or else gets the means of its own."""
        if (count := sum(_failures(times) for (_, of), times in by_mode.items() if of == "ttf")) < FEWEST_FAILURES:
            self.said[name] = [f"the sheet's times, with {counted(count, 'failure')}"]
            return
        modes = self.keys.setdefault(name, {}).setdefault("modes", {})
        for (mode, of), times in by_mode.items():
            if _failures(by_mode[mode, "ttf"]):
                self.learn(label := f"{name}, mode {mode}", of, times, (name, mode))
                modes.setdefault(mode, {"rough": {}}).update(self.keys.pop(label, {}))
                if mean := evidence_of(times.without(self.bad_actors)).mean:
                    modes[mode]["rough"][of] = distribution("exponential", mean=float(f"{mean:.6g}"))
                self.said[label][-1] = self.said[label][-1].replace(", with ", " or else their mean, with ")

    def learn(self, name: str, of: str, times: Times, of_a_mode: tuple[str, str] | None = None) -> None:
        times = times.without(self.bad_actors)
        (word, event), count = _WORDS[of], _failures(times)
        hours = float(times.fleet.gaps.sum()) if times.fleet else 0.0
        basis = counted(count, event) + (
            f" of {counted(times.fleet.assets, 'tag')} in {hours:,.0f} running hours" if times.fleet else ""
        )
        fits, remarks = list[Fit](), list[str]()
        if count >= FEWEST_FAILURES:
            try:
                found, remarks = ranked_fits(name, of, times, self.candidates, choose=True)
                fits = list(found.fits)
            except StudyError as error:
                remarks = [f"Nothing could be fitted: {error.cause}."]
        self.warnings += [f"Class {quoted(name)}, {word}: {remark}" for remark in remarks]
        if not fits:
            self.said.setdefault(name, []).append(f"{word} as in the sheet, since the log has {basis}")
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

    def has_fitted(self, name: str, of: str) -> bool:
        return not self.keys.get(name, {}).keys().isdisjoint((of, "modes"))

    def check_the_sheets(self, study: Study) -> None:
        """Few failures give no distribution, but can still rule the sheet's out."""
        for name, (count, hours) in self.unfitted.items():
            rates = [
                1 / (c.times[0].mean or 1) for s in study.subsystems for c in s.components if c.equipment_class == name
            ]
            expected = hours * sum(rates) / max(len(rates), 1)
            if min(stats.poisson.cdf(count, expected), stats.poisson.sf(count - 1, expected)) < 0.005:
                self.warnings.append(
                    f"Class {quoted(name)} keeps the sheet's MTBF, by which it should have had about {expected:,.2g} "
                    f"failures. The log has {count}."
                )
