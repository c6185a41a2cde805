"""`validate --formula`, with the binomial formula and a wrong twin."""

import pytest
from typer.testing import CliRunner

from simrap.cli import app

FORMULAS = """
def right(count, mttf, mttr):
    return 1 - (mttr / (mttf + mttr)) ** count

def wrong(count, mttf, mttr):
    return 1 - (mttr / mttf) ** count

def of_the_design(design):
    pump = design.subsystems[0].components[0]
    return (1 - right(pump.count, pump.ttf.mean, pump.ttr.mean))

def named(n):
    return right(n, 90, 10)
"""
COUNT = "subsystem.Pumps.component.Pump.count"


@pytest.mark.parametrize(
    ("name", "flags", "status"),
    [
        ("right", [], 0),
        ("wrong", [], 1),
        ("of_the_design", ["--response", "unavailability", "--vary", f"{COUNT}=1,2"], 0),
        ("named", ["--vary", f"n:{COUNT}=1,2"], 0),
        ("missing", [], 2),
    ],
)
def test_the_exit_status_is_the_verdict(tmp_path, name, flags, status):
    (tmp_path / "pumps.csv").write_text("subsystem,component,count,mttf,mttr\nPumps,Pump,1,90,10\n")
    (tmp_path / "mine.py").write_text(FORMULAS)
    command = ["validate", str(tmp_path / "pumps.csv"), "--formula", f"{tmp_path}/mine.py:{name}", *flags]
    effort = ["--events", "10000", "--replications", "10", "--workers", "1", "--out", str(tmp_path / "out")]
    assert CliRunner().invoke(app, [*command, *effort], catch_exceptions=False).exit_code == status
