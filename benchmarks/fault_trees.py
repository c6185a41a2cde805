"""Published fault trees, each in a fresh process: the answer, the time and the peak memory.

    python benchmarks/fault_trees.py FOLDER

The folder holds trees in the Open-PSA format, such as the Aralia set, and expected.csv with each one's probability.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIX_DIGITS = 5e-6


def evaluated(path):
    """What the command printed, its seconds and its peak memory in MiB."""
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, "-m", "simrap", "evaluate", path, "--json"]
        _, _, usage = os.wait4(subprocess.Popen(command, stdout=output, stderr=output).pid, 0)
        output.seek(0)
        return output.read(), time.perf_counter() - began, usage.ru_maxrss / 1024


def main(folder):
    with (folder / "expected.csv").open(newline="") as file:
        known = {Path(row[0]).stem: row[-1] for row in csv.reader(file)}
    wrong = 0
    for path in sorted(folder.glob("*.xml")):
        printed, seconds, memory = evaluated(path)
        if not printed.startswith("{"):
            verdict = printed.strip().removeprefix(str(path))
        else:
            found = json.loads(printed)["unavailability"]
            verdict = f"{found:.6g}, published {known.get(path.stem)}"
        if known.get(path.stem):
            wrong += not printed.startswith("{") or abs(found / float(known[path.stem]) - 1) > SIX_DIGITS
        print(f"{path.stem:10} {seconds:5.1f} s {memory:6.0f} MiB  {verdict}", flush=True)
    print(f"{wrong} differ from the published answer")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
