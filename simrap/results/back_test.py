"""The model against the log: the back-test and the bad actors, in words and tables."""

from collections.abc import Sequence
from typing import Any

from simrap.core.errors import quoted
from simrap.core.intervals import Interval
from simrap.model import Study
from simrap.model.back_test import BackTest, BadActor
from simrap.model.units import HOURS_A_YEAR
from simrap.results import text
from simrap.results.printout import Detail
from simrap.results.section import Section
from simrap.results.tabular import Table

_ROWS_SHOWN = 6
_MOST_NAMED = 3
_EXPLAINED = 0.8
"""The share of a gap that the classes named for it make up."""


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _band_text(band: Interval) -> str:
    return text.hours_interval_text(band) if band.high > band.low else text.hours_text(band.high)


def _count_text(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else text.rounded_text(count, 2)


def _window_text(hours: float) -> str:
    if hours > 1.5 * HOURS_A_YEAR:
        return f"{text.rounded_text(hours / HOURS_A_YEAR, 2)} years"
    return f"{text.rounded_text(hours / 24)} days" if hours > 48 else f"{text.rounded_text(hours)} hours"


def _missed_band(found: BackTest) -> Interval:
    """Of a log that does not agree."""
    return found.band if found.logged_unavailability in found.conditional_band else found.conditional_band


def _comparison(study: Study, found: BackTest) -> str:
    hours = "hours a year below demand" if study.demand else "hours down a year"
    model = "The fitted model of the plant without options" if study.taken else "The fitted model"
    about = "" if found.is_exact else "about "
    return (
        f"Over {_window_text(found.window)}, the log shows {text.hours_text(found.logged_unavailability)} {hours}. "
        f"{model} gives {about}{text.hours_text(found.model_unavailability)}"
    )


def _gap_sentence(found: BackTest) -> str:
    """Names the fewest classes that make up most of the gap."""
    gap = found.logged_unavailability - found.model_unavailability
    gaps = [(one.logged_unavailability - one.model_unavailability, one) for one in found.classes]
    named, explained = [], 0.0
    for own, one in [pair for pair in gaps if pair[0] * gap > 0][:_MOST_NAMED]:
        hours = text.hours_text(one.logged_unavailability), text.hours_text(one.model_unavailability)
        named.append(f"{quoted(one.name)} ({hours[0]} in the log, {hours[1]} in the model)")
        explained += own
        if explained / gap >= _EXPLAINED:
            break
    return f"The gap comes most from {_listed(named)}." if named else ""


def back_test_warnings(study: Study, found: BackTest | None) -> list[str]:
    if found is None or found.agrees:
        return []
    band = _missed_band(found)
    side = "optimistic" if found.logged_unavailability > band.high else "pessimistic"
    warning = (
        f"The back-test fails. {_comparison(study, found)}, and the log lies outside its 95 % band of "
        f"{_band_text(band)}, so the model may be too {side}. {_gap_sentence(found)}"
    )
    return [warning.strip()]


def bad_actor_warnings(actors: Sequence[BadActor]) -> list[str]:
    warnings = [
        f"{quoted(one.tag)} is a bad actor: it failed {one.failures:,} times, against "
        f"{_count_text(one.expected_failures)} at the rate of the rest of class {quoted(one.equipment_class)}. It has "
        f"its own MTBF of {text.number_text(one.mean_life, 3)} h, and the class is fitted without it."
        for one in actors[:_ROWS_SHOWN]
    ]
    if others := [quoted(one.tag) for one in actors[_ROWS_SHOWN:]]:
        warnings.append(f"Further bad actors, each with its own MTBF: {_listed(others)}.")
    return warnings


def _sentences(study: Study, found: BackTest) -> list[str]:
    sentences = [f"{_comparison(study, found)}, and {_band_text(found.band)} in 95 % of such windows."]
    if found.conditional_band != found.band:
        sentences.append(
            "Since it was fitted to this same log, the log should lie in a narrower band: "
            f"{_band_text(found.conditional_band)}."
        )
    if found.agrees:
        sentences.append("The log agrees with the model.")
    else:
        sentences.append(f"The log does not agree with the model. {_gap_sentence(found)}".strip())
    if found.left_out:
        sentences.append(f"Both sides leave out what no order shows: {_listed(found.left_out)}.")
    return sentences


def _class_table(found: BackTest) -> Table:
    header = ["class", "failures, log", "failures, model", "hours down a year, log", "hours down a year, model"]
    rows = [
        [
            one.name,
            f"{one.logged_failures:,}",
            _count_text(one.model_failures),
            text.hours_text(one.logged_unavailability),
            text.hours_text(one.model_unavailability),
            _band_text(one.band),
        ]
        for one in found.classes
    ]
    return [*header, "95 % of windows"], rows


def _actor_table(actors: Sequence[BadActor]) -> Table:
    rows = [
        [
            one.tag,
            one.equipment_class,
            f"{one.failures:,}",
            _count_text(one.expected_failures),
            text.number_text(one.mean_life, 3),
        ]
        for one in actors
    ]
    return ["bad actor", "class", "failures", "at the rate of its class", "MTBF (h)"], rows


def _back_test_dict(found: BackTest) -> dict[str, Any]:
    classes = [
        {
            "class": one.name,
            "logged_failures": one.logged_failures,
            "model_failures": one.model_failures,
            "logged_unavailability": one.logged_unavailability,
            "model_unavailability": one.model_unavailability,
            "band_interval": list(one.band),
        }
        for one in found.classes
    ]
    return {
        "window": found.window,
        "logged_unavailability": found.logged_unavailability,
        "model_unavailability": found.model_unavailability,
        "band_interval": list(found.band),
        "conditional_band_interval": list(found.conditional_band),
        "agrees": found.agrees,
        "classes": classes,
        "left_out": list(found.left_out),
    }


def _actor_dict(actor: BadActor) -> dict[str, Any]:
    return {
        "tag": actor.tag,
        "class": actor.equipment_class,
        "failures": actor.failures,
        "mean_life": actor.mean_life,
        "expected_failures": actor.expected_failures,
    }


def back_test_section(study: Study) -> Section:
    """Without a history it has only its fields, which are None."""
    if study._log_check is None:
        return Section("back-test", data={"back_test": None, "bad_actors": None})
    found, actors = study._log_check.back_test, study._log_check.bad_actors
    sentences = _sentences(study, found) if found else []
    classes = [_class_table(found)] if found else []
    tables = [*classes, _actor_table(actors)] if actors else classes
    printed = text.paragraphs(
        "\n".join(map(text.printable, sentences)), *(text.shortened(*table, _ROWS_SHOWN) for table in tables)
    )
    of_actors = Section(
        "bad-actors", "Bad actors", tables=[_actor_table(actors)], word_columns=2, rows_shown=_ROWS_SHOWN
    )
    return Section(
        "back-test",
        "The model against the log",
        data={"back_test": found and _back_test_dict(found), "bad_actors": list(map(_actor_dict, actors))},
        sentences=[" ".join(sentences)] if sentences else [],
        tables=classes,
        subsections=[of_actors],
        rows_shown=_ROWS_SHOWN,
        printed=f"Back-test. {printed}" if found else printed,
    )


def back_test_detail(study: Study) -> Detail:
    """In brief, it is the logged and the modelled downtime with the verdict. Warnings name any bad actors."""
    found, brief = study._log_check.back_test if study._log_check else None, ""
    if found:
        verdict = "They agree." if found.agrees else "They do not agree."
        brief = text.printable(f"Back-test. {_comparison(study, found)}. {verdict}")
    return Detail("the back-test by class", str(back_test_section(study)), brief)
