"""Messages are written once, in the terms of study files and flags. This puts them in Python's."""

import re
from collections.abc import Callable

_Rewrites = dict[str, str | Callable[[re.Match[str]], str]]

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_KEYWORDS = {"from": "since", "with": "with_files", "column": "columns", "factor": "factors"}
_TABLES = "system|limits|demand|economics|uncertainty|search|metamodel|simulation|decision|sweep|sample|experiment"


def _keyword(flag: re.Match[str]) -> str:
    return _KEYWORDS.get(flag[1], flag[1].replace("-", "_")) + "="


_FLAGS: _Rewrites = {
    r"--no-validate": "validate=False",
    r"--(by|method|dist|of|times|dates|decimal) (?!(?:out|is|gives)\b)([\w-]+|[.,])": r'\1="\2"',
    r"--column HEADER=(\w+)": r'columns={HEADER: "\1"}',
    r"(?<![\w-])--([a-z][a-z-]*)(?: (?=[A-Z]{2}|\d))?": _keyword,
}
_TOML: _Rewrites = {
    r"\[\[(variant)\]\]": r"\1",
    r"\[\[([a-z]+)\]\]": lambda array: array[1].capitalize(),
    rf"\[({_TABLES})\]": r"\1",
    r"common_cause = \{ mttf = (\S+) \}": r"common_cause=CommonCause(mttf=\1)",
    r"\{ (\w+ = [^{}]*) \}": lambda table: "{" + re.sub(r"(\w+) = ", r'"\1": ', table[1]) + "}",
    r"\b(?:true|false)\b": lambda word: word[0].capitalize(),
    r"some text in quotes": "a string that is not empty",
    r" in quotes": "",
    r"must be a table": "must be a dict",
}


def _rewritten(message: str, pattern: str, new: str | Callable[[re.Match[str]], str]) -> str:
    def rewrite(found: re.Match[str]) -> str:
        if found[0].startswith('"'):  # the user's own text
            return found[0]
        return found.expand(new) if isinstance(new, str) else new(found)

    return re.sub(f"{_QUOTED}|{pattern}", rewrite, message)


def in_python_terms(message: str, *, is_about_a_file: bool) -> str:
    """With keywords for flags. Advice on TOML stays only where there is a file to correct."""
    for pattern, new in (_FLAGS if is_about_a_file else _FLAGS | _TOML).items():
        message = _rewritten(message, pattern, new)
    return message
