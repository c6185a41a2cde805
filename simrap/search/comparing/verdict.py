"""Whether an earlier recommendation still holds under later inputs, and what keeping it would now cost."""

from dataclasses import dataclass, replace
from typing import Any

from simrap.core.errors import StudyError
from simrap.core.progress import silent
from simrap.core.workers import Workers
from simrap.evaluation.differences import differences, plain_evaluation
from simrap.evaluation.evaluator import Evaluator
from simrap.io.study_file import study_from
from simrap.model import Study
from simrap.model.prices import total_price
from simrap.model.units import HOURS_A_YEAR
from simrap.results import text
from simrap.results.difference import Difference
from simrap.search.comparing.decisions import Decisions, built_from, decisions_of, is_same, kept_design
from simrap.search.comparing.stored import Fields, Stored, loss_of
from simrap.simulation.engines import ENGINES

_PRECISION, _BUDGET = 0.05, 20_000_000
"""For each of the two designs, where they must be simulated: a few seconds at the most."""


@dataclass(frozen=True, kw_only=True)
class Kept:
    """The earlier design under the later inputs. Each difference is that design less the later recommendation."""

    cost: float
    hours: float
    """Down in a year, or of production lost where designs are judged by that. Of a mission, its unreliability."""
    more_hours: Difference
    more_life_cycle_cost: Difference | None
    breaks: tuple[str, ...] = ()
    """What it no longer meets, in words."""

    def to_dict(self) -> dict[str, Any]:
        return {key: vars(value) if isinstance(value, Difference) else value for key, value in vars(self).items()}


@dataclass(frozen=True)
class Verdict:
    stands: bool | None
    """None where that cannot be told."""
    sentence: str
    kept: Kept | None = None


def _counts_production(summary: Fields) -> bool:
    return bool(summary.get("objective") == "production")


def _is_a_mission(summary: Fields) -> bool:
    return bool(summary.get("objective") == "reliability")


def _from_the_front(point: Fields, summary: Fields) -> Kept:
    """The later run has results for both designs."""
    best, of_production = summary["recommended"], _counts_production(summary)
    if _is_a_mission(summary):
        hours, best_hours = point["unreliability"], best["unreliability"]
    else:
        hours, best_hours = (HOURS_A_YEAR * loss_of(one, of_production=of_production) for one in (point, best))
    costs = point.get("life_cycle_cost"), best.get("life_cycle_cost")
    return Kept(
        cost=point["cost"],
        hours=hours,
        more_hours=Difference(*[hours - best_hours] * 3),
        more_life_cycle_cost=None if None in costs else Difference(*[costs[0] - costs[1]] * 3),
    )


def _limits_broken(design: Study, cost: float) -> tuple[str, ...]:
    amounts = {name: cost if name == "cost" else total_price(design, name) for name in design.limits}
    over = (name for name, limit in design.limits.items() if amounts[name] > limit)
    return tuple(f"the limit of {text.amount_text(design.limits[name])} on {name}" for name in over)


def _evaluated(kept: Decisions, summary: Fields) -> Kept:
    if "study" not in summary:
        raise StudyError("the release that wrote the later result did not store its study")
    if summary["engine"] not in ENGINES:
        raise StudyError("the later run used a model of one's own")
    study = study_from(summary["study"])
    study = replace(study, simulation=replace(study.simulation, precision=_PRECISION, events=_BUDGET))
    (design, cost), (best, best_cost) = (built_from(study, one) for one in (kept, decisions_of(summary["recommended"])))
    with Workers(1) as workers:
        evaluator = Evaluator("auto", "fast", workers, silent)
        own = plain_evaluation(design, evaluator, cost)
        found = differences(plain_evaluation(best, evaluator, best_cost), own, evaluator).of
    if own.mission and study._seeks_reliability:
        loss, more = own.mission.unavailability, found["reliability"].times(-1)
        return Kept(
            cost=cost, hours=loss, more_hours=more, more_life_cycle_cost=None, breaks=_limits_broken(design, cost)
        )
    more_loss = found["production_availability"].times(-1) if study.counts_production else found["unavailability"]
    return Kept(
        cost=cost,
        hours=HOURS_A_YEAR * own.judged(study.counts_production).unavailability,
        more_hours=more_loss.times(HOURS_A_YEAR),
        more_life_cycle_cost=found.get("life_cycle_cost"),
        breaks=_limits_broken(design, cost),
    )


def _kept(design: Decisions, summary: Fields) -> Kept:
    proven = (point for point in summary["front"] if point["by"] == summary["recommended"]["by"] == "exact")
    point = next((point for point in proven if is_same(decisions_of(point), design)), None)
    kept = _from_the_front(point, summary) if point else _evaluated(design, summary)
    budget, target = (summary.get("question", {}).get(key) for key in ("budget", "target"))
    breaks = list(kept.breaks)
    if budget is not None and kept.cost > budget:
        breaks = [one for one in breaks if not one.endswith(" on cost")] + [f"the budget of {text.amount_text(budget)}"]
    scale = 1 if _is_a_mission(summary) else HOURS_A_YEAR
    if target is not None and kept.hours > scale * (1 - target) * (1 + 1e-9):
        breaks.append(f"the target of {target:.15g}")
    return replace(kept, breaks=tuple(breaks))


def _judged(kept: Kept, summary: Fields) -> Verdict:
    """With a price of downtime the life-cycle cost decides. Otherwise the earlier design stands only if it ties."""
    best, currency = summary["recommended"], f" {summary['currency']}" if summary.get("currency") else ""
    is_priced = (summary.get("economics") or {}).get("downtime_cost") is not None
    deciding = kept.more_life_cycle_cost if is_priced and kept.more_life_cycle_cost else kept.more_hours
    is_as_good = (deciding.is_noise or deciding.value <= 0) and (is_priced or kept.cost <= best["cost"])
    if kept.breaks:
        opening = f"The earlier recommendation does not hold: it no longer meets {' and '.join(kept.breaks)}."
    elif is_as_good:
        opening = "The earlier recommendation still holds: the new one is another design, but "
        opening += "the difference is within noise." if deciding.is_noise else "no better."
    else:
        opening = "The earlier recommendation no longer holds."

    loss = "of production lost" if _counts_production(summary) else "down"
    price = (
        f"It costs {text.amount_text(kept.cost)}{currency} to buy, and the new one {text.amount_text(best['cost'])}."
    )
    hours = f"With the new inputs it has {text.rounded_text(kept.hours)} hours {loss} a year, which is"
    if _is_a_mission(summary):
        hours = f"With the new inputs it has an unreliability of {text.rounded_text(kept.hours)}, which is"
    sentences = [opening, price, f"{hours} {kept.more_hours.in_words()} than with the new one."]
    if kept.more_life_cycle_cost:
        over_life = kept.more_life_cycle_cost.in_words(currency)
        what = "life-cycle cost" if is_priced else "cost of ownership"
        sentences.insert(1, f"Keeping it would now mean {over_life} in {what}.")
    return Verdict(is_as_good and not kept.breaks, " ".join(sentences), kept)


def verdict_on(earlier: Stored, later: Stored) -> Verdict:
    """Of two runs."""
    design, best = kept_design(earlier.fields, later.fields), decisions_of(later.design)
    if is_same(design, best):
        is_done = earlier.design.get("changes") and later.design.get("changes") == []
        reason = "it has been carried out, and nothing more is to be bought" if is_done else "the design is the same"
        return Verdict(True, f"The earlier recommendation still holds: {reason}.")
    try:
        return _judged(_kept(design, later.fields), later.fields)
    except StudyError as error:
        cause = ": ".join([*error.place, error.cause])
        opening = "The recommendation has changed. What keeping the earlier one would now cost cannot be told"
        return Verdict(None, f"{opening}, since {cause}.")
