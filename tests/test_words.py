"""What users read is in the field's terms, so that they need not translate it and can search for it."""

import ast
import inspect
import re

import simrap
from tests.known import ROOT

INSTEAD = {
    r"doubt": "uncertainty",
    r"(?<!power )(?<!Little's )laws?": "distribution",
    r"watch(ed)?": "observation window",
    r"(plant|design) (that|as it) stands": "existing plant",
    r"best buys?": "cost-optimal design",
    r"(the|its|same) figures": "results",
    r"shocks?": "common-cause event",
    r"shel(f|ves)": "stock",
    r"(a|the|one|its|only) stores?(?! size)": "buffer",
    r"short of the demand": "below demand",
    r"foret(ells?|old)": "predict",
    r"most turns on": "is most sensitive to",
    r"(?<=--)(installed|until|whole)": "its alias",
}
KEPT = ("ccf mttf, shock mttf, time between shocks", "the best buy")
"""Headers that are still read, and the released words of one JSON field."""


def dialect_in(text):
    return [
        f"{found[0]} (say: {term})" for word, term in INSTEAD.items() if (found := re.search(rf"(?i)\b{word}\b", text))
    ]


def phrases(path):
    """The strings of a module that are no docstrings. One without a space is a key or a flag."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings
        if is_text and " " in node.value and node.value not in KEPT:
            yield f"{path.relative_to(ROOT)}:{node.lineno}", node.value


def found_in(texts):
    return {place: words for place, text in texts if (words := dialect_in(text))}


def test_the_dialect_is_noticed():
    assert len(dialect_in("The best buy for the plant that stands; give --installed")) == 3
    assert dialect_in("The power law fits the existing plant, whose units are installed") == []


def test_messages_and_help_use_the_terms_of_the_field():
    assert found_in(phrase for path in ROOT.glob("simrap/*/**/*.py") for phrase in phrases(path)) == {}


def test_pages_and_examples_use_them():
    paths = [*ROOT.glob("simrap/**/*.html"), *ROOT.glob("designs/*.toml")]
    code = re.compile(r"(?s)\{%.*?%\}|\{\{.*?\}\}|<[^>]*>")
    assert found_in((path.name, code.sub("", path.read_text(encoding="utf-8"))) for path in paths) == {}


def test_the_docstrings_of_the_public_names_use_them():
    public = {name: getattr(simrap, name) for name in simrap.__all__}
    for name, kind in list(public.items()):
        members = vars(kind).items() if inspect.isclass(kind) else ()
        public |= {f"{name}.{key}": one for key, one in members if key[0] != "_" and hasattr(one, "__get__")}
    without_code = ((name, re.sub(r"`[^`]*`", "", one.__doc__ or "")) for name, one in public.items())
    assert found_in(without_code) == {}
