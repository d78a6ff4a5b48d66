"""Differential equations with a step, a support and loads that all move."""

from sympy import DiracDelta, Eq, Heaviside, Integral, Piecewise

from thrustline.vocabulary import Maximum


def derive(t):
    l = t.input("length", "l", "m", "Length", above=0, example="16 m")
    B = t.input("stiffness", "B", "kN*m^2", "Stiffness", above=0, example="60000 kN*m^2")
    s = t.input("support", "s", "m", "Inner support", above=0, example="7 m")
    n = t.input("haunch", "n", "1", "Stiffening over the support", above=0, default=2)
    point, uniform = t.point_loads(l), t.uniform_loads(l)
    t.example_load({"kind": "uniform", "intensity": "20 kN/m", "from": "3 m"})
    t.example_load({"kind": "point", "force": "300 kN", "at": "11 m"})
    x, r = t.coordinate("x", "m", "Position"), t.index("r", 1, 2, "mode")
    i = t.index("i", 0, 5, "station")
    w, R = t.unknown("w", "mm", "Deflection", of=x), t.unknown("R", "kN", "Reaction")
    haunch = Piecewise((n * B, abs(x - s) < l / 10), (B, True))
    EI = t.define("EI", "kN*m^2", "Stiffness", haunch, of=x)
    M = t.define("M", "kN*m", "Moment", -EI(x) * w(x).diff(x, 2), of=x)
    q = uniform.sum(uniform.intensity * (Heaviside(x - uniform.from_) - Heaviside(x - uniform.to)))
    q += point.sum(point.force * DiracDelta(x - point.at)) - R * DiracDelta(x - s)
    supports = [Eq(w(0), 0), Eq(w(s), 0), Eq(w(l), 0), Eq(M(0), 0), Eq(M(l), 0)]
    t.solve([w, R], [Eq(M(x).diff(x, 2), -q), *supports], between=(0, l))
    t.result("reaction", R)
    t.result("moment", t.define("M_i", "kN*m", "Moment", M(l * i / 5), over=i))
    t.result("sagging", t.define("M_max", "kN*m", "Greatest moment", Maximum(M(x), (x, 0, l))))
    t.result("energy", t.define("U", "kN*m", "Energy", Integral(M(x) ** 2 / EI(x), (x, 0, l))))

    v, P = t.unknown("v", "m", "Sway", of=x), t.unknown("P_0", "kN", "Load")
    column = [Eq(EI(x) * v(x).diff(x, 2), -P * v(x)), Eq(v(0), 0), Eq(v(l), 0)]
    loads, shape = t.modes("P_cr", "Buckling load", P, v, column, over=r, between=(0, l))
    t.result("buckling", loads)
    t.result("sway", t.define("v_3", "1", "Sway", shape(r, l / 3), over=r))
