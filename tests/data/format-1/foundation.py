import sympy as sp
from sympy import Eq, cos, exp, sin

from thrustline.vocabulary import Maximum


def derive(t):
    t.describe("Beam on an elastic foundation")
    t.limit("The beam runs on far beyond the loads, and the foundation can pull as well as push.")
    l = t.input("length", "l", "m", "Length that is shown", above=0, example="12 m")
    EJ = t.input("stiffness", "EJ", "N*m^2", "Bending stiffness", above=0, example="6400 kN*m^2")
    k = t.input("bedding", "k", "N/m^2", "Foundation modulus", above=0, example="30 MN/m^2")
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=2, at_most=999, default=48)
    point = t.point_loads(l)
    t.example_load({"kind": "point", "force": "100 kN", "at": "6 m"})

    t.section("One unit load")
    s = t.coordinate("s", "m", "Distance from the load")
    v = t.unknown("v", "m/N", "Deflection under a unit load", of=s)
    beta = t.define("beta", "1/m", "Wave number", sp.root(k / (4 * EJ), 4))
    beam = t.state("beam", Eq(EJ * v(s).diff(s, 4) + k * v(s), 0), says="Equilibrium.")
    general = sp.dsolve(beam.subs(k, 4 * EJ * beta**4), v(s)).rhs
    decaying = sp.expand(general).coeff(exp(-beta * s)) * exp(-beta * s)
    level = Eq(decaying.diff(s).subs(s, 0), 0)
    half_the_load = Eq(2 * EJ * decaying.diff(s, 3).subs(s, 0), 1)
    constants = sp.solve([level, half_the_load], decaying.free_symbols - {s, beta})
    w_1 = t.define(
        "w_1", "m/N", "Deflection under a unit load", sp.factor(decaying.subs(constants)), of=s,
        says="It dies away, is level under the load, and carries half the load to each side.",
    )  # fmt: skip
    M_1 = t.define("M_1", "m", "Moment under a unit load", -EJ * w_1(s).diff(s, 2), of=s)

    t.section("All loads")
    i = t.index("i", 0, n, "station")
    x = t.define("x", "m", "Position", i * l / n, over=i)
    distance = abs(x[i] - point.at)
    w = t.define("w", "m", "Deflection", point.sum(point.force * w_1(distance)), over=i)
    M = t.define("M", "N*m", "Moment", point.sum(point.force * M_1(distance)), over=i)
    lift = t.define("w_up", "m", "Greatest lift", Maximum(-w[i], (i, 0, n)))
    t.warn(lift > 0, "The beam lifts by {lift}; its own weight must hold it down.", lift=lift)
    t.result("x", x)
    t.result("deflection", w)
    t.result("moment", M)
    t.sketch.line(x[i], 0)
    t.figure("Deflection", x[i], {"Deflection": w[i]}, downward=True)
    t.figure("Moment", x[i], {"Moment": M[i]}, downward=True)


def audit(a):
    s, k, beta, w_1, M_1 = a["s", "k", "beta", "w_1", "M_1"]
    decay, c, d = exp(-beta * s), cos(beta * s), sin(beta * s)
    a.formula("note 1", beta / (2 * k) * decay * (c + d), w_1(s))
    a.formula(
        "note 2", decay * (c + d) / (4 * beta), M_1(s),
        erratum="The sine has the wrong sign.", corrected=decay * (c - d) / (4 * beta),
    )  # fmt: skip
