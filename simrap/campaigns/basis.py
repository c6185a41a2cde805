"""What the results of a campaign rest on, and the warnings of its variants."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from simrap.campaigns.effects import Outcome, variant_text
from simrap.campaigns.variants import Campaign
from simrap.results.basis import Basis
from simrap.results.labels import path_label, value_text

_MOST_KINDS, _MOST_NAMED = 12, 8
_FLAG = re.compile(r"--(events|precision|by|seed|method|budget|target|installed)\b(?!-)")
"""A campaign has no such flags, but its file has keys of these names."""


def campaign_basis(campaign: Campaign, *, is_an_experiment: bool) -> Basis:
    study = campaign.study
    method = [f"There are {campaign.size:,} variants of {study.name}."]
    if campaign.task == "run":
        method.append("Each was optimised, and its results are those of its recommended design.")
    elif campaign.options.get("by") == "simulation":
        method.append("Each was simulated.")
    else:
        method.append("Each was evaluated by a formula where one holds, and otherwise by simulation.")
    if campaign.ranges:
        method.append(f"The sample is a Latin hypercube of {campaign.samples:,} points.")
    if is_an_experiment:
        method.append("Each run has a seed of its own, which is made from the campaign's and listed in results.csv.")
    paths = [path for path in campaign.paths if not (is_an_experiment and path == "simulation.seed")]
    rows = [[key.replace("_", " "), value_text(value)] for key, value in campaign.options.items()]
    rows += [[path_label(path, study), path] for path in paths if path_label(path, study) != path]
    inputs = (["Setting or factor", "Its value or path"], rows)
    return Basis(method=method, seeds=[campaign.seed], inputs=inputs, study=study)


@dataclass
class _Kind:
    """Warnings that differ in their numbers alone."""

    first: str
    positions: list[int]
    count: int = 0

    def sentence(self, campaign: Campaign) -> str:
        with_keys = _FLAG.sub(r"`\1`", self.first.replace("--by exact", '`by = "exact"`'))
        words = f"In {variant_text(campaign, self.positions[0])}: {with_keys}"
        if self.count == 1:
            return words
        others = ", ".join(str(position + 1) for position in self.positions[1:])
        rest = f" and {self.count - _MOST_NAMED:,} more" if self.count > _MOST_NAMED else ""
        return f"{words} Likewise in variant{'s' if self.count > 2 else ''} {others}{rest}."


def variant_warnings(campaign: Campaign, outcomes: Iterable[Outcome]) -> list[str]:
    """Each kind of warning once, with the variants that it is about."""
    kinds, left_out = dict[str, _Kind](), 0
    for position, result, _ in outcomes:
        warnings = reversed(result["warnings"]) if result else ()
        by_kind = {re.sub(r"\d[\d,.e+-]*", "", warning): warning for warning in warnings}
        for key, warning in reversed(by_kind.items()):
            if key not in kinds and len(kinds) == _MOST_KINDS:
                left_out += 1
                continue
            kind = kinds.setdefault(key, _Kind(warning, []))
            kind.count += 1
            if kind.count <= _MOST_NAMED:
                kind.positions.append(position)
    rest = [f"There are {left_out:,} more warnings, in the column `warnings` of results.csv."] if left_out else []
    return [*(kind.sentence(campaign) for kind in kinds.values()), *rest]
