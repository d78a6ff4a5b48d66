"""Documents in another language, and with a decimal comma."""

import html
import importlib.util
import json
import re
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest
from support import EXAMPLES, ROOT

import thrustline
from thrustline._cli import main
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.catalogue import voice_of
from thrustline.codegen.document.commas import with_commas
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say, speaking
from thrustline.codegen.document.printers import latex_text, mathml, typst
from thrustline.codegen.document.symbols import symbol

GERMAN = tomllib.loads((ROOT / "codegen/document/languages/de.toml").read_text("utf-8"))[
    "sentences"
]
# All of this author's words start with Q, so that none hides one of ours.
BEAM = """
from sympy import *
from thrustline.vocabulary import *

def derive(t):
    t.describe("Qbeam", "Qa 1.5.")
    stiff = t.assume("qstiff", {False: "Qb.", True: "Qc."})
    l = t.input("qspan", "l", "m", "Qspan", above=0, example="12 m")
    R = t.input("qlimit", "R", "N*m", "Qlimit", default="300 kN*m")
    point = t.point_loads(l)
    i = t.index("i", 0, 4, "qstation")
    x = t.define("x", "m", "Qx", i * l / 4, over=i)
    lever = Min(x[i], point.at) * (l - Max(x[i], point.at)) / l
    M = t.define("M", "N*m", "Qm", point.sum(point.force * lever) * (1.25 if stiff else 1), over=i)
    top = t.define("M_t", "N*m", "Qtop", Max(Maximum(M[i], (i, 0, 4)), R / 7))
    k = t.define("k", "1", "Qk", Piecewise((1.1, top > R / 2), (1.2, True)))
    t.warn(top > R / 5, "Qwarn 2.5 {size}.", size=top)
    t.result("x", x)
    t.result("qmoment", M)
    t.check("qcheck", t.define("u", "1", "Qu", k * top / R))
    t.sketch.line(x[i], 0)
    t.figure("Qfigure", x[i], {"Qm": M[i]}, downward=True)
"""
CASE = """
theory = "qbeam.py"
title = "Qtitle 3.5"
project = { name = "Qname", number = "1", revision = "B" }
inputs = { qspan = "12,5 m" }
loads = [{ kind = "point", force = "41 kN", at = "4 m", case = "qdead" }]
live_load = { case = "qlive", axles = [{ force = "55 kN", offset = "0 m" }, { force = "9 kN", offset = "1,5 m" }] }
combinations = { qone = { qdead = 1.35, qlive = 1.5 }, qtwo = { qdead = 1 } }
"""  # noqa: E501
NOT_OURS = {"max", "min", "Thrustline", "toml", "true", "false"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("language")
    (folder / "qbeam.py").write_text(BEAM, "utf-8")
    (folder / "qcase.toml").write_text(CASE, "utf-8")
    assert main(["new", "--catalogue", "-o", folder / "blank.toml"]) == 0
    lines = ['language = "xx"', "[sentences]"]
    for key in tomllib.loads((folder / "blank.toml").read_text("utf-8"))["sentences"]:
        pseudo = re.sub(r"(\{\w+\})|[^\W\d]", lambda x: x[1] or "ж", key)
        lines.append(f"{json.dumps(key)} = {json.dumps(pseudo)}")
    (folder / "pseudo.toml").write_text("\n".join(lines), "utf-8")
    return folder


def text_of(file):
    page = file.read_text("utf-8").partition("<body>")[2]
    return html.unescape(re.sub("<[^>]*>", " ", page))


def escaped_words(file):
    text = re.sub(r"\b[0-9a-f]{16}\b", "", text_of(file))
    return {x for x in re.findall("[A-Za-z]{2,}", text) if x[0] not in "Qq"} - NOT_OURS


def test_the_catalogue_has_the_sentences_of_the_code_and_no_others():
    path = Path(__file__).with_name("sentences_in_code.py")
    code = importlib.util.module_from_spec(
        spec := importlib.util.spec_from_file_location("s", path)
    )
    spec.loader.exec_module(code)
    found = code.sentences()
    assert sorted(found - GERMAN.keys()) == [], "add these to languages/de.toml"
    assert sorted(GERMAN.keys() - found) == [], "these are not used"
    assert voice_of("de", False).sentences == GERMAN

    # A message is recognised by its wording, so the code must still have that.
    others = " ".join(text for file, text in code.SOURCES.items() if file.name != "messages.py")
    others = re.sub(r'"\s+f?"', "", others)
    for sentence in code.RECOGNISED:
        for clause in re.split(r"\{\w+\}|[,.:;] |\.$|(?<=axle)s?|(?<=point)s", sentence):
            assert clause.strip(" .,") in others, sentence


@pytest.mark.parametrize(
    "command",
    [
        ["report", "qcase.toml", "--detail", "derivation"],
        ["sweep", "qcase.toml", "--vary", "qlimit=200.5 kN*m:400 kN*m:3", "--detail", "summary"],
        ["compare", "qcase.toml", "--assume", "qstiff=true"],
        ["audit", "qbeam.py"],
    ],
    ids=lambda command: command[0],
)
def test_none_of_our_words_and_points_escapes(folder, command, capsys):
    file, (name, given, *more) = folder / "out.html", command
    options = ["--language", folder / "pseudo.toml", "--decimal", "comma"]
    assert main([name, folder / given, *more, "-o", file, *options]) in (0, 1)
    said = "".join(capsys.readouterr())
    assert "ж" not in said and "pseudo.toml" not in said
    assert escaped_words(file) - {"kN", "py", "point"} == set()
    points = set(re.findall(r"\d+\.\d[\d.]*?(?=\.?(?:\s|$|[^\d.]))", text_of(file)))
    assert points <= {"1.5", "2.5", "3.5", "200.5", thrustline.__version__}  # all as typed
    assert '<html lang="xx">' in file.read_text("utf-8")


@pytest.mark.thorough
@pytest.mark.parametrize(
    "theory", sorted((EXAMPLES / "gallery").glob("*.py")), ids=lambda x: x.stem
)
def test_the_gallery_in_a_pseudo_language(folder, theory):
    case, file = thrustline.theory(theory).example(), folder / "gallery.html"
    assert case.report(file, language=folder / "pseudo.toml").warnings == []
    ours = set(re.findall("[A-Za-z]{2,}", " ".join(GERMAN)))
    theirs = set(re.findall("[a-z]+", theory.read_text("utf-8").lower()))
    assert {x for x in escaped_words(file) & ours if x.lower() not in theirs} == set()


def test_german_lines_with_commas_give_their_results(folder, calculator):
    case = thrustline.load(folder / "qcase.toml")

    def source(**options):
        return case.report(folder / "out.tex", **options).path.read_text("utf-8")

    english, german = source(), source(language="de", decimal="comma")
    lines = calculator.worked_lines(german, comma=True)
    assert len(lines) > 3 and all(line.is_right() for line in lines)
    assert [x.printed for x in lines] == [x.printed for x in calculator.worked_lines(english)]
    assert "Auftragsnummer 1" in german and "/Lang (de)" in german and "Qtitle 3.5" in german
    assert re.search(r"Qwarn 2\.5 \d+,\d+ ", german)
    assert source() == english

    case.report(folder / "out.docx", language="de", detail="summary")
    with zipfile.ZipFile(folder / "out.docx") as word:
        assert b'<w:lang w:val="de"/>' in word.read("word/styles.xml")
        assert b"12.5" in word.read("word/document.xml")
    report = case.report(folder / "out.pdf", language="de", decimal="comma", engine="typst")
    assert re.search(rb"/Lang\s*\(de\)", report.path.read_bytes())


def test_a_comma_in_mathematics():
    with speaking(voice_of("en", True)):
        entry = symbol("M_y,Ed", [m.Letters("i"), number(2)])
    arguments = with_commas(m.joined([number(12345.5, 6), number(2.5)], m.COMMA))
    assert latex_text.formula(arguments) == r"12\,345{,}5;2{,}5"
    assert typst.formula(arguments) == r'12 thin "345,5" \; "2,5"'
    assert "<mo>;</mo><mn>2,5</mn>" in mathml.mathml(arguments)
    assert m.plain(with_commas(entry)) == "M_(y,Ed,i;2)"
    assert m.plain(with_commas(symbol("M_0", [number(5)]))) == "M_(0;5)"


def test_a_language_stays_in_its_thread():
    meeting = Barrier(2)

    def heading(language):
        with speaking(voice_of(language, False)):
            meeting.wait()
            said = say("Summary")
            meeting.wait()
        return said

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(heading, ["de", "en"])) == ["Zusammenfassung", "Summary"]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('"Summary" = Résumé', "not valid TOML.*line 3"),
        ('"Summary" = 3', '"Summary": give the English sentence'),
        ('"Table {number}." = "Tableau {numero}."', r"{numero} is not .* Did you mean number"),
        ('"Table {number}." = "Tableau."', r'"Table {number}.": the translation lacks {number}'),
        ("[words]", '"words": a catalogue holds'),
    ],
)
def test_a_bad_catalogue_is_refused(folder, tmp_path, entry, cause):
    (file := tmp_path / "fr.toml").write_text(f'language = "fr"\n[sentences]\n{entry}', "utf-8")
    with pytest.raises(thrustline.InputError, match=f"fr.toml: .*{cause}"):
        thrustline.load(folder / "qcase.toml").report(tmp_path / "out.tex", language=file)
    assert not (tmp_path / "out.tex").exists()


def test_a_partial_catalogue_is_text_and_warns(folder, tmp_path):
    entries = "'Summary' = '\\input{{}} 5% <b>'\n'Sumary' = 'x'\n'Record' = ''"
    (file := tmp_path / "fr.toml").write_text(f'language = "fr"\n[sentences]\n{entries}', "utf-16")
    case = thrustline.load(folder / "qcase.toml")
    report = case.report(tmp_path / "out.tex", language=file, detail="summary")
    *_, missing, unknown = report.warnings
    assert "are in English" in missing and '"Sumary"' in unknown
    source = report.path.read_text("utf-8")
    assert r"\textbackslash{}input\{\{\}\} 5\%" in source and "Record" in source


def test_the_comma_of_a_report_does_not_overrule_a_table(folder, tmp_path, capsys):
    table, file = tmp_path / "spans.csv", tmp_path / "out.html"
    command = ["sweep", folder / "qcase.toml", table, "-o", file, "--decimal", "comma"]
    command += ["--set", "qlimit=900 kN*m", "--combination", "qtwo"]
    table.write_text("qspan [m]\n12.500\n10.5\n", "utf-8")
    assert main([*command, "--detail", "summary"]) == 0
    assert re.search(r"Qspan\s+l\s+12,5\s", text_of(file))
    table.write_text("qspan [m]\n12,500\n", "utf-8")
    assert main([*command, "--detail", "summary"]) == 0
    assert "also settles how 12,500 is read" in capsys.readouterr().err
