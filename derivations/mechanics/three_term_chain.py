"""The chain of bars, hanging or standing, that carries a stiffening girder in Stüssi's theories."""

from functools import cache

from sympy import Dummy, Eq, Expr, Symbol, expand, solve

from thrustline.vocabulary import Theory

HANGING, STANDING = 1, -1  # the sign of the chain's force, tension being positive

QUASI_LINEAR = "A fixed thrust acts on the deflection, so that results superpose."

_DX, _DY, _S, _D_XI, _D_ETA, _D_S = (Dummy() for _ in range(6))


def assumed_thrust(t: Theory) -> Symbol:
    """The input that sets the fixed thrust of the quasi-linear theory."""
    meaning = "Live thrust that acts on the deflection in the quasi-linear theory"
    return t.input("assumed_live_thrust", "H_N", "N", meaning, default=0)


@cache
def _widening(quadratic: bool) -> Expr:
    """Pythagoras for a bar after it has moved, less the same before, without the small squares."""
    before = _DX**2 + _DY**2 - _S**2
    after = (_DX + _D_XI) ** 2 + (_DY + _D_ETA) ** 2 - (_S + _D_S) ** 2
    small = [_D_XI, _D_S] if quadratic else [_D_XI, _D_S, _D_ETA]
    return expand(solve(expand(after - before).subs({d**2: 0 for d in small}), _D_XI)[0])


def widening(
    dx: Expr, dy: Expr, s: Expr, d_eta: Expr, d_s: Expr, *, quadratic: bool = False
) -> Expr:
    """The growth of a bar's width `dx` when its drop `dy` grows by `d_eta`, its length by `d_s`."""
    return _widening(quadratic).subs({_DX: dx, _DY: dy, _S: s, _D_ETA: d_eta, _D_S: d_s})


def lengths(dx: Expr, s: Expr) -> tuple[Expr, Expr]:
    """What a bar adds to L and to L_t: it widens by these times H / EF and the thermal strain."""
    return widening(dx, 0, s, 0, s / dx * s), widening(dx, 0, s, 0, s)


def span_condition(sign: int, stretch: Expr, thermal: Expr, taken_up: Expr) -> Eq:
    """The chain's ends stay put: the deflection has `taken_up` its change of length."""
    return Eq(stretch + sign * thermal, taken_up)


def girder_moment(sign: int, moment: Expr, N: Expr, eta: Expr) -> Expr:
    """The `moment` on the undeflected system, with the share of the thrust on the deflection."""
    return moment - sign * N * eta
