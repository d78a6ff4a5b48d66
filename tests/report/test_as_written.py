"""A user's formula is shown as it was written, and has the value that is computed."""

import math
import random
import re

import pytest
import sympy as sp
from support import write_derivation

import thrustline
from thrustline._base.sources import locate
from thrustline._cli import main
from thrustline._studies.compare.equations import shown
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.document.maths import plain
from thrustline.codegen.report.formulas.notation import typeset
from thrustline.vocabulary._forms import Written, as_written, operated

VALUES = {"a": 1.3, "b": 2.9, "c": 0.7}
START = f"""
a, b, c = (t.input(s, s, "1", "Input", above=0, default=v) for s, v in {VALUES}.items())
def give(name, formula):
    t.result(name, t.define(name, "1", "Value", formula))
"""
NUMBER = re.compile(r"\d+\.?\d*")
ON_A_CALCULATOR = {**vars(math), "Min": min, "Max": max, "Abs": abs, **VALUES}

CLAUSES = {
    "0.5*(1 + a*(b - 0.2) + b**2)": "0.5 (1+a (b−0.2)+b^2)",
    "0.85*a/1.5": "(0.85 a)/1.5",
    "0.85/1.5*a": "0.85/1.5 a",
    "5*a*b**4/(384*c)": "(5 a b^4)/(384 c)",
    "b*a/sqrt(3)/1.1": "(b a)/(√3·1.1)",
    "Min(1 + sqrt(200/a), 2)": "min(1+√(200/a),2)",
    "2*pi*sqrt(b/a)": "2 π √(b/a)",
    "(100*a*b)**(1/3)": "(100 a b)^(1/3)",
    "a*b/a": "(a b)/a",
    "Piecewise((0.21, b/a <= 2), (0.34, True))": "{0.21 if b/a ≤ 2; 0.34 otherwise}",
}


def defining(texts):
    return [f"t.result('r{k}', t.define('r{k}', '1', 'Value', {x}))" for k, x in enumerate(texts)]


def model_of(folder, lines, name="own"):
    return derive(locate(str(write_derivation(folder, START + "\n".join(lines), name))))


def text_of(model, name):
    step = next(step for step in model.steps if step.name == name)
    return shown(model, step).lines[0].removeprefix(f"{name} = ")


def test_clauses_variables_helpers_and_equations(tmp_path):
    lines = defining(CLAUSES)
    lines += [
        "whole = (a + b) / 2",
        "halves = a / 2 + b / 2",
        "same = (b + a) / 2",
        "give('p', halves); give('q', same); give('s', c * (lambda u: (u + c) / 1.15)(a))",
        "give('w', whole)",
        "give('slope', (b * (a + b) / 2).diff(b)); give('plain', b)",
        "x, y = t.unknown('x', '1', 'Force'), t.unknown('y', '1', 'Root')",
        "t.solve(x, t.state('sum', Eq(2 * (x + a), b / 1.1)))",
        "t.root(y, Eq((y + a) / 2, sqrt(4 * b)), between=(0, 9))",
    ]
    model = model_of(tmp_path, lines)
    for k, (text, printed) in enumerate(CLAUSES.items()):
        step = model.definitions[f"r{k}"]
        assert text_of(model, step.name) == text
        assert plain(typeset(step.stated, step.origin.written, model)) == printed
    case = tmp_path / "case.toml"
    case.write_text('theory = "own.py"', encoding="utf-8")
    explained = thrustline.load(case).solve().explain
    assert "(0.85·1.3)/1.5" in repr(explained("r1"))
    assert "since b/a > 2" in repr(explained("r9")) and "2.231 > 2" in repr(explained("r9"))
    expected = {"p": "a/2 + b/2", "q": "(b + a)/2", "s": "c*(a + c)/1.15", "plain": "b"}
    expected |= {"w": "(a + b)/2", "slope": "a/2 + b", "y": "(y + a)/2 = sqrt(4*b)"}
    expected |= dict.fromkeys(("sum", "x"), "2*(x + a) = b/1.1")
    assert {name: text_of(model, name) for name in expected} == expected
    assert not model.definitions["r7"].expr.atoms(sp.Float)


def test_a_function_with_and_without_its_source():
    def with_source(t):
        f, gamma = t.input("strength", "f", "1", "Strength", above=0, default=30), 1.5
        t.result("r", t.define("r", "1", "Value", 0.18 / gamma * (100 * f) ** (1 / 3) / 1.15))

    variables = {}
    text = "lambda t: t.result('r', t.define('r', '1', 'Value', (100 * f(t)) ** (1 / 3) / 1.15))"
    exec(f"f = lambda t: t.input('f', 'f', '1', 'F', above=0, default=30)\ng = {text}", variables)
    assert "r = 0.18/1.5 (100 f)^(1/3)/1.15" in repr(thrustline.theory(with_source)["r"])
    assert "r = (100 f)^(1/3)/1.15" in repr(thrustline.theory(variables["g"])["r"])


def test_the_audit_shows_both_sides_as_written(tmp_path, capsys):
    path = write_derivation(tmp_path, START + "give('r', 0.85 * (a + b) / 1.5)")
    with path.open("a", encoding="utf-8") as file:
        file.write("\ndef audit(x):\n    x.formula('1', 0.85 * (x['a'] - x['b']) / 1.5, x['r'])")
    assert main(["audit", path]) == 1
    assert "0.85*(a - b)/1.5\n  derived: r = 0.85*(a + b)/1.5" in capsys.readouterr().out


def test_a_form_of_another_value_is_never_shown():
    a, two = sp.Symbol("a"), sp.S(2)
    form = operated("/", a, two)
    assert as_written(a / 2, Written((), {a / 2: form})) is form
    for other in (2 * a, a / 2.0000001):
        assert as_written(other, Written((), {other: form})) == other


def test_the_fingerprint_covers_the_form(tmp_path):
    one, other = (model_of(tmp_path, [f"give('r', {x})"]) for x in ("(a + b)/2", "a/2 + b/2"))
    assert one.definitions["r"].expr == other.definitions["r"].expr
    assert one.fingerprint != other.fingerprint


def written_at_random(dice, depth):
    if not depth:
        return dice.choice([*VALUES, *VALUES, "2", "3", "250", "0.85", "1.15"])
    x, y = (written_at_random(dice, dice.choice([depth - 1] * 2 + [0])) for _ in range(2))
    return dice.choice([
        f"({x} + {y})", f"({x} - {y})", f"{x}*{y}", f"{x}/{y}", f"{x}*({y})", f"{x}/({y})",
        f"(-{x})", f"({x})**2", f"Abs({x})**(2/3)", f"c**({y}/250)", f"sqrt(Abs({x}))",
        f"Min({x}, {y})", f"sin({x})",
    ])  # fmt: skip


def test_random_formulas_keep_their_numbers_and_their_value(write_case, tex, calculator):
    dice, values = random.Random(15), {}
    while len(values) < 40:
        text = written_at_random(dice, 3)
        try:
            value = eval(text, dict(ON_A_CALCULATOR))
        except ArithmeticError:
            continue
        if 1e-3 < abs(value) < 1e6 and re.search(r"\b[abc]\b", text):
            values[text] = value
    lines = defining(values)
    case = write_case(derivation=START + "\n".join(lines))
    model, result = derive(locate(str(case.with_name("own.py")))), thrustline.load(case).solve()
    for k, (text, value) in enumerate(values.items()):
        again = text_of(model, f"r{k}")
        assert NUMBER.findall(again) == NUMBER.findall(text), text
        assert eval(again, dict(ON_A_CALCULATOR)) == pytest.approx(value, rel=1e-9), text
        assert getattr(result, f"r{k}") == pytest.approx(value, rel=1e-9), text
    worked = calculator.worked_lines(tex(case))
    assert len(worked) >= 38 and [line for line in worked if not line.is_right()] == []
