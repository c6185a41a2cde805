"""simrap as a user gets it: from a wheel or a git URL, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

import simrap
from tests.known import ROOT

PIP = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
DESIGN = ROOT / "tests/cases/availability/one-crew.toml"

pytestmark = pytest.mark.slow


def call(*command, **keys):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **keys)


def installed(tmp_path, **environment):
    """Builds a wheel from a git URL and installs it. Gives a function that runs its command in an empty folder."""
    copy, site, work = tmp_path / "copy", tmp_path / "site", tmp_path / "work"
    for name in ("simrap", "designs", "build_hook"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    building = os.environ | {"CFLAGS": "-O0", "PIP_NO_INDEX": "1", "SIMRAP_BUILD": ""} | environment
    for step in (["init"], ["add", "."], ["commit", "-m", "all", "--no-gpg-sign"]):
        call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=copy)
    call(*PIP, "wheel", *OFFLINE, "-w", tmp_path, f"git+{copy.as_uri()}", env=building)
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, next(tmp_path.glob("*.whl")), env=building)
    for folder in [path.parent for path in site.glob("simrap/**/__init__.py")]:
        (folder / "__pycache__").touch()  # no cache can be made here, even by root

    work.mkdir()
    keys = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert call(sys.executable, "-c", "import simrap; print(simrap.__file__)", **keys).stdout.startswith(str(site))
    return lambda *arguments: call(site / "bin/simrap", *arguments, **keys)


def simulated(command):
    result = command("evaluate", DESIGN, "--events", 5000, "--json")
    return json.loads(result.stdout)["unavailability"], result.stderr


def test_a_wheel_is_compiled_passes_its_checks_of_bounds_and_never_runs_an_edited_kernel_stale(tmp_path):
    """One test, since each build takes most of a minute."""
    command = installed(tmp_path, SIMRAP_BUILD="checked")
    assert "none-any" not in next(tmp_path.glob("*.whl")).name
    command("init")
    result = command("run", "cooling-water.toml", "--no-validate")
    assert "Recommended" in result.stdout and not result.stderr
    assert (tmp_path / "work/runs/cooling-water/report.html").exists()

    for study in ("study.toml", "station.toml"):  # between them, they have plain units, assets and stores
        assert not command("evaluate", ROOT / "tests/compatibility/a45f879" / study, "--events", 50_000).stderr
    for study in ("mixed-3-of-5.toml", "rare-one-crew.toml"):  # the second is simulated by splitting
        assert not command("validate", DESIGN.with_name(study), "--precision", 0.1, "--workers", 1).stderr

    before, crews = simulated(command)[0], tmp_path / "site/simrap/simulation/kernel/crews.py"
    crews.write_text(crews.read_text().replace("= self.size, 0,", "= 100, 0,"))
    after, said = simulated(command)
    assert after < 0.9 * before and "other sources" in said


@pytest.mark.skipif(find_spec("ziglang") is not None, reason="Zig would compile it")
def test_with_no_compiler_to_be_had_it_installs_gives_the_same_and_says_so_once(tmp_path):
    (stand_in := tmp_path / "stand-in").mkdir()  # for Cython, whose C nothing would read
    (stand_in / "cython.py").write_text("import pathlib, sys; pathlib.Path(sys.argv[-1]).with_suffix('.c').touch()")
    command = installed(tmp_path, CC="no-such-compiler", PYTHONPATH=str(stand_in))
    assert "none-any" in next(tmp_path.glob("*.whl")).name and not list(tmp_path.glob("site/**/_compiled*"))
    assert simulated(command)[0] == pytest.approx(simrap.evaluate(DESIGN, events=5000).unavailability)
    (tmp_path / "work/c.toml").write_text(
        f'study = "{DESIGN.as_posix()}"\nevents = 2000\n[sweep]\n"simulation.seed" = [1, 2, 3]'
    )
    said = command("campaign", "c.toml", "--workers", 2).stderr
    assert said.count("uncompiled") == 1 and "C compiler" in said
