"""The keys under which results are stored. They are part of the store's format, and so must never change."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from simrap.campaigns.variants import Campaign, is_a_path, with_files_read
from simrap.core.store import digest
from simrap.io.toml import Document
from simrap.model.paths import Steps, places_of
from simrap.model.settings import EQUAL_WEIGHTS
from simrap.model.times import MEAN_KEYS

_SAME_TIME = MEAN_KEYS | {key: mean_key for mean_key, key in MEAN_KEYS.items()}


def _marked(node: Any, steps: Steps, value: Any) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(step, int):
        return [*node[:step], _marked(node[step], rest, value), *node[step + 1 :]]
    node = dict(node)
    if step in _SAME_TIME and (other := node.pop(_SAME_TIME[step], None)) is not None and rest:
        node[step] = {"dist": "exponential", "mean": other}
    return node | {step: _marked(node.get(step, {}), rest, value)}


def keys_of(campaign: Campaign, study: Document, variants: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """For each variant, a digest of the study's content marked with its values as they were typed, and of the task.

    A variant that is compared with a baseline has a digest of both.
    """
    steps = {path: places_of(campaign.study, path) for path in (*campaign.paths, "demand") if is_a_path(path)}
    options, has_weights = dict(campaign.options), campaign.study.decision.is_given
    study = {key: value for key, value in study.items() if key != "currency"}  # such names change no figure
    if "demand" in study:
        study["demand"] = {key: value for key, value in study["demand"].items() if key != "unit"}
    if study.get("decision") == {"weights": EQUAL_WEIGHTS}:  # these have always been left out
        study = {key: value for key, value in study.items() if key != "decision"}
    if campaign.task == "run" and not has_weights and not options.keys() & {"budget", "target"}:
        options.setdefault("rule", "auto")  # with no rule in its key, a stored result was chosen by TOPSIS

    def key_of(values: Mapping[str, Any]) -> str:
        content, given = study, with_files_read(values, campaign.demands)
        for path in sorted(filter(is_a_path, given), key=lambda path: len(steps[path][0])):
            for place in steps[path]:
                content = _marked(content, place, given[path])
        others = {key: value for key, value in values.items() if not is_a_path(key)}
        return digest(content, campaign.task, options, *([others] if others else []))

    for values in variants:
        beside = campaign.baseline.beside(values) if campaign.baseline else None
        yield key_of(values) if beside is None else digest(key_of(values), "less", key_of(beside))
