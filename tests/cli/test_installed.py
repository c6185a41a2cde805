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


def call(*command, **keys):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **keys)


def installed(tmp_path, source, **environment):
    """Gives a function that runs the installed command in an empty folder."""
    copy, site, work = tmp_path / "copy", tmp_path / "site", tmp_path / "work"
    for name in ("simrap", "designs", "build_hook"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    building = os.environ | {"CFLAGS": "-O0", "PIP_NO_INDEX": "1", "SIMRAP_BUILD": ""} | environment
    if source == "wheel":
        call(*PIP, "wheel", *OFFLINE, "-w", tmp_path, copy, env=building)
    else:
        for step in (["init"], ["add", "."], ["commit", "-m", "all", "--no-gpg-sign"]):
            call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=copy)
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{copy.as_uri()}"
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, package, env=building)
    for folder in [path.parent for path in site.glob("simrap/**/__init__.py")]:
        (folder / "__pycache__").touch()  # no cache can be made here, even by root

    work.mkdir()
    keys = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert call(sys.executable, "-c", "import simrap; print(simrap.__file__)", **keys).stdout.startswith(str(site))
    return lambda *arguments: call(site / "bin/simrap", *arguments, **keys)


def simulated(command):
    result = command("evaluate", DESIGN, "--events", 5000, "--json")
    return json.loads(result.stdout)["unavailability"], result.stderr


def test_a_wheel_is_compiled_and_its_edited_kernel_never_runs_stale(tmp_path):
    command = installed(tmp_path, "wheel")
    assert "none-any" not in next(tmp_path.glob("*.whl")).name
    command("init")
    result = command("run", "cooling-water.toml", "--no-validate")
    assert "Recommended" in result.stdout and not result.stderr
    assert (tmp_path / "work/runs/cooling-water/report.html").exists()

    before, crews = simulated(command)[0], tmp_path / "site/simrap/simulation/kernel/crews.py"
    crews.write_text(crews.read_text().replace("self.idle = self.size", "self.idle = 100"))
    after, said = simulated(command)
    assert after < 0.9 * before and "other sources" in said


def test_a_git_url_gives_a_kernel_that_passes_its_checks_of_bounds(tmp_path):
    command = installed(tmp_path, "git", SIMRAP_BUILD="checked")
    assert not command("validate", "--precision", 0.1, "--workers", 1).stderr


@pytest.mark.skipif(find_spec("ziglang") is not None, reason="Zig would compile it")
def test_with_no_compiler_to_be_had_it_installs_gives_the_same_and_says_so_once(tmp_path):
    command = installed(tmp_path, "wheel", CC="no-such-compiler")
    assert "none-any" in next(tmp_path.glob("*.whl")).name and not list(tmp_path.glob("site/**/_compiled*"))
    assert simulated(command)[0] == pytest.approx(simrap.evaluate(DESIGN, events=5000).unavailability)
    (tmp_path / "work/c.toml").write_text(
        f'study = "{DESIGN.as_posix()}"\nevents = 2000\n[sweep]\n"simulation.seed" = [1, 2, 3]'
    )
    said = command("campaign", "c.toml", "--workers", 2).stderr
    assert said.count("uncompiled") == 1 and "C compiler" in said
