"""Made-up fleets with known laws, as a register and a log of orders. They are old when the watch begins."""

from datetime import datetime, timedelta

import numpy as np

START = datetime(2021, 1, 1)


def failures(rng, shape, scale, restoration, hours, repair=0.0):
    """Each start and end in the watch, of an asset under Kijima's second model that has run for 30 to 60 lives."""
    now, age = -scale * rng.uniform(30, 60), 0.0
    while now < hours:
        later = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape)
        start = now + later - age
        now, age = start + repair * rng.lognormal(-0.125, 0.5), (1 - restoration) * later
        if 0 <= start < hours:
            yield start, now


def stamp(hours):
    return (START + timedelta(hours=hours)).isoformat(" ", "seconds")


def write_orders(path, orders):
    rows = (f"{tag},{stamp(start)},{stamp(end)}" for tag, start, end in sorted(orders, key=lambda order: order[1]))
    path.write_text("\n".join(["Tag,Failed at,Restored at", *rows]))


def write_fleet(folder, seed, assets, hours, *law, repair=0.0):
    """Gives the arguments for `simrap.fit`."""
    rng, tags = np.random.default_rng(seed), [f"P-{n}" for n in range(assets)]
    (folder / "tags.csv").write_text("\n".join(["Tag,Class", *(f"{tag},Pump" for tag in tags)]))
    write_orders(folder / "log.csv", [(tag, *one) for tag in tags for one in failures(rng, *law, hours, repair)])
    return {"log": folder / "log.csv", "register": folder / "tags.csv", "since": stamp(0), "until": stamp(hours)}
