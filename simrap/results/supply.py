"""A plant that is backed by standby equipment or by storage, whose reader counts outages."""

from simrap.model import Figures, Study
from simrap.model.units import year_in
from simrap.results import text
from simrap.results.importance import Importance

_MOST_NAMED, _LEAST_SHARE = 3, 0.05


def is_a_supply(design: Study) -> bool:
    has_a_reserve = design.stores or any(block.has_standby for block in design.blocks)
    return bool(has_a_reserve and year_in(design.time_unit)) and not design.counts_production


def outages_a_year(design: Study, figures: Figures) -> float | None:
    year = year_in(design.time_unit)
    return year * figures.failure_frequency if year and figures.failure_frequency is not None else None


def frequency_text(outages: float, *, is_exact: bool) -> str:
    words = f"{'' if is_exact else 'about '}{text.rounded_text(outages, 3 if is_exact else 2)} outages a year"
    return f"{words}, or one in {text.rounded_text(1 / outages, 2)} years" if outages < 0.5 else words


def causes_text(importance: Importance | None) -> str:
    """The shares are those of the downtime, and the sentence says so."""
    if importance is None:
        return ""
    shares = [pair for pair in importance.subsystem_shares.items() if pair[1] >= _LEAST_SHARE][:_MOST_NAMED]
    named = ", ".join(f"{name} {100 * share:.0f} %" for name, share in shares)
    sentences = [f"By their share of the downtime, the main causes are: {named}."] if named else []
    if importance.causes and (cause := importance.causes[0]).share >= _LEAST_SHARE:
        sentences.append(f"Without {cause._words.lower()}, {100 * cause.share:.0f} % of the downtime would go.")
    return " ".join(sentences)
