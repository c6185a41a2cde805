"""The tables of a study file, derived from the keys that the model's types declare.

Only their shape is checked here. Values are checked by those types, so that Python users get the same checks.
"""

from collections.abc import Mapping
from dataclasses import InitVar
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_type_hints

from pydantic import ConfigDict, Discriminator, Field, SkipValidation, Tag, WithJsonSchema, create_model

from simrap.core.aliases import taught
from simrap.core.checks import Among
from simrap.core.keys import REQUIRED, declared
from simrap.io.toml import ONE_OR_SEVERAL, Table
from simrap.model import Distribution, Study
from simrap.model.distributions import KINDS
from simrap.model.paths import NUMBERED, inner_types, key_in_a_file


def _distribution_schema() -> dict[str, Any]:
    number = {"type": "number"}
    forms: list[dict[str, Any]] = [
        {
            "properties": {"dist": {"const": name}}
            | {key: {"type": "array", "items": number} if key == "values" else number for key in form},
            "required": ["dist", *form],
            "additionalProperties": False,
        }
        for name, kind in KINDS.items()
        for form in kind.forms
    ]
    scipy = {"properties": {"dist": {"type": "string", "pattern": r"^scipy\."}}, "required": ["dist"]}
    return {"type": "object", "anyOf": [*forms, scipy | {"additionalProperties": number}]}


def _shape(kind: type, name: str, hint: Any) -> Any:
    """What pydantic is to expect under one key."""
    key, inner = declared(kind)[name], inner_types(kind)[name]
    if Distribution in (hint, *get_args(hint)):
        forms = _distribution_schema()
        return Annotated[
            Any, WithJsonSchema({"anyOf": [{"type": "number"}, forms]} if float in get_args(hint) else forms)
        ]
    if hint == Mapping[str, Any]:
        return dict[str, Any]
    if inner is None:
        value: Any = Literal[key.check.known] if isinstance(key.check, Among) else hint
        value = value.type if isinstance(value, InitVar) else value
        return Annotated[value if key.default is REQUIRED else value | None, SkipValidation]
    table: Any = _table_of(inner)
    if name in NUMBERED:
        either = Annotated[table, Tag(ONE_OR_SEVERAL[0])] | Annotated[list[table], Tag(ONE_OR_SEVERAL[1])]
        table = Annotated[either, Discriminator(lambda value: ONE_OR_SEVERAL[isinstance(value, list)])]
    elif key_in_a_file(kind, name) != name:
        table = list[table]
    return table if key.default is REQUIRED else table | None


def _fields(kind: type) -> dict[str, Any]:
    hints, fields = get_type_hints(kind), {}
    for name, key in declared(kind).items():
        field = Field(... if key.default is REQUIRED else None, description=key.description)
        shape, in_a_file = _shape(kind, name, hints[name]), key_in_a_file(kind, name)
        fields[taught(in_a_file)] = (shape, field)
        if taught(in_a_file) != in_a_file:
            fields[in_a_file] = (shape, Field(None, description=f"The earlier name of `{taught(in_a_file)}`."))
    return fields


@cache
def _table_of(kind: type) -> type[Table]:
    return create_model(f"{kind.__name__.removesuffix('Settings')}Table", __base__=Table, **_fields(kind))


class _File(Table):
    model_config = ConfigDict(title="simrap study")

    format: SkipValidation[Literal[1]] = 1


_TAKE: Any = (
    dict[str, Any] | None,
    Field(None, description="The options that this design takes: true for each, or its value."),
)

StudyFile: type[Table] = create_model("StudyFile", __base__=_File, **_fields(Study), take=_TAKE)
