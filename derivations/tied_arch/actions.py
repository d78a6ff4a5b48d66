"""What acts on the bridge: loads, dead weight, temperature by member, and settlement."""

from dataclasses import dataclass

from sympy import Abs, Expr, Symbol

from thrustline.vocabulary import LoadField, Loads, Theory

# The supports from the left, by the key of their settlement, with its symbol and their name.
SUPPORTS = {
    "left_end": ("C", "the outer end of the left side span"),
    "left": ("A", "the left springing"),
    "right": ("B", "the right springing"),
    "right_end": ("D", "the outer end of the right side span"),
}


@dataclass(frozen=True)
class Actions:
    """`g` lies on the girder, and `g_B` along the arch. The strains are those of temperature."""

    point: Loads
    uniform: Loads
    g: Symbol
    g_B: Symbol
    tie_strain: Symbol
    hanger_strain: Symbol
    settlements: dict[str, Symbol]


def declare(t: Theory, length: Symbol, *, continuous: bool) -> Actions:
    t.limit(
        "Dead load and the arch's weight act on the finished frame, which is free of stress before."
    )
    dead, own = (
        t.input(name, symbol, "N/m", meaning, at_least=0, default=0)
        for name, symbol, meaning in (
            ("dead_load", "g", "Dead load on the whole girder"),
            ("self_weight", "g_B", "Weight of the arch per metre of its length"),
        )
    )
    t.action("dead load on the girder", dead)
    t.action("the arch's own weight", own)
    return Actions(
        t.point_loads(length, symbols=("P", "x_P")),
        t.uniform_loads(length, symbols=("p", "x_1", "x_2")),
        dead,
        own,
        *_strains(t),
        _settlements(t, continuous=continuous),
    )


def _strains(t: Theory) -> tuple[Symbol, Symbol]:
    alpha = t.input(
        "thermal_expansion", "alpha_t", "1/K", "Coefficient of thermal expansion",
        at_least=0, optional=True, example="1.2e-5 1/K",
    )  # fmt: skip
    t.temperature_loads(alpha, symbol="t_0")

    def further(member: str, letter: str) -> Expr:
        meaning = f"Further change of the {member} temperature"
        change = LoadField(f"t_{letter}", "K", f"{meaning}, warming positive", example="10 K")
        kind = t.loads(f"{member}-temperature", meaning, {"change": change}, needs=[alpha])
        return kind.sum(kind.change)

    arch, girder, hanger = further("arch", "B"), further("girder", "V"), further("hanger", "S")
    return (
        t.define(
            "e_V", "1", "Thermal strain of the girder less the arch's", alpha * (girder - arch),
            says="The bridge is free to lengthen, so a strain that all members share causes "
            "neither force nor deflection.",
        ),
        t.define("e_S", "1", "Thermal strain of a hanger less the arch's", alpha * (hanger - arch)),
    )  # fmt: skip


def _settlements(t: Theory, *, continuous: bool) -> dict[str, Symbol]:
    keys = {
        key: LoadField(f"d_{letter}", "m", f"Settlement at {where}", example="0 mm", default=0)
        for key, (letter, where) in SUPPORTS.items()
    }
    kind = t.loads("settlement", "The supports settle, downward positive", keys)
    if not continuous:
        t.warn(
            kind.sum(Abs(kind.left_end) + Abs(kind.right_end)) > 0,
            "The settlements left_end and right_end are those of side spans, and are passed over. "
            "A single span settles by left and right.",
        )
    return {
        key: t.define(f"s_{letter}", "m", f"Settlement at {where}", kind.sum(getattr(kind, key)))
        for key, (letter, where) in SUPPORTS.items()
        if continuous or key in ("left", "right")
    }
