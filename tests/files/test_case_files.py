import codecs
import shutil
from pathlib import Path

import pytest

import thrustline
from thrustline import InputError


def mistakes_in(path):
    with pytest.raises(InputError) as caught:
        thrustline.load(path).solve(results=["volume"])
    lines = str(caught.value).split("\n")
    assert all(line.startswith(f"{path}: ") for line in lines)
    return [line.removeprefix(f"{path}: ") for line in lines]


SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "curly quotes": lambda text: text.replace('= "', "= “").replace('"', "”").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "stray spaces": lambda text: text.replace('"', '" ').replace("\n", " \n\n ").encode(),
    "letter case": lambda text: (
        (text.replace("inputs", "Inputs").replace("dead_load", "Dead-Load").replace("kind", "KIND"))
        .replace("point", "Point")
        .encode()
    ),
    "one table of loads": lambda text: text.replace("[[loads]]", "[loads]").encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_file_saved_another_way_gives_the_same(case_file, save):
    path = case_file()
    path.write_bytes(save(path.read_text(encoding="utf-8")))
    case = thrustline.load(path)
    assert (case.title, case.warnings) == ("Brücke", [])
    assert case.solve().midspan_moment == pytest.approx(75e3)


def test_another_code_page_is_read_with_a_warning(case_file):
    path = case_file({"Brücke": "Мост"})
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1251"))
    assert "save it as UTF-8" in thrustline.load(path).warnings[0]


def test_typeset_quotes_on_any_number_of_lines(case_file):
    load = "[[loads]]\nkind = “point”\nforce\u00a0= ‘1 kN’\nat = „5 m“ # “mid”\n"
    case = thrustline.load(case_file({"Brücke": "The “Old” Bridge"}, load * 300))
    assert case.title == "The “Old” Bridge"
    assert case.solve().midspan_moment == pytest.approx(75e3 + 300 * 2.5e3)


@pytest.mark.parametrize("span", ['"24\'-6""', '"24\'-6\\""', "“24’-6””", "'''24'-6\"'''"])
def test_feet_and_inches_inside_quotes(case_file, span):
    assert thrustline.load(case_file({'"10 m"': span})).inputs["span"] == pytest.approx(7.4676)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        *((text, text) for text in (r"P:\bridges\new\tender", r"P:\new", "C:\\Users\\", r"\beta")),
        (r"P:\\new", r"P:\new"),
        (r"Br\u00fccke\nNord \"A\"", 'Brücke Nord "A"'),
        ("1.2.3.4.5.6.7.8.9.10.11.12", "1.2.3.4.5.6.7.8.9.10.11.12"),
    ],
)
def test_text_is_kept_as_typed(case_file, typed, read):
    case = thrustline.load(case_file({"Brücke": typed}, "[project]\nrevision = 1.10\n"))
    assert (case.title, case.project["revision"], case.warnings) == (read, "1.10", [])


def test_a_backslash_that_may_be_meant_has_the_remedy(case_file):
    assert thrustline.load(case_file({"Brücke": r"jobs\new"})).warnings == [
        r"line 2: \n in double quotes is read as a space: to keep it, use single quotes"
    ]


def test_a_point_that_may_part_thousands_has_both_readings(case_file):
    assert not thrustline.load(case_file({"20 kN": "1.234 kN", "Brücke": "7,5 m"})).warnings
    case = thrustline.load(case_file({"20 kN": "1.200 kN", '"5 m"': '"7,5 m"'}))
    assert case.loads[0]["force"] == 1200
    assert case.warnings == [
        "loads[1].force: 1.200 is read as 1.2, not as 1200: write 1200 or 1.2, "
        "since '7,5 m' is written the other way"
    ]
    path = case_file({"10 m": "10,5 m"}, '[live_load]\naxles = [{ force = "1.234 kN" }]\n')
    warnings = thrustline.load(path, inputs={"dead_load": "2.500 N/m"}).warnings
    assert [text.split(":")[0] for text in warnings] == [
        "inputs.dead_load",
        "live_load.axles[1].force",
    ]


def test_round_thousands_have_both_readings_wherever_they_are_typed(case_file, run):
    doubt = "205.000 is read as 205, not as 205000: write 205000 or 205"
    pasted = {"2 kN/m": "205.000 N/m", "10 m": "10.5 m"}
    case = thrustline.load(case_file(pasted))
    assert case.inputs["dead_load"] == 205 and case.warnings == [f"inputs.dead_load: {doubt}"]
    assert not thrustline.load(case_file(pasted | {"20 kN": "0.130 kN"})).warnings
    case = thrustline.load(case_file())
    assert case.solve(dead_load="205.000 N/m").warnings == [f"dead_load: {doubt}"]
    assert not case.solve(dead_load="205.125 N/m").warnings
    assert doubt in run("solve", "case.toml", "--set", "loads[1].force=205.000 N").err
    assert (
        doubt in run("sweep", "case.toml", "--vary", "dead_load=9:205.000 N/m:2", "-o", "o.csv").err
    )


def test_a_dot_in_a_combination_or_load_case_is_part_of_its_name(case_file):
    path = case_file(
        more='case = "Q.1"\n[combinations]\n6.10a = { Q.1 = 1.5, dead_load = 1.35 }\n'
        '6.10b = { "Q.1" = 2 }\n6.11 = {}\n[combinations.A1.2.4]\nQ.1 = 3\n'
    )
    found = thrustline.load(path).combinations
    assert {name: case.solve().midspan_moment for name, case in found.items()} == pytest.approx(
        {"6.10a": 108.75e3, "6.10b": 125e3, "6.11": 25e3, "A1.2.4": 175e3}
    )
    twice = 'case = "Q"\n[combinations]\n6.1 = { Q = 1 }\n"6.1" = { Q = 2 }\n'
    assert mistakes_in(case_file(more=twice)) == [
        "combinations.6.1: each combination needs a name of its own"
    ]


def test_all_mistakes_come_at_once(case_file):
    path = case_file(
        {
            "title": "titel",
            'dead_load = "2 kN/m"': 'dead_load = 2 kN/m\npanels = 2.5\ncapasity = "1 kNm"',
            '"5 m"': '"12 m"',
        },
        '[[loads]]\nkind = "uniform"\nintensity = "3 kN"\n[[loads]]\nkind = "snow"\n'
        '[[loads]]\nkind = "point"\nforce = "1 kN"\nat = "-1 m"\n[live_load]\naxles = [{}]\n',
    )
    assert mistakes_in(path) == [
        'line 6: dead_load: put the value in quotes: "2 kN/m"',
        "titel: no such key. Did you mean title?",
        "inputs.capasity: no such input. Did you mean capacity?",
        "inputs.panels: must be a whole number, not 2.5",
        "loads[2].intensity: the unit 'kN' does not fit. It needs that of a force per length, "
        "such as kN/m, tf/m or klf",
        "loads[3].kind: 'snow' is no kind of load. This theory takes: point, uniform",
        "live_load.axles[1].force: is missing",
        "loads[1].at: 12 m is off the structure, which runs from 0 to 10 m",
        "loads[4].at: -1 m is off the structure, which runs from 0 to 10 m",
    ]


def test_a_bad_span_is_not_held_against_the_loads(case_file):
    assert mistakes_in(case_file({'"10 m"': '"-10 m"'})) == [
        "inputs.span: must be above 0, not -10 m"
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('span = "10 m"', "span = 10", "inputs.span: 10 has no unit"),
        ('span = "10 m"', "", "inputs.span: is missing: Span [m]"),
        ('span = "10 m"', 'span = "10 m"\nspan = "9 m"', "line 6: span: is given twice"),
        ('span = "10 m"', 'span = "10 m"\nSpan = "9 m"', "inputs.Span: span is given twice"),
        ('"10 m"', '["10 m"]', "inputs.span: takes one value, not a list"),
        ('"10 m"', "nan", "inputs.span: must be a finite number"),
        ("[inputs]", "[inputs]\npanels = 1000000000000", "inputs.panels: must be a whole number,"),
        ("[inputs]", '[inputs]\narea = ["1 m2", "1 m2"]', "area: give one value, or one per panel"),
        ("[inputs]", '[inputs]\narea = ["1 m2", 1]', "inputs.area: value 2: 1 has no unit"),
        ("[inputs]", '[inputs]\nprop_force = "-1 kN"', "inputs.prop_force: must be above 0"),
        ("[inputs]", "[assumptions]\npropped = true\n[inputs]", "inputs.prop_force: is missing"),
        ("[inputs]", "[assumptions]\npropped = 1\n[inputs]", "assumptions.propped: 1 is not one"),
        ("[inputs]", "[inputs", "line 4: not valid TOML"),
        ('"beam.py"', '"suspension-brige"', "theory: 'suspension-brige' is neither"),
        ('"beam.py"', '"C:\\Users\\beam.py"', "theory: there is no derivation file"),
        ('span = "10 m"', 'span = "10 m" panels = "4"', "line 5: span: not valid TOML"),
        ("[inputs]", "[inputs]\nULS 1 = 2", "line 5: not valid TOML: a name with spaces"),
        ('theory = "beam.py"', "", "theory: is missing"),
        ("title", "format = 2\nnew_key = 1\ntitle", "format: this file has format 2"),
        ('at = "5 m"', "", "loads[1].at: is missing"),
        ('at = "5 m"', 'at = "5 m"\n[combinations]\na = {}', "loads[1].case: is missing"),
    ],
)
def test_a_mistake_has_its_key_and_cause(case_file, old, new, message):
    (line,) = mistakes_in(case_file({old: new}))
    assert line.startswith(message)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("#" * 2_000_000, "limit of 2 MB"),
        ('[[loads]]\nkind = "point"\n' * 1000, "the limit is 1000"),
        ("[live_load]\naxles = [" + "{}," * 201 + "]", "at most 200 axles"),
        ("[combinations]\n" + "".join(f"c{n} = {{}}\n" for n in range(201)), "the limit is 200"),
        ("x = " + "[" * 5000, "too deeply nested"),
        ("\0", "not a text file"),
        ("a." * 20_000 + "a = 1", "line 12: a key has more than 10 dotted parts"),
        ("[" + '"=,".“a” . ' * 10_000 + "a]", "dotted parts"),
    ],
    ids=[
        "size",
        "loads",
        "axles",
        "combinations",
        "nesting",
        "binary",
        "dotted key",
        "dotted table",
    ],
)
def test_limits(case_file, more, message):
    assert any(message in line for line in mistakes_in(case_file(more=more)))


def test_a_file_that_cannot_be_read(folder):
    for path in (folder / "none.toml", folder):
        assert mistakes_in(path)[0].startswith("cannot read the file")


def test_a_weight_is_read_with_a_warning(case_file):
    result = thrustline.load(case_file({"20 kN": "2 t"})).solve()
    assert result.warnings == ["loads[1].force: t is read as tonne-force (tf)"]
    assert result.midspan_moment == pytest.approx(25e3 + 2 * 9806.65 * 2.5)


def test_an_input_that_gives_no_result_alone_has_a_warning(folder):
    path = folder / "beam.py"
    text = path.read_text(encoding="utf-8").replace("M_R = t", "M_R = gamma * t")
    factor = 'gamma = t.input("factor", "gamma", "1", "Factor", above=0, optional=True)'
    path.write_text(text.replace("M_R = ", f"{factor}\n    M_R = "), encoding="utf-8")
    assert thrustline.load("case.toml", inputs={"capacity": "1 kNm"}).warnings == [
        "inputs.capacity: bending is not computed, since it also needs factor"
    ]
    assert not thrustline.load("case.toml", inputs={"capacity": "1 kNm", "factor": 1}).warnings


def test_a_derivation_is_found_beside_its_case(folder, monkeypatch):
    case = thrustline.load("case.toml", inputs={"prop_force": "4 kN"})
    monkeypatch.chdir(folder.parent)
    assert case.assuming(propped=True).solve().midspan_moment == pytest.approx(65e3)


def test_format_1_keeps_its_meaning(folder):
    case = thrustline.load(shutil.copy(Path(__file__).with_name("format-1.toml"), folder))
    assert (case.title, case.warnings) == ("Format 1", [])
    assert list(case.project.items()) == [
        ("project", "Footbridge"),
        ("author", "Design office"),
        ("checker", "Checking office"),
        ("date", "2025-03-01"),
        ("revision", "B"),
    ]
    winter = case.combinations["winter"].solve()
    assert winter.midspan_moment == pytest.approx((25 - 10 + 50 + 1.5 * 25) * 1e3)
    assert (winter.volume, winter.bending) == pytest.approx((0.15, 102.5 / 500))
    envelope = case.combinations["traffic"].envelopes()["midspan_moment"]
    assert envelope.max == pytest.approx((1.35 * 25 - 10 + 2 * (12.5 + 25 + 15)) * 1e3)
