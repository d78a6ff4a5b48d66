"""The circular axis, up to a semicircle, with the dead load that follows it."""

from sympy import Dummy, Expr, Ne, S, atan, atan2, cos, integrate, sin, sqrt, tan

from thrustline.vocabulary import Theory

from .arch_axis import Cite, DeadLoad, define_dead_load
from .arch_geometry import Along, Arc, Geometry


def geometry(t: Theory, book: Cite, load: DeadLoad, offset: Expr) -> Geometry:
    xi, l, f = load.xi, load.l, load.f
    t.reject(2 * f > l, "rise", "of a circle must be at most half the span of {span}", span=l)
    t.reject(Ne(offset, 0), "offset_ratio", "must be 0, since the axis would be no circle")
    R = t.define("R", "m", "Radius of the axis", l**2 / (8 * f) + f / 2)
    angle = t.define("phi_A", "rad", "Slope of the axis at the left springing", 2 * atan(2 * f / l))
    phi, u = angle * xi, t.coordinate("u_x", "1", "Distance to the left of mid-span, over l / 2")

    def along(symbol: str, unit: str, meaning: str, formula: Expr) -> Along:
        function: Along = t.define(symbol, unit, meaning, formula, of=xi)
        return function

    sin_phi = along("sin phi", "1", "Sine of the slope", sin(phi))
    across = along(
        "u_a", "1", "Distance to the left of mid-span, over l / 2", sin(phi) / sin(angle)
    )
    above_centre = sqrt((R - f) ** 2 + (1 - u**2) * l**2 / 4)
    inverse = atan2(u * l / 2, above_centre) / angle
    xi_of = t.define("xi_a", "1", "Position on the arc at that distance", inverse, of=u)
    zeta = along("zeta", "1", "Depth of the axis over f", (sin(phi / 2) / sin(angle / 2)) ** 2)
    y = along("y", "m", "Depth of the axis below the crown", f * zeta(xi))

    # The load's growth is y / f. These are the area under y, and its moment about the crown.
    psi, depth = Dummy(), Dummy()
    area = R**2 * integrate((1 - cos(psi)) * cos(psi), psi).subs(psi, phi)
    moment = integrate(depth * (R - depth), depth).subs(depth, y(xi))
    arm, uniform, growth = R * sin_phi(xi), load.at(0), load.at(depth / f).diff(depth)
    forces = -uniform * arm**2 / 2 - growth * (area * arm - moment), uniform * arm + growth * area
    g, M_g, V_g = define_dead_load(t, book, xi, load.at(zeta(xi)), *forces)
    return Geometry(
        xi=xi,
        l=l,
        xi_G=S.Zero,
        y=y,
        depth=y,
        y_A=f,
        y_B=f,
        tan_phi=along("tan phi", "1", "Slope of the axis", tan(phi)),
        cos_phi=along("cos phi", "1", "Cosine of the slope", cos(phi)),
        relative_depth=zeta,
        dead_load=g,
        dead_moment=M_g,
        dead_shear=V_g,
        symmetric=True,
        arc=Arc(angle, R, across, xi_of, sin_phi),
    )
