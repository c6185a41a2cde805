"""Large jobs from the command line: each one's whole time over that of its estimate, search or fit. Unix only.

    python benchmarks/large_jobs.py [OTHER_CHECKOUT] [--tags 150] [--cap 60] [--only WORD]

The whole is the time of the command on one core, with its imports and its files. The core is the `seconds` that the
command reports of its estimate or search; with a history, it is the time of `init` on the same files, which only fits.
The other checkout needs no environment of its own, but must have its compiled modules. Its runs end at the cap.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from fleets import failures, write_orders
from registers import register
from side_by_side import pin_to_one_core

ROOT = Path(__file__).parent.parent
CREW = '[[crew]]\nname = "M"\nsize = 2\nshift = { hours = [7, 15], days = 5 }\n'
LOGGED_HOURS = 43_800


def pairs(tags, modes=3, *, has_crew=False, shutdowns=0):
    """A study of pairs of units in series, with lognormal repairs. More modes are each rarer."""
    rng, lines = np.random.default_rng(1), []
    for pair in range(tags // 2):
        lines.append(f'[[subsystem]]\nname = "G{pair}"\narea = "A{pair % 10}"\nmax_units = 3')
        if has_crew:
            lines.append(f'crew = "M"\npriority = {pair % 3}')
        lines.append(f'[[subsystem.component]]\nname = "U"\ncount = 2\ncost = {1000 * rng.integers(5, 90)}')
        for mode in range(modes):
            life, repair = rng.integers(20_000, 200_000) * modes // 3, rng.integers(4, 48)
            ttr = f'{{ dist = "lognormal", mean = {repair}, sd = {repair} }}'
            lines.append(f'[[subsystem.component.mode]]\nname = "m{mode}"\nmttf = {life}\nttr = {ttr}')
    for pair in range(shutdowns):
        lines.append(f'[[shutdown]]\nname = "W{pair}"\nof = "G{pair}"\nevery = {8760 + 24 * pair}\nstaggered = true')
        lines.append('duration = { dist = "fixed", value = 24 }')
    return "\n".join([*lines, CREW if has_crew else ""])


def with_options(tags):
    """The register as a study, with two options for each tag, as in options.py."""
    from options import studies

    from simrap.io.study_writer import study_text

    return study_text(studies(tags)[1])


def write_history(path, tags):
    """Five years of work orders for the register, with lives that wear a little."""
    rng, orders = np.random.default_rng(1), []
    for row in register(tags).splitlines()[1:]:
        tag, *_, repair, _, _ = row.split(",")
        orders += [(tag, *one) for one in failures(rng, 1.3, 9_000, 1, LOGGED_HOURS, float(repair))]
    write_orders(path, sorted(orders, key=lambda order: order[1]))


def write_inputs(folder, tags):
    for size in (tags, 10 * tags):
        (folder / f"pairs-{size}.toml").write_text(pairs(size))
        (folder / f"register-{size}.csv").write_text(register(size))
        write_history(folder / f"orders-{size}.csv", size)
    (folder / "crew.toml").write_text(pairs(tags, has_crew=True))
    (folder / "modes.toml").write_text(pairs(tags, 30, has_crew=True, shutdowns=tags // 3))
    (folder / "options.toml").write_text(with_options(tags))


def jobs(tags):
    """By name, the arguments of each. Those that differ only in their tags have names that differ only so."""
    found = {
        f"{tags} tags, one crew": "evaluate crew.toml",
        f"{tags} tags, 30 modes and shutdowns": "evaluate modes.toml",
    }
    for size in (tags, 10 * tags):
        found[f"{size} tags, existing plant"] = f"run pairs-{size}.toml --installed --budget 1000000"
    for size in (tags, 10 * tags):
        found[f"{size} tags, history"] = f"evaluate register-{size}.csv --history orders-{size}.csv"
    return found | {
        f"{tags} tags, new plant": f"run register-{tags}.csv",
        f"{tags} tags, business case": "run options.toml --downtime-cost 20000 --years 15 --discount 0.07",
        f"{tags} tags, options, not validated": f"run options.toml --budget {4000 * tags} --no-validate",
    }


@dataclass(frozen=True)
class Timing:
    whole: float
    core: float
    megabytes: float
    """Of summary.json or evaluation.json."""

    def __str__(self):
        return f"{self.whole:5.1f} s = {self.whole / self.core:4.1f} x {self.core:5.2f} s, {self.megabytes:5.1f} MB"


def seconds_of(arguments, checkout, folder, cap):
    began, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-P", "-m", "simrap", *arguments]
    subprocess.run(command, cwd=folder, env=environment, timeout=cap, check=True, capture_output=True)
    return time.perf_counter() - began


def timed(job, checkout, folder, cap):
    """A `Timing`, or why there is none."""
    arguments = job.split()
    try:
        whole = seconds_of([*arguments, "--workers", "1", "--out", "out"], checkout, folder, cap)
        result = folder / "out" / ("summary.json" if arguments[0] == "run" else "evaluation.json")
        core = json.loads(result.read_bytes())["seconds"]
        if "--history" in arguments:
            core += seconds_of(["init", "--from", *arguments[1:], "--out", "-"], checkout, folder, cap)
    except subprocess.TimeoutExpired:
        return f"not done after {cap:g} s"
    except subprocess.CalledProcessError as error:
        return f"refused: {error.stderr.decode().strip()[-60:]}"
    return Timing(whole, core["search"] if arguments[0] == "run" else core, result.stat().st_size / 1e6)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", nargs="?", type=Path)
    parser.add_argument("--tags", type=int, default=150)
    parser.add_argument("--cap", type=float, default=60, help="Seconds for each run of the other checkout.")
    parser.add_argument("--only", default="", help="A word in the names of the jobs to run.")
    given = parser.parse_args()
    pin_to_one_core()
    checkouts, found = [ROOT, *filter(None, [given.other])], {}
    with tempfile.TemporaryDirectory() as temporary:
        write_inputs(folder := Path(temporary), given.tags)
        for checkout in checkouts:  # as an installation does, so that no job pays for it
            compileall.compile_dir(checkout / "simrap", quiet=2)
        print(f"{'':36}" + "".join(f"{name:38}" for name in ("this checkout", "the other")[: len(checkouts)]))
        for name, job in jobs(given.tags).items():
            if given.only in name:
                found[name] = [timed(job, one, folder, None if one is ROOT else given.cap) for one in checkouts]
                print(f"{name:36}" + "".join(f"{timing!s:38}" for timing in found[name]), flush=True)
    for kind in ("existing plant", "history"):
        small, large = (found.get(f"{size} tags, {kind}", ()) for size in (given.tags, 10 * given.tags))
        ratios = [
            f"{slow.whole / fast.whole:.1f} times as long" if type(fast) is type(slow) is Timing else "-"
            for fast, slow in zip(small, large, strict=False)
        ]
        print(f"{'ten times the tags, ' + kind:36}" + "".join(f"{ratio:38}" for ratio in ratios))


if __name__ == "__main__":
    main()
