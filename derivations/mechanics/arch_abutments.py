"""Elastic abutments: a horizontal, a vertical and a rotational spring at each springing."""

from dataclasses import dataclass

from sympy import Add, Expr, S, oo

from thrustline.vocabulary import Theory

from .arch_actions import Forces

ABUTMENTS = {
    "rigid": "The abutments do not yield under load.",
    "elastic": "The abutments rest on springs. One whose stiffness is not given is rigid.",
}
_SPRINGS = {  # by the force in each: its name, its unit and that of its flexibility, an example
    "H": ("horizontal", "N/m", "m/N", "2000 MN/m"),
    "V": ("vertical", "N/m", "m/N", "4000 MN/m"),
    "M": ("rotational", "N*m/rad", "rad/N/m", "20000 MN*m/rad"),
}
_SIDES = {"A": "left", "B": "right"}

Ends = tuple[Forces, Forces]  # at the left and the right springing


@dataclass(frozen=True)
class Springs:
    """Their flexibilities, by the force that each carries."""

    flexibilities: Ends

    def work(self, virtual: Ends, real: Ends) -> Expr:
        ends = zip(self.flexibilities, virtual, real, strict=True)
        return Add(*(c.H * a.H * b.H + c.V * a.V * b.V + c.M * a.M * b.M for c, a, b in ends))


def declare(t: Theory, *, pinned: bool) -> Springs | None:
    elastic = t.assume("abutments", ABUTMENTS) == "elastic"

    def flexibility(end: str, force: str) -> Expr:
        (kind, unit, inverse, example), side = _SPRINGS[force], _SIDES[end]
        name, meaning = f"{side}_{kind}_stiffness", f"the {side} abutment's {kind} spring"
        k = t.input(
            name, f"k_{force}{end}", unit, f"Stiffness of {meaning}",
            above=0, absent=oo, example=example,
        )  # fmt: skip
        if not elastic:
            return S.Zero
        c = t.define(f"c_{force}{end}", inverse, f"Flexibility of {meaning}", 1 / k)
        if pinned and force == "M":
            cause = 'cannot act through a hinge; leave it out, or take hinges = "none" or "crown"'
            t.reject(c > 0, name, cause)
            return S.Zero
        return c

    left, right = (Forces(*(flexibility(end, force) for force in _SPRINGS)) for end in _SIDES)
    return Springs((left, right)) if elastic else None
