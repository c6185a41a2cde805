"""The manual against the product."""

import json
import re
import shlex
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from simrap.cli import app
from tests.known import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
BLOCKS = {page: re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text) for page, text in TEXTS.items()}


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCKS[page]], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for kind, block in BLOCKS[page]:
        if named := re.match(rf"# (\S+\.{kind.replace('python', 'py')})\n", block):
            Path(named[1]).write_text(block)
        if kind == "python":
            exec(block, names)
        elif kind == "text":
            assert [line for line in block.splitlines() if line != "..." and line not in printed] == []
        for line in block.splitlines() if kind == "sh" else ():
            if line.startswith("simrap ") and "--scheduler" not in line:
                result = CliRunner().invoke(app, shlex.split(line, comments=True)[1:], catch_exceptions=False)
                assert result.exit_code == 0, result.stderr
                printed = result.stdout


def test_every_link_leads_somewhere():
    for page, text in TEXTS.items():
        for path, heading in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
            assert (target := page.parent / path).exists()
            if heading:
                assert f"#-{heading}\n" in target.read_text(encoding="utf-8").lower().translate(
                    {32: "-", 39: "", 46: ""}
                )


def test_every_option_and_every_key_is_in_the_manual():
    options = {name for c in typer.main.get_command(app).commands.values() for p in c.params for name in p.opts}
    manual = "".join(TEXTS.values())
    assert [option for option in options if option.startswith("--") and option not in manual] == []
    schemas = [json.loads(CliRunner().invoke(app, ["schema", kind]).stdout) for kind in ("study", "campaign")]
    keys = {key for schema in schemas for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert [key for key in keys if not re.search(rf"[`\[.]{key}[`\]]", manual)] == []
