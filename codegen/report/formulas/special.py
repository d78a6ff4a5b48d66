"""The usual notation of special functions, and what a checker needs to know of each."""

from collections.abc import Callable, Iterable, Iterator

import sympy as sp

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say
from thrustline.vocabulary._functions import Kelvin

Printer = Callable[[sp.Basic], m.Math]

_SIGNS = {
    **{f"bessel{letter}": letter.upper() for letter in "jyik"},
    **{f"elliptic_{letter}": letter.upper() for letter in "kef"},
    **{"elliptic_pi": "Π", "gamma": "Γ", "loggamma": "Γ", "polygamma": "ψ"},
    **{"airyai": "Ai", "airybi": "Bi", "airyaiprime": "Ai", "airybiprime": "Bi"},
    **{"expint": "E", "LambertW": "W"},
}
_ELLIPTIC = "Elliptic integral of the {} kind. Its last argument is m = k², not the modulus k"
_MEANINGS = {
    "besselj": "Bessel function of the first kind",
    "bessely": "Bessel function of the second kind",
    "besseli": "Modified Bessel function of the first kind",
    "besselk": "Modified Bessel function of the second kind",
    **dict.fromkeys(("ber", "bei", "ker", "kei"), "Kelvin function; a prime is a derivative"),
    **dict.fromkeys(("elliptic_k", "elliptic_f"), _ELLIPTIC.format("first")),
    "elliptic_e": _ELLIPTIC.format("second"),
    "elliptic_pi": _ELLIPTIC.format("third"),
    **dict.fromkeys(("gamma", "loggamma"), "Gamma function"),
    "polygamma": "Derivative of ln Γ, of one order more than its subscript",
    **dict.fromkeys(("airyai", "airybi", "airyaiprime", "airybiprime"), "Airy function"),
    **dict.fromkeys(("expint", "Ei"), "Exponential integral"),
    "LambertW": "Lambert's function, the w for which w exp(w) is its argument",
    "binomial": "Binomial coefficient",
    "SingularityFunction": "Macaulay bracket: 0 where its content is negative, whatever the power",
}


def special(expr: sp.Basic, typeset: Printer, script: Printer) -> m.Math | None:
    """None for a function that is printed by its plain name."""
    name, arguments = expr.func.__name__, expr.args
    if isinstance(expr, sp.SingularityFunction):
        x, a, order = arguments
        left, right = typeset(x), typeset(a)
        bare = not (a.is_Add or m.items_of(right)[0] == m.MINUS)
        gap = left if a == 0 else m.row(left, m.MINUS, right if bare else m.Fenced(right))
        return m.Scripts(m.Fenced(gap, "⟨⟩"), upper=script(order))
    if isinstance(expr, sp.factorial):
        inner = typeset(arguments[0])
        return m.row(
            inner if isinstance(inner, m.Letters | m.Digits) else m.Fenced(inner), m.Sign("!")
        )
    if name not in _MEANINGS:
        return None
    sign = _sign(expr)
    if isinstance(expr, Kelvin):
        count = int(arguments[1])
        primes = m.row(*[m.Sign("′")] * count) if count < 4 else m.Fenced(m.Digits(str(count)))
        sign, arguments = m.Scripts(sign, upper=primes) if count else sign, arguments[:1]
    elif name.endswith("prime"):
        sign = m.Scripts(sign, upper=m.Sign("′"))
    elif name == "LambertW" and arguments[1:]:
        sign, arguments = m.Scripts(sign, script(arguments[1])), arguments[:1]
    elif name.startswith(("bessel", "poly", "expint")):
        sign, arguments = m.Scripts(sign, script(arguments[0])), arguments[1:]
    logarithm = [m.Word("ln"), m.THIN] if isinstance(expr, sp.loggamma) else []
    return m.row(*logarithm, sign, m.Fenced(m.joined(map(typeset, arguments), m.COMMA)))


def legend(used: Iterable[sp.Basic]) -> Iterator[tuple[m.Math, str]]:
    """A row for each special function among these."""
    rows = {
        (_sign(x), say(_MEANINGS[name])) for x in used if (name := x.func.__name__) in _MEANINGS
    }
    yield from sorted(rows, key=lambda row: (row[1], m.plain(row[0])))


def _sign(expr: sp.Basic) -> m.Math:
    """Upright, so that J and E are not taken for an inertia and a modulus."""
    if isinstance(expr, sp.SingularityFunction):
        return m.Fenced(m.DOTS, "⟨⟩")
    sign = _SIGNS.get(expr.func.__name__, expr.func.__name__)
    return m.Word(sign) if sign.isascii() else m.Letters(sign)
