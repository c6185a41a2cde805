"""From a campaign file to a checked `Campaign`, and the experiment whose runs its variants are."""

import uuid
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.campaigns.baseline import baseline_among
from simrap.campaigns.experiment import Experiment, plant_experiment
from simrap.campaigns.schema import FORMAT, CampaignFile, SampleTable
from simrap.campaigns.variants import DEMAND_FILE, MAX_VARIANTS, TASKS, Campaign, is_a_path
from simrap.core import checks
from simrap.core.errors import StudyError, at, in_file, quoted
from simrap.core.progress import Progress, counted
from simrap.core.variables import Range
from simrap.evaluation.evaluate import WAYS
from simrap.io.load import as_study, with_digests
from simrap.io.sheets.demand import read_demand
from simrap.io.toml import check_format, checked, flattened, read_toml
from simrap.model import Study
from simrap.model.distributions import Distribution, as_distribution
from simrap.model.distributions.scipy_distribution import OwnTable
from simrap.model.installed import as_it_stands
from simrap.model.paths import places_of
from simrap.model.ranges import RANGE_KEYS, as_ranges
from simrap.model.settings import METHODS, RULES
from simrap.simulation.engines import ENGINES, Engine, with_engine

CampaignSource = Mapping[str, Any] | str | PathLike[str]

_NO_DIGEST = (
    "The model refers to a value that cannot be pickled, such as a generator, so simrap cannot tell whether it has "
    "changed. Each start computes all variants anew."
)


def _engine(key: str, value: Any) -> str:
    if isinstance(value, str) and ".py" in value:
        raise StudyError("a campaign file never names code; give your own model with --engine FILE.py:CLASS")
    return checks.one_of(key, value, ENGINES)


_CHECKS: dict[str, Any] = {
    "by": lambda key, value: checks.one_of(key, value, WAYS),
    "method": lambda key, value: checks.one_of(key, value, METHODS),
    "engine": _engine,
    "budget": checks.non_negative,
    "target": checks.fraction,
    "rule": lambda key, value: checks.one_of(key, value, RULES),
    "best_only": checks.flag,
    "revalidate": checks.flag,
    "importance": checks.flag,
}


def as_in_a_file(value: Any) -> Any:
    """Ranges, arrays and distributions from Python become lists and tables."""
    if value is None or type(value) in (str, bool, int, float, OwnTable):
        return value
    if isinstance(value, Mapping):
        return {str(key): as_in_a_file(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(as_in_a_file, value[: MAX_VARIANTS + 1]))
    if hasattr(value, "tolist"):
        return as_in_a_file(value.tolist())
    if isinstance(value, Distribution) or hasattr(value, "support"):
        return as_in_a_file(as_distribution(value).table())
    raise StudyError(f"a study cannot hold {quoted(value)}")


def sample_of(table: SampleTable | None) -> tuple[dict[str, Range | Distribution], int]:
    """The ranges of a [sample], and its size."""
    if table is None:
        return {}, 1
    with at("[sample]"):
        ranges = as_ranges(flattened(table.ranges, ("dist", *RANGE_KEYS)))
        return ranges, checks.whole("size", table.size, 1, MAX_VARIANTS)


def load_campaign(source: CampaignSource, engine: Engine | None = None) -> tuple[Campaign, Experiment | None]:
    file = None if isinstance(source, Mapping) else Path(source)
    with in_file(file):
        document = dict(source) if isinstance(source, Mapping) else read_toml(Path(source))
        check_format(document, FORMAT)
        if "subsystem" in document:
            raise StudyError('this is a study. A campaign file names one, as study = "file.toml", beside a [sweep]')
        if "study" not in document and document.keys() & {"replications", "variables", "compare", "select"}:
            raise StudyError("this campaign names no study; give its function with --model FILE.py:FUNCTION")
        keys = checked(CampaignFile, document).given()
        study, folder, demand = keys["study"], file.parent if file else Path(), keys.get("demand")
        if not isinstance(study, Study | PathLike):
            study = folder / checks.text("study", study)
        demand = folder / demand if isinstance(demand, str) else demand
        economics = {key: keys.get(key) for key in ("downtime_cost", "years", "discount")}
        given = {key: keys.get(key) for key in ("installed", "seed", "precision", "events", "mission_time")}
        study = as_study(study, demand=demand, economics=economics, **given)
        ranges, samples = sample_of(keys.get("sample"))
        if isinstance(keys.get("engine"), type):  # no file can give one
            given = keys.pop("engine")
            engine = engine or given
        options = {key: check(key, keys[key]) for key, check in _CHECKS.items() if key in keys}
        study, label = with_engine(study, engine or "fast")
        if study.own_model:
            from simrap.core.model_digest import fingerprint

            if (model_digest := fingerprint(study.own_model)) is None:
                model_digest, study = uuid.uuid4().hex[:16], replace(study, warnings=(*study.warnings, _NO_DIGEST))
            label += f" {model_digest}"  # the results are stored under it
        options |= {"engine": label} if engine else {}
        task = checks.one_of("task", keys.get("task", "evaluate"), TASKS)
        if task == "evaluate" and "events" in keys and "precision" not in keys and options.get("by", "auto") == "auto":
            options["by"] = "simulation"
        name, experiment = checks.text("name", keys.get("name", study.name)), None
        if keys.get("experiment"):
            with at("[experiment]"):
                if keys.keys() & {"sweep", "sample", "variant"}:
                    raise StudyError("this takes the place of [sweep], [sample] and [[variant]]; give one or the other")
                if "baseline" in keys:
                    raise StudyError("its runs have no baseline; leave that out, or list the cases as [[variant]]")
                experiment = plant_experiment(keys["experiment"], name, study, task)
            keys["variant"] = experiment.variants()
        listed = [flattened(values) for values in as_in_a_file(keys.get("variant") or [])]
        sweep = flattened(as_in_a_file(keys.get("sweep") or {}))
        baseline = baseline_among(listed, keys["baseline"], [*ranges, *sweep]) if "baseline" in keys else None
        campaign = Campaign(
            name=name,
            study=study if file is None else with_digests(study, file),
            seed=study.simulation.seed,
            task=task,
            options=options,
            listed=listed,
            ranges=ranges,
            samples=samples,
            sweep=sweep,
            baseline=baseline,
            file=None if file is None else str(file),
        )
        return _with_demands(campaign, folder), experiment


def _with_demands(campaign: Campaign, folder: Path) -> Campaign:
    names = [*campaign.sweep.get(DEMAND_FILE, ()), *(one[DEMAND_FILE] for one in campaign.listed if DEMAND_FILE in one)]
    if DEMAND_FILE in campaign.ranges or not all(isinstance(name, str) for name in names):
        raise StudyError(f'{quoted(DEMAND_FILE)} takes paths in quotes, such as "load.csv"')
    demands, study = {}, campaign.study
    for name in dict.fromkeys(names):
        demand, sheet = read_demand(folder / name)
        demands[name] = {"levels": list(demand.levels)} | ({"shares": list(demand.shares)} if demand.shares else {})
        study = replace(with_digests(study, folder / name), warnings=(*study.warnings, *sheet.warnings))
    return replace(campaign, study=study, demands=demands) if names else campaign


def check_variants(campaign: Campaign, progress: Progress) -> None:
    """Every path, and then every variant, is checked."""
    with in_file(campaign.file):
        for path in filter(is_a_path, campaign.paths):
            places_of(campaign.study, path)
        for position in counted(range(campaign.size), progress, "Checking", campaign.size):
            values = campaign.values(position)
            try:
                study = campaign.variant(values)
                if study.search.installed:
                    as_it_stands(study)
                elif campaign.task == "evaluate":
                    study.check_design()
            except StudyError as error:
                setting = ", ".join(f"{quoted(path)} = {quoted(value)}" for path, value in list(values.items())[:8])
                raise StudyError(error.cause, (f"variant {position + 1} ({setting})", *error.place)) from None
