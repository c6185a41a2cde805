"""Doing what a campaign still lacks, and storing each result as it comes."""

import itertools
import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from simrap.io.paths import Template
from simrap.io.store import Record, Store, open_store
from simrap.model import Study, StudyError
from simrap.model.campaign import Campaign
from simrap.results.campaign import CampaignResult, CampaignTables
from simrap.workflow.campaign_plan import checked_template, digest
from simrap.workflow.evaluate import evaluate
from simrap.workflow.progress import Progress
from simrap.workflow.workers import Workers

_BATCH_SECONDS = 0.2
"""Quick variants travel in batches of about this much work, so that sending and storing cost little."""
_LARGEST_BATCH = 500


@cache
def _version() -> str:
    return version("simrap")


@dataclass(frozen=True)
class _Work:
    """What a worker needs for any variant."""

    template: Template
    study_digest: str
    task: str
    options: Mapping[str, Any]

    def _result(self, study: Study) -> dict[str, Any]:
        if self.task == "evaluate":
            return evaluate(study, workers=1, **self.options).to_dict()
        from simrap.workflow.run import run

        options = {key.replace("revalidate", "validate"): value for key, value in self.options.items()}
        return run(study, workers=1, **options).to_dict()

    def _record(self, key: str, values: Mapping[str, Any]) -> Record:
        began, study, result, error = time.perf_counter(), self.template.study(values), None, None
        try:
            result = json.dumps(self._result(study))
        except Exception as trouble:  # whatever it is, the other variants go on
            error = str(trouble) if isinstance(trouble, StudyError) else f"{type(trouble).__name__}: {trouble}"
        what = self.study_digest, json.dumps(values), self.task, json.dumps(self.options), str(study.simulation.seed)
        return Record(key, *what, _version(), time.perf_counter() - began, result, error)

    def batch(self, variants: Sequence[tuple[str, Mapping[str, Any]]]) -> list[Record]:
        """If they prove slow, the rest is left for a later batch."""
        records, deadline = [], time.perf_counter() + 5 * _BATCH_SECONDS
        for key, values in variants:
            records.append(self._record(key, values))
            if time.perf_counter() > deadline:
                break
        return records


def _complete(campaign: Campaign, work: _Work, store: Store, workers: Workers, progress: Progress) -> None:
    size = 1

    def batches() -> Iterator[Callable[[], list[Record]]]:
        missing = ((key, campaign.values(position)) for position, key in store.missing())
        while variants := list(itertools.islice(missing, size)):
            yield partial(work.batch, variants)

    while left := store.count_missing():
        progress("Variants", done := campaign.size - left, campaign.size)
        if left > 1 and (campaign.task == "run" or campaign.options.get("by") == "simulation"):
            workers.start()
        for _, records in workers.as_completed(batches(), lambda: (campaign.size - done) // size):  # noqa: B023
            store.add(records)
            progress("Variants", done := done + len(records), campaign.size)
            each = sum(record.seconds for record in records) / len(records)
            size = max(min(int(_BATCH_SECONDS / max(each, 1e-6)), 2 * size, _LARGEST_BATCH), 1)


@contextmanager
def completed(
    campaign: Campaign, folder: Path, workers: Workers, progress: Progress, *, retry: bool = False
) -> Iterator[tuple[CampaignResult, CampaignTables]]:
    """Check, compute what is missing, and give the results while the folder is still locked."""
    template = checked_template(campaign, progress)
    work = _Work(template, digest(template.base_document), campaign.task, campaign.options)
    variants = (template.document(campaign.values(position)) for position in range(campaign.size))
    with workers, open_store(folder) as store:
        keys = (digest(document, campaign.task, campaign.options) for document in variants)
        store.begin(work.study_digest, json.dumps(template.base_document), keys, retry=retry)
        missing = store.count_missing()
        _complete(campaign, work, store, workers, progress)

        failed, first = store.failures()
        warnings = [f"{failed:,} variant(s) failed; the column `error` gives each cause. The first: {first}"] * bool(
            failed
        )
        if len(versions := store.versions()) > 1:
            warnings.append(f"The results come from simrap {' and '.join(versions)}. A new --out computes all anew.")
        result = CampaignResult(
            name=campaign.name,
            task=campaign.task,
            variants=campaign.size,
            computed=missing,
            failed=failed,
            warnings=tuple(warnings),
        )
        yield result, CampaignTables(campaign, store.outcomes)
