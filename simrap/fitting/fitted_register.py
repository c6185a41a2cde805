"""A register with what its log teaches: fits by class, bad actors, priors, their uncertainty, and the back-test."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from simrap.core.errors import StudyError, counted, quoted
from simrap.fitting.back_test import LoggedTag, back_test
from simrap.fitting.bad_actors import Tag, bad_actors_in
from simrap.fitting.classes import FEWEST_FAILURES, Classes, evidence_of
from simrap.fitting.fit import Candidates
from simrap.fitting.observation import records_by_tag
from simrap.fitting.priors import Evidence, exponential, rate_factor, with_exponential_mean, with_posterior_mean
from simrap.fitting.records import Times
from simrap.fitting.register import Register
from simrap.io.sheets.components import ComponentSheet
from simrap.io.sheets.register import is_on_duty
from simrap.model import Component, Distribution, Doubt, Study
from simrap.model.back_test import BackTest, BadActor, LogCheck
from simrap.model.rate_factors import FACTORS
from simrap.results.back_test import back_test_warnings, bad_actor_warnings

TimesByClass = dict[str, dict[tuple[str | None, str], Times]]
"""By the class, and then by the failure mode, if there are any, and "ttf" or "ttr"."""

_MOST_IN_DOUBT = 40


class FittedRegister:
    """While a study is built, a component whose tag must be known has its tag's label for its class."""

    def __init__(
        self,
        sheet: ComponentSheet,
        register: Register,
        class_of: Mapping[str, str],
        times: TimesByClass,
        candidates: Candidates,
        prior: float | None,
    ) -> None:
        self.sheet, self.register, self.class_of, self.times, self.prior = sheet, register, class_of, times, prior
        self.labels = {tag: f"The tag of row {row[0]}" for tag, row in register.rows.items()}
        self.tag_of = {label: tag for tag, label in self.labels.items()}
        self.source = next((one.source for own in times.values() for one in own.values() if one.source), None)
        self.records = records_by_tag(self.source.orders, self.source.window, register) if self.source else {}
        self.own_lives = self._bad_actors(is_exponential=candidates.given == ["exponential"])
        self.classes = Classes(candidates, self.own_lives)
        for name in filter(None, times):
            if by_mode := {(mode, of): one for (mode, of), one in times[name].items() if mode is not None}:
                self.classes.learn_modes(name, by_mode)
            else:
                for (_, of), one in times[name].items():
                    self.classes.learn(name, of, one)
        self.evidence = self._evidence()

    def _bad_actors(self, *, is_exponential: bool) -> dict[str, Evidence]:
        """The failures and the running hours of each."""
        members: dict[str, list[Tag]] = {}
        for tag, record in self.records.items():
            running = self.register.running.get(tag, 1.0)
            may_have_run = 1 / running if running < 1 and is_on_duty(self.sheet, self.register.rows[tag]) else 1.0
            if tag in self.class_of:
                members.setdefault(self.class_of[tag], []).append(Tag(tag, record.history, may_have_run))
        found = bad_actors_in(members, is_exponential=is_exponential)
        return {tag: self._lives_of(tag) for tag in self.records if tag in found}

    def _lives_of(self, tag: str) -> Evidence:
        history = self.records[tag].history
        return Evidence(len(history.gaps), history.hours_up)

    def _evidence(self) -> dict[str, dict[str, Evidence]]:
        """For each class, of "ttf" without its bad actors and of "ttr", whatever the mode."""
        found = {name: {"ttf": Evidence(), "ttr": Evidence()} for name in self.class_of.values()}
        for tag in (tag for tag in self.records if tag in self.class_of):
            own, repairs = found[self.class_of[tag]], self.records[tag].repairs
            own["ttr"] += Evidence(len(repairs), sum(repairs))
            if tag not in self.own_lives:
                own["ttf"] += self._lives_of(tag)
        for name in () if self.source else found.keys() & self.times.keys():  # the rows are times in service
            modes = list(map(evidence_of, self.times[name].values()))
            found[name]["ttf"] = Evidence(sum(one.events for one in modes), modes[0].hours)
        return found

    def _under_the_prior(self, name: str) -> list[str]:
        """Which of "ttf" and "ttr"."""
        if self.prior is None or name not in self.evidence or self.evidence[name]["ttf"].events >= FEWEST_FAILURES:
            return []
        return [of for of in FACTORS if not self.classes.has_fitted(name, of)]

    def _keys_of_a_bad_actor(self, tag: str, keys: dict[str, Any]) -> dict[str, Any]:
        """In place of its class's `keys`. A mode in which it failed has its own rate."""
        keys = {key: value for key, value in keys.items() if key != "restoration"}
        if "modes" not in keys:
            return keys | {"ttf": exponential(self.own_lives[tag].mean)}
        modes = dict(keys["modes"])
        for (mode, _), times in self.times[self.class_of[tag]].items():
            if times.source and (failures := len(times.source.record.histories[tag].gaps)):
                modes[mode] = modes[mode] | {"ttf": exponential(self.own_lives[tag].hours / failures)}
        return keys | {"modes": modes}

    def _keys(self, tag: str) -> dict[str, Any]:
        """Those that take the place of its row's own."""
        name = self.class_of.get(tag, "")
        keys = self.classes.keys.get(name, {})
        if tag in self.own_lives:
            return self._keys_of_a_bad_actor(tag, keys)
        has_a_life = self.classes.has_fitted(name, "ttf") or self.sheet.gives(self.register.rows[tag], "ttf")
        if not has_a_life and name in map(self.class_of.get, self.own_lives):
            self.sheet.sheet.warn(
                f"Without its bad actors, class {quoted(name)} has too few failures for a fit, and the sheet gives no "
                "MTBF. Its MTBF is a rough one: its running hours over its failures, or over half a failure."
            )
            return keys | {"ttf": exponential(self.evidence[name]["ttf"].mean)}
        return keys

    def _built(self, labels: Mapping[str, str]) -> Study:
        rows = self.register.rows
        return self.sheet.study({rows[tag][0]: {"equipment_class": labels[tag], **self._keys(tag)} for tag in labels})

    def _settled(self, component: Component) -> Component:
        """With the prior of its class, and with its own life if it is a bad actor."""
        tag = self.tag_of.get(component.equipment_class or "", "")
        name = self.class_of.get(tag) or component.equipment_class or ""
        for of in self._under_the_prior(name):
            component = with_posterior_mean(component, of, self.prior or 0.0, self.evidence[name][of])
        return with_exponential_mean(component, "ttf", self.own_lives[tag].mean) if tag in self.own_lives else component

    def _with_its_class(self, component: Component) -> Component:
        tag = self.tag_of.get(component.equipment_class or "")
        return replace(component, equipment_class=self.class_of[tag]) if tag else component

    def _uncertainty(self, study: Study, actors: Mapping[str, str]) -> dict[str, Distribution]:
        """Of the bad actors, by their paths; of the fitted means, the least certain first; and of the sheet's rates."""
        ranges = {f"{path}.{FACTORS['ttf']}": rate_factor(self.own_lives[tag].events) for path, tag in actors.items()}
        ranges |= sorted(self.classes.doubt.items(), key=lambda pair: -pair[1].table()["sigma"])
        present = {component.equipment_class for one in study.subsystems for component in one.components}
        for name, evidence in ((name, evidence) for name, evidence in self.evidence.items() if name in present):
            if self.prior and (times := self._under_the_prior(name)):
                ranges |= {f"class.{name}.{FACTORS[of]}": rate_factor(self.prior + evidence[of].events) for of in times}
            elif not self.classes.has_fitted(name, "ttf"):
                ranges[f"class.{name}.{FACTORS['ttf']}"] = rate_factor(1 + evidence["ttf"].events)
        return ranges

    def _sources(self, actors: Mapping[str, str]) -> list[tuple[str, str | None, str, str]]:
        """As `Study.fitted`."""
        found = list(self.classes.fitted)
        for path, tag in actors.items():
            found.append((path, None, "ttf", f"its own {self.own_lives[tag].events:,} failures"))
        for name, evidence in self.evidence.items():
            for of in self._under_the_prior(name):
                found.append((name, None, of, f"given, as {self.prior:g} beside the log's {evidence[of].events}"))
        return found

    def _notes(self) -> list[str]:
        notes = []
        for name in dict.fromkeys([*self.classes.said, *filter(self._under_the_prior, self.evidence)]):
            note = f"Class {quoted(name)}: {'; '.join(self.classes.said.get(name, ['no order']))}."
            if self.prior and self._under_the_prior(name):
                note += (
                    f" The sheet's times count as {counted(self.prior, 'failure')}, and the log's are added to them."
                )
            notes.append(note)
        if any(running != 1 for running in self.register.running.values()):
            notes.append(
                "Calendar time was converted to running time: each tag's time up was multiplied by the share of its "
                "subsystem that runs."
            )
        return notes

    def study(self) -> Study:
        study = self._built({**self.class_of, **{tag: self.labels[tag] for tag in self.own_lives}})
        if self.prior is None:
            self.classes.check_the_sheets(study)
        actors = {
            f"subsystem.{subsystem.name}.component.{component.name}": self.tag_of[component.equipment_class]
            for subsystem in study.subsystems
            for component in subsystem.components
            if component.equipment_class in self.tag_of
        }
        if self.prior or actors:
            study = study.with_components(lambda component: self._with_its_class(self._settled(component)))
        warnings, ranges = list(self.classes.warnings), self._uncertainty(study, actors)
        if unclassed := len(self.register.known) - len(self.class_of):
            warnings.append(
                f"{unclassed:,} tag(s) have no class or were left out by --where, and keep the sheet's times."
            )
        if len(ranges) > _MOST_IN_DOUBT:
            warnings.append(
                f"Of {len(ranges)} uncertain means, {_MOST_IN_DOUBT} are sampled: those of bad actors, then the least "
                "certain fits, and then the sheet's."
            )
        return replace(
            study,
            fitted=tuple(self._sources(actors)),
            notes=(*self._notes(), *study.notes),
            warnings=(*study.warnings, *warnings),
            doubt=Doubt(ranges=dict(list(ranges.items())[:_MOST_IN_DOUBT]), samples=40) if ranges else None,
        )

    def _bad_actor(self, tag: str) -> BadActor:
        own, rest = self.own_lives[tag], self.evidence[self.class_of[tag]]["ttf"]
        return BadActor(
            tag=self.sheet.text(self.register.rows[tag], self.register.role),
            equipment_class=self.class_of[tag],
            failures=own.events,
            mean_life=own.mean,
            expected_failures=own.hours * rest.events / rest.hours,
        )

    def _back_test(self, study: Study) -> BackTest:
        if self.source is None or not self.source.orders.has_ends or self.source.window.end <= self.source.window.start:
            raise StudyError("the log does not say when outages began and ended")
        logged = {}
        for tag, record in self.records.items():
            name, label = self.class_of.get(tag, "No class"), self.labels[tag]
            fit = label if tag in self.own_lives else name if self.classes.has_fitted(name, "ttf") else None
            logged[label] = LoggedTag(name, fit, record.window, record.outages, len(record.history.gaps))
        labelled = self._built(self.labels)
        if self.prior or self.own_lives:
            labelled = labelled.with_components(self._settled)
        return back_test(replace(labelled, demand=study.demand), logged, self.source.window)

    def checked(self, study: Study) -> Study:
        """The study, which has its demand by now, with its back-test and its bad actors."""
        actors = sorted(map(self._bad_actor, self.own_lives), key=lambda one: (-one.failures, one.mean_life))
        try:
            found, notes = self._back_test(study), study.notes
        except StudyError as error:
            found, notes = None, (*study.notes, f"There is no back-test: {error.cause}.")
        warnings = (*back_test_warnings(study, found), *bad_actor_warnings(actors), *study.warnings)
        return replace(study, notes=notes, warnings=warnings, _log_check=LogCheck(found, tuple(actors)))
