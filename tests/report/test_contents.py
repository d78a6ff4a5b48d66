"""What a report holds, and when there is none."""

import re

import pytest
from support import CASES, EXAMPLES

import thrustline
from thrustline._cli import main
from thrustline._studies.solved import sketch_svg

STUESSI = EXAMPLES / "stuessi-fig3.toml"
BEAM = """
    l = t.input("span", "l", "m", "Span", default=10)
    R = t.input("capacity", "M_R", "N*m", "Capacity", default=300e3)
    i = t.index("i", 0, 4, "station")
    point, uniform = t.point_loads(l), t.uniform_loads(l)
    wind = t.loads("gust", "A gust", {"push": LoadField("W", "N", "Force of a gust")})
    x = t.define("x", "m", "Position", l * i / 4, over=i)
    line = Min(x[i], point.at) * (l - Max(x[i], point.at)) / l
    moment = point.sum(point.force * line) + wind.sum(wind.push) * x[i]
    M = t.define("M", "N*m", "Moment", moment, over=i)
    A = t.define("A", "N", "Reaction", point.sum(point.force * (l - point.at) / l))
    t.result("x", x)
    t.result("moment", M)
    t.result("reaction", A)
    t.check("bending", t.define("u", "1", "Bending", Maximum(Abs(M[i]), (i, 0, 4)) / R))
    t.warn(A * l > 3 * R, "Heavy: {force}.", force=A)
    t.balance("Moments about the right end.", Eq(A * l, point.sum(point.force * (l - point.at))))
"""


def point(force, at, case=""):
    return f'[[loads]]\nkind = "point"\nforce = "{force} kN"\nat = "{at} m"\ncase = "{case}"\n'


def first_chapter(text):
    return text.split("\\mainheading")[1]


def test_title_block_and_record(tex, write_case):
    project = (
        '[project]\nname = "Aare"\nauthor = "AB"\nchecker = "CD"\ndate = 2026-01-31\nrevision = "C"'
    )
    path = write_case(project, BEAM)
    text, case = tex(path, "--set", "span=12 m"), thrustline.load(path)
    title_block = text.partition("\n\\mainheading")[0]
    assert all(word in title_block for word in ("Aare", "AB", "CD", "2026-01-31", "{}C}"))
    assert case.hash in text and case._data.solver.spec.source_hash in text
    assert thrustline.__version__ in text and "span = 12 m" in text
    assert str(path.parent) not in text


def test_the_same_case_gives_the_same_bytes(tmp_path):
    for name in ("a.pdf", "b.pdf"):
        options = ["--engine", "typst", "--detail", "summary"]
        assert main(["report", STUESSI, "-o", tmp_path / name, *options]) == 0
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert b"CreationDate(D:19700101" in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.thorough
def test_each_detail_adds_to_the_one_before(tex):
    details = ("summary", "calculation", "derivation")
    summary, calculation, derivation = (tex(STUESSI, "--detail", d) for d in details)
    assert (
        0 == summary.count("\\step{") < calculation.count("\\step{") < derivation.count("\\step{")
    )
    opening, contents, _ = first_chapter(derivation).partition("\\listofcontents")
    assert contents and first_chapter(summary).strip() == opening.strip()
    assert summary.count("\\illustration") >= 3
    assert all(f"\\quad {h}}}" in calculation for h in ("References", "Check of equilibrium"))
    assert "Influence line" in derivation and "\\quad Notation}" in derivation


def test_a_failed_check_and_warnings_are_on_the_first_page(tex, write_case, capsys):
    first = first_chapter(tex(write_case(point(200, 5), BEAM), status=1))
    assert "1.667" in first and "FAILS" in first and "Heavy: 100 kN." in first
    assert "the check bending fails" in capsys.readouterr().err


def test_a_check_just_above_one_is_not_rounded_to_one(tex, write_case):
    loads = point(120.0024, 5, "P") + "[combinations]\nA = {P = 1}\nB = {P = 0.5}"
    chapters = tex(write_case(loads, BEAM), status=1).split("\\mainheading")
    for heading in ("Summary", "Combinations", "Calculation"):
        assert "1.00002" in next(text for text in chapters[1:] if heading in text[:30])


def test_a_condition_shows_whether_it_is_met(tex, write_case):
    text = tex(write_case(point(10, 5), BEAM))
    assert "Heavy" in text.partition("What is ruled out")[2] and "Not met" not in text
    text = tex(write_case(point(200, 5), BEAM), status=1)
    assert "Not met" in text and "“Heavy" in re.sub(r"\\markquiet|[{}]", "", text)


def test_a_solution_out_of_equilibrium_says_so(tex, write_case):
    wrong = BEAM.replace("(l - point.at) / l))", "(l - point.at) / l) * 1.01)")
    assert "passes its check of equilibrium" in tex(write_case(point(10, 3), BEAM))
    assert "fails its check" in first_chapter(tex(write_case(point(10, 3), wrong), status=1))


def test_a_system_that_only_a_balance_needs_is_solved_too(tex, write_case):
    more = """
    B, C = t.unknown("B", "N", "Right reaction"), t.unknown("C", "N", "Left reaction")
    whole = point.sum(point.force)
    t.solve([B, C], [Eq(B * l, point.sum(point.force * point.at)), Eq(B + C, whole)])
    t.balance("The reactions agree.", Eq(A, C))
    """
    assert "of their terms in (E1), (E2)." in tex(write_case(point(10, 3), BEAM + more))


def test_a_kind_of_load_of_the_users_own_is_listed(tex, write_case):
    text = tex(write_case('[[loads]]\nkind = "gust"\npush = "1.25 kN"', BEAM))
    assert "Force of a gust" in re.sub(r"\\markquiet|[{}]", "", text)
    assert re.search(r"W=1\.25\\,\\\w+\{kN\}", text)


def test_the_governing_combination_is_named_and_worked(tex, write_case):
    combinations = "[combinations]\nnear = { a = 1.0 }\nmiddle = { b = 1.5 }\n"
    path = write_case(point(100, 1, "a") + point(60, 5, "b") + combinations, BEAM)
    text = tex(path)
    first = first_chapter(text)
    assert "Combination middle governs" in first
    assert re.search(r"Bending.* middle & \$\{0.75\}", first)
    assert re.search(r"Reaction.*\{90\}.* near", first)  # another one governs this result
    assert r"\result{225\," in text and "1.5 × b" in text
    text = tex(path, "--combination", "near")
    assert text.count("middle") == 1 and "left out: \\markstrong{middle}" in text


def test_the_live_load_is_in_the_checks_and_the_figures(calculator, tex, write_case):
    live = '[live_load]\naxles = [{ force = "100 kN" }]\n'
    text = tex(write_case(point(40, 5) + live, BEAM), status=1)
    assert "1.167" in first_chapter(text) and "{350}" in first_chapter(text)
    assert "Envelope: Moment" in text and "Influence line: Moment" in text
    assert "Here without the live load" in text
    moment, worst, governing = calculator.worked_lines(text)[-3:]
    assert governing.is_right() and governing.printed == 350
    assert worst.is_right() and str(worst.printed) == "1.167"
    assert moment.is_right() and moment.printed == 350  # the check is traced back to the loads


@pytest.mark.thorough
def test_slack_hangers_are_marked():
    case = thrustline.load(EXAMPLES / "nielsen-slack-hangers.toml")
    (marked,) = re.findall(r'<path d="([^"]*)"[^>]*dasharray', sketch_svg(case._data))
    assert marked.count("M") == (case.solve().hanger_force == 0).sum() > 0


@pytest.mark.parametrize("force", [2, -2])
def test_any_load_is_drawn_in_the_direction_that_its_meaning_names(write_case, force):
    more = """
    where = LoadField("b", "m", "Place", "position")
    push = t.loads("push", "Push", {"size": LoadField("T", "N", "Force, to the left"), "at": where})
    t.result("pushed", t.define("B", "N", "Pushed", push.sum(push.size)))
    t.sketch.line(x[i], 0)
    """
    loads = f"""
    loads = [
      {{ kind = "push", size = "{force} kN", at = "5 m" }}, {{ kind = "gust", push = "7 kN" }},
    ]
    live_load = {{ intensity = "3 kN/m", axles = [{{ force = "11 kN" }}] }}
    """
    svg = sketch_svg(thrustline.load(write_case(loads, BEAM + more))._data)
    words = "".join(re.sub("<.*?>", "", svg).split())
    assert all(part in words for part in ("Agust:W=7kN", "liveload3kN/m", "movingaxle11kN"))
    ((foot, tip),) = re.findall(r'd="M(\S+) [^ML"]+L\1 [^ML"]+L(\S+) [^ML"]+"', svg)
    assert (float(foot) - float(tip)) * force > 0


def test_the_sketch_is_to_scale():
    paths = re.findall(r'<path d="M([^"MZ]*)"', sketch_svg(thrustline.load(STUESSI)._data))
    lines = [[tuple(map(float, p.split())) for p in path.split("L")] for path in paths]
    xs, ys = zip(*max(lines, key=lambda line: len({y for _, y in line})), strict=True)
    assert (max(ys) - min(ys)) / (max(xs) - min(xs)) == pytest.approx(25 / 240, rel=1e-3)


@pytest.mark.thorough
def test_hundreds_of_panels_and_loads_give_a_short_sound_report(calculator, tex, write_case):
    loads = "".join(point(5 + k % 7, 0.7 * k + 1) for k in range(300))
    text = tex(write_case(STUESSI.read_text("utf-8") + loads), "--set", "panels=300")
    assert all(line.is_right() for line in calculator.worked_lines(text))
    assert "% no working found" not in text and "of 301 rows are shown" in text
    assert "passes its check of equilibrium" in text and len(text) < 400_000


def test_a_refused_structure_leaves_the_old_file(tmp_path, capsys):
    output = tmp_path / "report.tex"
    output.write_text("old")
    assert (
        main(["report", CASES / "suspension-bridge-slack-cable" / "case.toml", "-o", output]) == 1
    )
    assert output.read_text() == "old" and "slack" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "report.odt"], ".docx"),
        (["-o", "report.tex", "--engine", "typst"], "does not read .tex"),
        (["-o", "report.pdf", "--engine", "tex"], "pdflatex is not installed"),
    ],
)
def test_bad_options(tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("shutil.which", lambda name: None)
    assert main(["report", STUESSI, *options]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())
