import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from thrustline._cli import main

# At midspan: 2 · 10² / 8 + 20 · 10 / 4 = 75 kN·m.
BEAM = """\
theory = "beam.py"
title = "Brücke"

[inputs]
span = "10 m"
dead_load = "2 kN/m"

[[loads]]
kind = "point"
force = "20 kN"
at = "5 m"
"""


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def value(self, result):
        return self.json["results"][result]["value"]


@pytest.fixture
def folder(tmp_path_factory, monkeypatch):
    """The working folder, with nothing but the test beam's derivation and its case.toml.

    It has the same path in each test, so that the beam's solver is generated once.
    """
    path = tmp_path_factory.getbasetemp() / "working"
    if path.exists():
        shutil.rmtree(path)
    path.mkdir()
    shutil.copy(Path(__file__).with_name("beam.py"), path)
    (path / "case.toml").write_text(BEAM, encoding="utf-8")
    monkeypatch.chdir(path)
    return path


@pytest.fixture
def case_file(folder):
    """Writes case.toml anew: with each `old` replaced by its `new`, and `more` at the end."""

    def write(changes=None, more=""):
        text = BEAM
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new)
        (folder / "case.toml").write_text(text + more, encoding="utf-8")
        return folder / "case.toml"

    return write


@pytest.fixture
def combined(case_file):
    """Midspan moments: 25 + 50 = 75, 1.35 · 25 + 1.5 · 50 = 108.75 and 25 − 1.5 · 25 = −12.5."""

    def write(more=""):
        return case_file(
            {'kind = "point"': 'case = "lorry"\nkind = "point"'},
            '[[loads]]\ncase = "wind"\nkind = "uniform"\nintensity = "-2 kN/m"\n'
            "[combinations]\nservice = { lorry = 1 }\n"
            "ultimate = { lorry = 1.5, dead_load = 1.35 }\nstorm = { wind = 1.5 }\n" + more,
        )

    return write


@pytest.fixture
def run(folder, capsys):
    return lambda *words: Run(main(words), *capsys.readouterr())
