"""The reference of the Python API against the code that it is made from."""

import doctest

import pytest

import simrap
from docs import api_page
from simrap.core.keys import declared

MEMBERS = {name: member for public in simrap.__all__ for name, member in api_page.members(public).items()}
TEXT = api_page.PAGE.read_text(encoding="utf-8")


def names_in(section):
    return {name for names in api_page.entries(section) for name in names.split(", ")}


def test_the_page_is_up_to_date():
    assert api_page.page() == TEXT, "a docstring has changed: run `make api`"


def test_the_page_has_every_public_name_and_every_method_of_a_problem():
    methods = [name for name in vars(simrap.Problem) if name[0] != "_" and callable(getattr(simrap.Problem, name))]
    expected = [*simrap.__all__, *(f"Problem.{name}" for name in methods)]
    assert [name for name in expected if f"### {name}\n" not in TEXT] == []


@pytest.mark.parametrize("name", MEMBERS)
def test_a_docstring_names_just_the_arguments_and_attributes_that_there_are(name):
    member, sections = MEMBERS[name], api_page.sections(MEMBERS[name])
    is_function = not isinstance(member, type)
    if is_function:
        assert "Returns" in sections
    if not is_function and declared(member):  # its undeclared fields are simrap's own to fill
        assert names_in(sections["Parameters"]) <= set(api_page.parameters(member))
    elif is_function or "Parameters" in sections:
        assert names_in(sections["Parameters"]) == set(api_page.parameters(member))
    attributes = {*dir(member), *getattr(member, "__dataclass_fields__", ())}
    assert names_in(sections.get("Attributes", "")) <= attributes


def test_the_examples_give_what_is_shown():
    examples = TEXT.replace("\n```", "\n\n```")  # an empty line ends the output of an example
    names = {"simrap": simrap, **{name: getattr(simrap, name) for name in simrap.__all__}}
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, names, "api.md", None, 0))
    assert result.attempted > 0
    assert result.failed == 0
