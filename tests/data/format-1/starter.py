"""A starter derivation: the simply supported beam. Change it into your own theory.

This file is Python, and Thrustline runs it. Try, with your file's name:

    thrustline list beam.py
    thrustline new beam.py > beam.toml
    thrustline solve beam.toml
    thrustline report beam.toml -o beam.pdf
    thrustline audit beam.py
"""

from sympy import Eq, Integral, Max, Min

from thrustline.vocabulary import Maximum, Theory


def derive(t: Theory) -> None:
    t.describe("Simply supported beam", "Moments and deflections under point loads.")
    shear_strain = t.assume(
        "shear_strain", {False: "Only bending deforms the beam.", True: "Shear deforms it too."}
    )

    # An input has a name, a symbol, an SI unit, a meaning, and an example or a default.
    l = t.input("span", "l", "m", "Span", above=0, example="12 m")
    EJ = t.input("stiffness", "EJ", "N*m^2", "Bending stiffness", above=0, example="9e4 kN*m^2")
    GF = t.input("shear_stiffness", "GF", "N", "Shear stiffness", above=0, example="4e5 kN")
    n = t.input("panels", "n", "1", "Panels", integer=True, at_least=2, at_most=500, default=12)
    point = t.point_loads(l)
    t.example_load({"kind": "point", "force": "80 kN", "at": "4 m"})

    # A function is defined `of` coordinates, and an array `over` an index.
    s = t.coordinate("s", "m", "Position of a section")
    u = t.coordinate("u", "m", "Position of a unit load")
    i = t.index("i", 0, n, "station")
    x = t.define("x", "m", "Position", i * l / n, over=i)
    unit = t.define("m", "m", "Moment of a unit load", Min(s, u) * (l - Max(s, u)) / l, of=(s, u))
    bending = t.define("M", "N*m", "Moment", point.sum(point.force * unit(s, point.at)), of=s)
    M = t.define("M_s", "N*m", "Moment at a station", bending(x[i]), over=i)

    # An assumption is a plain `if`. The generated solver holds only the branch that is taken.
    work = Integral(bending(s) * unit(s, x[i]) / EJ, (s, 0, l))
    if shear_strain:
        work += M[i] / GF
    w = t.define("w", "m", "Deflection", work, over=i, says="By virtual work.")

    largest = t.define("w_max", "m", "Greatest deflection", Maximum(abs(w[i]), (i, 0, n)))
    t.warn(largest > l / 50, "A deflection of {size} is no longer small.", size=largest)
    A = t.define("A", "N", "Left reaction", point.sum(point.force * (l - point.at) / l))
    left_of_middle = point.sum(point.force * Max(l / 2 - point.at, 0))
    t.balance("Moments about midspan", Eq(A * l / 2 - left_of_middle, bending(l / 2)))

    t.result("x", x)
    t.result("moment", M)
    t.result("deflection", w)

    t.sketch.line(x[i], 0)
    t.sketch.support(0, 0, "pin")
    t.sketch.support(l, 0, "roller")
    t.figure("Moment", x[i], {"Moment": M[i]}, downward=True)
    t.figure("Deflection", x[i], {"Deflection": w[i]}, downward=True)
