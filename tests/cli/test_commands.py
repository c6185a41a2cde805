import csv
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import simrap
from tests.known import DOE_2017, ROOT, case, rows


def test_help_imports_neither_numpy_nor_scipy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "simrap", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"scipy", "numpy"}


def test_evaluate_prints_one_json_object_with_the_promised_fields(command):
    result = command("evaluate", case("mixed-3-of-5"), "--events", "1e5", "--json")
    printed = json.loads(result.stdout)
    promised = "by availability unavailability unavailability_interval failure_frequency cost uses events seconds"
    assert set(printed) >= {*promised.split(), "subsystems", "warnings"}
    assert (printed["by"], len(printed["unavailability_interval"]), result.stderr) == ("simulation", 2, "")


def test_a_run_sheet_filled_by_another_tool_goes_back_in(command):
    subsystems = {subsystem.name: subsystem for subsystem in simrap.load(DOE_2017).subsystems}
    header, *runs = csv.reader(command("design", DOE_2017).stdout.splitlines())
    assert (header, len(runs)) == (["subsystem", "x1", "x2", "x3", "x4", "availability"], 78)
    with Path("filled.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for name, *counts, _ in runs:
            design = simrap.Study([subsystems[name].with_counts([int(count) for count in counts if count])])
            writer.writerow([name, *counts, simrap.evaluate(design).availability])

    result = command("run", DOE_2017, "--responses", "filled.csv", "--limit", "weight=200", "--out", "out")
    summary = json.loads(Path("out/summary.json").read_text())
    assert "Recommended" in result.stdout
    assert "report.html" in result.stdout
    assert (summary["format"], summary["method"], summary["optimal"]) == (1, "metamodel", False)
    assert set(summary["seconds"]) == {"search", "validation"}
    assert summary["recommended"] in summary["front"]
    assert all(point["uses"]["weight"] <= 200 and point["simulated"] for point in summary["front"])
    assert set(summary["steps"][0]) >= {"alpha", "epsilon", "z", "cost", "counts"}
    assert summary["metamodels"]["S2"]["r_squared"] == pytest.approx(1, abs=0.01)
    assert [float(row["cost"]) for row in rows(Path("out/front.csv"))] == [p["cost"] for p in summary["front"]]
    assert "Lack of fit" in Path("out/report.html").read_text(encoding="utf-8")


def test_init_from_a_sheet_writes_the_same_study_and_overwrites_nothing(command):
    command("init", "components")
    assert (
        "MTBF is read as mean up time" in command("init", "--from", "components.csv", "--limit", "weight=2500").stdout
    )
    assert simrap.load("components.toml") == simrap.load("components.csv", limits={"weight": 2500})
    again = command("init", "--from", "components.csv")
    assert (again.exit_code, "exists already" in again.stderr) == (2, True)


def test_the_schema_accepts_the_examples_and_refuses_a_misspelt_key(command):
    schemas = {kind: json.loads(command("schema", kind).stdout) for kind in ("study", "campaign")}
    for path in DOE_2017.parent.glob("*.toml"):
        document = tomllib.loads(path.read_text(encoding="utf-8"))
        jsonschema.validate(document, schemas["campaign" if "study" in document else "study"])
    with pytest.raises(jsonschema.ValidationError, match="mtr"):
        jsonschema.validate({"subsystem": [{"name": "S", "component": [{"name": "A", "mtr": 1}]}]}, schemas["study"])


def test_version(command):
    assert command("--version").stdout == f"simrap {simrap.__version__}\n"


def test_runs_of_this_and_of_an_earlier_release_stand_side_by_side(command):
    release = ROOT / "tests/compatibility/a553392"
    command("run", release / "sheet.csv", "--refine", "--no-validate")
    lines = command("compare", release / "written/run", "runs/sheet").stdout.splitlines()
    assert ["method", "exact", "metamodel"] in [line.split() for line in lines]
    assert "not the summary.json" in command("compare", release / "flags.json").stderr


def test_a_missing_argument_is_named(command):
    result = command("evaluate")
    assert result.exit_code == 2 and "Missing argument" in result.stderr
