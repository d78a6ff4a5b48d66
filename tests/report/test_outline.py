"""What page 1 admits to, where arrays are worked, and that nothing is said twice."""

import pytest
from support import write_derivation

import thrustline
from thrustline._studies.solved import designs_of
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.text import as_plain
from thrustline.codegen.report.build import report

BEAM = """
    l = t.input("span", "l", "m", "Span", default=10)
    g = t.input("weight", "g", "N/m", "Own weight", default=0)
    W = t.input("modulus", "W", "m^3", "Section modulus", default=0.01)
    R = t.input("capacity", "V_R", "N", "Shear capacity", default=500e3)
    f = t.input("strength", "f", "Pa", "Strength", optional=True, example="20 MPa")
    i, s = t.index("i", 0, 20, "station"), t.coordinate("s", "m", "Distance from the left")
    point = t.point_loads(l)
    t.temperature_loads(t.input("alpha", "alpha", "1/K", "Expansion", default=1e-5))
    x = t.define("x", "m", "Position", l * i / 20, over=i)
    def moment(at):
        return point.sum(point.force * Min(at, point.at) * (l - Max(at, point.at)) / l)
    M_g = t.define("M_g", "N*m", "Moment of the weight", g * x[i] * (l - x[i]) / 2, over=i)
    M = t.define("M", "N*m", "Moment", moment(x[i]) + M_g[i], over=i)
    M_s = t.define("M_s", "N*m", "Moment anywhere", moment(s) + g * s * (l - s) / 2, of=s)
    lever = t.define("e", "m", "Lever", x[i] + l, over=i)
    tilt = t.define("T", "N*m", "Tilting moment", lever[i] * R, over=i)
    stress = t.define("sigma", "Pa", "Stress", M[i] / W, over=i)
    A = t.define("A", "N", "Reaction", point.sum(point.force * (l - point.at) / l) + g * l / 2)
    t.result("x", x)
    t.result("moment", M)
    t.extremes("moment", M_s(s), (s, 0, l))
    t.result("tilt", tilt)
    t.result("stress", stress)
    t.result("peak", t.define("M_max", "N*m", "Peak", Maximum(M_s(s), (s, 0, l))))
    t.result("reaction", A, on_request=True)
    t.check("shear", t.define("u_V", "1", "Shear", Abs(A) / R))
    t.check("bending", t.define("u_M", "1", "Bending", Maximum(Abs(stress[i]), (i, 0, 20)) / f))
    t.balance("Moments.", Eq(A * l, point.sum(point.force * (l - point.at)) + g * l**2 / 2))
"""
TOLD = """
    for word in "abcdefgh":
        t.warn(g * l > R / 6, f"Limit {word} is passed. " + "That needs a long explanation. " * 3)
    t.warn(A > R / 8, "The reaction is {force}. Widen the bearing.", force=A)
    t.warn(A > (1 + Rational(1, 10**6)) * R, "It is heavy.")
    share = t.define("v", "1", "Share", Abs(M_s(s)) / Max(R * l, Abs(M_s(s)) / 1000), of=s)
    t.result("share", t.define("v_max", "1", "Greatest share", Maximum(share(s), (s, 0, l))))
    t.action("self-weight", g)
    t.not_covered("creep", "fatigue")
    least = Maximum(-stress[i], (i, 0, 20)) / f
    t.check("hogging", t.define("u_H", "1", "Hogging", Abs(least)), judges={"stress": "min"})
"""


@pytest.fixture(scope="module")
def chapters(tmp_path_factory):
    """The blocks of each chapter, for 100 kN at a position and further text of a case."""
    folders = {body: tmp_path_factory.mktemp("beam") for body in (BEAM, BEAM + TOLD)}
    for body, folder in folders.items():
        write_derivation(folder, body)

    def of(at=7, text="", body=BEAM + TOLD, detail="calculation", more=""):
        path = folders[body] / "case.toml"
        load = f'{{ kind = "point", force = "100 kN", at = "{at} m", case = "load" }}'
        path.write_text(f'theory = "own.py"\nloads = [{load}, {more}]\n{text}', "utf-8")
        found = {}
        for block in report(designs_of(thrustline.load(path)._data), detail).blocks:
            if isinstance(block, d.Heading) and block.level == 1:
                chapter = found[block.text] = []
            chapter.append(block)
        return found

    return of


def plain(blocks):
    parts = ("text", "caption", "header", "rows", "general", "sides")
    words = "".join(as_plain(getattr(block, part, "")) for block in blocks for part in parts)
    return "".join(words.split())


def test_page_one_says_what_is_not_checked_included_or_covered(chapters):
    first = chapters(detail="summary")["Summary"]
    text = plain(first)
    assert first[1].mark == "note" and "Notfullychecked.Checksmade:1of3" in text
    # P a b / l = 210 kN m, over W.
    assert "Bending:givestrength." in text and "=21MPastandsunchecked" in text
    assert "Hogging:givestrength." in text and "=0MPastandsunchecked" in text
    assert "self-weight(weight=0)" in text and "Noliveload" in text
    assert "kindsacts:temperature." in text and "covers:creep;fatigue." in text
    assert "ReactionAkN30" in text


def test_the_banner_is_green_only_if_nothing_is_missing(chapters):
    inputs = '[inputs]\nstrength = "30 MPa"\n'
    assert chapters(text=inputs, detail="summary")["Summary"][1].mark == "note"
    first = chapters(text=inputs + 'weight = "2 kN/m"', detail="summary")["Summary"]
    assert first[1].mark == "good" and "self-weight" not in plain(first)


def test_a_theory_that_does_not_tell_gets_an_honest_statement(chapters):
    text = plain(chapters(body=BEAM, detail="summary")["Summary"])
    assert "Ownweight(weight=0)" in text and "doesnotlistwhatitleavesout" in text


def test_each_result_is_worked_where_it_governs_and_tabled_once(chapters):
    found = chapters(text='[inputs]\nweight = "2 kN/m"')
    lines = [as_plain(x.sides[0]) for x in found["Calculation"] if getattr(x, "general", ())]
    assert ["".join(filter(str.isdigit, line)) for line in lines] == [
        *("14", "14", "14"),  # x, M_g and M under the load
        *("20", "20", "14"),  # the lever and its moment at the end, and the stress
        "7",  # the share, under the load
    ]
    text = plain(found["Calculation"])
    assert text.count("Numberofthestation,0to20") == text.count("Distancefromtheleft") == 1
    assert "Momentanywhere.As(3),foranys" in text and "Notation" not in found
    (conditions,) = (block for block in found["Calculation"] if isinstance(block, d.Table))
    assert conditions.header[0] == "What is ruled out"
    assert sum(isinstance(block, d.Table) for block in found["Results"]) == 1


def test_a_governing_value_between_entries_is_worked(chapters):
    # 100 · 7.2 · 2.8 / 10, where the nearest station has 196.
    assert "201.6kN" in plain(chapters(at=7.2)["Results"]).partition("liesbetweentwoentries")[2]


def test_warnings_are_brief_on_page_one_and_whole_in_their_chapter(chapters):
    factors = "[combinations]\none = { load = 3 }\ntwo = { load = 4 }\nthree = { load = 1 }"
    found = chapters(text=factors, detail="summary")
    notices = [x for x in found["Summary"] if isinstance(x, d.Notice)]
    assert len(notices) == 2 and "Inone,two:Thereactionis90…120kN.Widen" in plain(notices)
    assert found["Warnings"][1].items[1] == "In two: The reaction is 120 kN. Widen the bearing."
    found = chapters(text='[inputs]\nweight = "10 kN/m"', detail="summary")
    first = plain(found["Summary"])
    assert "Limitdispassed.Warning.Notshownhere:5more" in first and "explanation" not in first
    assert len(found["Warnings"][1].items) == 9


def test_a_value_that_another_combination_governs_is_traced_to_its_loads(chapters):
    near = '{ kind = "point", force = "150 kN", at = "0.5 m", case = "near" }'
    found = chapters(more=near, text="[combinations]\none = { load = 1.5 }\ntwo = { near = 1 }")
    assert "Combinationtwogoverns" in plain(found["Summary"])
    assert "Loadcase:1.5×load" in plain(found["Combinations"])
    # 1.5 · 100 · 7 · 3 / 10
    assert "315kN" in plain(found["Results"]).partition("arisesinanothercombination")[2]


def test_idle_guards_and_allowances_for_rounding_are_not_printed(chapters):
    text = plain(chapters()["Calculation"])
    share = text.partition("Share")[2].partition("Greatestshare")[0]
    assert "0.042" in share and "max" not in share and "1000" not in share  # 210 / (500 · 10)
    assert "A≤V_R" in text.partition("Itisheavy")[2]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('t.action("weight", 2 * g)', "is no input"),
        ('t.not_covered(["creep"])', "one text for each"),
        ('t.check("c", t.define("u", "1", "U", l / l), judges={"stres": "max"})', "not a result"),
    ],
)
def test_the_words_refuse_what_they_cannot_use(tmp_path, line, cause):
    opening = "\n".join(BEAM.splitlines()[:3])
    with pytest.raises(thrustline.DerivationError, match=cause):
        thrustline.theory(write_derivation(tmp_path, f"{opening}\n    {line}\n"))
