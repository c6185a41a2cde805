"""A register with two options for each tag: the time to prove its front, and the search with a shared crew on shifts.

python benchmarks/options.py [TAGS] [time|crew] [OTHER_SEEDS]

Times are CPU seconds of one process. With the crew, the rivals are the recommendations of other seeds, and the proven
designs of the plant with no queue, whose repairs are made longer by each of several factors. All are then simulated
on the same fresh streams.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from registers import register

import simrap


def studies(tags):
    """The register as an existing plant, without options and with them."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "register.csv")).write_text(register(tags))
        plain = replace(simrap.load(path), search=simrap.Search(installed=True))
    rng, options = np.random.default_rng(2), []
    for subsystem in plain.subsystems:
        for tag in subsystem.components:
            path = f"subsystem.{subsystem.name}.component.{tag.name}"
            better, kit = (round(tag.cost * rng.uniform(*shares), -2) for shares in ((0.2, 0.8), (0.05, 0.3)))
            options.append(simrap.Option(f"Better {tag.name}", cost=better, scale={f"{path}.mttf": 2.5}))
            options.append(simrap.Option(f"Kit for {tag.name}", cost=kit, scale={f"{path}.mttr": 0.7}))
    return plain, replace(plain, options=options)


def timed(study, **keys):
    began = time.process_time()
    return simrap.run(study, workers=1, **keys), time.process_time() - began


def times(tags, budget):
    timed(studies(4)[1], budget=budget)  # so that imports count for neither
    for validate in (False, True):
        (plain, without), (result, seconds) = (timed(one, budget=budget, validate=validate) for one in studies(tags))
        print(
            f"validate={validate}: {without:.1f} s for {len(plain.front):,} designs without options, and "
            f"{seconds:.1f} s for {len(result.front):,} with {len(result.study.options)} (proven: {result.optimal}): "
            f"{seconds / without:.2f} times as long",
            flush=True,
        )


def with_a_crew(tags, budget):
    free = studies(tags)[1]
    crew = simrap.Crew("Fitters", size=2, shift=simrap.Shift(hours=(6, 22), days=5))
    study = replace(free, crews=[crew], subsystems=[replace(one, crew=crew.name) for one in free.subsystems])
    result, seconds = timed(study, budget=budget, validate=False)
    print(f"{result.method}: {seconds:.0f} s", flush=True)
    points = {"the search": result.recommended}
    classes = {component.equipment_class for one in free.subsystems for component in one.components}
    for factor in (2, 3, 5):
        slower = free._scaled({f"class.{name}.mttr": factor for name in classes})
        points[f"no queue, repairs x {factor}"] = timed(slower, budget=budget, best_only=True, validate=False)[
            0
        ].recommended
    for seed in range(1, 1 + int(sys.argv[3]) if sys.argv[3:] else 3):
        points[f"seed {seed}"] = timed(study, budget=budget, validate=False, seed=seed)[0].recommended
    losses = {}
    for name, point in points.items():
        subsystems = [own.with_counts(one.counts) for own, one in zip(study.subsystems, point.subsystems, strict=True)]
        found = simrap.evaluate(replace(study, subsystems=subsystems), options=point.options, seed=99, precision=0.007)
        losses[name] = found.unavailability
        print(
            f"{name}: costs {point.cost:,.0f}, U = {found.unavailability:.5f} +- {100 * found.precision:.1f} %",
            flush=True,
        )
    print(f"The search leaves {100 * (losses['the search'] / min(losses.values()) - 1):.1f} % more than the least.")


if __name__ == "__main__":
    tags = int(sys.argv[1]) if sys.argv[1:] else 150
    for name, measure in {"time": times, "crew": with_a_crew}.items():
        if sys.argv[2:3] in ([], [name]):
            measure(tags, budget=4_000 * tags)
