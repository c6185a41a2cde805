"""A campaign: one task on many variants of a study, stored as it goes. Its files are written under the store's lock."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simrap.campaigns.plan import CampaignSource, load_campaign
from simrap.campaigns.result import CampaignResult
from simrap.campaigns.work import completed
from simrap.core.errors import StudyError
from simrap.core.progress import Progress, silent
from simrap.core.workers import Workers
from simrap.report.files import check_folder, write_files
from simrap.simulation.engines import Engine


def campaign(
    source: CampaignSource,
    *,
    model: Callable[..., Any] | str | None = None,
    engine: Engine | None = None,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Progress = silent,
) -> CampaignResult:
    """Run the variants of a campaign that are not yet stored, and write its results and its report.

    Parameters
    ----------
    source
        A campaign file, or a dict with the same keys, whose "study" may be a `Study`.
    model
        A function as for `Problem`, or "FILE.py:FUNCTION". The campaign then names no study, and varies its keywords.
    engine
        Takes the place of the campaign's engine, and may be a subclass of `SimPyPlant`.
    out
        The folder for results.sqlite, results.csv and report.html. Default: a folder in `runs`.
    retry_failed
        Whether to try again the variants that failed in an earlier start.
    workers
        The number of parallel workers. Default: one for each core. No result depends on it.
    scheduler
        The address of a Dask scheduler, to work on a cluster.
    progress
        A function that is called with the name of a stage, the work done and the total work (None if unknown).

    Returns
    -------
    CampaignResult
        How many variants were `computed` and how many `failed`. Its `to_frame()` has a row for each variant.
    """
    folder = Path(out) if out else Path("runs", "campaign" if isinstance(source, Mapping) else Path(source).stem)
    if model is not None:
        from simrap.campaigns.functions import function_campaign

        if engine is not None:
            raise StudyError("--engine is for a study, and --model takes the place of one; keep one of them")
        check_folder(folder)
        return function_campaign(source, model, folder, workers=workers, scheduler=scheduler, progress=progress)
    plan, experiment = load_campaign(source, engine)
    check_folder(folder)
    with completed(plan, experiment, folder, Workers(workers, scheduler), progress, retry=retry_failed) as (
        result,
        tables,
    ):
        from simrap.campaigns.page import campaign_files

        progress("Writing the report", 0, None)
        files = write_files(folder, campaign_files(result, tables))
        if result.surface is None:
            (folder / "surface.json").unlink(missing_ok=True)  # that of an earlier start would be taken for this one's
        return replace(result, files=(folder / "results.sqlite", *files))
