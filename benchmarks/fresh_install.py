"""What a new user gets from `pip install .`: its size, and the first run of each command against the later ones.

    python benchmarks/fresh_install.py [OTHER_CHECKOUT]

It also installs with no compiler on the PATH. It needs PyPI, and Unix.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

ROOT = Path(__file__).parent.parent
SMALL = "evaluate cooling-water.toml --events 100000"
COMMANDS = [
    "init",
    SMALL,
    "evaluate cooling-water.toml --importance",
    "run cooling-water.toml",
    f"evaluate {ROOT}/tests/cases/plant/stock-and-crew-shared.toml --by simulation",
    f"run {ROOT}/designs/fire-water.toml",
    f"fit {ROOT}/designs/pump-log.csv",
]


def seconds(*command, **keys):
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, **keys)
    return time.perf_counter() - began


def install(checkout, folder, **environment):
    venv.create(folder / "env", with_pip=True)
    taken = seconds(folder / "env/bin/pip", "install", checkout, env=os.environ | environment)
    size = sum(path.stat().st_size for path in (folder / "env").rglob("*") if path.is_file()) / 1e6
    modules = len(list(folder.glob("env/lib/*/site-packages/simrap/**/_compiled*")))
    print(f"{checkout}: installed in {taken:.0f} s, {size:.0f} MB, {modules} compiled modules", flush=True)


def run(folder, line):
    """With a home of its own, so that no cache is there at first."""
    (work := folder / "work").mkdir(exist_ok=True)
    if line == "init":
        (work / "cooling-water.toml").unlink(missing_ok=True)
    environment = {"HOME": str(folder), "PATH": os.environ["PATH"]}
    return seconds(folder / "env/bin/simrap", *line.split(), cwd=work, env=environment)


def main(checkouts):
    with tempfile.TemporaryDirectory() as temporary:
        folders = [Path(temporary, str(n)) for n in range(len(checkouts))]
        for checkout, folder in zip(checkouts, folders, strict=True):
            install(checkout, folder)
            for line in COMMANDS:
                first, *later = (run(folder, line) for _ in range(4))
                usual = statistics.median(later)
                print(f"  {first:5.1f} s, then {usual:5.1f} s: {first / usual:5.2f}  {line}", flush=True)
                shutil.rmtree(folder / ".cache", ignore_errors=True)
        if len(folders) > 1:
            ratios = [run(folders[0], SMALL) / run(folders[1], SMALL) for _ in range(8)]
            print(f"A small simulation takes {statistics.median(ratios):.2f} times as long as the other's, warm")
        print("With no compiler on the PATH:")
        install(ROOT, Path(temporary, "bare"), PATH=temporary)


if __name__ == "__main__":
    main([ROOT, *map(Path, sys.argv[1:2])])
