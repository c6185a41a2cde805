import subprocess
import sys

import pytest

import simrap
from tests.known import ROOT

SWEEP = f"""study = '{ROOT / "designs" / "cooling-water.toml"}'
by = "simulation"
events = 400_000
seed = 5
[sweep]
"subsystem.Pumps.crews" = [1, 2]
"subsystem.Pumps.component.Type A.count" = [2, 3, 4]
"subsystem.Strainers.component.Basket.mttr" = {list(range(5, 25))}
"""


@pytest.fixture(scope="session")
def sweep(tmp_path_factory):
    """A campaign file, and the results.csv of an undisturbed start on one worker."""
    folder = tmp_path_factory.mktemp("sweep")
    (path := folder / "sweep.toml").write_text(SWEEP)
    simrap.campaign(path, out=folder, workers=1)
    return path, (folder / "results.csv").read_bytes()


@pytest.fixture
def spawn():
    """Starts `python -m ...`, and ends what is still running after the test."""
    started = []

    def start(*arguments, **keys):
        keys = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | keys
        started.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **keys))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
