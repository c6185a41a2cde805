"""Files to start from: the examples, a study made from a sheet, and the schemas for editors."""

import tomllib
from typing import Any

from simrap.io.campaign_file import CampaignFile
from simrap.io.examples import example_folder
from simrap.io.schema import StudyFile
from simrap.io.study_writer import study_text
from simrap.model import Study, checks
from simrap.results.text import printable

FIRST_EXAMPLE = "cooling-water"


def example(name: str) -> dict[str, str]:
    """The example's file by name, then the study that it needs, if it is a campaign."""
    paths = {path.stem: path for path in sorted(example_folder().iterdir())}
    path = paths[checks.one_of("the example", name.removesuffix(".toml").removesuffix(".csv"), paths)]
    text = path.read_text(encoding="utf-8")
    study = tomllib.loads(text).get("study") if path.suffix == ".toml" else None
    return {path.name: text} | (example(study) if study else {})


def study_from_sheet(study: Study) -> str:
    return "".join(f"# {printable(note)}\n" for note in study.notes) + study_text(study)


def json_schema(kind: str) -> dict[str, Any]:
    schemas = {"study": StudyFile, "campaign": CampaignFile}
    schema = schemas[checks.one_of("the kind of file", kind, schemas)].model_json_schema()  # type: ignore[attr-defined]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
