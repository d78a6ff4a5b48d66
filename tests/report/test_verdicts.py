"""Nothing in a report reads as passing while other loads of the case fail."""

import re

import pytest
from support import write_derivation

import thrustline
from thrustline._base.units import DisplayUnits
from thrustline._base.units.declared import declared
from thrustline._cli import main
from thrustline._studies.solved import designs_of
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.display import Display
from thrustline.codegen.document.printers.latex_text import escaped
from thrustline.codegen.document.text import as_plain
from thrustline.codegen.report.build import report

# A string under a tension of 100 kN, with nodes 2 m apart.
STRING = """
    t.assume("sag", {"small": "Small.", "large": "Large."})
    l = t.input("span", "l", "m", "Span", default=8)
    S = t.input("tension", "S", "N", "Tension", default=100e3)
    limit = t.input("limit", "w_R", "m", "Limit", default=1)
    W = t.input("modulus", "W", "m^3", "Modulus", optional=True)
    f = t.input("strength", "f", "Pa", "Strength", optional=True)
    i, point = t.index("i", 0, 4, "node"), t.point_loads(l)
    x = t.define("x", "m", "Position", l * i / 4, over=i)
    share = Max(1 - 4 * Abs(point.at - x[i]) / l, 0)
    F = t.define("F", "N", "Load at a node", point.sum(point.force * share), over=i)
    w = t.unknown("w", "m", "Sag", over=i, zero_where=Eq(i, 0) | Eq(i, 4))
    t.solve([w[i]], [Eq(S * (2 * w[i] - w[i - 1] - w[i + 1]), F[i] * l / 4)])
    A = t.define("A", "N", "Reaction", point.sum(point.force * (l - point.at) / l))
    t.result("x", x)
    t.result("sag", w)
    t.result("reaction", A)
    t.check("sagging", t.define("u", "1", "Sagging", Maximum(Abs(w[i]), (i, 0, 4)) / limit))
    stress = t.define("sigma", "Pa", "Stress", A * l / W)
    t.check("stress_check", t.define("u_s", "1", "Stressing", stress / f))
    t.warn(A > S / 4, "{force} is heavy.", force=A)
    t.warn(A < -S / 20, "It lifts.")
    with t.unworked():
        excess = t.define("e", "N", "Excess", 3 * A - S)
    t.warn(2 * excess + S / 10 > 0, "It is in excess.")
"""
CASE = """
theory = "own.py"
[[loads]]
kind = "point"
force = "-20 kN"
at = "4 m"
case = "U"
[live_load]
axles = [{force = "30 kN", offset = "0 m"}]
[combinations]
down = {live_load = 1}
up = {U = 1}
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    write_derivation(folder := tmp_path_factory.mktemp("string"), STRING)
    (folder / "case.toml").write_text(CASE)
    return folder / "case.toml"


def lines(case, detail="calculation"):
    """Each block, and each row of a table, as text."""
    found = []
    for block in report(designs_of(case._data), detail).blocks:
        if isinstance(block, d.Table):
            found += [as_plain(block.caption)]
            found += [" | ".join(map(as_plain, row)) for row in block.rows]
        elif isinstance(block, d.Equation):
            found.append(" = ".join(map(as_plain, block.sides)))
        elif isinstance(block, d.Notice):
            found.append(f"{block.mark}: {as_plain(block.text)}")
        elif isinstance(block, d.Paragraph):
            found.append(as_plain(block.text))
    return "\n".join(found)


@pytest.fixture(scope="module")
def text(path):
    return lines(thrustline.load(path))


def test_a_condition_that_other_loads_break_is_not_listed_as_met(text):
    assert re.search(r"is heavy \|.*\| Not met: in down with this live load: axle at", text)
    assert re.search(r"It lifts \|.*\| Not met: in up[,;] −10 kN < −5 kN", text)
    assert re.search(r"It is in excess \|.*\| −190 kN ≤ 0 kN", text)
    assert "values are for the fixed loads of the combination down" in text


def test_a_system_is_printed_under_the_governing_load_and_not_with_zeros(text):
    fixed, _, live = text.partition("arises with this live load")
    assert "each right side is 0" in fixed and "All rows" not in fixed
    # At midspan, w = P l / (4 S) = 0.6 m, and the right side is P l / 4.
    assert "2 | −100 | 200 | −100 | 60 | 0.6" in live
    assert re.search(r"−100 ?· ?0.3 ?\+ ?200 ?· ?0.6 ?− ?100 ?· ?0.3 ?= ?60 kN·m", live)


def test_a_live_load_warns_in_the_readers_units(path, tmp_path, capsys):
    options = "--units", "tf", "--decimal", "comma", "--detail", "summary"
    assert main(["report", path, "-o", tmp_path / "a.html", *options]) == 0
    assert re.search(r"m: [23]\.\d+ tf is heavy", capsys.readouterr().err)
    assert re.search(r"m: [23],\d+ tf is heavy", (tmp_path / "a.html").read_text("utf-8"))


def test_a_combination_that_is_left_out_is_named_and_the_banner_is_not_green(path):
    def first_page(text):
        (other := path.with_name("other.toml")).write_text(text)
        case = thrustline.load(other)
        return lines(case.combinations["up"], "summary")

    light = CASE.replace("-20", "20") + '[inputs]\nmodulus = "1 m^3"\nstrength = "1 MPa"'
    assert first_page(
        light.replace("down = {live_load = 1}", "").replace("U = 1", "U = 1, live_load = 0.1")
    ).startswith("good")
    page = first_page(light)
    assert page.startswith("note: Not fully checked.") and "are left out: down." in page


def test_a_failure_does_not_suggest_that_an_unmade_check_holds(path):
    heavy = CASE.replace("-20", "80")
    (other := path.with_name("heavy.toml")).write_text(heavy)
    text = lines(thrustline.load(other).combinations["up"])
    assert text.startswith("bad: A check fails. Checks made: 1 of 2")
    assert re.search(r"give modulus, strength. A ?= ?40 kN stands unchecked", text)
    # The broken condition's side is worked, and so is the value in it that has no step.
    assert re.search(r"\ne = .* = 20 kN\n", text) and re.search(r" = 50 kN\ne = ", text)


def test_a_comparison_names_an_unmade_check(path, tmp_path, capsys):
    options = "--assume", "sag=large", "--combination", "up", "-o", tmp_path / "a.html"
    assert main(["compare", path, *options]) == 0
    assert capsys.readouterr().out.count("Not checked: Stressing: give modulus, strength.") == 1
    assert "stands unchecked" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize("system", ["tf", "us"])
def test_a_mass_needs_no_factor_beside_a_weight(system):
    display = Display(DisplayUnits(system))
    force, mass, length = (display.working(declared(x)).factor for x in ("kN", "t", "m"))
    assert force == pytest.approx(mass * length)


def test_a_greek_word_is_set_in_one_font_and_a_symbol_as_mathematics():
    assert escaped("Ωμέγα").count("\\glyph{") == 5 and "glyph" not in escaped("σ and Δφ")
