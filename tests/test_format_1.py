"""Files and programs that were written for format 1 give what they gave then."""

import csv
import json
import runpy
import shutil
from pathlib import Path

import pytest
from support import DATA

from thrustline._cli import main

FROZEN = DATA / "format-1"
EXPECTED = json.loads((FROZEN / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def saved_files(tmp_path, monkeypatch):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    shutil.unpack_archive(FROZEN / "built-in-copies.zip", tmp_path)
    monkeypatch.chdir(tmp_path)


def assert_still_gives(got, expected, where=""):
    """Keys may have been added since."""
    if isinstance(expected, dict):
        for key in expected:
            assert_still_gives(got[key], expected[key], f"{where}.{key}")
    elif expected and isinstance(expected, list) and all(type(x) is float for x in expected):
        assert got == pytest.approx(expected, abs=1e-9 * max(map(abs, expected))), where
    elif isinstance(expected, list):
        assert len(got) == len(expected), where
        for pair in zip(got, expected, strict=True):
            assert_still_gives(*pair, where)
    else:
        assert got == (pytest.approx(expected, 1e-9) if type(expected) is float else expected), (
            where
        )


@pytest.mark.parametrize(
    "case",
    [pytest.param(x, marks=pytest.mark.thorough) if "-arch" in x else x for x in EXPECTED["solve"]],
)
def test_a_case_and_its_derivation(case, capsys):
    assert main(["solve", case, "--json"]) == 0
    assert_still_gives(json.loads(capsys.readouterr().out), EXPECTED["solve"][case])


def test_an_audit(capsys):
    assert main(["audit", "foundation.py", "--json"]) == 0
    findings = json.loads(capsys.readouterr().out)["findings"]
    got = [{key: x[key] for key in ("source", "verdict", "printed")} for x in findings]
    assert [x for x in EXPECTED["audit"] if x not in got] == []


def test_a_sweep_table():
    assert (
        main(["sweep", "yielding.toml", "designs.csv", "--keep", "Variant", "-o", "out.csv"]) == 0
    )
    rows = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    found = [{key: float(x) if "[" in key else x for key, x in row.items()} for row in rows]
    assert_still_gives(found, EXPECTED["sweep"])


@pytest.mark.thorough
def test_a_program(capsys):
    runpy.run_path("script.py")
    assert_still_gives(json.loads(capsys.readouterr().out), EXPECTED["program"])
