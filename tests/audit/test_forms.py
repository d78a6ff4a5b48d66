"""Text, Python functions and workbooks, read into formulas and audited."""

import functools
import math
import re
import zipfile
from dataclasses import dataclass
from math import sqrt

import numpy as np
import openpyxl
import pytest
import sympy as sp
from openpyxl.workbook.defined_name import DefinedName

from thrustline._audit.forms.arithmetic import put_in
from thrustline._audit.forms.python import read_function
from thrustline._audit.forms.text import read_text
from thrustline._audit.forms.ties import Tie
from thrustline._audit.forms.workbook import read_cell
from thrustline._base.errors import InputError


def tied(*names):
    return {name: Tie(sp.S.One, "", "1", sp.S.One, sp.Dummy(name, real=True)) for name in names}


def value(reading, ties, numbers):
    at = {ties[name].number: sp.Rational(str(x)) for name, x in numbers.items()}
    return float(put_in(reading.formula, at))


NAMES = {"a": 2, "b": 3, "c": 5, "d": 450, "f_ck": 25, "gamma_c": 1.5, "V_Rd,c": 7, "f'_c": 16}
NAMES |= {"β": 0.5, "b_w": 11, r"\bar\lambda": 4, "ΔT": 20}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("M = a·b²/8", 2.25),
        ("ab^2/8", 2.25),
        ("-a^2 + a**-1 − b⁻¹", -3.5 - 1 / 3),
        ("a/b*c + a/b/c", 10 / 3 + 2 / 15),
        ("2(a + b)(c - 1)", 40),
        ("0,18/γ_c × √f_ck", 0.6),
        ("min(1,5; a) + max(a, b, 1)", 4.5),
        ("max(2,0.5)", 2),
        ("(12 a)^0.66666667", 24**0.66666667),
        (r"\chi &= \bar{\lambda}^2 + \Delta T", 36),
        (r"\left\{ \begin{array}{ll} 1 & a < 0 \\ 2 & \text{else} \end{array} \right.", 2),
        ("k = 1 + √(200/a) ≤ 2,0", 2),
        ("k = a ≥ b", 3),
        ("min(V_Rd,c, 9) + sqrt(f'_c)", 11),
        ("|a - |b - 9|| + ½ a", 5),
        ("sin 30° + cos²(pi) + 5%", 1.55),
        ("ln(e^a) + log10(1e3) + lg 100", 7),
        ("a if 100 < d <= 450 and b > 1 else c", 2),
        (r"$M_{Ed} = \frac{a b^2}{8}$", 2.25),
        (r"\frac12 \cdot a + \tfrac ab", 1 + 2 / 3),
        (r"\sqrt[3]{-4 a} + \sqrt{f_{\mathrm{ck}}}\,b_{w}a", 108),
        (r"\dfrac{0{,}18}{\gamma_c} \left( a + b \right)^{2}", 3),
        (r"\beta b^2c + V_{Rd,c} + f_c' + f_{c}^{\prime}", 61.5),
        (r"b^2_w + a^\beta", 121 + 2**0.5),
        (r"\min\left\{ a ; b \right\} + \max\begin{cases} a \\ c \end{cases}", 7),
        (r"\begin{cases} a, & \text{if } d \le 200 \\ b & \text{otherwise} \end{cases}", 3),
        (r"k = \sqrt{d} \leq 2.0.", 2),
        (
            r"\log_{10}(100) + \left| a - c \right| + \lceil b/a \rceil + \sin^2\beta",
            7 + math.sin(0.5) ** 2,
        ),
    ],
)
def test_text_is_read(text, expected):
    ties = tied(*NAMES)
    assert value(read_text(text, ties), ties, NAMES) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a/b c", "a/(b c) or (a/b) * c"),
        ("1/2a", "1/(2 a) or (1/2) * a"),
        (r"a/bc \cdot 2", "a/(b c)"),
        ("c(1 - a)", "product c * (1 - a), or the function c"),
        (r"c \left(1 - a\right)", "or the function c"),
        ("ab", "ab or a * b"),
        ("log(a)", "ln or log10"),
        ("a^b^c", "(a^b)^c or a^(b^c)"),
        ("a^2c", "a^2 * c or a^(2 * c)"),
        ("a^1/3", "a^(1/3)"),
        (r"\pi a^23", "^{23} or ^{2} * 3"),
        ("√a c", "sqrt(a * c) or sqrt(a) * c"),
        ("sin a/2", "sin(a/2) or sin(a)/2"),
        ("sin^-1(a)", "inverse"),
        ("min(1,5)", "1.5 or 1; 5"),
        ("1,200 a", "1.200 or 1200"),
        ("1 200", "one number"),
        ("1.000 + 0,5", "decimal marks"),
        (r"2\frac{1}{2}", "ambiguous"),
        ("a <= 2", "a check or a limit"),
        ("k = 1 <= a <= 2", "a check or a limit"),
        ("2 k = a", "not tied"),
        ("M = a = b", "one formula"),
        ("airy(a)", "airy is not a known function"),
        (r"\int a", r"\int is not a known command"),
        ("\frac{a}{b}", "backslash"),
        ("a + aa", "aa is not tied"),
        ("(a + b", "not closed"),
        ("", "ends too early"),
        ("__import__('os')", "cannot read"),
        ("9^(9^9)", "out of range"),
        ("(" * 2000 + "a" + ")" * 2000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_doubtful_text_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_text(text, tied("a", "b", "c", "ab"))


def helper(x):
    return sqrt(abs(x))


def branching(x, y, factor=2):
    import math as m

    print("working")
    if not isinstance(x, (int, float)):
        raise TypeError
    if 3 < x <= 3.001 or y == 7:
        return -1
    return factor * min(helper(x), max([y, 1, 2])) + m.cos(float(y)) + int(x) + round(y, 1)


def with_numpy(x, y):
    x = np.asarray(x, dtype=float)
    table = np.interp(x, [0, 2, 5], [1, 3, 2]) + np.sum(np.array([1, 2], dtype=float) * y)
    return np.where((x > 0) & (y > 0), np.sqrt(x), np.float64(2) * np.clip(y, -1, 1)) + table


def catching(x, y):
    try:
        return math.sqrt(x - y)
    except ValueError:
        return 0


@dataclass(frozen=True)
class Section:
    depth: float

    @property
    def size(self):
        return math.exp(self.depth / 9)

    def strength(self, x, y):
        return cached(x) * Section(y).size / self.size


cached = functools.cache(helper)


@pytest.mark.parametrize(
    "function", [branching, with_numpy, catching, Section(2).strength, lambda x, /, y: x // y % 3]
)
def test_a_function_is_traced_with_its_branches(function):
    ties = tied("x", "y")
    reading = read_function(function, ties, {})
    assert reading.warnings == []
    for x, y in [(3.0005, 1.0), (4.0, 7.0), (-2.5, 0.25), (9.0, -3.0), (1.0, 4.0)]:
        with np.errstate(invalid="ignore"):
            assert value(reading, ties, {"x": x, "y": y}) == pytest.approx(function(x, y=y))


def test_a_function_has_no_value_where_it_raises_over_what_it_does_not_use():
    def early(x):
        root = math.sqrt(x - 2)
        return 1 if x < 2 else root

    ties = tied("x")
    reading = read_function(early, ties, {})
    assert math.isnan(value(reading, ties, {"x": 1})) and value(reading, ties, {"x": 6}) == 2


def iterating(x):
    root = 1.0
    while abs(root * root - x) > 1e-12:
        root = (root + x / root) / 2
    return root


def hiding(x):
    try:
        return {0.3: 5}[x]
    except BaseException:
        return 1


@pytest.mark.parametrize(
    "function",
    [iterating, hiding, lambda x: math.ulp(x), lambda x: x if type(x) is not float else 2 * x],
)
def test_what_cannot_be_traced_is_called(function):
    reading = read_function(function, tied("x"), {})
    assert "cannot be traced" in reading.warnings[0]
    assert reading.formula._imp_(0.3) == function(0.3)


def workbook(path, cells, saved=None):
    book = openpyxl.Workbook()
    book.active.title = "Beam"
    other = book.create_sheet("It's data")
    for row in [(10, 1.5), (20, 2.5), (30, 3.5), ("C30", 30)]:
        other.append(row)
    book.defined_names["gamma"] = DefinedName("gamma", attr_text="'It''s data'!$B$1")
    book.defined_names["half"] = DefinedName("half", attr_text="1/2")
    for cell, held in cells.items():
        book.active[cell] = held
    book.save(path)
    if saved is not None:  # as a spreadsheet program would
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%r</v>" % saved, part))
    return path


CELLS = {"A1": 25, "A2": "=A1*2", "A3": "label", "A5": "12", "A6": "=C1", "A7": "#REF!"}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=-2^2+A1", 29),
        ("=2^3^2-A1%+2^-1", 64.25),
        ("=0-A1^2", -625),
        ("=$A$2*Gamma*half+'It''s data'!A$2", 57.5),
        ("=SUM(A1:A4)+MIN(A1:A4,A9)+A9", 100),
        ('=IF(AND(A1>1,OR(A1<0,NOT(A1=3))),POWER(A1,0.5),"error")', 5),
        ('=IF(A3="LABEL",A1,UNKNOWN(1))+(A1>1)*2+IF(A1<0,1)', 27),
        ("=ROUND(-A1/10,0)+ROUNDUP(A1/100,1)+ROUNDDOWN(A1,-1)+INT(-A1/10)", 14.3),
        ("=LOG(4*A1)+ATAN2(0,A1)/PI()+SIN(RADIANS(A1+5))+MOD(-A1,7)+CEILING(A1,10)", 36),
        ("=VLOOKUP(A1,'It''s data'!A1:B3,2)+VLOOKUP(\"c30\",'It''s data'!A1:B4,2,FALSE)", 32.5),
        ("=_xlfn.IFS(A1<0,1,TRUE,2)+CHOOSE(A1/10,5,6)+SUMPRODUCT(A1:A2,A1:A2)", 3133),
        ("=IF(0<A1<99,1,2)+((A1>0)=1)+(IF(A1>0,TRUE,FALSE)>5)*10+((A1>0)=TRUE)*100", 112),
        ("=MEDIAN(0,A1,20)+MEDIAN(A1,A2,1)+MROUND(-A1,-10)+MROUND(A1,0)", 15),
    ],
)
def test_a_cell_is_read_as_excel_does(tmp_path, formula, expected):
    ties, path = tied("A1"), workbook(tmp_path / "b.xlsx", CELLS | {"C1": formula})
    assert value(read_cell(path, "Beam!C1", ties, {}), ties, {"A1": 25}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("=FISHER(A1)", "C1: FISHER is not a known function"),
        ("=SQRT(A1,1)", "C1: SQRT does not take 2"),
        ("=A6+1", "C1: a circular reference: Beam!C1 → Beam!A6 → Beam!C1"),
        ("=[1]Loads!A1", "C1: .* another workbook"),
        ("='[x.xlsx]Loads'!A1", "C1: .* another workbook"),
        ("=A3*2", "C1: Beam!A3 holds the text"),
        ("=SUM(A1:A5)", "C1: Beam!A5 holds the text"),
        ("=A7", "A7: the cell holds #REF!"),
        ("=A1:A2*2", "C1: A1:A2 is a range"),
        ("=gama", "C1: gama is no cell.*gamma"),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(tmp_path, formula, message):
    path = workbook(tmp_path / "b.xlsx", CELLS | {"C1": formula})
    with pytest.raises(InputError, match=rf"b\.xlsx, Beam!{message}"):
        read_cell(path, "Beam!C1", tied("A1"), {})


@pytest.mark.parametrize(
    "formula",
    ["=IF(OR(A1<=0,SQRT(A1)>=0),1,0)", "=2*AND(A1>0,1/(A1+4)>1)", "=MROUND(A1,0.5)"],
)
def test_a_cell_has_no_value_where_excel_gives_an_error(tmp_path, formula):
    ties, path = tied("A1"), workbook(tmp_path / "b.xlsx", CELLS | {"C1": formula})
    first = read_cell(path, "Beam!C1", ties, {}).formula
    assert first.subs(ties["A1"].number, 4).is_real
    assert first.subs(ties["A1"].number, -4) is sp.nan


@pytest.mark.parametrize(
    ("formula", "at_minus_two"),
    [
        ("SQRT(A1)^4", math.nan),
        ("(A1^0.5)^4", math.nan),
        ("EXP(2*LN(A1))", math.nan),
        ("A1^2+0*SQRT(A1)", math.nan),
        ("A1*SIN(ASIN(A1))", math.nan),
        ("IF(A1>0,B1^4,4+0*B1)", math.nan),
        ("IF(A1>0,B1^4,4)", 4),
    ],
)
def test_a_form_keeps_the_domain_of_each_operation(tmp_path, formula, at_minus_two):
    ties, path = tied("A1"), workbook(tmp_path / "b.xlsx", {"B1": "=SQRT(A1)", "C1": f"={formula}"})
    readings = [read_cell(path, "Beam!C1", ties, {})]
    if "IF" not in formula:
        readings.append(read_text(formula.lower().replace("a1", "A1"), ties))
    for reading in readings:
        assert value(reading, ties, {"A1": 0.5}) == pytest.approx(0.25)
        assert value(reading, ties, {"A1": -2}) == pytest.approx(at_minus_two, nan_ok=True)


def test_the_saved_value_confirms_the_reading(tmp_path):
    def read(saved):
        path = workbook(tmp_path / f"{saved}.xlsx", {"A1": 3, "A2": 2, "C1": "=A1^A2"}, saved)
        return read_cell(path, "Beam!C1", tied("A1"), {}).warnings

    assert read(9) == ["9.xlsx, Beam!C1: neither tied nor a formula, so constant: A2 = 2"]
    assert "no saved value confirms" in read(None)[1]
    with pytest.raises(InputError, match="Beam!C1: =A1.A2 is read as giving 9.*holds 8"):
        read(8)


def test_units_are_converted_and_a_wrong_one_is_named(audit, tmp_path):
    workbook(tmp_path / "b.xlsx", {"A1": 10, "A2": 8000, "A3": "=A2/100", "C1": "=A1*A3^2/8"})
    status, found = audit(
        """
        moment, given = (M(l / 2), "kNm"), {"q": (p, "tf/m"), "l": (l, "mm")}
        a.text("right", "M = 9,80665 q·(l/1000)²/8", moment, given)
        a.function("right", lambda q, l: 9.80665e-6 * q * l**2 / 8, moment, given)
        a.text("empirical", "sqrt(l/1000) + 2", sqrt(l / a.define("u", "m", 1)) + 2, given)
        a.text("angle", "sin(t pi/180)", sin(1 / n), {"t": (1 / n, "deg")})
        cells = {"A1": (p, "kN/m"), "A2": (l, "mm")}
        a.workbook("sheet", "b.xlsx", "Beam!C1", moment, cells)
        mended = {"erratum": "A metre has 1000 mm.", "corrected": {"A3": "=A2/1000"}}
        a.workbook("sheet", "b.xlsx", "Beam!C1", moment, cells, **mended)
        a.text("wrong", "q l^2/8", moment, given, erratum="Units", corrected="q l^2/8e6")
        """
    )
    verdicts = ["agrees"] * 4 + ["unexplained", "erratum", "unexplained"]
    assert (status, [finding["verdict"] for finding in found]) == (1, verdicts)
    assert found[4]["printed"] == "Beam!C1: =A1*A3^2/8; A3: =A2/100"
    assert "if A2 were in cm and not in mm" in found[4]["diagnosis"]


def test_a_function_that_raises_disagrees(audit):
    _, (finding,) = audit(
        """
        def moment(q, l):
            if l > 1:
                raise KeyError("too long")
            return q * l**2 / 8
        a.function("code", moment, (M(l / 2), "N*m"), {"q": (p, "N/m"), "l": (l, "m")})
        """
    )
    assert finding["verdict"] == "unexplained"
    assert "raises KeyError: 'too long'" in finding["diagnosis"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('a.text("1", "l", (w, "m"), {"l": l})', "state the unit"),
        ('a.text("1", "l", (w, "kN"), {"l": (l, "m")})', "does not fit"),
        ('a.function("1", lambda l, q: l, (w, "m"), {"l": (l, "m")})', "argument: 'q'"),
        ('a.workbook("1", "none.xlsx", "A1", (w, "m"), {})', "cannot read the file"),
        ('a.workbook("1", "beam.py", "A1", (w, "m"), {})', "cannot be read as an xlsx"),
    ],
)
def test_a_bad_entry_is_refused(run, beam, entry, message):
    status, _, err = run("audit", beam(entry))
    assert status == 2 and message in err and "beam.py, line" in err


def test_a_branch_that_is_not_taken_does_not_spoil_the_saved_value(tmp_path):
    cells = {"A1": 25, "C1": "=IF(OR(A1<0,IF(A1>30,SQRT(A1-30),2)>1),1,0)"}
    ties = tied("A1")
    reading = read_cell(workbook(tmp_path / "b.xlsx", cells, 1), "Beam!C1", ties, {})
    assert value(reading, ties, {"A1": 25}) == 1
