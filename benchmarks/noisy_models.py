"""Noisy models whose true means are known, on which the constants of `Problem.optimize` were tuned.

Each differs from the others in its noise, in how well common random numbers work, or in the kind of its variables.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats


class Model(NamedTuple):
    function: object
    variables: dict  # name: ("integer", low, high), ("real", low, high) or ("choice", values)
    truth: object
    minimize: str
    best: float
    evaluations: int
    formulas: dict
    constraints: dict


DEMANDS = {"a": (40, 1, 9), "b": (15, 2, 5), "c": (90, 0.5, 12)}
"""The mean demand for a part, and the costs of one too many and of one too few."""


def newsvendors(rng, **stocks):
    cost = 0.0
    for name, (mean, over, under) in DEMANDS.items():
        left = stocks[name] - rng.exponential(mean, 12)
        cost += np.maximum(over * left, -under * left).mean()
    return {"cost": cost}


def newsvendors_truth(**stocks):
    each = (o * (stocks[name] - m) + (o + u) * m * math.exp(-stocks[name] / m) for name, (m, o, u) in DEMANDS.items())
    return {"cost": sum(each)}


def valley_truth(a, b, c, d):
    return {"cost": 5 + (a - 2 * b) ** 2 + 0.3 * (b - 0.7) ** 2 + math.exp(c - d) - (c - d) + 0.5 * (d + 0.5 * a) ** 2}


def valley(rng, **point):
    """Its noise is skewed, and common random numbers do nothing for it."""
    own = np.random.default_rng([rng.integers(2**62), *np.array(list(point.values())).view(np.uint64)])
    return {"cost": valley_truth(**point)["cost"] * own.gamma(25) / 25}


LOADS = {"n1": (3.0, 5), "n2": (7.0, 3), "n3": (1.2, 9), "n4": (12.0, 2), "n5": (5.0, 6)}
CONTRACTS = {"slow": (1.3, 0), "usual": (1.0, 22), "express": (0.7, 75)}


def spares_price(contract, **counts):
    return CONTRACTS[contract][1] + sum(counts[name] * price for name, (_, price) in LOADS.items())


def spares(rng, contract, **counts):
    means = np.array([[load * CONTRACTS[contract][0]] for load, _ in LOADS.values()])
    short = np.maximum(rng.poisson(means, (len(LOADS), 25)) - np.array([[counts[name]] for name in LOADS]), 0)
    return {"total": spares_price(contract, **counts) + 60 * short.sum(axis=0).mean()}


def spares_truth(contract, **counts):
    def short(mean, count):
        return mean * stats.poisson.sf(count - 1, mean) - count * stats.poisson.sf(count, mean)

    missing = sum(short(load * CONTRACTS[contract][0], counts[name]) for name, (load, _) in LOADS.items())
    return {"total": spares_price(contract, **counts) + 60 * missing}


def strength_truth(width, depth, grade):
    return {"failing": stats.norm.sf(math.log(grade * width * depth**2 / 6) / 0.5), "mass": mass(width, depth, grade)}


def mass(width, depth, grade):
    return width * depth * (1 + 0.3 * grade**2) + 0.8 * depth**2


def strength(rng, width, depth, grade):
    return {"failing": float((6 * rng.lognormal(0, 0.5, 150) > grade * width * depth**2).mean())}


def wells_truth(x, y):
    wide, deep = math.exp(-((x - 2) ** 2 + (y - 7) ** 2) / 8), math.exp(-((x - 7.5) ** 2 + (y - 3) ** 2) / 4)
    return {"cost": 10 - 3 * wide - 4.5 * deep}


def wells(rng, x, y):
    return {"cost": wells_truth(x, y)["cost"] + rng.normal(0, 0.4) + 0.1 * rng.normal() * (x - y)}


def _least(truth, variables, name, limit=None):
    """By differential evolution on the true means."""
    from scipy import optimize

    def point(row):
        pairs = zip(variables.items(), row, strict=True)
        return {key: kind[1][round(value)] if kind[0] == "choice" else value for (key, kind), value in pairs}

    def value(row):
        found = truth(**point(row))
        return found[name] + (1e4 * max(found[limit[0]] - limit[1], 0) if limit else 0)

    bounds = [(0, len(kind[1]) - 1) if kind[0] == "choice" else kind[1:] for kind in variables.values()]
    whole = [kind[0] != "real" for kind in variables.values()]
    return optimize.differential_evolution(value, bounds, integrality=whole, rng=1, tol=1e-5, popsize=10).fun


def models():
    def model(function, truth, variables, name, evaluations, formulas=None, limit=None):
        limits = {limit[0]: (None, limit[1])} if limit else {}
        best = _least(truth, variables, name, limit)
        return Model(function, variables, truth, name, best, evaluations, formulas or {}, limits)

    stocks = {name: ("real", 0, 8 * mean) for name, (mean, _, _) in DEMANDS.items()}
    counts = dict.fromkeys(LOADS, ("integer", 0, 25)) | {"contract": ("choice", list(CONTRACTS))}
    beam = {"width": ("real", 1, 6), "depth": ("real", 1, 6), "grade": ("integer", 1, 4)}
    return {
        "newsvendors": model(newsvendors, newsvendors_truth, stocks, "cost", 300),
        "valley": model(valley, valley_truth, dict.fromkeys("abcd", ("real", -3, 3)), "cost", 400),
        "spares": model(spares, spares_truth, counts, "total", 500, {"price": spares_price}),
        "strength": model(strength, strength_truth, beam, "mass", 300, {"mass": mass}, ("failing", 0.02)),
        "wells": model(wells, wells_truth, dict.fromkeys("xy", ("real", 0, 10)), "cost", 200),
    }
