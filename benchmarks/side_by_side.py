"""Timing rivals in turn, so that a noisy machine slows them alike."""

import os
import statistics
import time

ROUNDS = 7


def pin_to_one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def seconds_each(rivals, rounds=ROUNDS):
    """For each rival, the seconds for one item in every round. A rival returns how many items it did."""
    for rival in rivals.values():
        rival()  # imports, and a peer's compilation
    timings = {name: [] for name in rivals}
    for _ in range(rounds):
        for name, rival in rivals.items():
            began = time.perf_counter()
            items = rival()
            timings[name].append((time.perf_counter() - began) / items)
    return timings


def ratio(slow, fast):
    """The median of the rounds' ratios, and their range."""
    ratios = [one / other for one, other in zip(slow, fast, strict=True)]
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
