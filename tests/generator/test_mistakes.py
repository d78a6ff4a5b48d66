"""A mistake in a derivation gets a message with the file, the line and the step."""

import pytest
from support import write_derivation

from thrustline import DerivationError
from thrustline._base.sources import locate
from thrustline._solvers import generate

START = """
l = t.input("span", "l", "m", "Span", above=0, default=10)
P = t.input("force", "P", "N", "Force", default=1)
n = t.input("n", "n", "1", "Panels", integer=True, at_least=2, at_most=9, default=4)
i, x = t.index("i", 0, n, "station"), t.coordinate("x", "m", "Position")
X, v = t.unknown("X", "N", "Unknown"), t.define("v", "m", "Values", i * l, over=i)
"""
FAULTY_LINE = 10

MISTAKES = {
    "python name": ('M = t.define("M", "N*m", "Moment", PP * l)', "PP is not defined"),
    "symbol": ('M = t.define("M", "N*m", "Moment", Symbol("Q") * l)', "M: Q is not defined"),
    "lookup": ('M = t["forse"]', "Did you mean force?"),
    "self": ('M = t.define("M", "N", "Moment", Symbol("M") + P)', "M: a cycle"),
    "cycle": (
        'M = t.unknown("M", "N", "Other"); t.solve(X, Eq(X, M + P)); t.solve(M, Eq(M, 2 * X))',
        "a cycle: M needs X needs M|a cycle: X needs M needs X",
    ),
    "never solved": ('M = t.unknown("M", "N", "Force")', "M: the results need it, but no step"),
    "solved twice": ("M = X; t.solve(X, Eq(X, P)); t.solve(X, Eq(X, 2 * P))", "solved for twice"),
    "dimension": (
        'M = t.define("M", "N*m", "Moment", P * l + P * l**2)',
        r"M: wrong dimensions: the term P\*l\*\*2 is in N\*m\^2, where N\*m is needed",
    ),
    "dimension of an argument": ('M = t.define("M", "1", "Wave", sin(l))', "the term l is in m"),
    "dimension in a system": ("M = X; t.solve(X, Eq(X + P, P * l))", r"X: wrong dim.*P\*l"),
    "unit": ('M = t.define("M", "kNx", "Moment", P * l)', "M: 'kNx' is not a known unit"),
    "unprintable": ('M = t.define("M", "1", "Zeta", zeta(n))', "M: zeta cannot be pr"),
    "complex": ('M = t.define("M", "N", "Wave", I * P)', "M: a complex number cannot be printed"),
    "no closed form": (
        'M = t.define("M", "m", "Area", Integral(floor(x / l), (x, 0, v[1])), closed_form=True)',
        "M: SymPy finds no closed form",
    ),
    "free index": ('M = t.define("M", "m", "Value", v[i])', "M: i is left free"),
    "free coordinate": ('M = t.define("M", "m", "Value", 2 * x)', "M: x is left free"),
    "past the end": ('M = t.define("M", "m", "Next", v[i + 1], over=i)', "M: .* past the end"),
    "no index": ('M = t.define("M", "m", "Twice", 2 * v)', r"M: v is used as v\[i\]"),
    "not linear": ("M = X; t.solve(X, Eq(X**2, P**2))", "X: .* is not linear in the unknowns"),
    "taken": ('M = t.define("l", "m", "Half", l / 2)', "l: this symbol is taken, at .*line 5"),
    "text as formula": ('M = t.define("M", "m", "Half", "l / 2")', "M: expected a SymPy expr"),
    "vast number": ('M = t.define("M", "1", "Decay", exp(-800.0 * (1 - n)))', "M: 3.67.-348 is"),
    "double equals": ("M = X; t.solve(X, X == P)", "X: expected Eq"),
    "false stable form": ('M = t.define("M", "m", "Half", l / 2, stable=l / 3)', "M: the stable"),
    "false stable integral": (
        'M = t.define("M", "m^2", "Area", Integral(x, (x, 0, l)), stable=l**2 / 3)',
        "M: the stable",
    ),
    "placeholder": ('M = l; t.warn(l > 0, "{what}")', "one value for each"),
    "replaces nothing": ('M = l; t.replace("H", lambda old: old, says="")', "H: nothing of this"),
    "own symbol": ('M = t.define("M", "m", "Half", Symbol("l") / 2)', "M: this Symbol is not the"),
    "by own symbol": ('M = (l**2).diff(Symbol("l"))', "this Symbol is not the declared l"),
    "== in a formula": ("M = Piecewise((l, 2 * n == 4), (0, True))", r"Use Eq\(2\*n, 4\)"),
    "!= in a formula": ("M = Piecewise((l, i != 0), (0, True))", r"Use Ne\(i, 0\)"),
    "== in an if": ("M = l if P == 0 else 2 * l", r"Use Eq\(P, 0\)"),
    "python sum": ("M = sum(v)", "Use Sum"),
    "python max": ("M = max(P, 0)", "Use Piecewise"),
    "python range": ("M = [v[k] for k in range(n)]", "Use t.index"),
    "math": ("import math; M = math.sqrt(l)", "Use SymPy's functions"),
    "formula as result": ('t.result("twice", 2 * l)', "twice: give 2.l a symbol with t.define"),
    "check with a unit": ('t.check("force", P)', "force: a check is one pure number"),
    "default in another unit": (
        't.input("b", "b", "m", "Width", default="3 kN")',
        "b: the unit .kN. does not fit",
    ),
    "bounds": ("t.complementarity(X, Eq(X, P), bounds=(0, oo))", r"X: .*bounds=\[\(0, oo\)\]"),
    "figure's symbol": ('M = l; t.figure("F", v[i], {"a": Symbol("z")})', "F: z is not defined"),
    "figure's array": ('M = l; t.figure("F", v, {"a": v})', "F: v is an array"),
    "figure's coordinate": ('M = l; t.figure("F", x, {"a": x})', "F: x is left free"),
    "figure's units": ('M = l; t.figure("F", v[i], {"a": v[i], "b": P})', "F: wrong dimensions"),
    "figure of a number": ('M = l; t.figure("F", l, {"a": P})', "F: .* over one index"),
    "sketch's unit": ("M = l; t.sketch.line(v[i], P)", "sketch.line: wrong dimensions"),
    "sketch's style": ('M = l; t.sketch.support(0, 0, "rollers")', "Did you mean roller"),
    "balance's symbol": ('M = l; t.balance("B", Eq(P, Symbol("z")))', "B: z is not defined"),
    "balance's unknown": ('M = l; t.balance("B", Eq(P, X))', "B: it needs X"),
    "import": ("from own import derive", r"from \.own import"),
    "syntax": ("M = (l +* 2)", "invalid syntax"),
    "exception": ("M = 1 / 0", "ZeroDivisionError"),
}


@pytest.mark.parametrize(("line", "message"), MISTAKES.values(), ids=MISTAKES)
def test_mistake(tmp_path, line, message):
    path = write_derivation(tmp_path, f'{START}{line}\nt.result("value", M)')
    with pytest.raises(DerivationError, match=message) as caught:
        generate(locate(str(path)))
    assert str(caught.value).startswith(f"{path}, line {FAULTY_LINE}: ")


def test_printing_stays_out_of_the_results(tmp_path, capsys):
    generate(locate(str(write_derivation(tmp_path, START + 'print(l); t.result("l", l)'))))
    assert capsys.readouterr() == ("", "l\n")


def test_an_integral_that_sympy_cannot_finish(tmp_path, monkeypatch):
    monkeypatch.setenv("THRUSTLINE_DERIVE_SECONDS", "0.5")
    integrand = "exp(sin(x / l) ** 3) * tan(x / l) ** 5 / (1 + log(x / l + 2) ** 3) ** 2"
    line = f'M = t.define("M", "m", "Hard", Integral({integrand}, (x, 0, l)), closed_form=True)'
    path = write_derivation(tmp_path, START + line)
    with pytest.raises(DerivationError, match=r"SymPy did not finish in 0\.5 s") as caught:
        generate(locate(str(path)))
    assert str(caught.value).startswith(f'{path}, line {FAULTY_LINE}: M = t.define("M"')


@pytest.mark.parametrize(
    ("text", "message"),
    [("x = 1", r"needs a function derive\(t\)"), ("def derive(t): pass", "no result is published")],
)
def test_a_file_that_derives_nothing(tmp_path, text, message):
    (tmp_path / "empty.py").write_text(text, encoding="utf-8")
    with pytest.raises(DerivationError, match=message):
        generate(locate("empty.py", tmp_path))
