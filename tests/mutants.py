"""One-token mutants of formulas, judged by the audit and by oracles that share no sampler with it.

python tests/mutants.py [codes | NAME ...]
"""

import random
import re
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from unittest.mock import patch

import numpy as np
import sympy as sp

from thrustline._audit.comparing.numeric import Comparer, NothingToCompare
from thrustline._audit.comparing.setting import Setting
from thrustline._audit.examples import example_of
from thrustline._audit.notation import exact
from thrustline._audit.run import run_audit
from thrustline._base.sources import built_in_theories, locate
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.analysis.evaluate import Evaluator

# In the style of design codes, as pure numbers: the formula, an equal form, and each input's
# least, usual and greatest value. Whole bounds make a whole number.
CODES = {
    "shear without links": (
        "Max(0.12 * Min(1 + sqrt(200 / d), 2) * (100 * Min(r, 0.02) * f) ** (1 / 3),"
        " 0.035 * Min(1 + sqrt(200 / d), 2) ** 1.5 * sqrt(f))",
        "Min(1 + sqrt(200 / d), 2) * Max(0.12 * (Min(100 * r, 2) * f) ** (1 / 3),"
        " 0.035 * sqrt(f * (1 + sqrt(200 / Max(d, 200)))))",
        {"d": (80.0, 450, 2000), "r": (0.0, 0.01, 0.04), "f": (12.0, 30, 90)},
    ),
    "buckling curve": (
        "Min(1, 1 / (0.5 * (1 + 0.34 * (s - 0.2) + s ** 2)"
        " + sqrt(0.25 * (1 + 0.34 * (s - 0.2) + s ** 2) ** 2 - s ** 2)))",
        "If(s <= 0.2, 1, 2 / (0.932 + 0.34 * s + s ** 2"
        " + sqrt((0.932 + 0.34 * s + s ** 2) ** 2 - 4 * s ** 2)))",
        {"s": (0.0, 1.1, 3)},
    ),
    "column stress": (
        "If(f / e <= 2.25, 0.658 ** (f / e) * f, 0.877 * e)",
        "If(4 * f > 9 * e, 0.877 * e, f * 0.658 ** (f / e))",
        {"f": (200.0, 350, 700), "e": (20.0, 600, 5000)},
    ),
    "stress block": (
        "Max(0.65, Min(0.85, 0.85 - 0.05 * (f - 28) / 7))",
        "If(f < 28, 0.85, If(f < 56, 1.05 - f / 140, 0.65))",
        {"f": (17.0, 35, 100)},
    ),
    "tensile strength": (
        "If(f <= 50, 0.3 * f ** (2 / 3), 2.12 * log(1 + (f + 8) / 10))",
        "If(f > 50, 2.12 * (log(f + 18) - log(10)), 0.3 * (f ** 2) ** (1 / 3))",
        {"f": (12.0, 30, 90)},
    ),
    "snow shape": (
        "If(a <= 30, 0.8, If(a < 60, 0.8 * (60 - a) / 30, 0))",
        "0.8 * Max(0, Min(1, 2 - a / 30))",
        {"a": (0.0, 20, 90)},
    ),
    "response spectrum": (
        "g * If(T < 0.15, 1 + 1.5 * T / 0.15, If(T < 0.5, 2.5, If(T < 2, 1.25 / T, 2.5 / T ** 2)))",
        "g * Min(1 + 10 * T, 2.5, 1.25 / Max(T, 0.1), 2.5 / Max(T, 0.1) ** 2)",
        {"g": (0.1, 2, 5), "T": (0.0, 0.4, 4)},
    ),
    "moment gradient": (
        "Max(0.6 + 0.4 * m / Max(Abs(m), Abs(M)), 0.4)",
        "0.4 + Max(0.2 + 0.4 * m / Max(m, -m, M), 0)",
        {"m": (-500.0, 80, 500), "M": (1.0, 200, 500)},
    ),
    "bolt bearing": (
        "Min(2.8 * e / d - 1.7, 2.5) * Min(p / (3 * d) - 0.25, u, 1)",
        "Min(28 * e - 17 * d, 25 * d) * Min(4 * p - 3 * d, 12 * d * Min(u, 1)) / (120 * d ** 2)",
        {"e": (30.0, 50, 120), "d": (13.0, 22, 39), "p": (40.0, 70, 200), "u": (0.7, 1.6, 2.8)},
    ),
    "storey reduction": (
        "If(n > 2, (2 + (n - 2) * 0.7) / n, 1) * ceiling(n / 2)",
        "Min(1, 0.7 + 0.6 / n) * floor((n + 1) / 2)",
        {"n": (1, 12, 60)},
    ),
    "live load reduction": (
        "If(k * A >= 37.2, Max(0.25 + 4.57 / sqrt(k * A), 0.5), 1)",
        "If(A < 37.2 / k, 1, 0.25 + Max(4.57 / sqrt(k) / sqrt(A), 0.25))",
        {"k": (1, 2, 4), "A": (1.0, 60, 1000)},
    ),
    "narrow exemption": (
        "If((h > 590) & (h < 600) & (t >= 39) & (b / h > 0.98), 0.9, 1) * b * t",
        "b * t * If((h <= 590) | (h >= 600) | (t < 39) | (b <= 0.98 * h), 1, 0.9)",
        {"h": (100.0, 300, 1000), "t": (4.0, 12, 40), "b": (50.0, 150, 600)},
    ),
}
SWAPS = {
    "+": ["-"], "-": ["+"], "*": ["/"], "/": ["*"], "**": ["*"], "&": ["|"],
    "<": ["<=", ">"], "<=": ["<", ">="], ">": [">=", "<"], ">=": [">", "<="],
    "Min": ["Max"], "Max": ["Min"], "Abs": [""], "sqrt": [""], "ceiling": ["floor", ""],
}  # fmt: skip
NUMBER = r"\d+\.?\d*"
IN_NUMPY = {
    "Min": lambda *x: reduce(np.minimum, x), "Max": lambda *x: reduce(np.maximum, x),
    "If": np.where, "Abs": np.abs, "sqrt": np.sqrt, "log": np.log,
    "ceiling": np.ceil, "floor": np.floor,
}  # fmt: skip
IN_SYMPY = {**vars(sp), "If": lambda test, yes, no: sp.Piecewise((yes, test), (no, True))}


def mutants_of(text, names):
    for token in re.finditer(rf"{NUMBER}|\w+|\*\*|[<>]=?|[-+*/&]", text):
        old = token[0]
        others = SWAPS.get(old, [name for name in names if name != old][:1] if old in names else [])
        if old[0].isdigit():
            unit = 10.0 ** -len(old.partition(".")[2])
            others = [
                f"{float(old) + step:.10g}" for step in (unit, -unit) if float(old) + step > 0
            ]
        yield from (text[: token.start()] + new + text[token.end() :] for new in others)


def differ_in_numpy(first, second, points):
    with np.errstate(all="ignore"):
        a, b = (eval(text, IN_NUMPY | points) for text in (first, second))
        return bool(np.any(np.isfinite(a) & ~np.isclose(a, b, rtol=1e-10, atol=1e-13)))


def brute_force(ranges, texts, count):
    """Even and logarithmic draws, mixed with the ends and with every number in the formulas."""
    chance, points = np.random.default_rng(0), {}
    written = [float(x) for text in texts for x in re.findall(NUMBER, text)]
    for name, (low, _, high) in ranges.items():
        marks = [x for x in (low, high, *written, *np.add(written, 0.5)) if low <= x <= high]
        kinds = [
            chance.uniform(low, high, count),
            low + (high - low) * 10 ** chance.uniform(-5, 0, count),
            chance.choice(marks, count),
        ]
        values = np.choose(chance.integers(3, size=count), kinds)
        points[name] = np.rint(values) if isinstance(low, int) else values
    return points


def code_setting(formula, ranges, folder):
    lines = ["from sympy import *", "If = lambda c, a, b: Piecewise((a, c), (b, True))"]
    lines += ["def derive(theory):"] + [
        f"    {x} = theory.input('in_{n}', '{x}', '1', 'Input', at_least={low}, at_most={high}, "
        f"example={usual}, integer={isinstance(low, int)})"
        for n, (x, (low, usual, high)) in enumerate(ranges.items())
    ]
    lines += [f"    theory.result('value', theory.define('R', '1', 'Value', {formula}))"]
    path = Path(folder) / f"code_{len(list(Path(folder).iterdir()))}.py"
    path.write_text("\n".join(lines), encoding="utf-8")
    return Setting(derive(locate(str(path)), {}, dimensions=False))


def judge_code(name, folder, most=None, count=200_000):
    """For each form: its kind, whether the oracle sees it differ, and the audit's comparison."""
    formula, equal, ranges = CODES[name]
    setting, comparer = code_setting(formula, ranges, folder), Comparer(brief=True)
    handles = {symbol: quantity.handle for symbol, quantity in setting.model.quantities.items()}
    mutants = list(mutants_of(formula, ranges))
    for text in [equal, *random.Random(name).sample(mutants, min(most or 999, len(mutants)))]:
        try:
            printed = exact(eval(text, IN_SYMPY | handles))
        except (TypeError, ValueError, ZeroDivisionError):  # no formula any more
            continue
        found = comparer.equal(setting, printed, handles["R"])
        differs = differ_in_numpy(formula, text, brute_force(ranges, (formula, text), count))
        if not differs and found.counterexample:  # brute force misses a slanting line
            at = {x: found.counterexample["at"].get(x, ranges[x][1]) for x in ranges}
            beside = np.array([1 - 1e-14, 1, 1 + 1e-14])
            near = {x: value * beside ** (n == 0) for n, (x, value) in enumerate(at.items())}
            differs = text != equal and (
                differ_in_numpy(formula, text, near) or differ_exactly(formula, text, at)
            )
        yield text, differs, found


def differ_exactly(first, second, at):
    """On the switch between two inputs, by solving each condition for one of them in fractions."""
    symbols = {name: sp.Symbol(name, real=True) for name in at}
    a, b = (exact(eval(text, IN_SYMPY | symbols)) for text in (first, second))
    values = {symbols[name]: sp.Rational(repr(value)) for name, value in at.items()}
    for test in a.atoms(sp.Rel):
        for x in test.free_symbols:
            rest = {other: value for other, value in values.items() if other != x}
            for root in sp.solve((test.lhs - test.rhs).subs(rest), x):
                near = abs(root - values[x]) < 1e-9 * abs(root)
                if near and abs(a.subs(rest | {x: root}) - b.subs(rest | {x: root})) > 1e-10:
                    return True
    return False


def printed_formulas(theory):
    """The setting and both sides of each `formula` of a built-in theory that agrees."""
    entries, equal = [], Comparer.equal

    def noting(comparer, setting, printed, derived):
        found = equal(comparer, setting, printed, derived)
        if found.agrees:
            quantities, definitions = (
                dict(setting.model.quantities),
                dict(setting.model.definitions),
            )
            model = replace(setting.model, quantities=quantities, definitions=definitions)
            entries.append((replace(setting, model=model), printed, derived))
        return found

    with patch.object(Comparer, "equal", noting):
        run_audit([built_in_theories()[theory]])
    return entries


def tree_mutants(expr):
    """One number raised by one, one term's sign turned, or one factor squared."""
    if expr.is_Rational:
        yield sp.Rational(expr.p + 1, expr.q)
    elif expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Sum | sp.Integral):
        for n, part in enumerate(expr.args[: 1 if hasattr(expr, "limits") else None]):
            own = [-part] if expr.is_Add else [part**2] if expr.is_Mul and part.is_Symbol else []
            for new in [*own, *tree_mutants(part)]:
                yield expr.func(*expr.args[:n], new, *expr.args[n + 1 :])


def differ_on_plain_bridges(setting, first, second):
    """By the plain evaluator, on draws of its own. None if it can work out no point."""
    model, pair, verdict = setting.model, setting.spelled_out(sp.Tuple(first, second)), None
    for seed in range(8):
        evaluator, chance = plain_bridge(setting, seed), random.Random(seed)
        with suppress(ArithmeticError, LookupError, ValueError, TypeError, AttributeError):
            at = {}
            for x in free_variables(model, pair):
                if x.is_integer:
                    given = setting.where.get(x.name, model.limits_of(x))
                    ends = given if isinstance(given, tuple) else (given, given)
                    at[x] = chance.randint(*(int(evaluator(end)) for end in ends))
            a, b = (evaluator(side, at) for side in pair)
            verdict = verdict or abs(a - b) > 1e-9 * max(abs(a), abs(b), 1e-9)
    return verdict


def plain_bridge(setting, seed):
    model = setting.model

    def value(quantity, *at):
        chance = random.Random(f"{seed} {quantity.symbol} {at}")
        given = setting.where.get(quantity.symbol, setting.ranges.get(quantity.symbol))
        if isinstance(given, list):
            given = given[int(at[0]) - evaluator.range_of(quantity.over[0]).start]
        if isinstance(given, tuple):
            return chance.uniform(*map(evaluator, given))
        if given is not None:
            return evaluator(given, dict(zip(quantity.over or quantity.of, at, strict=True)))
        spec = model.inputs.get(quantity.name) if quantity.kind == "input" else None
        usual = np.ravel(spec and example_of(spec) or 1)[0].item()
        return min(usual, 5) if spec and spec.integer else usual * chance.uniform(0.5, 1)

    def field(load, key):
        given = load.get(key)
        role = model.loads[load["kind"]].fields[key].role
        if given is None:
            share = {"position": 0.3, "start": 0, "end": 1}.get(role)
            given = 1000 if share is None else share * model.length
        return evaluator(sum(given) / 2 if isinstance(given, tuple) else given)

    known = {
        symbol: partial(value, quantity)
        for symbol, quantity in model.quantities.items()
        if quantity.kind != "index"
        and (symbol in setting.where or not (quantity.kind == "load" or model.giver(symbol)))
    }
    loads = []
    evaluator = Evaluator(model, {}, loads, known=known)
    loads += [
        {"kind": load["kind"], **{k: field(load, k) for k in model.loads[load["kind"]].fields}}
        for load in setting.chosen_loads
    ]
    return evaluator


def judge_paper(theory, most=2):
    comparer = Comparer(brief=True)
    for setting, printed, derived in printed_formulas(theory):
        mutants = [mutant for mutant in tree_mutants(printed) if mutant != printed]
        for form in random.Random(str(printed)).sample(mutants, min(most, len(mutants))):
            with suppress(NothingToCompare):
                found = comparer.equal(setting, form, derived)
                yield form, differ_on_plain_bridges(setting, printed, form), found
        if not printed.has(sp.Integral) and (equal := sp.expand_mul(printed)) != printed:
            yield equal, False, comparer.equal(setting, equal, derived)


def tally(results):
    counts = Counter()
    for form, differs, found in results:
        oracle = {True: "differs", False: "equal", None: "not judged"}[differs]
        counts[f"{oracle}, {'agrees' if found.agrees else 'accused'}"] += 1
        if found.agrees != (differs is False) and (found.agrees or differs is False):
            print(f"{oracle}: {form}\n    {found}", flush=True)
    return dict(counts)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        names = sys.argv[1:] or [*CODES, *built_in_theories()]
        total = Counter()
        for name in CODES if names == ["codes"] else names:
            counts = tally(judge_code(name, folder) if name in CODES else judge_paper(name))
            total.update(counts)
            print(name, counts, flush=True)
    print("in all", dict(total))
    sys.exit(bool(total["differs, agrees"] or total["equal, accused"]))
