"""The example studies and campaigns that come with simrap."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def example_folder() -> Path:
    """Inside the package once it is installed; beside it in a checkout."""
    return _PACKAGE / "designs" if (_PACKAGE / "designs").is_dir() else _PACKAGE.parent / "designs"
