"""The actions on an arch, and the forces that they cause in its two cantilevers."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Abs, Dummy, Expr, Integral, Min, Piecewise, S, integrate

from thrustline.vocabulary import LoadField, Loads, Theory

from .arch_axis import Cite
from .arch_geometry import Along, Geometry


@dataclass(frozen=True)
class Kinds:
    point: Loads
    uniform: Loads
    temperature: Loads
    shrinkage: Loads
    horizontal: Loads
    moment: Loads
    braking: Loads
    spread: Loads
    settlement: Loads
    rotation: Loads
    gradient: Loads
    alpha_t: Expr
    self_weight: Expr


@dataclass(frozen=True)
class Forces:
    """At a section: the thrust, the upward force on the part to its left, and the moment."""

    H: Expr
    V: Expr
    M: Expr


@dataclass(frozen=True)
class Functions:
    """`Forces` along the arch."""

    H: Along
    V: Along
    M: Along

    def __call__(self, xi: Expr) -> Forces:
        return Forces(self.H(xi), self.V(xi), self.M(xi))


@dataclass(frozen=True)
class Actions:
    """Pairs are for the left and the right springing. `dead` is the part of `forces` from weight.

    `between` is the sign with which a load acts on a section.
    """

    kinds: Kinds
    forces: Functions
    dead: Functions
    at_abutments: tuple[Forces, Forces]
    between: Callable[[Expr, Expr], Expr]
    strain: Expr
    spread: Expr
    settlements: tuple[Expr, Expr]
    rotations: tuple[Expr, Expr]


def declare(t: Theory, l: Expr) -> Kinds:
    alpha_t = t.input(
        "thermal_expansion",
        "alpha_t",
        "1/K",
        "Coefficient of thermal expansion",
        at_least=0,
        optional=True,
        example="1e-5 1/K",
    )

    def placed(kind: str, meaning: str, at: str, **keys: LoadField) -> Loads:
        where = LoadField(at, "m", f"Position of a {kind} load", "position", "5 m")
        first, *others = keys.items()
        return t.loads(kind, meaning, dict([first, ("at", where), *others]), length=l)

    def at_springings(kind: str, meaning: str, symbol: str, unit: str, example: str) -> Loads:
        keys = {
            side: LoadField(
                f"{symbol}_{side[0]}", unit, f"{meaning}, {side}", example=example, default=0
            )
            for side in ("left", "right")
        }
        return t.loads(kind, meaning, keys)

    shortening = LoadField("epsilon_s", "1", "Shrinkage, shortening positive", example=0.0002)
    push = LoadField("T", "N", "Horizontal load, to the right", example="100 kN")
    couple = LoadField("M_e", "N*m", "Point moment, anticlockwise", example="100 kN*m")
    brake = LoadField("B", "N", "Braking force, to the right", example="100 kN")
    lever = LoadField("h", "m", "Height of a braking force above the axis", "other", "1 m")
    widening = LoadField("u", "m", "Spread of the abutments, widening positive", example="5 mm")
    difference = LoadField(
        "Delta t", "K", "Temperature of the top less that of the bottom", example="10 K"
    )
    depth = LoadField("d_t", "m", "Depth of the section at the crown", "other", "1 m")
    return Kinds(
        t.point_loads(l),
        t.uniform_loads(l),
        t.temperature_loads(alpha_t),
        t.loads("shrinkage", "Uniform shrinkage of the arch", {"strain": shortening}),
        placed("horizontal", "Horizontal load on the axis", "a_T", force=push),
        placed("moment", "Point moment on the axis", "a_M", moment=couple),
        placed("braking", "Horizontal force above the axis", "a_B", force=brake, height=lever),
        t.loads("spread", "Horizontal yielding of the abutments", {"distance": widening}),
        at_springings("settlement", "Settlement of an abutment, downward", "s", "m", "5 mm"),
        at_springings("rotation", "Tilt of an abutment towards the span", "tau", "rad", "1e-4 rad"),
        t.loads(
            "temperature-gradient",
            "Difference of temperature through the depth, the same all along the arch",
            {"difference": difference, "depth": depth},
            needs=[alpha_t],
        ),
        alpha_t,
        _self_weight(t),
    )  # fmt: skip


def _self_weight(t: Theory) -> Expr:
    meaning = "Weight per metre of arc, on top of the dead load"
    weight: Expr = t.input("self_weight", "g_a", "N/m", meaning, at_least=0, default=0)
    t.action("dead load", weight)
    return weight


def on_cantilevers(t: Theory, book: Cite, arch: Geometry, kinds: Kinds) -> Actions:
    t.section("Actions on the determinate system")
    t.limit(
        "A load exactly on a station counts as lying on its springing side. One on the crown "
        "belongs to the left half, and one on a springing shows in the reactions alone."
    )
    xi, xi_G = arch.xi, arch.xi_G
    alpha = t.coordinate("alpha", "1", "Position of a load, measured as ξ is")
    sign = Piecewise(
        (1, ~right_of(alpha, xi_G) & right_of(alpha, xi)),
        (-1, right_of(alpha, xi_G) & right_of(xi, alpha)),
        (0, True),
    )
    meaning = "1 for a load at α between the crown and ξ on the left, −1 on the right, else 0"
    with t.unworked():
        chi = t.define("chi", "1", meaning, sign, of=(xi, alpha), source=book("I § 1"))
    dead = _of_weights(t, arch, kinds.self_weight)
    single = _of_single_loads(arch, kinds, xi, lambda at: chi(xi, at))
    strip = _of_uniform_loads(t, arch, kinds.uniform, alpha)
    H_0 = t.define("H_0", "N", "Thrust in the cantilevers", single.H, of=xi, source=book("I § 6"))
    shear, moment = dead.V(xi) + strip.V, dead.M(xi) + strip.M
    says = "Cut at the crown, the arch is two of them."
    meaning = "Vertical shear in the cantilevers"
    V_0 = t.define("V_0", "N", meaning, shear + single.V, of=xi, says=says)
    meaning = "Moment in the cantilevers"
    M_0 = t.define("M_0", "N*m", meaning, moment + single.M, of=xi, source=book("I §§ 2 and 6"))

    def abutment(name: str, side: str, end: int) -> Forces:
        # The section at a springing lies on the crown side of any load that stands there.
        sign = t.define(
            f"chi_{name}",
            "1",
            f"Sign with which a load at α acts on the {side} abutment alone",
            Piecewise((end, end * alpha >= 1), (0, True)),
            of=alpha,
        )
        on = _of_single_loads(arch, kinds, end, sign)
        where = f"of the cantilever at the {side} abutment"
        return Forces(
            t.define(f"H_0{name}", "N", f"Thrust {where}", H_0(end) + on.H),
            t.define(f"V_0{name}", "N", f"Vertical shear {where}", V_0(end) + on.V),
            t.define(f"M_0{name}", "N*m", f"Moment {where}", M_0(end) + on.M),
        )

    return Actions(
        kinds,
        Functions(H_0, V_0, M_0),
        dead,
        (abutment("A", "left", 1), abutment("B", "right", -1)),
        chi,
        *_deformations(t, book, kinds),
    )


def right_of(xi: Expr, other: Expr) -> Expr:
    """By the distances from the left springing, whose rounding is that of the span."""
    return Abs(1 - xi) > Abs(1 - other)  # without Abs, SymPy would cancel the 1


def _of_weights(t: Theory, arch: Geometry, g_a: Expr) -> Functions:
    """The dead load together with a weight along the arc."""
    xi, where = arch.xi, "of the self-weight between the crown and ξ"
    if g_a is S.Zero:
        return Functions(lambda at: S.Zero, arch.dead_shear, arch.dead_moment)
    if arch.arc:
        R, phi = arch.arc.radius, arch.arc.angle * xi
        shear, moment = g_a * R * phi, -g_a * R * (phi * arch.arm(xi) - arch.y(xi))
    else:
        place = t.coordinate("xi_g", "1", "Position of a weight, measured as ξ is")
        weight, limits = g_a * arch.run(place) / arch.cos_phi(place), (place, arch.xi_G, xi)
        shear = Integral(weight, limits)
        moment = Integral(weight * (place - xi) * arch.l / 2, limits)
    V = t.define("V_s", "N", f"Shear {where}", shear, of=xi)
    M = t.define("M_s", "N*m", f"Moment {where}", moment, of=xi)
    return Functions(
        lambda at: S.Zero,
        lambda at: arch.dead_shear(at) + V(at),
        lambda at: arch.dead_moment(at) + M(at),
    )


def _of_single_loads(arch: Geometry, kinds: Kinds, xi: Expr, sign: Along) -> Forces:
    point, push, couple, brake = kinds.point, kinds.horizontal, kinds.moment, kinds.braking

    def total(kind: Loads, effect: Expr) -> Expr:
        return kind.sum(effect * sign(arch.xi_at(kind.at)))

    def lever(kind: Loads) -> Expr:
        return arch.y(xi) - arch.y(arch.xi_at(kind.at))

    return Forces(
        H=-total(push, push.force) - total(brake, brake.force),
        V=total(point, point.force),
        M=total(couple, couple.moment)
        - total(point, point.force * (point.at - arch.x_at(xi)))
        - total(push, push.force * lever(push))
        - total(brake, brake.force * (lever(brake) + brake.height)),
    )


def _of_uniform_loads(t: Theory, arch: Geometry, uniform: Loads, alpha: Expr) -> Forces:
    xi, half, arm = arch.xi, arch.l / 2, Dummy()

    def summed(symbol: str, meaning: str, of_unit_load: Expr) -> Expr:
        up_to = -integrate(of_unit_load, arm)
        near, far = (arch.across(xi) - arch.across(Min(alpha, end)) for end in (xi, arch.xi_G))
        reach = up_to.subs(arm, near) - up_to.subs(arm, far)
        shape = t.define(
            symbol, "1", f"{meaning} of a load that starts at α", reach, of=(xi, alpha)
        )
        start, end = arch.xi_at(uniform.from_), arch.xi_at(uniform.to)
        return uniform.sum(uniform.intensity * (shape(xi, start) - shape(xi, end)))

    shear = summed("v_p", "Shear, over p l / 2,", arm**0)
    return Forces(0, half * shear, half**2 * summed("m_p", "Moment, over p l² / 4,", -arm))


def _deformations(
    t: Theory, book: Cite, kinds: Kinds
) -> tuple[Expr, Expr, tuple[Expr, Expr], tuple[Expr, Expr]]:
    flat = kinds.gradient.sum(Piecewise((1, kinds.gradient.depth <= 0), (0, True)))
    t.reject(flat > 0, "loads", "the depth of a temperature-gradient must be above 0")
    warming, shrinkage, spread = kinds.temperature, kinds.shrinkage, kinds.spread
    free = kinds.alpha_t * warming.sum(warming.change) - shrinkage.sum(shrinkage.strain)
    source = book("I § 5")

    def both(symbol: str, unit: str, meaning: str, kind: Loads) -> tuple[Expr, Expr]:
        left, right = (
            t.define(f"{symbol}_{end}", unit, meaning.format(side), kind.sum(key), source=source)
            for end, side, key in (("A", "left", kind.left), ("B", "right", kind.right))
        )
        return left, right

    return (
        t.define("epsilon_0", "1", "Free strain of the axis", free, source=book("I § 4")),
        t.define("Delta l", "m", "Spread of the span", spread.sum(spread.distance), source=source),
        both("s", "m", "Settlement of the {} abutment", kinds.settlement),
        both("tau", "rad", "Tilt of the {} abutment", kinds.rotation),
    )
