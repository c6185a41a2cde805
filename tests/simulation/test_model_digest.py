"""Models written in many styles, each loaded by new processes whose sets have other orders."""

import json
import os
import subprocess
import sys

import pytest

import simrap
from simrap.simulation.simpy_model import SimPyPlant
from tests.build import single, unit

MODEL = """
import abc, contextlib, dataclasses, enum, functools, importlib, re, typing
from simrap.simulation.simpy_model import SimPyPlant, Unit
{}
class LateUnit(Unit):
    def repair(self):
        yield from self.wait(hours())
        yield from super().repair()
class LatePlant(SimPyPlant):
    unit_type = LateUnit
    delay = staticmethod(hours)
"""
STYLES = {
    "lru_cache": "@functools.lru_cache(8)\ndef deep(n): return deep(n - 1) if n else HOURS\nhours = lambda: deep(2)",
    "cache": "class A:\n @functools.cache\n def get(self): return HOURS\nhours = lambda: A().get()",
    "cached_property": "class A:\n @functools.cached_property\n def h(self): return HOURS\nhours = lambda: A().h",
    "partial": "def times(a, b): return a * b\nhours = functools.partial(times, 1, b=HOURS)",
    "named_tuple": "class A(typing.NamedTuple):\n h: float = HOURS\nONE = A()\nhours = lambda: ONE._replace().h",
    "dataclass": (
        "@dataclasses.dataclass(frozen=True, slots=True)\nclass A:\n names: frozenset = frozenset('abcde')\n"
        " get: typing.Callable = lambda: HOURS\nhours = lambda: A().get()"
    ),
    "enum": "class A(enum.Enum):\n X, Y, Z = HOURS, 8, 9\nALL = set(A)\nhours = lambda: min(a.value for a in ALL)",
    "set": "NAMES = {'a', 'bb', 'c', 'dd', 'x' * HOURS}\nhours = lambda: max(map(len, NAMES))",
    "regex": "RULE = re.compile('a{HOURS}')\nhours = lambda: RULE.match('aaaaa').end()",
    "scipy": "from scipy import stats\nLAW = stats.expon(scale=HOURS)\nhours = lambda: LAW.mean()",
    "generic": "T = typing.TypeVar('T')\nclass A(typing.Generic[T], abc.ABC):\n h: T = HOURS\nhours = lambda: A.h",
    "context": "@contextlib.contextmanager\ndef a(): yield HOURS\ndef hours():\n with a() as h: return h",
    "attribute": "def hours(): return hours.value\nhours.value = HOURS",
    "cycle": "class A: pass\nONE = A()\nONE.next, ONE.h = ONE, HOURS\nhours = lambda: ONE.next.h",
    "second_hand": "import first\nhours = lambda: first.get()",
    "package": "import site_rules.crews\nhours = lambda: site_rules.crews.get()",
    "namespace": "import loose.inner.rates\nhours = lambda: loose.inner.rates.VALUE",
    "inner_import": "def hours():\n from site_rules import crews\n return crews.get()",
    "import_module": "hours = lambda: importlib.import_module('first').get()",
    "cached_import": "from first import cached as hours",
    "set_from_outside": "import settings\nsettings.VALUE = HOURS\nhours = lambda: settings.VALUE",
}
MODULES = {
    "first.py": "import functools, second\ndef get(): return second.VALUE\ncached = functools.cache(lambda: get())",
    "second.py": "VALUE = HOURS",
    "settings.py": "VALUE = 0",
    "site_rules/__init__.py": "",
    "site_rules/crews.py": "def get():\n from . import rates\n return rates.VALUE",
    "site_rules/rates.py": "VALUE = HOURS",
    "loose/inner/rates.py": "VALUE = HOURS",
}
DIGESTS = """
import json, sys
from simrap.core.workers import Workers
from simrap.core.model_digest import fingerprint
from simrap.simulation.own_model import from_file

models = {name: from_file(f"model_{name}.py", "LatePlant") for name in sys.argv[2:]}
found = {"digests": {name: fingerprint(model) for name, model in models.items()}}
if sys.argv[1] == "send":
    with Workers(2) as workers:
        workers.start()
        tasks = [lambda model=model: model.delay() for model in models.values()]
        found["hours"] = dict(zip(models, workers.map(tasks)))
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def starts(tmp_path_factory):
    """What three processes find: two with a delay of 3 hours, and one with 4, which sends its models to workers."""
    processes = []
    for seed, (hours, task) in enumerate([("3", "keep"), ("3", "keep"), ("4", "send")]):
        folder = tmp_path_factory.mktemp("models")
        for name, text in (MODULES | {f"model_{name}.py": MODEL.format(one) for name, one in STYLES.items()}).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text.replace("HOURS", hours))
        line, environment = [sys.executable, "-c", DIGESTS, task, *STYLES], os.environ | {"PYTHONHASHSEED": str(seed)}
        processes.append(subprocess.Popen(line, cwd=folder, env=environment, stdout=subprocess.PIPE))
    return [json.loads(process.communicate()[0]) for process in processes]


@pytest.mark.parametrize("style", STYLES)
def test_a_digest_changes_with_the_rules_and_with_nothing_else(starts, style):
    first, again, changed = (start["digests"][style] for start in starts)
    assert None is not first == again != changed


def test_every_style_reaches_the_workers(starts):
    """A worker imports modules afresh, as the manual says."""
    assert starts[2]["hours"] == dict.fromkeys(STYLES, 4) | {"set_from_outside": 0}


def test_a_model_that_cannot_be_described_is_computed_anew_with_a_warning(tmp_path):
    class Plant(SimPyPlant):
        numbers = (number for number in range(3))

    keys = {"study": single(unit(1, 90, 10)), "events": 2000, "sweep": {"system.crews": [1]}}
    for _ in range(2):
        result = simrap.campaign(keys, engine=Plant, out=tmp_path, workers=1)
        assert result.computed == 1 and "cannot be pickled" in result.warnings[0]
