"""Random derivations, and the same mathematics in plain SymPy with no definitions.

`python tests/random_derivations.py FIRST LAST` tries a range of seeds.
"""

import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import mpmath
import sympy as sp

from thrustline import DerivationError
from thrustline._base.sources import locate
from thrustline._solvers import generate

INPUTS = ("a", "b", "c")
PANELS = 3
HEADER = f"""from sympy import *

def derive(t):
    a, b, c = (t.input(name, name, "1", "Input", above=0, example=1) for name in "abc")
    n = t.input("n", "n", "1", "Panels", integer=True, at_least=2, at_most=9, default={PANELS})
    i, x = t.index("i", 0, n, "node"), t.coordinate("x", "1", "Position")
"""


@dataclass(frozen=True)
class Term:
    text: str
    kinked: bool = False
    integral: bool = False
    size: int = 1  # with all definitions put in


def joined(form, *terms):
    text = form.format(*(f"({term.text})" for term in terms))
    kinked, integral = any(t.kinked for t in terms), any(t.integral for t in terms)
    return Term(text, kinked, integral, 1 + sum(term.size for term in terms))


class Author:
    """Writes definitions in turn. `free` is "", "x" or "i": the variable that one may use."""

    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.defined = []

    def text(self):
        lines = []
        for number in range(self.dice.randint(3, 6)):
            name, free = f"q{number}", self.dice.choice(["", "", "x", "x", "i"])
            while (term := self.formula(free)).size > 69:
                pass  # it would take SymPy too long
            shape = {"": "", "x": ", of=x", "i": ", over=i"}[free]
            if not free and self.dice.random() < 0.2:
                lines += [f'{name} = t.unknown("{name}", "1", "Unknown")']
                lines += [f"t.solve({name}, Eq((1 + a**2) * {name}, {term.text}, evaluate=False))"]
            else:
                lines += [f'{name} = t.define("{name}", "1", "Value", {term.text}{shape})']
            self.defined.append((replace(term, text=name), free))
            use = {"": name, "x": f"{name}(b / 2)", "i": f"{name}[1]"}[free]
            lines += [f't.result("r{number}", t.define("r{number}", "1", "Result", {use}))']
        return HEADER + "".join(f"    {line}\n" for line in lines)

    def formula(self, free):
        kind = self.dice.random()
        if kind < 0.15 and free != "i":
            return joined("Sum({}, (i, 0, n))", self.calculus(free + "i"))
        if kind < 0.25:
            last = self.dice.choice(["1", "a", free or "b"])
            term = self.calculus("x")
            if not term.kinked and not term.integral:
                return replace(joined(f"Integral({{}}, (x, 0, {last}))", term), integral=True)
        return self.calculus(free) if self.defined and kind < 0.85 else self.algebra(free, 2)

    def calculus(self, free):
        dice = self.dice
        u, v = dice.sample(INPUTS, 2)
        by_x = dice.random() < 0.5 and "x" not in free
        term, value = self.algebra(free + "x" * by_x, 2), self.leaf(free, defined=False)
        if by_x:
            u, value = "x", dice.choice([value, self.leaf(free)])
        elif "i" in value.text or "x" in value.text:
            value = joined("{} + 1", value)
        else:
            value = joined("{}**2 + 1", value)  # SymPy knows that inputs are positive
        at = ".subs(x, {1})" if by_x else ""
        forms = [
            f"{{0}}.subs({u}, {{1}})",
            f"{{0}}.xreplace({{{{{u}: {{1}}}}}})",
            f"{{0}}.diff({u}){at}",
            f"diff({{0}}, {u}){at}",
            f"Matrix([{{0}}, a]).jacobian([{v}, {u}])[0, 1]{at}",
            f"{{0}}.subs([({u}, {{1}}), ({v}, 2)])",
            f"Lambda({u}, {{0}})({{1}})",
        ]
        if not term.kinked:
            forms += [
                f"{{0}}.diff({u}, {v}){at}",
                f"Derivative({{0}}, {u}, 2).doit(deep=False){at}",
            ]
        if not term.kinked and not term.integral and term.size < 9 and "i" not in free:
            forms += [f"limit({{0}}, {u}, 1)", f"{{0}}.series({u}, 1, 2).removeO(){at}"]
        found = joined(dice.choice(forms), term, value)
        return replace(found, size=3 * term.size + value.size)

    def algebra(self, free, depth):
        if depth == 0 or self.dice.random() < 0.15:
            return self.leaf(free)
        terms = self.algebra(free, depth - 1), self.algebra(free, depth - 1)
        if self.dice.random() < 0.12:
            kinks = [
                "Max({0}, {1} + 0.013)",
                "Abs({0} - 0.37)",
                "Piecewise(({0}, b > c), ({1}, True))",
            ]
            return replace(joined(self.dice.choice(kinks), *terms), kinked=True)
        forms = ["{0} + {1}", "{0} - 2 * {1}", "{0} * {1}", "{0} * {1}", "{0} / (2 + {1}**2)"]
        forms += ["sin({0})", "exp(-{0}**2 / 9)", "sqrt(1 + {0}**2)", "{0}**2"]
        return joined(self.dice.choice(forms), *terms)

    def leaf(self, free, defined=True):
        dice = self.dice
        if not (defined and self.defined and dice.random() < 0.6):
            return Term(dice.choice([*INPUTS, *free, *free, "Rational(3, 2)"]))
        term, takes = dice.choice(self.defined)
        if takes == "i":
            place = dice.choice(["i", "n - i"] if "i" in free else ["0", "2", "n"])
            return replace(term, text=f"{term.text}[{place}]")
        if takes == "x":
            argument = self.leaf(free, defined=dice.random() < 0.3)
            form = dice.choice(["{1}", "{1}", "{1} / 2", "a - {1}"])
            return joined(f"{term.text}({form})", term, argument)
        return term


class Plain:
    """Stands in for `t`, and hands back each formula itself."""

    def __init__(self):
        self.results = {}

    def input(self, name, *_, **options):
        return sp.Integer(PANELS) if name == "n" else sp.Symbol(name, positive=True)

    def index(self, name, *_):
        return sp.Symbol(name, integer=True)

    def coordinate(self, name, *_):
        return sp.Symbol(name, real=True)

    def define(self, name, unit, meaning, formula, over=None, of=None):
        if over is None and of is None:
            return sp.S(formula)
        return At(sp.S(formula), over or of)

    def result(self, name, formula):
        self.results[name] = formula


@dataclass
class At:
    formula: sp.Expr
    variable: sp.Symbol

    def __call__(self, value):
        return self.formula.xreplace({self.variable: sp.S(value)})

    __getitem__ = __call__


def plain_results(text):
    def written_out(term, limits):
        return sp.Add(*(term.xreplace({limits[0]: sp.S(k)}) for k in range(PANELS + 1)))

    def over_a_dummy(term, limits):
        dummy = sp.Dummy(real=True)
        return sp.Integral(term.xreplace({limits[0]: dummy}), (dummy, *limits[1:]))

    lines = []
    for line in text.splitlines():
        if line.startswith("    t.solve("):
            name = line.split("(")[1].split(",")[0]
            right = line.split(f"* {name}, ", 1)[1].removesuffix(", evaluate=False))")
            line = f"    {name} = ({right}) / (1 + a**2)"
        lines += [] if "t.unknown" in line else [line]
    names, plain = {}, Plain()
    exec("\n".join(lines), names)
    names |= {"Sum": written_out, "Integral": over_a_dummy}
    names["derive"](plain)
    return plain.results


def try_seed(seed, folder):
    """Whether it agrees, or is refused as a derivative of a jump or a limit of a sum."""
    text = Author(seed).text()
    path = folder / f"random{seed}.py"
    path.write_text(text, encoding="utf-8")
    try:
        solver = generate(locate(str(path)))
    except DerivationError as error:
        beyond_sympy = ("DiracDelta", "Derivative(sign(", "mrv of 'Sum")
        assert any(cause in str(error) for cause in beyond_sympy), f"{error}\n{text}"
        return "refused"
    dice = random.Random(seed)
    inputs = {name: dice.uniform(0.3, 1.6) for name in INPUTS}
    found = solver.solve(inputs)
    assert found.status == 0, f"{found.notices()}\n{text}"
    for name, formula in plain_results(text).items():
        symbols = sorted(formula.free_symbols, key=str)
        with mpmath.workdps(20):
            values = [mpmath.mpf(inputs[symbol.name]) for symbol in symbols]
            right = float(sp.lambdify(symbols, formula, "mpmath")(*values))
        error = abs(found.results[name] - right)
        assert error <= 1e-8 * max(abs(right), 1e-3), f"{name} is {right}, {inputs}\n{text}"
    return "agrees"


if __name__ == "__main__":
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(*map(int, sys.argv[1:3])):
            try:
                counts[try_seed(seed, Path(scratch))] += 1
            except Exception as failure:
                counts["failed"] += 1
                print(f"seed {seed}: {type(failure).__name__}: {failure}", flush=True)
    print(dict(counts))
