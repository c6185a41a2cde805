"""What a release offers, as plain data. Run on a release's checkout, this pins it:

python tests/compatibility/offered.py tests/compatibility/COMMIT
"""

import dataclasses
import inspect
import json
import os
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import typer
from typer.testing import CliRunner

import simrap
from simrap.cli import app

MANUAL = [
    "simrap.metamodel:stepwise",
    "simrap.optimize.feasibility:feasible_space",
    "simrap.optimize.sweep:epsilon_sweep",
    "simrap.papers.wang_loman:front",
    "simrap.simulation.simpy_model:SimPyPlant",
    "simrap.simulation.simpy_model:Unit",
    "simrap.simulation.streams:Seed",
]
PRINTED = {
    "evaluate": "evaluate sheet.csv --by simulation --precision 0.1",
    "run": "run sheet.csv --method metamodel --no-validate --budget 100",
    "campaign": "campaign runs.toml",
    "fit": "fit log.csv",
    "validate": "validate sheet.csv --precision 0.1",
    "reproduce": "reproduce carpitella",
    "surface": "surface trials.csv --response Wear",
    "experiment": "campaign experiment.toml",
    "diagram": "evaluate study.toml --importance",
    "operations": "evaluate station.toml --importance --first-outage --horizon 8760",
    "installed": "run operations.toml",
    "two-modes": "two-modes --n 3 --p 0.7 --rate 0.1 --system-cost 1 --open-cost 0.1 --close-cost 10",
}
STORED = {
    "evaluation": ("evaluate study.toml", ["evaluation.json"]),
    "run": ("run study.toml", ["summary.json", "front.csv"]),
    "evaluations": ("campaign evaluations.toml", ["results.sqlite", "results.csv"]),
    "runs": ("campaign runs.toml", ["results.sqlite", "results.csv", "fronts.csv"]),
    "experiment": ("campaign experiment.toml", ["results.sqlite", "results.csv", "surface.json"]),
    "surface": ("surface trials.csv --response Wear", ["surface.json"]),
    "station": ("evaluate station.toml", ["evaluation.json"]),
    "installed": ("run operations.toml", ["summary.json", "front.csv"]),
}


def command(line):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def resolve(name):
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def describe(item):
    """Each argument's name, kind and default, and a class's public attributes."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "optional"

    arguments = [[p.name, p.kind.name, default(p.default)] for p in inspect.signature(item).parameters.values()]
    fields = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    names = {*dir(item), *fields} - set(dir(ValueError)) if inspect.isclass(item) else ()
    return {"arguments": arguments, "attributes": sorted(name for name in names if not name.startswith("_"))}


def flags():
    """For each command, its flags, and how many arguments it takes."""
    root = typer.main.get_command(app)
    return {
        name: sorted(flag if flag.startswith("-") else "ARGUMENT" for one in found.params for flag in one.opts)
        for name, found in {"": root, **root.commands}.items()
    }


def fields(value, path=""):
    """The path of every field. A list's entries share theirs. Stepwise terms are data, and no fields."""
    if isinstance(value, list):
        return {found for inner in value for found in fields(inner, f"{path}[]")}
    if isinstance(value, dict) and not path.endswith(".terms"):
        return {found for key, inner in value.items() for found in (f"{path}.{key}", *fields(inner, f"{path}.{key}"))}
    return set()


def pin(folder):
    os.chdir(shutil.copytree(folder, tempfile.mkdtemp(), dirs_exist_ok=True))
    names = [*(f"simrap:{name}" for name in simrap.__all__), *MANUAL]
    sections = {
        "names": {name: describe(resolve(name)) for name in names},
        "flags": flags(),
        "fields": {name: sorted(fields(json.loads(command(f"{line} --json")))) for name, line in PRINTED.items()},
    }
    for section, entries in sections.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / f"{section}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for name, (line, files) in STORED.items():
        command(f"{line} --out written/{name}")
        (folder / "written" / name).mkdir(parents=True)
        for file in files:
            shutil.copy(Path("written", name, file), folder / "written" / name)


if __name__ == "__main__":
    pin(Path(sys.argv[1]).absolute())
