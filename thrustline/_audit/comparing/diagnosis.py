"""Saying what is wrong with a formula. Each guess is a repair, which must agree at every point."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import mpmath
import numpy as np
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.logic.boolalg import Boolean

from thrustline.codegen.analysis.evaluate import Number
from thrustline.vocabulary._formulas import REFERENCES, references_in, symbol_of, symbols_in

from .coverage import formula_text
from .probe import TooDear, value_of
from .trial import Point, Reading, Trial, picks_at

_Repair = tuple[sp.Expr, str]
_Path = tuple[int, ...]
GROSS = 0.05  # a share that no rounded constant explains
_COARSEST_ROUNDING = 0.00505  # what three significant figures can cost
_WORK_IF_LARGE = 3_000
_MOST_PARTS, _MOST_PARTS_IF_COSTLY = 40, 6


def diagnose(trial: Trial, readings: list[Reading]) -> str | None:
    points = _wrong_points(readings)
    if not points:
        return None
    guesses = (
        [_terms, _constants] if trial.proportional else [_factors, _terms, _constants, _missing]
    )
    repairs = (repair for guess in guesses for repair in guess(trial, points))
    meter = trial.space.memory.meter
    limit = meter.work + (_WORK_IF_LARGE if trial.space.large else math.inf)
    for form, text in repairs:
        if _mends(trial, form, points, readings):
            return text
        if meter.work > limit:
            break
    return None


def rounded_constants(trial: Trial, readings: list[Reading]) -> tuple[str, bool] | None:
    """If the forms differ by nothing else: a sentence that names them, and whether that is all."""
    printed, points = trial.pair[0], _wrong_points(readings)
    gross = all(point.gap > GROSS * point.scale for point in points)
    if not points or (gross and trial.space.costly):
        return None
    numbers = sorted({abs(x) for x in printed.atoms(sp.Rational) if any(_spellings(abs(x)))})
    exact = sorted(_constants_in(_opened(trial)), key=sp.default_sort_key)
    named = {x: y for x in numbers if x not in exact for y in exact if _rounds(x, y)}
    guesses = [named] if named else []
    for number in [] if gross else numbers:
        unknown = sp.Dummy(real=True)
        value = _fitted(trial, _with(printed, {number: unknown}), unknown, number, points[0])
        guesses += [{number: value}] if value is not None and _rounds(number, value) else []
    for guess in guesses:
        if _mends(trial, _with(printed, guess), points, readings):
            pairs = (f"{float(x):.12g} is {_number_text(y)} rounded" for x, y in guess.items())
            effect = _effect([r.point for r in readings if r.verdict == "differs"])
            return f"The constant {', and '.join(pairs)}.{effect}", not effect
    return None


def _effect(points: list[Point]) -> str:
    """What a rounding does beyond its own share, as at a step or near a pole."""
    worst = max(points, key=lambda point: point.gap / (point.scale or 1))
    if worst.gap <= _COARSEST_ROUNDING * worst.scale:
        return ""
    value = "no value" if worst.printed is None else f"{float(worst.printed):.4g}"
    return f" That is too coarse here: it gives {value} in place of {float(worst.derived):.4g}."


def _with(expr: sp.Expr, numbers: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    if expr.is_Rational and abs(expr) in numbers:
        return sp.sign(expr) * numbers[abs(expr)]
    if isinstance(expr, (*REFERENCES, Boolean)) or not expr.args:
        return expr
    return _rebuilt(expr, [_with(part, numbers) for part in expr.args])


def _figures(number: sp.Rational | Fraction) -> int:
    """The significant figures of a decimal, or many if it does not end."""
    fraction = Fraction(number.numerator, number.denominator)
    decimal = Decimal(f"{float(fraction):.13g}")
    ends = abs(Fraction(decimal) - fraction) <= 1e-15 * abs(fraction)
    return len("".join(map(str, decimal.as_tuple().digits)).strip("0")) if ends else 99


def _spellings(number: sp.Rational) -> Iterator[tuple[int, sp.Expr, int]]:
    """How a decimal may have become this number: as a divisor, or merged with a small factor."""
    for power in (1, -1) if number else ():
        own = _figures(number**power)
        if 2 + (number**power).is_Integer <= own <= 12:
            yield power, sp.S.One, own
        for factor in (sp.Integer(n) ** k for n in (2, 3, 4, 6, 8, 12) for k in (1, -1)):
            if 3 <= (figures := _figures(number**power * factor)) < min(own, 7):
                yield power, factor, figures


def _rounds(number: sp.Rational, exact: sp.Expr) -> bool:
    """A short decimal, such as a code's 1.15, is meant as it stands and has no rounded form."""
    if not 0 < abs(float(number / exact) - 1) <= _COARSEST_ROUNDING:
        return False
    for power, factor, figures in _spellings(number):
        meant = float(exact**power * factor)
        short = any(
            math.isclose(x, float(f"{x:.3g}"), rel_tol=1e-10) for x in (meant, float(exact))
        )
        if not short and float(f"{meant:.{figures}g}") == float(number**power * factor):
            return True
    return False


def _constants_in(expr: sp.Expr) -> set[sp.Expr]:
    parts = (part for part in sp.preorder_traversal(expr) if isinstance(part, sp.Expr))
    found = {sp.Mul(*(x for x in sp.Mul.make_args(part) if x.is_number)) for part in parts}
    return {abs(x) for x in found if x.is_real and x != 0}


def _opened(trial: Trial) -> sp.Expr:
    """The derived side, with the definitions that the printed side does not use put in."""
    (printed, derived), space = trial.pair, trial.space
    closed = symbols_in(printed) | set(space.setting.where)
    for _ in range(1 if space.costly else 4):
        inner = {
            part: space.model.body(part)
            for part in references_in(derived)
            if symbol_of(part) in space.model.definitions.keys() - closed
        }
        derived = derived.xreplace(inner) if not derived.has(sp.Derivative) else derived
    return derived


def _wrong_points(readings: list[Reading]) -> list[Point]:
    """Those with a value, the ones well clear of a switch first."""
    points = [r.point for r in readings if r.verdict == "differs" and r.point.printed is not None]
    return sorted(points, key=lambda point: point.gap < 1e-5 * point.scale)


def _mends(trial: Trial, form: sp.Expr, points: list[Point], readings: list[Reading]) -> bool:
    mended = trial.with_printed(form)
    with suppress(LookupError, TypeError):
        first = replace(mended, steps=0).points(picks_at(points[0]))
        if not first or first[0].gap > points[0].gap / 100:
            return False
        found = (mended.read(reading.sample) for reading in readings)
        return all(reading is None or reading.verdict != "differs" for reading in found)
    return False


def _factors(trial: Trial, points: list[Point]) -> Iterator[_Repair]:
    printed = trial.pair[0]
    usable = [point for point in points if point.printed and point.derived]
    factor = _product(trial, usable, [point.printed / point.derived for point in usable])
    if factor == -1:
        yield -printed, "The sign is wrong."
    elif factor is not None and factor.is_number:
        yield printed / factor, f"The printed form is {_number_text(factor)} times the derived one."
    elif factor is not None:
        base, extra = factor.as_base_exp()
        if (has := printed.as_powers_dict().get(base)) and has != extra:
            text = f"The exponent of {base} is {has}, and should be {has - extra}."
            yield printed / factor, text
        if sp.numer(factor) == 1:
            yield printed / factor, f"The printed form lacks a factor {formula_text(1 / factor)}."
        yield printed / factor, f"The printed form has an extra factor {formula_text(factor)}."
    for side, verb, power in ((printed, "has an extra", -1), (_opened(trial), "lacks a", 1)):
        for part in sp.Mul.make_args(side):
            if part != side and not part.is_number and not part.has(ExprWithLimits):
                yield printed * part**power, f"The printed form {verb} factor {formula_text(part)}."


def _missing(trial: Trial, points: list[Point]) -> Iterator[_Repair]:
    printed, derived = trial.pair[0], _opened(trial)
    terms = list(sp.Add.make_args(derived)) if derived.is_Add else []
    for part in derived.args if derived.is_Mul else ():
        terms += [derived / part * term for term in part.args] if part.is_Add else []
    fitted = _product(trial, points, [point.derived - point.printed for point in points])
    simple = fitted is not None and all(_is_simple(x) for x in fitted.atoms(sp.Rational))
    for term in [*terms[:_MOST_PARTS], *([fitted] if simple else [])]:
        yield printed + term, f"The printed form lacks the term {formula_text(term)}."


def _is_simple(number: sp.Rational) -> bool:
    return bool(number.q <= 2000 or _figures(number) < 7)


def _parts(expr: sp.Basic) -> Iterator[tuple[_Path, sp.Basic, sp.Basic]]:
    """The parts of the printed form from the outside in, each with its path and its parent."""
    waiting: list[tuple[_Path, sp.Basic]] = [((), expr)]
    for path, parent in waiting:
        if not isinstance(
            parent, (*REFERENCES, ExprWithLimits, sp.Derivative, Boolean, sp.Heaviside)
        ):
            for number, part in enumerate(parent.args):
                waiting.append(((*path, number), part))
                yield (*path, number), part, parent


def _replaced(expr: sp.Basic, path: _Path, new: sp.Expr) -> sp.Expr:
    if not path:
        return new
    parts = list(expr.args)
    parts[path[0]] = _replaced(parts[path[0]], path[1:], new)
    return _rebuilt(expr, parts)


def _rebuilt(expr: sp.Basic, parts: list[sp.Basic]) -> sp.Expr:
    if isinstance(expr, sp.Min | sp.Max):  # SymPy is slow to see that it cannot order them
        return expr.func(*parts, evaluate=False)
    return expr.func(*parts)


def _most(trial: Trial) -> int:
    return _MOST_PARTS_IF_COSTLY if trial.space.costly else _MOST_PARTS


def _terms(trial: Trial, points: list[Point]) -> Iterator[_Repair]:
    terms = ((path, part) for path, part, parent in _parts(trial.pair[0]) if parent.is_Add)
    for path, term in islice(terms, _most(trial)):
        text = formula_text(term)
        with suppress(TypeError, ValueError):  # a comparison with what is then no real number
            yield _replaced(trial.pair[0], path, -term), f"The term {text} has the wrong sign."
            yield _replaced(trial.pair[0], path, sp.S.Zero), f"The term {text} does not belong."


def _constants(trial: Trial, points: list[Point]) -> Iterator[_Repair]:
    unknown = sp.Dummy(real=True)
    second = points[len(points) // 2]
    numbers = (found for found in _parts(trial.pair[0]) if found[1].is_Rational)
    for path, number, parent in islice(numbers, _most(trial)):
        exponent = parent.is_Pow and path[-1] == 1
        to_typed = 1 if exponent and not parent.is_number else _to_typed(trial, number, parent)
        if to_typed is None:
            continue
        form = _replaced(trial.pair[0], path, unknown)
        value = _fitted(trial, form, unknown, number, points[0])
        # A cap can be moved out of the way of all points, but then no two fits agree how far.
        if value is not None and _is_near(
            value, _fitted(trial, form, unknown, number, second, first_step=1.017)
        ):
            what = f"exponent of {formula_text(parent.base)}" if exponent else "constant"
            sign = -1 if not exponent and number < 0 and value < 0 else 1
            old, new = (_number_text(sign * to_typed * x) for x in (number, value))
            text = f"The {what} is {old}, and should be {new}." if exponent else None
            yield (
                _replaced(trial.pair[0], path, value),
                text or f"The constant {old} should be {new}.",
            )


def _to_typed(trial: Trial, number: sp.Rational, parent: sp.Basic) -> sp.Expr | None:
    """The power of ten that units have taken from a constant. None if nobody typed it."""
    if any(x.is_Pow and x.is_number and not x.exp.is_integer for x in sp.Mul.make_args(parent)):
        return None  # SymPy has taken a root apart
    if trial.typed is None or {abs(number), 1 / abs(number)} & trial.typed:
        return sp.S.One
    shifts = (sp.Integer(10) ** k for k in range(-12, 13) if _figures(number) > 1)
    fitting = [shift for shift in shifts if abs(number) * shift in trial.typed]
    return fitting[0] if len(fitting) == 1 else None


def _is_near(value: sp.Expr, other: sp.Expr | None) -> bool:
    return other is not None and math.isclose(value, other, rel_tol=1e-6)


def _fitted(
    trial: Trial,
    form: sp.Expr,
    unknown: sp.Dummy,
    start: sp.Rational,
    point: Point,
    first_step: float = 1.01,
) -> sp.Expr | None:
    """The value of a constant that makes the two agree at one point, by the secant rule."""
    changed = trial.with_printed(form)
    other = point.bridge.redrawn() if trial.proportional else None

    def gap(value: Number) -> Number:
        found = changed.point(point.bridge, other, {**point.at, unknown: value})
        if found is None or found.printed is None:
            raise ArithmeticError
        return found.printed - found.derived

    a = point.bridge.evaluator.mp.mpf(start.p) / start.q
    b = (a + 1e-9) * first_step
    allowed = trial.space.memory.meter.at_most(_WORK_IF_LARGE if trial.space.large else math.inf)
    with suppress(ArithmeticError, TooDear), allowed:
        at_a = gap(a)
        for _ in range(25):
            at_b = gap(b)
            a, at_a, b = b, at_b, b - at_b * (b - a) / (at_b - at_a)
            if not abs(b) < 1e4 * (abs(start) + 1):
                break
            if abs(b - a) <= 1e-14 * abs(b):
                return _recognised(float(b))
    return None


def _product(trial: Trial, points: list[Point], values: list[Number]) -> sp.Expr | None:
    """A constant times powers of quantities that has these values, fitted on logarithms."""
    if not values:
        return None
    if all(abs(value - values[0]) < 1e-7 * abs(value) for value in values[:10]):
        return _recognised(float(values[0]))
    space = trial.space
    axes = (space.axes[key].quantity for key in space.own)
    symbols = [q.handle for q in axes if q and isinstance(q.handle, sp.Symbol)]
    rows = []
    for point, value in zip(points[:60], values, strict=False):
        row: list[Number] = [
            value,
            *(value_of(point.bridge.evaluator, x, point.at) for x in symbols),
        ]
        if all(row) and point.gap > 1e-6 * point.scale:
            rows.append(row)
    if len(rows) < len(symbols) + 2:
        return None
    logs = np.array([[float(mpmath.log(abs(x))) for x in row] for row in rows])
    matrix = np.column_stack([logs[:, 1:], np.ones(len(rows))])
    powers = np.linalg.lstsq(matrix, logs[:, 0], rcond=None)[0][:-1] * 12
    if np.abs(powers - np.rint(powers)).max(initial=0) > 1e-4:
        return None
    product = sp.Mul(
        *(x ** sp.Rational(round(k), 12) for x, k in zip(symbols, powers, strict=True))
    )
    for point, value in zip(points, values, strict=True):
        if size := value_of(point.bridge.evaluator, product, point.at):
            return _recognised(float(value / size)) * product
    return None


def _recognised(value: float) -> sp.Expr:
    """A simple fraction, perhaps of π, π² or a square root; or else the number as it is."""
    if not math.isfinite(value):
        return sp.S.One
    for unit in (sp.S.One, sp.pi, sp.pi**2, 1 / sp.pi, 1 / sp.pi**2, sp.sqrt(2), sp.sqrt(3)):
        share = value / float(unit)
        for simple in (Fraction(f"{share:.6g}"), Fraction(share).limit_denominator(2000)):
            if math.isclose(simple, share, rel_tol=1e-13):
                return sp.Rational(simple) * unit
    return sp.Rational(repr(value))


def _number_text(number: sp.Expr) -> str:
    if not number.is_Rational:
        return f"{number} = {float(number):.6g}"
    if number.q > 2000 or number.q % 5 == 0 and _figures(number) < 7:
        return f"{float(number):.{6 if abs(float(number) - 1) > 1e-4 else 13}g}"
    return str(number)
