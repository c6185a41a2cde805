"""The start, and peak memory against run length. Each is a fresh process. Unix only."""

import os
import subprocess
import sys
import time
from pathlib import Path

STUDY = Path(__file__).parent.parent / "tests" / "cases" / "availability" / "parallel-gamma.toml"


def measured(*arguments, python=sys.executable):
    """Seconds and peak MiB of one simrap command."""
    began = time.perf_counter()
    command = [python, "-P", "-m", "simrap", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    print(f"simrap --help: {measured('--help')[0]:.2f} s")
    short, long = (measured("evaluate", STUDY, "--events", events)[1] for events in (1e6, 1e9))
    print(f"Peak memory: {short:.0f} MiB for 1e6 events, {long:.0f} MiB for 1e9; ratio {long / short:.2f}")
