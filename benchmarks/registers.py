"""A made-up register of any size, with areas, classes, spares and real-looking prices."""

import numpy as np

CLASSES = {
    "Pump": ("P", 14_000, 26, 31_000),
    "Compressor": ("K", 22_000, 70, 180_000),
    "Fan": ("F", 45_000, 30, 12_500),
    "Heat exchanger": ("E", 160_000, 90, 64_000),
    "Control valve": ("CV", 120_000, 8, 4_200),
    "Filter": ("S", 30_000, 6, 7_800),
}
AREAS = ["Intake", "Pretreatment", "Reaction", "Separation", "Drying", "Cooling water", "Steam", "Storage and export"]
HEADER = "Tag,Area,Functional group,Class,Configuration,Duty,MTBF (h),MTTR (h),Cost (EUR),Repair cost"


def register(tags, seed=1):
    rng, rows, group = np.random.default_rng(seed), [], 0
    while len(rows) < tags:
        kind, area, group = list(CLASSES)[rng.integers(len(CLASSES))], AREAS[len(rows) * len(AREAS) // tags], group + 1
        letter, life, repair, price = CLASSES[kind]
        life, price = round(life * tags / 150 * rng.uniform(0.5, 2), -2), round(price * rng.uniform(0.6, 1.6), -2)
        twins = min(1 + (rng.random() < (0.85 if kind in ("Pump", "Compressor") else 0.4)), tags - len(rows))
        for twin in range(twins):
            tag = f"{letter}-{100 + group}{'AB'[twin] * (twins > 1)}"
            name, duty = f"{area} {kind.lower()} {letter}-{100 + group}", ("Duty", "Standby")[twin]
            rows.append(f"{tag},{area},{name},{kind},{twins}x100%,{duty},{life},{repair},{price},{price // 20}")
    return "\n".join([HEADER, *rows]) + "\n"
