"""Special functions, and formulas in numbers beyond the range of floats."""

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..terms import HEAVY, MASK, REAL, Term, literal
from ..values import value_of
from .elementwise import of_lanes, title

_SPECIAL = """besselj bessely besseli besselk gamma loggamma polygamma factorial binomial erf erfc
erfinv erfcinv elliptic_f airyai airybi airyaiprime airybiprime expint Ei"""
_GROWING = "exp cosh sinh sinhc besseli besselk ber bei ker kei erfc gamma factorial binomial"
_COMPLETE = {"elliptic_k": 1, "elliptic_e": 1, "elliptic_pi": 2}  # with so many arguments
_OPERATORS = {"+": "WideSum", "*": "WideProduct", "/": "WideQuotient"}
_WIDE, _COST = "Wide", 10 * HEAVY


@value_of(*_SPECIAL.split(), *_COMPLETE, "LambertW")
def _special(w: Printer, call: p.Call) -> Term:
    terms, name = list(map(w.term, call.arguments)), title(call.function)
    if len(terms) == _COMPLETE.get(str(call.function)):
        name = name.replace("Elliptic", "Complete")
    return of_lanes(w, name, [*terms, literal(0)][:2] if name == "LambertW" else terms, _COST)


@value_of("Wide", "widened", *(f"wide_{name}" for name in _GROWING.split()))
def _made_wide(w: Printer, call: p.Call) -> Term:
    terms = [w.cast(w.term(argument), REAL) for argument in call.arguments]
    name = "WideOf" if call.function == "Wide" else title(call.function)
    return w.applied(name, terms, 1 if name in ("WideOf", "Widened") else HEAVY, _WIDE)


def _wide(w: Printer, value: p.Value) -> Term:
    match value:
        case p.Operation("**", base, exponent):
            terms = [_wide(w, base), w.cast(w.term(exponent), REAL)]
            return w.applied("WidePower", terms, 3 * HEAVY, _WIDE)
        case p.Operation(operator, left, right):
            return w.applied(_OPERATORS[operator], [_wide(w, left), _wide(w, right)], 8, _WIDE)
        case p.Call("Abs", (argument,)):
            return w.applied("WideAbs", [_wide(w, argument)], 1, _WIDE)
    return w.term(value)


@value_of("wide_value", "wide_log")
def _narrowed(w: Printer, call: p.Call) -> Term:
    return w.applied(title(call.function), [_wide(w, call.arguments[0])], HEAVY)


@value_of("wide_comparison")
def _compared(w: Printer, call: p.Call) -> Term:
    comparison, *parts = call.arguments
    assert isinstance(comparison, p.Kernel)
    sides = [w.shared(_wide(w, part), "side") for part in parts]
    unit = w.shared(w.applied("WideUnit", sides[:2], 8), "unit")
    scaled = [w.shared(w.applied("WideIn", [side, unit], HEAVY), "scaled") for side in sides]
    return w.applied(title(comparison.function), [*scaled[:2], scaled[-1]], 5, MASK)
