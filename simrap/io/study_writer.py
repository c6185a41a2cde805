"""A `Study` as a study file in a folder, from which it names its file of demand."""

import os
from pathlib import Path

from simrap.model import Study
from simrap.model.document import document_of, toml_text


def study_text(study: Study, folder: Path = Path()) -> str:
    """For a file in this folder."""
    document = document_of(study)
    if study.demand and study.demand.source:
        kept = {key: value for key, value in document["demand"].items() if key in ("step", "unit")}
        document["demand"] = {"file": Path(os.path.relpath(study.demand.source, folder)).as_posix(), **kept}
    return toml_text(document)
