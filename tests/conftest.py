import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from simrap.cli import app
from tests.effort import share_of

settings.register_profile(
    "seeded",
    max_examples=share_of(100),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `simrap ...` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
