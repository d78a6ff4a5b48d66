"""The functions that a formula may hold, with all that analysis needs to know of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeVar

import sympy as sp

from ._functions import bei, ber, kei, ker, sinhc

Handler = TypeVar("Handler")


@dataclass(frozen=True)
class Printable:
    """`takes` are the units of its arguments. It gives a pure number unless it `keeps_unit`."""

    takes: Literal["pure", "alike", "any"] = "pure"
    keeps_unit: bool = False
    domain: tuple[float, float] | None = None  # closed; outside it there is no real value
    partial: bool = False  # it has no value somewhere else
    stepped: bool = False  # rounding can take it over a jump
    turns_at_zero: bool = False  # with a kink, jump or peak at which quadrature must be split
    helps: bool = False  # it is no part of a theory, but of its derivatives


_PLAIN = (
    sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.atan, sp.acot,
    sp.sinh, sp.cosh, sp.coth, sp.csch, sp.asinh, sinhc,
)  # fmt: skip
# Those that a module takes from SciPy.
SPECIAL = (
    sp.besselj, sp.bessely, sp.besseli, sp.besselk, ber, bei, ker, kei,
    sp.gamma, sp.loggamma, sp.polygamma, sp.factorial, sp.binomial,
    sp.erf, sp.erfc, sp.erfinv, sp.erfcinv,
    sp.elliptic_k, sp.elliptic_e, sp.elliptic_f, sp.elliptic_pi,
    sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime, sp.expint, sp.Ei, sp.LambertW,
)  # fmt: skip
FUNCTIONS: dict[type, Printable] = {
    **dict.fromkeys(SPECIAL, Printable(partial=True)),
    sp.SingularityFunction: Printable(partial=True, stepped=True),
    **dict.fromkeys(_PLAIN, Printable()),
    **dict.fromkeys((sp.log, sp.atanh, sp.asec, sp.acsc, sp.acoth), Printable(partial=True)),
    **dict.fromkeys((sp.asin, sp.acos), Printable(domain=(-1, 1))),
    sp.acosh: Printable(domain=(1, math.inf)),
    **dict.fromkeys((sp.tanh, sp.sech), Printable(turns_at_zero=True)),
    **dict.fromkeys((sp.floor, sp.ceiling), Printable(stepped=True)),
    **dict.fromkeys((sp.sign, sp.Heaviside), Printable("any", stepped=True, turns_at_zero=True)),
    **dict.fromkeys((sp.Max, sp.Min), Printable("alike", keeps_unit=True)),
    sp.Abs: Printable("alike", keeps_unit=True, turns_at_zero=True),
    sp.Mod: Printable("alike", keeps_unit=True, stepped=True),
    sp.atan2: Printable("alike"),
    sp.KroneckerDelta: Printable("alike", stepped=True),
}


def facts_of(expr: sp.Basic) -> Printable:
    """Those of the function at the top of a formula, or else its class's own, or the plainest."""
    return FUNCTIONS.get(expr.func) or getattr(expr.func, "facts", FUNCTIONS[sp.exp])


def for_each_function(handlers: Mapping[type, Handler]) -> Mapping[type, Handler]:
    """A consumer's handlers, to look up by `expr.func`. One that lacks any fails on import."""
    if missing := [function.__name__ for function in FUNCTIONS if function not in handlers]:
        raise TypeError(f"no handler for {', '.join(missing)}")
    return handlers
