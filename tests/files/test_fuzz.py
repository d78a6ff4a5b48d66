"""Seeded damage to what users give. It may end in a result or a clear error, and nothing else."""

import io
import math
import os
import random
import zipfile
from collections import Counter
from pathlib import Path

import openpyxl

from thrustline import InputError
from thrustline._base.spec import InputSpec
from thrustline._files.cases.values import read_input

# THRUSTLINE_FUZZ=50 makes a longer run of it.
ROUNDS = int(os.environ.get("THRUSTLINE_FUZZ", "1"))
WORDS = "kN m mm t ton Pa K deg nan inf 1e308 1e-320 true [] {} 1979-05-27 ** ^9 [[loads]] [inputs]"
PIECES = [*"0123456789.,;:'\"[]{}()=#^*/+-e \t\n\r\0\\%°²⁻−\u00a0٣ß", *WORDS.split(), "9" * 400]
VALUES = ['""', "[]", "{}", "[[]]", "[{}]", "{a = 1}", "true", "-1", "0", "1e308", "07:32:00"]
VALUES += ["nan", '"0 m"', '"1e300 m"', '"1e-300 m"', '"-1e305 kN"', '"1e300 kN/m"', '"{x}"', '"."']


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        new = chance.choice(["", chance.choice(PIECES), text[chance.randrange(start + 1) : start]])
        text = text[:start] + new + text[start + chance.choice([0, 0, 1, 1, 5]) :]
    return text


def saved(text, chance):
    data = text.encode(chance.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), "replace")
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.05 else data


def test_quantities():
    chance, ends = random.Random(1), Counter()
    seeds = {"N/m": "2.4 tf/m", "N*m^2": "[1 200,5; 3e4] kN·m²", "1/K": "1.2e-5 1/(°C)", "1": "25"}
    for _ in range(5000 * ROUNDS):
        unit, text = chance.choice(list(seeds.items()))
        try:
            value, _ = read_input(damaged(text, chance), InputSpec("a", unit, "", per="panel"))
        except InputError as error:
            assert 0 < len(str(error)) < 1000
            ends["error"] += 1
        else:
            assert all(map(math.isfinite, value if isinstance(value, list) else [value]))
            ends["value"] += 1
    assert min(ends["error"], ends["value"]) > 200


def test_case_files(run):
    chance, ends = random.Random(2), Counter()
    clean = Path(__file__).with_name("format-1.toml").read_text(encoding="utf-8")
    for _ in range(200 * ROUNDS):
        lines = clean.split("\n")
        place = chance.choice([n for n, line in enumerate(lines) if "=" in line])
        lines[place] = f"{lines[place].partition('=')[0]}= {chance.choice(VALUES)}"
        text = chance.choice(["\n".join(lines), damaged(clean, chance)])
        Path("case.toml").write_bytes(saved(text, chance))
        done = run("solve", "case.toml", *chance.choice([[], ["--json"]]))
        assert done.status == 0 or "error: case.toml: " in done.err, text
        ends[done.status] += 1
    assert min(ends[0], ends[2]) > 10


def test_tables(run):
    chance, ends = random.Random(3), Counter()
    clean = 'Study\nname;span [m];panels;area [m2];loads[1].at\na;10,5;2;"1;2";5 m\nb;12;4;1;2 ft\n'
    for _ in range(150 * ROUNDS):
        Path("in.csv").write_bytes(saved(damaged(clean, chance), chance))
        output = chance.choice(["out.csv"] * 9 + ["out.xlsx"])
        done = run("sweep", "case.toml", "in.csv", "-o", output)
        assert done.status < 2 or done.err.startswith("error: in.csv: ")
        ends[done.status] += 1
    assert min(ends[0], ends[1], ends[2]) > 10


def test_workbooks(run):
    chance, ends = random.Random(4), Counter()
    book, clean = openpyxl.Workbook(), io.BytesIO()
    for row in [["name", "span [m]"], ["a", 10], ["b", "12,5"]]:
        book.active.append(row)
    book.save(clean)
    source = zipfile.ZipFile(clean)
    for _ in range(40 * ROUNDS):
        chosen = chance.choice([n for n in source.namelist() if n.startswith("xl/")])
        with zipfile.ZipFile("in.xlsx", "w") as archive:
            for name in source.namelist():
                text = source.read(name).decode()
                archive.writestr(name, damaged(text, chance) if name == chosen else text)
        done = run("sweep", "case.toml", "in.xlsx", "-o", "out.csv")
        assert done.status < 2 or done.err.startswith("error: in.xlsx: ")
        ends[done.status] += 1
    assert ends[0] and ends[2]
