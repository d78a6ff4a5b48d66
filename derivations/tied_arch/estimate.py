"""An estimate of the buckling factor that needs no eigenvalue: to warn, and to check by hand."""

from sympy import Abs, Expr, Max, Min, S, sqrt

from ..mechanics import stability
from .slender import Frame

# Of Σ S y · ∫ dx / EJ, the share that is 1 / λ of the sway: for even hanger forces, for what they
# differ from those, and for compression. Each is the safe end of what seeded frames gave.
_EVEN, _UNEVEN, _PUSHING = S(1) / 60, S(1) / 20, S(1) / 3


def publish(frame: Frame, *, second: bool) -> None:
    b, t, first = frame.b, frame.b.t, frame.first
    i, h, H = b.i, b.h, first.H
    pressed = stability.Links("B", i, b.arch_length, first.N[i], frame.arch.flexibility)
    local = t.define(
        "nu_B", "1", "Greatest compression in a panel of the arch over its Euler load",
        stability.between_ends(pressed, b.limits[i]),
    )  # fmt: skip
    arch = S.Zero if frame.langer else b.E * b.J_arch * b.cos[i]
    both = arch + (0 if frame.bowstring else b.E * b.J_V[i])
    soft = t.define("phi_T", "1/N/m", "Flexibility of arch and girder", t.sum(b.a / both, i))
    meaning = "Force in each hanger that would give this thrust"
    force, even = first.S[h], t.define("S_even", "N", meaning, H * 8 * b.f * b.a / b.l**2)
    uneven = t.define("Delta S", "N", "What a hanger differs from it", Abs(force - even), over=h)
    pull = _EVEN * Abs(even) + _UNEVEN * uneven[h] + _PUSHING * Max(-force, 0)
    sway = soft * t.sum(pull * b.y[b.foot], h)
    others = [t.define("nu_T", "1", "Estimate of 1 / λ for the sway of the whole", sway)]
    if not frame.bowstring:
        pushed = stability.Links("V", i, b.a, -H, b.a / (b.E * b.J_V[i]))
        euler = stability.between_ends(pushed, b.limits[i])
        meaning = "Greatest compression in a panel of the girder over its Euler load"
        others.append(t.define("nu_V", "1", meaning, euler))
    if frame.stretch:
        local = sqrt(local**2 + _on_springs(frame, arch, both, soft) ** 2)
    least = (stability.estimate if second else stability.warn_if_slender)(
        t, local, *others,
        says="Each ν is 1 / λ of one way to buckle. That of the sway, ν_T, is fitted to frames.",
    )  # fmt: skip
    t.result("buckling_estimate", least, on_request=True, least=True)


def _on_springs(frame: Frame, arch: Expr, both: Expr, soft: Expr) -> Expr:
    """1 / λ of the arch on elastic hangers: in short waves alone, or long ones with the girder."""
    b, t, h = frame.b, frame.b.t, frame.b.h

    def beside(formula: Expr) -> list[Expr]:
        return [formula.subs(b.i, b.foot + k) for k in (0, 1)]

    bedding = b.E * b.F[h] / (b.y[b.foot] * b.a)
    k = t.define("k_S", "N/m^2", "Bedding of the arch on its hangers", bedding, over=h)[h]
    short = Max(2 * sqrt(k * Min(*beside(arch))), k * b.a**2 / 4)
    long = sqrt(k * Min(*beside(both))) + 20 / (soft * b.l)
    short, long = (
        t.define(f"N_{word}", "N", f"Buckling load of the arch in {word} waves", load, over=h)[h]
        for word, load in (("short", short), ("long", long))
    )
    N = Max(sum(beside(frame.first.N[b.i] / b.cos[b.i])) / 2, 0)
    meaning = "Estimate of 1 / λ for the arch on its hangers as springs"
    return t.define("nu_S", "1", meaning, b.greatest(N / Min(short, long), h))
