"""`Problem.optimize` against Optuna's TPE, on noisy models whose true means are known, with equal budgets.

    python benchmarks/optimizers.py [SEEDS] [RIVAL ...] [FILE.py]

A rival is `simrap`, `paper`, `quadratic`, `kriging`, `tpe-fresh` or `tpe-common`; the last two need Optuna. FILE.py has
`CASES` like the models of noisy_models.py, which are the default. A gap is the true mean at the point that is returned,
over the best, less 1.
"""

import runpy
import sys
import time

import noisy_models
import numpy as np

from simrap import Choice, Integer, Problem, Real

KINDS = {"integer": Integer, "real": Real, "choice": Choice}
OURS = {"simrap": {}, "paper": {"method": "paper"}} | {name: {"metamodel": name} for name in ("quadratic", "kriging")}


def problem_of(case):
    variables = {name: KINDS[kind](*rest) for name, (kind, *rest) in case.variables.items()}
    return Problem(case.function, variables, case.formulas)


def by_simrap(case, seed, how):
    keys = {"constraints": case.constraints, "evaluations": case.evaluations, "seed": seed, "workers": 1}
    result = problem_of(case).optimize(minimize=case.minimize, **keys, **how)
    return result.best, result.estimates[case.minimize].mean


def by_tpe(case, seed, replications):
    """One fresh replication a trial, or several on the same seeds. A point beyond a formula's limit costs nothing."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    limits = (lambda trial: trial.user_attrs["excess"]) if case.constraints else None
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(multivariate=True, seed=seed, constraints_func=limits)
    )
    spent, tried = 0, []
    while spent + replications <= case.evaluations and len(study.trials) < 3 * case.evaluations:
        trial = study.ask()
        ask = {"integer": trial.suggest_int, "real": trial.suggest_float, "choice": trial.suggest_categorical}
        point = {name: ask[kind](name, *rest) for name, (kind, *rest) in case.variables.items()}
        means = {name: formula(**point) for name, formula in case.formulas.items()}
        if all(means.get(name, high) <= high for name, (_, high) in case.constraints.items()):
            streams = [spent] if replications == 1 else range(replications)
            runs = [case.function(rng=np.random.default_rng([seed, stream]), **point) for stream in streams]
            means |= {name: np.mean([run[name] for run in runs]) for name in runs[0]}
            spent += replications
        excess = [means.get(name, high) / high - 1 for name, (_, high) in case.constraints.items()]
        trial.set_user_attr("excess", excess)
        study.tell(trial, means.get(case.minimize, 1e9))
        tried.append((max([0, *excess]), means.get(case.minimize, 1e9), point))
    _, value, point = min(tried, key=lambda one: one[:2])
    return point, value


def score(case, rival, seeds):
    gaps, flattery, broken, began = [], [], 0, time.process_time()
    for seed in range(seeds):
        point, claim = (
            by_simrap(case, seed, OURS[rival])
            if rival in OURS
            else by_tpe(case, seed, 1 if rival == "tpe-fresh" else 3)
        )
        truth = case.truth(**point)
        gaps.append(truth[case.minimize] / case.best - 1)
        flattery.append(claim / truth[case.minimize] - 1)
        broken += any(truth[name] > 1.05 * high for name, (_, high) in case.constraints.items())
    return (
        f"gap {np.mean(gaps):6.2%}, at worst {max(gaps):6.2%}; its own figure {np.mean(flattery):+6.1%}; "
        f"a limit broken by over 5 % in {broken} of {seeds}; {(time.process_time() - began) / seeds:.1f} s"
    )


if __name__ == "__main__":
    words = sys.argv[1:]
    seeds = int(words.pop(0)) if words and words[0].isdecimal() else 20
    cases = runpy.run_path(words.pop())["CASES"] if words and words[-1].endswith(".py") else noisy_models.models()
    for name, case in cases.items():
        for rival in words or ["simrap", "tpe-fresh", "tpe-common"]:
            print(f"{name:18} {rival:11} {score(case, rival, seeds)}", flush=True)
