"""Typeset SymPy expressions in a derivation's own notation and order."""

from collections.abc import Sequence
from itertools import groupby

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, BooleanAtom

from thrustline.codegen.analysis.ordering import Written, is_negated, ordered_factors, ordered_terms
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._forms import Divisor, Factors, Form, Minus, Power, Terms, as_written
from thrustline.vocabulary._formulas import REFERENCES, Twin, peel, symbol_of, symbols_in
from thrustline.vocabulary._functions import Maximum, Minimum, Position, is_search
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._primes import order_of, primed
from thrustline.vocabulary._tabular import Tag
from thrustline.vocabulary._units import UnitSymbol

from . import forms
from .special import special

RELATIONS = {"==": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_FENCES = {sp.Abs: "||", sp.floor: "⌊⌋", sp.ceiling: "⌈⌉"}
_NAMES = {
    **{"log": "ln", "Max": "max", "Min": "min", "sign": "sgn", "Heaviside": "step", "Mod": "mod"},
    **{"asin": "arcsin", "acos": "arccos", "atan": "arctan"},
    **{"asinh": "arsinh", "acosh": "arcosh", "atanh": "artanh"},
    **{"acot": "arccot", "asec": "arcsec", "acsc": "arccsc", "acoth": "arcoth"},
}
_CONSTANTS = {sp.pi: m.Letters("π"), sp.E: m.Word("e"), sp.I: m.Word("i"), sp.oo: m.Sign("∞")}
_BIG = {sp.Sum: "∑", sp.Integral: "∫", Maximum: "max", Minimum: "min"}


def typeset(expr: sp.Basic, written: Written = (), model: Model | None = None) -> m.Math:
    """A formula in the form, or else the order, of `written` (`step.origin.written`)."""
    return Notation(model, written)(as_written(sp.S(expr), written))


class Notation:
    """Brackets follow from what is printed, so a subclass may put anything for a quantity."""

    def __init__(self, model: Model | None, written: Written) -> None:
        self.model, self.written = model, written
        self.small = False  # inside an exponent or an index

    def __call__(self, expr: sp.Basic) -> m.Math:
        if isinstance(expr, REFERENCES):
            return self.reference(expr)
        if isinstance(expr, Terms | Minus | Factors | Power):
            return self._as_written(expr)
        if isinstance(expr, UnitSymbol):
            return self.unit(expr)
        if isinstance(expr, sp.Add):
            return self._sum(expr)
        expr = forms.with_signs_out(expr)
        if isinstance(expr, sp.Expr) and is_negated(expr):
            return negated(self(forms.without_sign(expr)))
        if isinstance(expr, Tag):
            return m.Word(expr.text)
        if expr in _CONSTANTS:
            return _CONSTANTS[expr]
        if isinstance(expr, sp.Integer | sp.Float) or (expr.is_Rational and forms.is_decimal(expr)):
            return number(float(expr), 15)
        if isinstance(expr, sp.Mul | sp.Rational) or forms.is_reciprocal(expr):
            return self._product(expr)
        if isinstance(expr, sp.Pow):
            return self._power(expr.base, expr.exp)
        if isinstance(expr, ExprWithLimits):
            return self.with_limits(expr)
        if isinstance(expr, sp.Piecewise):
            return self.piecewise(expr)
        if isinstance(expr, Relational):
            return m.row(self(expr.lhs), m.Sign(RELATIONS[expr.rel_op]), self(expr.rhs))
        if isinstance(expr, sp.And | sp.Or | sp.Not | ITE | BooleanAtom):
            return self._logic(expr)
        if isinstance(expr, sp.Derivative | sp.Subs):
            return self._derivative(expr)
        return self.function(expr) if expr.args else m.Word(str(expr))

    def reference(self, expr: sp.Expr) -> m.Math:
        name = symbol_of(expr)
        if isinstance(expr, sp.Indexed):
            indices = [self.script(index) for index in expr.indices]
            if self.model and expr.indices[0].is_Integer and name in self.model.quantities:
                indices = told_apart(self.model, name, expr.indices, indices)
            return symbol(name, indices)
        if isinstance(expr, AppliedUndef):
            quantity = self.model.quantities.get(name) if self.model else None
            whole = [bool(v.is_integer) for v in quantity.of] if quantity else []
            whole += [False] * len(expr.args)
            indices = [self.script(a) for a, i in zip(expr.args, whole, strict=False) if i]
            others = [self(a) for a, i in zip(expr.args, whole, strict=False) if not i]
            arguments = [m.Fenced(m.joined(others, m.COMMA))] if others else []
            return m.row(symbol(name, indices, primes=order_of(expr)), *arguments)
        copies = (int(key[4:]) for key in expr.assumptions0 if key.startswith("copy"))
        primes = max(copies, default=0) if isinstance(expr, Twin) else 0
        if self.model and self._counts_loads(expr):
            name = load_counter(self.model)
        return symbol(name, primes=primes)

    def unit(self, expr: UnitSymbol) -> m.Math:
        """One like kN/m is a row, so that it gets brackets where a product would."""
        word = m.Word(expr.label)
        return word if expr.label.isalpha() or len(expr.label) == 1 else m.Row((word,))

    def script(self, expr: sp.Basic) -> m.Math:
        was, self.small = self.small, True
        try:
            return self(expr)
        finally:
            self.small = was

    def with_limits(self, expr: ExprWithLimits) -> m.Math:
        inner, (variable, *ends) = peel(expr)
        name, term = self(variable), _as_factor(self(inner))
        limits = [self.script(end) for end in ends]
        if isinstance(expr, Position):
            return m.row(m.Word("arg"), m.THIN, self.with_limits(expr.extreme))
        sign = _BIG.get(expr.func, expr.func.__name__)
        if isinstance(expr, sp.Integral):
            body = [] if inner == 1 else [term, m.THIN]
            return m.row(m.Big(sign, *limits), *body, m.Word("d"), name)
        if self._counts_loads(variable):
            return m.row(m.Big(sign, name), term)
        if is_search(expr):
            return m.row(m.Big(sign, m.joined((limits[0], name, limits[1]), m.Sign("≤"))), term)
        lower = m.row(name, m.EQUALS, limits[0])
        if isinstance(expr, sp.Sum):
            return m.row(m.Big(sign, lower, limits[1]), term)
        return m.row(m.Big(sign, m.row(lower, m.Sign("…"), limits[1])), term)

    def piecewise(self, expr: sp.Piecewise) -> m.Math:
        def where(condition: sp.Basic) -> m.Math:
            if condition == sp.true:
                return m.Word(say("otherwise"))
            return m.row(m.Word(say("if")), m.SPACE, self(condition))

        if is_indicator(expr):
            value, condition = expr.args[0].args
            return m.Fenced(self(condition if value == 1 else sp.Not(condition)), "[]")
        return m.Cases(tuple((self(value), where(condition)) for value, condition in expr.args))

    def function(self, expr: sp.Basic) -> m.Math:
        if usual := special(expr, self, self.script):
            return usual
        arguments = expr.args[:1] if isinstance(expr, sp.Heaviside) else expr.args
        if isinstance(expr, sp.Max | sp.Min) and not isinstance(expr, Form):
            arguments = sorted(ordered_factors(arguments, self.written), key=lambda a: a.is_number)
        inside = m.joined(map(self, arguments), m.COMMA)
        if expr.func in _FENCES:
            return m.Fenced(inside, _FENCES[expr.func])  # type: ignore[arg-type]
        if isinstance(expr, sp.KroneckerDelta):
            return m.Fenced(m.joined(map(self, arguments), m.EQUALS), "[]")
        if isinstance(expr, sp.DiracDelta):
            delta = symbol("delta", primes=int(sp.Add(*arguments[1:])))
            return m.row(delta, m.Fenced(self(arguments[0])))
        name = expr.func.__name__
        return m.row(m.Word(_NAMES.get(name, name)), m.Fenced(inside))

    def before(self, factor: m.Math) -> m.Math:
        """What stands between a factor and the one to its left."""
        first = m.items_of(factor)[0]
        first = m.items_of(first.above)[0] if isinstance(first, m.Fraction) else first
        first = first.base if isinstance(first, m.Scripts) else first
        return m.TIMES if isinstance(first, m.Digits) else m.THIN

    def _counts_loads(self, variable: sp.Symbol) -> bool:
        quantity = self.model.quantities.get(variable.name) if self.model else None
        return bool(quantity and quantity.counts_loads)

    def _as_written(self, form: sp.Expr) -> m.Math:
        if isinstance(form, Terms):
            return summed([self(term) for term in form.args])
        if isinstance(form, Minus):
            return negated(self(form.args[1]))
        if isinstance(form, Power):
            return self._power(*form.args)
        # Each run of divisors goes under the factors since the run before.
        done: list[m.Math] = []
        above: list[m.Math] = []
        for divides, run in groupby(form.args, key=lambda factor: isinstance(factor, Divisor)):
            parts = [self(factor.base if divides else factor) for factor in run]
            done += [self._over(above, parts)] if divides else []
            above = [] if divides else parts
        return self.multiplied([*done, *above])

    def _over(self, above: Sequence[m.Math], below: Sequence[m.Math]) -> m.Math:
        top, bottom = self.multiplied(above), self.multiplied(below)
        if not self.small:
            return m.Fraction(top, bottom)
        return m.row(m.Fenced(top) if _is_sum(top) else top, m.Sign("/"), _enclosed(bottom))

    def _sum(self, expr: sp.Add) -> m.Math:
        terms = forms.along_stencil(ordered_terms(expr, self.written))
        # SymPy multiplies a fraction into a sum, which the author wrote as (a + b) / 2.
        shares = {abs(term.as_coeff_Mul()[0]) for term in terms}
        share = shares.pop()
        is_divided = not shares and share.is_Rational and share.p == 1 and share != 1
        if not is_divided or self.small or forms.holds_fraction(expr):
            return summed([self(term) for term in terms])
        return m.Fraction(summed([self(term / share) for term in terms]), self(1 / share))

    def _product(self, expr: sp.Expr) -> m.Math:
        above: list[sp.Expr] = []
        below: list[sp.Expr] = []
        for factor in self._factors(expr):
            if factor.is_Rational and factor.p != 1 and forms.is_decimal(factor):
                above.append(factor)
            elif factor.is_Rational:
                above += [sp.Integer(factor.p)] if factor.p != 1 else []
                below += [sp.Integer(factor.q)] if factor.q != 1 else []
            elif forms.is_reciprocal(factor):
                base, power = factor.base, -factor.exp
                below.append(base if power == 1 else sp.Pow(base, power, evaluate=False))
            else:
                above.append(factor)
        # Sums, integrals and tall brackets stand after a fraction, not on it.
        after = [f for f in above if isinstance(f, ExprWithLimits | sp.Piecewise)]
        tall = [f for f in above if below and f.is_Add and forms.holds_fraction(f)]
        after = [*tall, *after]
        above = [factor for factor in above if factor not in after]
        parts = [self(factor) for factor in above]
        if below:
            parts = [self._over(parts, [self(factor) for factor in below])]
        return self.multiplied([*parts, *map(self, after)])

    def _factors(self, expr: sp.Expr) -> list[sp.Expr]:
        """A bracket leads a product only where the author's text shows that it does."""
        factors = ordered_factors(sp.Mul.make_args(expr), self.written)

        def is_late(factor: sp.Expr) -> bool:
            inside, plain = symbols_in(factor), symbols_in(*(f for f in factors if not f.is_Add))
            return factor.is_Add and (
                bool(inside & plain) or not inside | plain <= set(self.written)
            )

        return sorted(factors, key=is_late)

    def multiplied(self, factors: Sequence[m.Math]) -> m.Math:
        if len(factors) < 2:
            return factors[0] if factors else m.Digits("1")
        items: list[m.Math] = []
        for place, factor in enumerate(factors):
            slanted = m.Sign("/") in m.items_of(factor)
            open_ended = place < len(factors) - 1 and (slanted or _has(factor, m.Big))
            fenced = open_ended or isinstance(factor, m.Cases)
            factor = m.Fenced(factor) if fenced else _as_factor(factor)
            items += [self.before(factor), factor] if items else [factor]
        return m.row(*items)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> m.Math:
        inner = self(base)
        if exponent == sp.S.Half:
            return m.Radical(inner)
        raised = self.script(exponent)
        *before, last = m.items_of(inner)
        named = isinstance(base, sp.Symbol | sp.Indexed) and not _has(inner, m.Sign)
        named &= not _has(inner, m.Gap)  # cos φ² would be misread
        if named and isinstance(last, m.Scripts) and not last.upper:
            return m.row(*before, m.Scripts(last.base, last.lower, raised))
        is_change = named and isinstance(last, m.Letters) and before == [m.Letters("Δ")]
        is_call = isinstance(base, sp.Function | sp.Min | sp.Max) and not isinstance(
            base, sp.Piecewise
        )
        if is_change or (is_call and isinstance(last, m.Fenced) and not _has(inner, m.Sign)):
            return m.row(*before, m.Scripts(last, upper=raised))
        return m.Scripts(_enclosed(inner, scripts=True), upper=raised)

    def _logic(self, expr: sp.Basic) -> m.Math:
        if isinstance(expr, BooleanAtom):
            return m.Word(say("always") if expr else say("never"))
        if isinstance(expr, ITE):
            return self(expr.to_nnf())
        parts = [m.Fenced(self(a)) if isinstance(a, sp.And | sp.Or) else self(a) for a in expr.args]
        if isinstance(expr, sp.Not):
            return m.row(m.Word(say("not")), m.SPACE, *parts)
        return m.joined(parts, m.words(say("and") if isinstance(expr, sp.And) else say("or")))

    def _derivative(self, expr: sp.Basic) -> m.Math:
        if self.model and (call := primed(expr, self.model.solved_functions)) != expr:
            return self(call)
        if isinstance(expr, sp.Subs):
            pairs = zip(expr.variables, expr.point, strict=True)
            at = (m.row(self(old), m.EQUALS, self.script(new)) for old, new in pairs)
            return m.Scripts(m.Fenced(self(expr.expr), "[]"), m.joined(at, m.COMMA))

        def raised(base: m.Math, order: int) -> m.Math:
            return base if order == 1 else m.Scripts(base, upper=m.Digits(str(order)))

        known = self.model.quantities if self.model else {}
        free = (x for x in expr.free_symbols if x.name in known)
        along = {*expr.variables, *(x for x in free if known[x.name].kind == "coordinate")}
        d = m.Word("d") if len(along) == 1 else m.Sign("∂")
        below = m.joined((m.row(d, raised(self(v), n)) for v, n in expr.variable_count), m.THIN)
        above = raised(d, expr.derivative_count)
        if isinstance(expr.expr, AppliedUndef):
            return m.Fraction(m.row(above, self(expr.expr)), below)
        return m.row(m.Fraction(above, below), m.Fenced(self(expr.expr)))


def load_counter(model: Model) -> str:
    """The letter that counts the loads of any kind: one that the theory has not taken."""
    return next((letter for letter in "jiktuo" if letter not in model.quantities), "j_L")


def told_apart(
    model: Model, name: str, entry: Sequence[object], indices: list[m.Math]
) -> list[m.Math]:
    """The `indices` of an entry, as m = 0 where H_0 is another quantity."""
    over = model.quantities[name].over
    if len(over) != 1 or f"{name}_{entry[0]}" not in model.quantities:
        return indices
    letter = load_counter(model) if model.quantity(over[0]).counts_loads else over[0].name
    return [m.row(symbol(letter), m.EQUALS, *indices)]


def is_indicator(expr: sp.Basic) -> bool:
    """Whether this is 1 where a condition holds and else 0, which is printed as [condition]."""
    values = [value for value, _ in expr.args] if isinstance(expr, sp.Piecewise) else []
    return isinstance(expr, sp.KroneckerDelta) or (
        values in ([1, 0], [0, 1]) and expr.args[1].cond == sp.true
    )


def summed(terms: Sequence[m.Math]) -> m.Math:
    """Terms with their signs. One whose minus is a number's own is put in brackets."""
    items = list(terms[:1])
    for term in terms[1:]:
        if isinstance(term, _Negated):
            items.append(term)
        else:
            items += [m.PLUS, m.Fenced(term) if _is_negative(term) else term]
    return m.row(*items) if items else m.Digits("0")


class _Negated(m.Row):
    """A term whose minus is the formula's."""


def negated(term: m.Math) -> m.Math:
    return _Negated((m.MINUS, *m.items_of(_as_factor(term))))


def _as_factor(math: m.Math) -> m.Math:
    return m.Fenced(math) if _is_sum(math) or _is_negative(math) else math


def _has(math: m.Math, kind: type) -> bool:
    return any(isinstance(item, kind) for item in m.items_of(math))


def _is_sum(math: m.Math) -> bool:
    return any(item in (m.PLUS, m.MINUS) for item in m.items_of(math)[1:])


def _is_negative(math: m.Math) -> bool:
    return m.items_of(math)[0] == m.MINUS


def _enclosed(math: m.Math, *, scripts: bool = False) -> m.Math:
    """`math` as one piece, which can take a power if `scripts`."""
    several = isinstance(math, m.Letters) and len(math.text) > 1
    if isinstance(math, m.Row | m.Fraction | m.Cases) or (
        scripts and (several or isinstance(math, m.Scripts | m.Radical))
    ):
        return m.Fenced(math)
    return math
