"""Compiled code does the arithmetic that Python does. The truth is the same file, run as Python."""

import itertools
import runpy
import sys
from importlib import import_module

import pytest

from build_hook import hook
from build_hook.translation import as_one_module

OPERATIONS = ("a / b", "a // b", "a % b", "min(a, b)", "max(a, b)", "abs(a)", "floor(a / b)", "ceil(a / b)")
OPERATIONS += ("a /= b", "a //= b", "a %= b")
VALUES = {"int": [-7, -3, 1, 2, 3, 6, 2**40 + 1], "float": [-7.5, -0.1, 0.1, 1.0, 730.1, 730.1 * 3, 730.1 * 49, 1e15]}
CASES = [
    (operation, kinds)
    for operation in OPERATIONS
    for kinds in itertools.product(VALUES, repeat=2)
    if "=" not in operation or kinds[0] == "float" or (kinds[1] == "int" and operation != "a /= b")
]


def source(*cases):
    lines = ["from math import ceil, floor", "from simrap.core.compiled import step"]
    for number, (operation, (left, right)) in enumerate(cases):
        arguments = f"(a: {left}, b: {right}) -> float:"
        body = f"{operation}; return a" if "=" in operation else f"return {operation}"
        lines += ["@step", f"def _step_{number}{arguments} {body}"]
        lines += [f"def in_a_step_{number}{arguments} return _step_{number}(a, b)"]
        lines += [f"def outside_{number}{arguments} {body}"]
    return "\n".join(lines)


@pytest.mark.slow
def test_every_division_gives_what_python_gives(tmp_path, monkeypatch):
    (plain := tmp_path / "plain.py").write_text(source(*CASES))
    (translated := tmp_path / "divisions.pyx").write_text(as_one_module("package", [plain]))
    hook._to_c(translated, "divisions")
    hook._with_the_machines_compiler(translated)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    compiled, truth = import_module("divisions"), runpy.run_path(str(plain))
    for (number, (operation, kinds)), where in itertools.product(enumerate(CASES), ("in_a_step", "outside")):
        for pair in itertools.product(*map(VALUES.get, kinds)):
            name = f"{where}_{number}"
            assert getattr(compiled, name)(*pair) == truth[name](*pair), (operation, where, pair)


@pytest.mark.parametrize("operation", ["a ** b", "a **= b", "round(a)", "divmod(a, b)[0]", "pow(a, b)"])
def test_what_c_would_do_otherwise_is_refused(operation, tmp_path):
    (plain := tmp_path / "plain.py").write_text(source((operation, ("int", "int"))))
    with pytest.raises(SyntaxError, match="C and Python differ"):
        as_one_module("package", [plain])
