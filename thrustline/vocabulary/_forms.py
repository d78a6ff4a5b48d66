"""A formula in the form in which it was written, which is shown but never computed with.

The nodes are SymPy's own kinds, left unevaluated, so whatever reads a formula reads a form too.
Rebuilding one by its `func` gives plain SymPy.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from operator import add, mul

import sympy as sp


class Form(sp.Basic):
    """A node whose arguments keep their order. Its second base is what it computes."""

    is_commutative = True
    func = property(lambda self: type(self).__bases__[1])
    args = property(lambda self: self._args)
    _argset = property(lambda self: frozenset(self._args))

    def __new__(cls, *arguments: sp.Basic) -> "Form":
        return sp.Basic.__new__(cls, *arguments)

    def _sympystr(self, _: object) -> str:
        return _text(self)


def _kind(name: str, computed: type) -> type[sp.Basic]:
    return type(computed)(name, (Form, computed), {"__module__": __name__})


Terms, Factors, Power = _kind("Terms", sp.Add), _kind("Factors", sp.Mul), _kind("Power", sp.Pow)
Minus, Divisor = _kind("Minus", sp.Mul), _kind("Divisor", sp.Pow)  # of -1 and x; of x and -1
_IN_ORDER = {kind: _kind(kind.__name__, kind) for kind in (sp.Min, sp.Max, sp.And, sp.Or)}


class Written(tuple[str, ...]):
    """The symbols that a statement names, in its order, and the `forms` of its formulas."""

    forms: Mapping[sp.Basic, sp.Basic]

    def __new__(
        cls, names: Iterable[str] = (), forms: Mapping[sp.Basic, sp.Basic] | None = None
    ) -> "Written":
        written = super().__new__(cls, names)
        written.forms = forms or {}
        return written


def as_written(expr: sp.Basic, written: Sequence[str]) -> sp.Basic:
    """The form in which a statement wrote `expr`, if SymPy makes `expr` of it; else `expr`."""
    form = getattr(written, "forms", {}).get(expr)
    if form is not None and _gives(form, expr):
        return form
    if isinstance(expr, sp.Rel):
        return applied(expr.func, *(as_written(side, written) for side in expr.args))
    return expr


def applied(function: type, *arguments: sp.Basic) -> sp.Basic:
    """A function, comparison or sum of these arguments, with nothing worked out."""
    node = sp.Basic.__new__(_IN_ORDER.get(function, function), *arguments)
    if isinstance(node, sp.Sum | sp.Integral):
        node.is_commutative = True
    return node


def minus(form: sp.Basic) -> sp.Basic:
    return -form if form.is_Number and form.is_positive else Minus(sp.S.NegativeOne, form)


def operated(sign: str, left: sp.Basic, right: sp.Basic) -> sp.Basic:
    """Two forms with one of + - * / ** between them.

    A whole 0 or 1 that does nothing is left out: it is how a Python loop or switch starts.
    """
    zero, one = sp.S.Zero, sp.S.One
    if right is (zero if sign in "+-" else one):
        return left
    if sign == "**":
        return Power(left, right)
    if sign in "+-":
        right = right if sign == "+" else minus(right)
        return right if left is zero else Terms(*_opened(left, Terms), right)
    if left is zero or (sign == "*" and right is zero):
        return zero
    if isinstance(left, Minus) or (left.is_Number and left.is_negative):
        return minus(operated(sign, left.args[1] if left.args else -left, right))
    if sign == "*" and left is one:
        return right
    right = right if sign == "*" else Divisor(right, sp.S.NegativeOne)
    return Factors(*_opened(left, Factors), right)


def rebuilt(node: sp.Basic, arguments: Sequence[sp.Basic]) -> sp.Basic:
    """A formula with other arguments, of which some may be 0. A form stays one if it can."""
    if isinstance(node, Terms):
        return reduce(lambda total, term: operated("+", total, term), arguments)
    if isinstance(node, Factors | Minus | Divisor | Power) and sp.S.Zero not in arguments:
        return type(node)(*arguments)
    return node.func(*map(computed, arguments) if node.has(Form) else arguments)


def computed(form: sp.Basic) -> sp.Basic:
    """What SymPy makes of a form."""
    if not form.args or isinstance(form, sp.Indexed):
        return form
    arguments = [computed(argument) for argument in form.args]
    if isinstance(form, Terms | Factors):
        return reduce(add if isinstance(form, Terms) else mul, arguments)
    if isinstance(form, Minus):
        return -arguments[1]
    return form.func(*arguments)


@lru_cache(maxsize=1024)
def _gives(form: sp.Basic, expr: sp.Basic) -> bool:
    with suppress(TypeError, ValueError, ArithmeticError):
        again = computed(form)
        return bool(again == expr or _rounded(again) == _rounded(expr))
    return False


def _rounded(expr: sp.Basic) -> sp.Basic:
    """With short decimals for its numbers, since Python and SymPy round in their own ways."""

    def in_floats(part: sp.Basic) -> sp.Basic:
        if isinstance(part, sp.Rational | sp.NumberSymbol) and part not in (0, -1):
            return part.evalf(15)
        if not part.args or isinstance(part, sp.Indexed) or type(part) is sp.Tuple:
            return part
        return part.func(*map(in_floats, part.args))

    expr = in_floats(sp.signsimp(expr))
    short = {x: float(f"{float(x):.11e}") for x in expr.atoms(sp.Float)}
    return expr.xreplace({x: sp.S(int(y) if y.is_integer() else y) for x, y in short.items()})


def _opened(form: sp.Basic, kind: type[sp.Basic]) -> tuple[sp.Basic, ...]:
    return tuple(form.args) if isinstance(form, kind) else (form,)


def _text(form: sp.Basic) -> str:
    """As Python, with the brackets that it needs."""

    def part(inner: sp.Basic, *loose: type) -> str:
        text = _text(inner)
        return f"({text})" if isinstance(inner, loose) or text.startswith("-") else text

    def tight(inner: sp.Basic) -> str:
        is_fraction = inner.is_Rational and not inner.is_Integer
        return part(inner, sp.Basic) if is_fraction else part(inner, sp.Add, sp.Mul, sp.Pow)

    if not isinstance(form, Form):
        return sp.sstr(form, full_prec=False)
    first, *rest = form.args
    if isinstance(form, Terms):
        signed = (f"- {_text(x)[1:]}" if _text(x)[0] == "-" else f"+ {_text(x)}" for x in rest)
        return " ".join([_text(first), *signed])
    if isinstance(form, Minus):
        return "-" + part(rest[0], sp.Add)
    if isinstance(form, Divisor):
        return "1/" + (part(first) if isinstance(first, Power) else tight(first))
    if isinstance(form, Factors):
        later = (_text(x)[1:] if isinstance(x, Divisor) else "*" + part(x, sp.Add) for x in rest)
        return part(first, sp.Add) + "".join(later)
    if isinstance(form, Power):
        root = rest[0] == sp.S.Half
        return f"sqrt({_text(first)})" if root else f"{tight(first)}**{tight(rest[0])}"
    return f"{form.func.__name__}({', '.join(map(_text, form.args))})"
