import pytest
from typer.testing import CliRunner

from simrap.cli import app


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `simrap ...` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
