"""simrap as a user gets it: from a wheel or a git URL, away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.known import ROOT

PIP = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def call(*command, **keys):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **keys).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_and_run_work_from_an_empty_folder_and_leave_the_package_alone(tmp_path, source):
    copy, site, work = tmp_path / "copy", tmp_path / "site", tmp_path / "work"
    for name in ("simrap", "designs"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        call(*PIP, "wheel", *OFFLINE, "-w", tmp_path, copy)
    else:
        for step in (["init"], ["add", "."], ["commit", "-m", "all", "--no-gpg-sign"]):
            call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *step, cwd=copy)
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{copy.as_uri()}"
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, package)
    for folder in [path.parent for path in site.glob("simrap/**/__init__.py")]:
        (folder / "__pycache__").touch()  # no cache can be made here, even by root

    work.mkdir()
    keys = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")}}
    assert call(sys.executable, "-c", "import simrap; print(simrap.__file__)", **keys).startswith(str(site))
    call(site / "bin/simrap", "init", **keys)
    if source == "git":  # pip builds the same wheel from it, so compiling everything once more would show nothing
        assert (work / "cooling-water.toml").read_bytes() == (ROOT / "designs/cooling-water.toml").read_bytes()
        return
    assert "Recommended" in call(site / "bin/simrap", "run", "cooling-water.toml", "--no-validate", **keys)
    assert (work / "runs/cooling-water/report.html").exists()
