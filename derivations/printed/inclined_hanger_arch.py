"""What Nielsen (1932) prints, model-transcribed from an OCR text without its figures."""

from math import radians

import numpy as np
from sympy import Eq, Expr, Piecewise, Sum, cos, sin, tan

from thrustline.audit import Audit

_TONNE = 9806.65
_PRIMES = "The text swaps the primes: the other hanger of the pair is the slack one."

# The paper gives only the span, the roadway and the crowd of the bridge at Biskopselet.
_SPAN, _CROWD = 89.0, 5 * 0.5 * _TONNE
_ASSUMED = {
    "rise": 14.0,
    "panels": 12,
    "hanger_angle": radians(22),
    "elastic_modulus": 3e6 * _TONNE,
    "arch_inertia": 0.075,
    "arch_area": 1.2,
    "tie_area": 1.0,
    "hanger_modulus": 2.1e7 * _TONNE,
    "hanger_area": 0.004,
    "deck_load": 5 * _TONNE,
}


def audit(a: Audit) -> None:
    figure_1 = a.assuming(system="three-hinged", hanger_angles="separate")
    figure_1 = figure_1.where({figure_1["n"]: 5})
    _hanger_forces(figure_1)
    _active_system(figure_1)
    _claims(a)
    a.not_audited(
        "eq. 6",
        "The text has lost it. The derivation takes it as what is left of eq. 4 at a slack hanger.",
    )
    a.not_audited("list of bridges", "It gives spans and widths, but no sections and no results.")


def _hanger_forces(a: Audit) -> None:
    r, P, v1, v2, X_max, X_min = a["r", "P", "v'", "v''", "X_max", "X_min"]
    mu1, mu2, kappa1, kappa2 = a["mu'", "mu''", "kappa'", "kappa''"]
    X, D = a["X", "D"]
    P, v1, v2 = P[r], v1[r], v2[r]
    left = P * sin(v2) / sin(v1 + v2) - X[r] * cos(v2) / sin(v1 + v2)
    right = P * sin(v1) / sin(v1 + v2) + X[r] * cos(v1) / sin(v1 + v2)
    a.formula("eq. 1", left, D[2 * r - 1], about="the left hanger")
    a.formula("eq. 1", right, D[2 * r], about="the right hanger")

    def D1(X: Expr) -> Expr:
        return mu1[r] * P - kappa1[r] * X

    def D2(X: Expr) -> Expr:
        return mu2[r] * P + kappa2[r] * X

    a.formula("eq. 2", P * tan(v2), X_max[r], about="the greatest X")
    a.formula("eq. 2", P / cos(v2), D2(X_max[r]), about="the hanger that stays taut")
    a.formula("eq. 3", -P * tan(v1), X_min[r], about="the least X")
    a.formula("eq. 3", P / cos(v1), D1(X_min[r]), about="the hanger that stays taut")
    # Each sentence names a hanger without force; here is the X at which that one has none.
    slack1, slack2 = mu1[r] * P / kappa1[r], -mu2[r] * P / kappa2[r]
    a.formula(
        "text at eq. 2", slack2, X_max[r], about="X at which D'' = 0, said to be eq. 2",
        erratum=_PRIMES, corrected=slack1,
    )  # fmt: skip
    a.formula("text before eq. 3", slack2, X_min[r], about="X at which D'' = 0, said to be eq. 3")
    a.formula(
        "text after eq. 3", slack1, X_min[r], about="X at which D' is slack, said to be eq. 3",
        erratum=_PRIMES, corrected=slack2,
    )  # fmt: skip


def _active_system(a: Audit) -> None:
    def gap(a: Audit) -> tuple[Expr, Expr]:
        """The two parts of eq. 4. Nielsen measures gaps in the direction of X = -1."""
        r, s, n, X, delta, loads, imposed = a["r", "s", "n", "X", "delta", "delta_0", "delta_t"]
        return -loads[r] - imposed[r], Sum(X[s] * delta[r, s], (s, 1, n - 1))

    taut = a.assuming(slack_hangers=False)
    opened, closed = gap(taut)
    taut.equation("eq. 4", Eq(0, opened - closed), taut.row(taut["X"]), about="all hangers taut")
    r, s, n, delta, D = a["r", "s", "n", "delta", "D"]
    a.formula("eq. 4", delta[s, r], delta[r, s], about="the same flexibility in both rows")

    heavy = a.where(loads=[{"kind": "point", "force": 30 * a["g"] * a["l"], "at": a["l"] / n}])
    opened, closed = gap(a)
    active = Piecewise((1, D[2 * r - 1] * D[2 * r] > 0), (0, True))
    heavy.equation(
        "eq. 5", Eq(active * opened, active * closed), about="the rows of the active system"
    )


def _claims(a: Audit) -> None:
    inputs, results = {"span": _SPAN, **_ASSUMED}, ["head_moment", "deflection"]
    unloaded = a.solve(inputs, [], results)
    bridge = "on a tied arch of 89 m with assumed sections and hangers at 22°"

    def divisors(
        moment_from: float | np.ndarray, *axles: tuple[float, float]
    ) -> tuple[float, float]:
        worst = a.envelopes(inputs, [], results, intensity=_CROWD, axles=axles)
        moment, deflection = (worst[name] for name in results)
        greatest = max((moment.max - moment_from).max(), (moment_from - moment.min).max())
        return _CROWD * _SPAN**2 / greatest, _SPAN / (deflection.max - unloaded.deflection).max()

    moments, deflections = ("300", "500"), ("6000", "10000")
    # The summary speaks of the whole moment, and of the uniform live load.
    moment, deflection = divisors(0)
    a.claim("summary", f"p l² over the greatest moment, {bridge}", moments, moment)
    about = f"l over the greatest deflection from the crowd, {bridge}"
    a.claim("summary", about, deflections, deflection)

    # The list of bridges adds two lorries of 9 t that meet. Their wheelbase is not given.
    moment, deflection = divisors(unloaded.head_moment, (2 * 9 * _TONNE, 0))
    about = f"p l² over the greatest moment from crowd and lorries, {bridge}"
    a.claim("built examples", about, moments, moment)
    a.claim(
        "built examples", f"l over the greatest deflection from crowd and lorries, {bridge}",
        deflections, deflection, corrected="4987",
        not_reproduced="It rests on the stiffness of arch and hangers, which the paper does not "
        "give, and on both lorries standing at one point. The crowd alone gives l/6720.",
    )  # fmt: skip
