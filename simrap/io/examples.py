"""The example studies and campaigns that come with simrap."""

import tomllib
from pathlib import Path

from simrap.core import checks

_PACKAGE = Path(__file__).parent.parent


def example_folder() -> Path:
    """Inside the package once it is installed; beside it in a checkout."""
    return _PACKAGE / "designs" if (_PACKAGE / "designs").is_dir() else _PACKAGE.parent / "designs"


def example(name: str) -> dict[str, str]:
    """The example's file by name, then the study that it needs, if it is a campaign."""
    paths = {path.stem: path for path in sorted(example_folder().iterdir())}
    path = paths[checks.one_of("the example", name.removesuffix(".toml").removesuffix(".csv"), paths)]
    text = path.read_text(encoding="utf-8")
    study = tomllib.loads(text).get("study") if path.suffix == ".toml" else None
    return {path.name: text} | (example(study) if study else {})
