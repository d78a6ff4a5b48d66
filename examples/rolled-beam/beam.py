"""A simply supported steel beam that is held sideways, with a section from a table."""

from sympy import sqrt

GRADES = {"S235": {"f_y": "235 MPa"}, "S355": {"f_y": "355 MPa"}}


def derive(t):
    t.describe("Rolled beam", "A simply supported beam under a uniform load and its own weight.")
    t.not_covered("lateral-torsional buckling", "local buckling", "bearing")
    s = t.lookup("section", "Rolled section", "sections.csv", example="IPE400")
    steel = t.lookup("grade", "Steel grade", GRADES, default="S355")
    l = t.input("span", "l", "m", "Span", above=0, example="8 m")
    g = t.input("dead_load", "g", "kN/m", "Dead load, less the beam", at_least=0, example="8 kN/m")
    q = t.input("imposed_load", "q", "kN/m", "Imposed load", at_least=0, example="12 kN/m")
    E = t.define("E", "GPa", "Modulus", 210)
    gravity = t.define("g_n", "m/s^2", "Gravity", 9.81)
    G = t.define("G", "kN/m", "Whole dead load", g + s.mass * gravity)
    p = t.define("p_Ed", "kN/m", "Design load", 1.35 * G + 1.5 * q)
    M = t.define("M_Ed", "kNm", "Moment at midspan", p * l**2 / 8)
    V = t.define("V_Ed", "kN", "Shear at a support", p * l / 2)
    w = t.define("w", "mm", "Deflection in service", 5 * (G + q) * l**4 / (384 * E * s.I_y))
    t.result("mass", t.define("m_b", "kg", "Mass of the beam", s.mass * l))
    t.result("deflection", w)
    t.check("bending", t.define("eta_M", "1", "Bending", M / (s.W_pl * steel.f_y)))
    t.check("shear", t.define("eta_V", "1", "Shear", V * sqrt(3) / (s.A_v * steel.f_y)))
