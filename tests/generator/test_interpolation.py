"""Interpolation, against NumPy, SciPy and the exact evaluator."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline, RegularGridInterpolator
from support import assert_close, assert_matches_exact, own_solver

import thrustline
from thrustline._base.errors import DerivationError

CONSTANT = """
h = t.input("size", "h", "mm", "Size", example=250)
r = t.input("ratio", "r", "1", "Ratio", example=1.2)
x, y = t.coordinate("x", "mm", "Size"), t.coordinate("y", "1", "Ratio")
points = {100: 1.0, "0.2 m": 0.85, 300: 0.75, 500: 0.7}
k = t.interpolate("k", "1", "Factor", points, of=x)
steps = [(100, 1), (200, 2), (200, "5000 N"), (500, 8)]
grid = t.interpolate("g", "kN", "Grid", "grid.csv", of=(x, y), outside="hold")
for name, quantity in {
    "guarded": t.define("a", "1", "A", Piecewise((k(h), h < 600 * unit("mm")), (0, True))),
    "held": t.interpolate("b", "1", "B", points, at=h, outside="hold"),
    "extended": t.interpolate("c", "1", "C", "k.csv", at=h, outside="extend"),
    "right": t.interpolate("d", "kN", "D", steps, at=h, outside="hold"),
    "left": t.interpolate("e", "kN", "E", steps, at=h, outside="hold", side="left"),
    "grid": t.define("f", "kN", "F", grid(h, r)),
    "tent": t.interpolate("w", "mm", "W", [(0, 0), (1, h), (2, 10)], at=r),
    "slope": t.define("s", "1/m", "S", Piecewise((k(h).diff(h), h < 600 * unit("mm")), (0, True))),
    "area": t.define("A", "m", "Area", Integral(k(x), (x, 100 * unit("mm"), 450 * unit("mm")))),
}.items():
    t.result(name, quantity)
"""


def test_tables_of_constants(tmp_path):
    (tmp_path / "k.csv").write_text("h [m];k\n0,5;0,7\n0,3;0,75\n0,2;0,85\n0,1;1\n")
    (tmp_path / "grid.csv").write_text("x [mm],1,1.5,2\n100,1,2,4\n300,3,7,5\n500,2,9,6\n")
    solver = own_solver(tmp_path, CONSTANT)
    h = np.array([0.1, 0.17, 0.2, 0.5, 0.7, 0.55, 0.05])
    found = solver.solve({"size": h, "ratio": 1.2})
    assert found.status.tolist() == [0, 0, 0, 0, 0, 1, 1]
    assert "0.55 m is outside its table, from 0.1 m to 0.5 m" in str(found.notices(5)[0])
    k = np.interp(h[:5], [0.1, 0.2, 0.3, 0.5], [1, 0.85, 0.75, 0.7])
    grid = RegularGridInterpolator(
        ([0.1, 0.3, 0.5], [1, 1.5, 2]), [[1, 2, 4], [3, 7, 5], [2, 9, 6]]
    )
    for name, expected in {
        "guarded": [*k[:4], 0],
        "held": k,
        "extended": [*k[:4], 0.65],
        "right": [1e3, 1.7e3, 5e3, 8e3, 8e3],
        "left": [1e3, 1.7e3, 2e3, 8e3, 8e3],
        "grid": 1e3 * grid([(min(x, 0.5), 1.2) for x in h[:5]]),
        "tent": 0.8 * h[:5] + 0.002,
        "slope": [-1.5, -1.5, -1, -0.25, 0],
        "area": [0.0925 + 0.08 + 0.15 * (0.75 + 0.7125) / 2] * 5,
    }.items():
        assert_close(found.results[name][:5], expected, 1e-12, name)
    assert_matches_exact(solver, {"size": 0.2, "ratio": 1.7})


SURVEY = """
n = t.input("points", "n", "1", "Points", integer=True, at_least=2, at_most=99, length_of="x")
j, x = t.index("j", 0, n - 1, "point"), t.coordinate("x", "m", "Position")
x_p = t.input("x", "x_p", "m", "Position", over=j, example=[0, 1, 3])
z_p = t.input("z", "z_p", "m", "Height", over=j, example=[0, 1, 0])
a = t.input("at", "a", "m", "Place", example=1.5)
z = t.interpolate("z", "m", "Axis", (x_p, z_p), of=x, spline=True, outside="hold")
t.result("height", t.define("H", "m", "Height", z(a)))
t.result("slope", t.define("S", "1", "Slope", z.slope(a)))
t.result("bend", t.define("B", "1/m", "Bend", z(x).diff(x, 2).subs(x, a)))
t.result("area", t.define("A", "m^2", "Area", z.integral(a)))
t.result("moment", t.define("M", "m^3", "Moment", z.integral(a, times=2)))
t.result("summed", t.define("Q", "m^3", "Moment", Integral(z(x) * (a - x), (x, x_p[0], a))))
"""


@pytest.mark.thorough
def test_a_spline_through_surveyed_points(tmp_path):
    solver = own_solver(tmp_path, SURVEY)
    x, z = [0, 1, 2.5, 3, 5, 5, 6, 6, 7, 9], [0, 2, 1, 3, 2, -1, 1, 4, 5, 3]

    # With equal second derivatives at both ends of an end piece, by SciPy's spline in two of them.
    def bent(ends):
        return CubicSpline(x[:5], z[:5], bc_type=[(2, end) for end in ends])

    def misfit(ends):
        return bent(ends)([0, 5], 2) - bent(ends)([1, 3], 2)

    rest = misfit([0, 0])
    first = bent(np.linalg.solve(np.transpose([misfit(e) - rest for e in np.eye(2)]), -rest))
    last = np.polynomial.Polynomial.fit(x[7:], z[7:], 2)

    def curve(s):
        return first(max(s, 0)) if s < 5 else 2 * s - 11 if s < 6 else last(min(s, 9))

    at = np.array([-1, 0.4, 2.7, 4.9, 5, 5.5, 6, 8, 11])
    found = solver.solve({"x": x, "z": z, "at": at})
    assert_close(found.height, [curve(a) for a in at], 1e-12)
    assert_close(found.slope[:6], [0, *first(at[1:4], 1), 2, 2], 1e-12)
    assert_close(found.bend[:6], [0, *first(at[1:4], 2), 0, 0], 1e-12)
    moments = [quad(lambda s, a=a: curve(s) * (a - s), 0, a, points=x)[0] for a in at]
    assert_close(found.area, [quad(curve, 0, a, points=x)[0] for a in at], 1e-11)
    assert_close(found.moment, moments, 1e-11)
    assert_close(found.summed, moments, 1e-10)
    assert_matches_exact(solver, {"x": x, "z": z, "at": 5.5}, results=["height", "moment"])
    assert solver.solve({"x": [0, 2], "z": [1, 5], "at": 0.5}).height == pytest.approx(2)
    for wrong in ([0, 2, 1], [0, 0, 1], [0, 1, 1]):
        assert "x: must grow" in str(solver.solve({"x": wrong, "z": 1, "at": 0.5}).notices()[0])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('t.define("A", "m", "A", integrate(f(x), x))', "cannot integrate"),
        (
            't.define("A", "m", "A", Integral(f(x), (x, 0, a)), closed_form=True)',
            "cannot integrate",
        ),
        ('t.interpolate("g", "1", "G", [(0, 1), (2, 1), (1, 3)], of=x)', "in order"),
        ('t.interpolate("g", "1", "G", {"0 kN": 1, "1 kN": 2}, of=x)', "does not fit"),
    ],
)
def test_what_cannot_be_interpolated_is_refused(tmp_path, line, cause):
    head = """a, x = t.input("a", "a", "m", "A", example=1), t.coordinate("x", "m", "X")
f = t.interpolate("f", "1", "F", {0: 0, 1: 2, 2: 1}, of=x)\n"""
    with pytest.raises(DerivationError, match=cause):
        own_solver(tmp_path, head + line)


def test_a_spline_with_a_formula_among_its_plain_abscissae():
    def derive(t):
        c = t.input("c", "c", "1", "Shift", default=1)
        points = [(-3, -6), (0, 0), (1, 2), (c + 3, 2 * c + 6), (6, 12)]
        t.result("y", t.interpolate("y", "1", "Value", points, at=c, spline=True))

    assert thrustline.theory(derive).solve(c=1.5).y == pytest.approx(3)
