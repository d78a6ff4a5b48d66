"""Printing numbers, operators and elementary functions."""

from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.domains import is_whole
from thrustline.codegen.analysis.ordering import is_negated, ordered_factors, ordered_terms
from thrustline.codegen.analysis.rounding import domain_of
from thrustline.vocabulary import sinhc

from .overflow import may_overflow, without_overflow
from .scope import Binding, Code, Scope, render

_CONSTANTS = {sp.pi: "np.pi", sp.E: "np.e", sp.oo: "np.inf", sp.nan: "np.nan"}
_RECIPROCALS = {
    **{sp.cot: sp.tan, sp.sec: sp.cos, sp.csc: sp.sin},
    **{sp.coth: sp.tanh, sp.sech: sp.cosh, sp.csch: sp.sinh},
}
_CALLS = {
    **{f: f"np.{f.__name__}" for f in (*_RECIPROCALS.values(), sp.exp, sp.sign, sp.floor)},
    **{f: f"np.arc{f.__name__[1:]}" for f in (sp.asin, sp.acos, sp.atan, sp.atan2)},
    **{f: f"np.arc{f.__name__[1:]}" for f in (sp.asinh, sp.acosh, sp.atanh)},
    **{sp.log: "np.log", sp.ceiling: "np.ceil", sp.Mod: "np.mod", sp.Heaviside: "np.heaviside"},
    **{sp.Abs: "abs", sinhc: "_sinhc"},
}


@render.register(sp.Number)
@render.register(sp.NumberSymbol)
def _number(expr: sp.Expr, scope: Scope) -> Code:
    if expr in _CONSTANTS:
        return Code(_CONSTANTS[expr])
    if expr.is_extended_negative:
        return Code(f"-{scope.code(-expr).at(Binding.PRODUCT)}", Binding.SUM)
    if expr.is_Rational and 1 < expr.q <= 1000:
        return Code(f"{expr.p} / {expr.q}", Binding.PRODUCT)
    return Code(str(expr) if expr.is_Integer and expr < 2**53 else repr(float(expr)))


@render.register(sp.Add)
def _sum(expr: sp.Add, scope: Scope) -> Code:
    terms = ordered_terms(expr, scope.step.origin.written)
    # Most kinds of load are absent, and their zeros are cheap to add until an array joins them.
    over_loads = [term for term in terms if _sums_loads(term, scope)]
    if len(over_loads) > 1:
        terms = over_loads + [term for term in terms if term not in over_loads]
    fixed = [term for term in terms if scope.is_invariant(term)]
    pieces = [(is_negated(t), -t if is_negated(t) else t) for t in terms]
    if 1 < len(fixed) < len(terms):
        pieces = [
            (False, sp.Add(*fixed)),
            *(p for p, t in zip(pieces, terms, strict=True) if t not in fixed),
        ]
    text = ""
    for minus, term in pieces:
        operand = scope.code(term).at(Binding.PRODUCT)
        text += f" {'-' if minus else '+'} {operand}" if text else "-" * minus + operand
    return Code(text, Binding.SUM)


def _sums_loads(term: sp.Expr, scope: Scope) -> bool:
    return any(scope.model.quantity(s.variables[0]).counts_loads for s in term.atoms(sp.Sum))


@render.register(sp.Mul)
def _product(expr: sp.Expr, scope: Scope) -> Code:
    if may_overflow(scope.model, expr):
        return without_overflow(expr, scope)
    if is_negated(expr) and not any(isinstance(f, sp.Add) for f in sp.Mul.make_args(-expr)[:1]):
        return Code(f"-{scope.code(-expr).at(Binding.PRODUCT)}", Binding.SUM)
    factors = list(sp.Mul.make_args(expr))
    fixed = [factor for factor in factors if scope.is_invariant(factor)]
    if 1 < len(fixed) < len(factors):
        return _fraction([_joined(fixed), *(f for f in factors if f not in fixed)], scope)
    # Single numbers are multiplied together first, so that an array is passed over only once.
    arrays = [factor for factor in factors if free_variables(scope.model, factor)]
    singles = [factor for factor in factors if factor not in arrays]
    if arrays and not all(factor.is_number for factor in singles) and len(factors) > 2:
        if all(_is_divisor(factor) for factor in singles):
            return _fraction(factors, scope)
        first = _fraction(singles, scope).at(Binding.PRODUCT)
        if all(_is_divisor(factor) for factor in arrays):
            rest = _fraction([1 / factor for factor in arrays], scope).at(Binding.POWER)
            return Code(f"{first} / {rest}", Binding.PRODUCT)
        return Code(f"{first} * {_fraction(arrays, scope).at(Binding.POWER)}", Binding.PRODUCT)
    return _fraction(factors, scope)


def _joined(factors: list[sp.Expr]) -> sp.Expr:
    return sp.Mul(*factors, evaluate=False)


def _is_divisor(factor: sp.Expr) -> bool:
    return isinstance(factor, sp.Pow) and is_negated(factor.exp)


def _fraction(factors: list[sp.Expr], scope: Scope) -> Code:
    above: list[Code] = []
    below: list[Code] = []
    for factor in ordered_factors(factors, scope.step.origin.written):
        if factor.is_Rational:
            above += [scope.code(sp.S(factor.p))] * (factor.p != 1)
            below += [scope.code(sp.S(factor.q))] * (factor.q != 1)
        elif _is_divisor(factor):
            divisor = factor.base**-factor.exp
            below.append(scope.code(divisor) if divisor.is_nonzero else scope.number(divisor))
        else:
            above.append(scope.code(factor))

    def multiplied(codes: list[Code]) -> Code:
        if len(codes) < 2:
            return codes[0] if codes else Code("1")
        return Code(" * ".join(code.at(Binding.PRODUCT) for code in codes), Binding.PRODUCT)

    if not below:
        return multiplied(above)
    top, bottom = multiplied(above).at(Binding.PRODUCT), multiplied(below).at(Binding.POWER)
    return Code(f"{top} / {bottom}", Binding.PRODUCT)


@render.register(sp.Pow)
def _power(expr: sp.Pow, scope: Scope) -> Code:
    if may_overflow(scope.model, expr):
        return without_overflow(expr, scope)
    if _is_divisor(expr):
        return _fraction([expr], scope)
    if expr.exp == sp.S.Half:
        return Code(f"np.sqrt({_argument(expr, scope)})")
    if expr.exp.is_Integer and expr.exp > 2 and free_variables(scope.model, expr.base):
        return Code(f"_power({scope.text(expr.base)}, {expr.exp})")
    safe = expr.exp.is_Integer or expr.base.is_positive
    base = scope.code(expr.base) if safe else scope.number(expr.base)
    base = Code(_argument(expr, scope)) if domain_of(scope.model, expr) else base
    exponent = scope.code(expr.exp).at(Binding.ATOM)
    return Code(f"{base.at(Binding.ATOM)} ** {exponent}", Binding.POWER)


@render.register(sp.Function)
def _call(expr: sp.Function, scope: Scope) -> Code:
    if isinstance(expr, AppliedUndef):
        arguments = ", ".join(scope.number(argument).text for argument in expr.args)
        return Code(f"{scope.names.of[expr.name]}({arguments})")
    if expr.func in _RECIPROCALS:
        divisor = f"{_CALLS[_RECIPROCALS[expr.func]]}({scope.text(expr.args[0])})"
        return Code(f"1 / {divisor}", Binding.PRODUCT)
    if expr.func is sp.KroneckerDelta:
        return Code(f"1.0 * ({scope.text(sp.Eq(*expr.args[:2]))})", Binding.PRODUCT)
    if expr.func not in _CALLS:
        return render.dispatch(object)(expr, scope)
    if may_overflow(scope.model, expr):
        return without_overflow(expr, scope)
    arguments = ", ".join([_argument(expr, scope), *map(scope.text, expr.args[1:])])
    if isinstance(expr, sp.Mod) and not is_whole(scope.model, expr):
        return Code(f"_mod({arguments}{scope.sized(expr.args[0])})")
    return Code(f"{_CALLS[expr.func]}({arguments})")


def _argument(call: sp.Expr, scope: Scope) -> str:
    """The first argument, freed of rounding where the function has a step or ends."""
    argument = call.args[0]
    text = scope.text(argument)
    if is_whole(scope.model, argument):
        return text
    if isinstance(call, sp.floor | sp.ceiling):
        return f"_snapped_whole({text}{scope.sized(argument)})"
    if isinstance(call, sp.sign | sp.Heaviside) and (size := scope.sized(argument)):
        return f"_snapped({text}, 0.0{size})"
    if domain := domain_of(scope.model, call):
        ends = ", ".join(scope.text(sp.S(end)) for end in domain)
        return f"_within({text}, {ends}{scope.sized(argument)})"
    return text


@render.register(sp.Max)
@render.register(sp.Min)
def _extreme(expr: sp.Expr, scope: Scope) -> Code:
    call = "np.maximum" if isinstance(expr, sp.Max) else "np.minimum"
    arguments = map(scope.text, ordered_factors(expr.args, scope.step.origin.written))
    return Code(reduce(lambda a, b: f"{call}({a}, {b})", arguments))
