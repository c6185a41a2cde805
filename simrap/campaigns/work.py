"""Doing what a campaign still lacks, and storing each result as it comes."""

import itertools
import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from simrap.campaigns.baseline import Baseline
from simrap.campaigns.basis import campaign_basis, variant_warnings
from simrap.campaigns.cases import cases_of
from simrap.campaigns.effects import effects_of, variant_text
from simrap.campaigns.experiment import Experiment
from simrap.campaigns.keys import keys_of
from simrap.campaigns.plan import check_variants
from simrap.campaigns.result import CampaignResult, CampaignTables, Row
from simrap.campaigns.variants import Campaign, varied
from simrap.core.errors import StudyError, as_written, counted, in_file
from simrap.core.progress import Progress, silent
from simrap.core.store import Record, Store, digest, open_store
from simrap.core.workers import Workers
from simrap.evaluation.evaluate import evaluate
from simrap.evaluation.evaluator import Evaluator
from simrap.model import Study
from simrap.model.document import document_of
from simrap.results import Evaluation, RunResult

_BATCH_SECONDS = 0.2
"""Quick variants travel in batches of about this much work, so that sending and storing cost little."""
_LARGEST_BATCH = 500


@cache
def _version() -> str:
    return version("simrap")


@dataclass(frozen=True)
class _Work:
    """What a worker needs for any variant."""

    study: Study
    study_digest: str
    task: str
    options: Mapping[str, Any]
    demands: Mapping[str, Mapping[str, Any]]
    baseline: Baseline | None

    def _done(self, study: Study, **instead: Any) -> Evaluation | RunResult:
        options = {key.replace("revalidate", "validate"): value for key, value in self.options.items()} | instead
        options |= {"engine": study.own_model} if study.own_model else {}
        if self.task == "evaluate":
            return replace(evaluate(study, workers=1, **options), count_units=None)
        from simrap.search.decision.run import run

        result = run(study, workers=1, **options)
        return replace(result, evaluation=result.evaluation and replace(result.evaluation, count_units=None))

    def _difference(self, found: Evaluation | RunResult, baseline: Mapping[str, Any]) -> dict[str, Any]:
        """The baseline is done again, so that a result depends on no other in the store."""
        from simrap.evaluation.differences import differences, plain_evaluation

        study = replace(varied(self.study, baseline, self.demands), doubt=None)
        engine = "fast" if study.own_model else self.options.get("engine", "fast")
        with Workers(1) as workers:
            evaluator = Evaluator(self.options.get("by", "auto"), engine, workers, silent)

            def of_its_design(one: Evaluation | RunResult) -> Evaluation:
                if isinstance(one, Evaluation):
                    return one
                return plain_evaluation(one.recommended.design, evaluator, one.recommended.cost)

            try:
                before = self._done(study, importance=False) if self.task == "evaluate" else self._done(study)
                return differences(of_its_design(before), of_its_design(found), evaluator).to_dict()
            except StudyError as error:  # the variant's own result is worth keeping
                return {"warning": f"It could not be compared with the baseline: {as_written(error)}"}

    def _result(self, study: Study, values: Mapping[str, Any]) -> dict[str, Any]:
        found = self._done(study)
        if self.baseline is None or (baseline := self.baseline.beside(values)) is None:
            return found._results_dict()
        return found._results_dict() | {"difference": self._difference(found, baseline)}

    def record(self, key: str, values: Mapping[str, Any], error: str | None = None) -> Record:
        began, study, result = time.perf_counter(), self.study, None
        try:
            study = varied(study, values, self.demands)
            result = None if error else json.dumps(self._result(study, values))
        except Exception as trouble:  # whatever it is, the other variants go on
            error = as_written(trouble) if isinstance(trouble, StudyError) else f"{type(trouble).__name__}: {trouble}"
        what = self.study_digest, json.dumps(values), self.task, json.dumps(self.options), str(study.simulation.seed)
        return Record(key, *what, _version(), time.perf_counter() - began, result, error)


@dataclass(frozen=True)
class _Batch:
    work: _Work
    variants: Sequence[tuple[str, Mapping[str, Any]]]

    def __call__(self) -> list[Record]:
        """If they prove slow, the rest is left for a later batch."""
        records, deadline = [], time.perf_counter() + 5 * _BATCH_SECONDS
        for key, values in self.variants:
            records.append(self.work.record(key, values))
            if time.perf_counter() > deadline:
                break
        return records

    def given_up(self) -> list[Record]:
        """Only a variant on its own can be blamed."""
        cause = "every worker that took this variant died, perhaps for want of memory; --retry-failed tries again"
        return [self.work.record(*self.variants[0], cause)] * (len(self.variants) == 1)


def _complete(campaign: Campaign, work: _Work, store: Store, workers: Workers, progress: Progress) -> None:
    size, largest = 1, _LARGEST_BATCH

    def batches() -> Iterator[Callable[[], list[Record]]]:
        missing = ((key, campaign.values(position)) for position, key in store.missing())
        while variants := list(itertools.islice(missing, size)):
            yield _Batch(work, variants)

    while left := store.count_missing():
        progress("Variants", done := campaign.size - left, campaign.size)
        if left > 1 and (campaign.task == "run" or campaign.options.get("by") == "simulation" or work.study.own_model):
            workers.start()
        for _, records in workers.as_completed(batches(), lambda: (campaign.size - done) // size):  # noqa: B023
            if not records:
                size = largest = 1
                continue
            store.add(records)
            progress("Variants", done := done + len(records), campaign.size)
            each = sum(record.seconds for record in records) / len(records)
            size = max(min(int(_BATCH_SECONDS / max(each, 1e-6)), 2 * size, largest), 1)


@contextmanager
def completed(
    campaign: Campaign,
    experiment: Experiment | None,
    folder: Path,
    workers: Workers,
    progress: Progress,
    *,
    retry: bool = False,
) -> Iterator[tuple[CampaignResult, CampaignTables]]:
    """Check, compute what is missing, and give the results while the folder is still locked."""
    check_variants(campaign, progress)
    content = document_of(campaign.study)
    work = _Work(
        replace(campaign.study, file=None, notes=(), warnings=()),
        digest(content),
        campaign.task,
        campaign.options,
        campaign.demands,
        campaign.baseline,
    )
    with workers, open_store(folder) as store:
        store.begin(
            work.study_digest,
            json.dumps(content),
            keys_of(campaign, content, map(campaign.values, range(campaign.size))),
            retry=retry,
        )
        missing = store.count_missing()

        def one_more(values: dict[str, Any]) -> Row | str:
            if store.outcome(key := next(keys_of(campaign, content, [values]))) is None:
                store.add([work.record(key, values)])
            result, error = store.outcome(key) or (None, None)
            return json.loads(result) if result else str(error)

        if experiment and isinstance(first_run := one_more(campaign.values(0)), dict):
            with in_file(campaign.file):
                experiment.measured(first_run)  # a response that does not exist shows before the other runs are made
        _complete(campaign, work, store, workers, progress)

        failed, first = store.failures()
        warnings = variant_warnings(campaign, store.outcomes())
        if failed:
            where = variant_text(campaign, next(place for place, result, _ in store.outcomes() if result is None))
            warning = f"{counted(failed, 'variant')} failed; the column `error` gives each cause. The first is {where}"
            warnings.insert(0, f"{warning}: {first}")
        basis = campaign_basis(campaign, is_an_experiment=experiment is not None)
        experiment = experiment and replace(experiment, basis=basis)
        if len(versions := store.versions()) > 1:
            warnings.append(f"The results come from simrap {' and '.join(versions)}. A new --out computes all anew.")
        try:
            surface = experiment and experiment.surface((result for _, result, _ in store.outcomes()), one_more)
        except StudyError as error:  # the runs are worth writing all the same
            surface, warnings = None, [*warnings, f"There is no surface: {error.cause}."]
        cases = cases_of(campaign, store.outcomes())
        result = CampaignResult(
            name=campaign.name,
            task=campaign.task,
            variants=campaign.size,
            computed=missing,
            failed=failed,
            surface=surface or None,
            cases=cases,
            _effects=None if cases or experiment else effects_of(campaign, store.outcomes()),
            _basis=basis,
            warnings=(*campaign.study.warnings, *warnings, *(cases.warnings if cases else ())),
        )
        yield result, CampaignTables(campaign, store.outcomes)
