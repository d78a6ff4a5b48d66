"""Frames by the stiffness method, and a nonlinear system, from the solver to the report."""

import numpy as np
import pytest
from support import assert_close, assert_matches_exact, own_solver

from thrustline._base.errors import DerivationError
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.printers import typst

BEAM = """
l = t.input("l", "l", "m", "Length of an element", default=3)
EI = t.input("EI", "EI", "N*m^2", "Stiffness", default=9e6)
P = t.input("P", "P", "N", "Load at the tip", default=1e4)
a, b, c = 12 * EI / l**3, 6 * EI / l**2, 2 * EI / l
element = Matrix([[a, b, -a, b], [b, 2 * c, -b, c], [-a, -b, a, -b], [b, c, -b, 2 * c]])
k = t.define("k", [["N/m", "N"], ["N", "N*m"]], "Stiffness of an element", element)
K, F = zeros(8, 8), zeros(6, 1)
for j in (0, 2, 4):
    K[j : j + 4, j : j + 4] += k
K, F[4] = K[2:, 2:], P
kinds = [("w", "m"), ("phi", "rad")]
u = Matrix([t.unknown(f"{x}_{j}", unit, "Movement") for j in "BCD" for x, unit in kinds])
"""
SOLVED = """
R = t.unknown("R", "N", "Reaction")
t.solve([u, R], [t.state("equilibrium", Eq(K * u, F)), Eq(R, P)])
t.balance("Joints", Eq(K * u, F))
t.result("u", u), t.result("S", t.define("S", ["N", "N*m"], "End forces", k * u[2:, 0]))
x = t.unknown("x", "m", "Sag of a rope")
t.solve(x, Eq(EI * x**3 / l**5 + R * x / l, P), start={x: 1})
t.result("x", x)
"""


def test_a_cantilever_of_three_elements(tmp_path, write_case, tex, calculator):
    solver = own_solver(tmp_path, BEAM + SOLVED)
    solution = assert_matches_exact(solver, {}, results=["u_5", "S_2", "x"])
    assert_close([solution.u_5, solution.S_2], [1e4 * 9**3 / 27e6, -3e4], 1e-12)
    batch = solver.solve({"EI": np.array([9e6, 0, 3e6])})
    assert batch.status.tolist() == [0, 1, 0]
    assert_close(batch.u_5[::2], [0.27, 0.81], 1e-12)

    report = tex(write_case('theory = "own.py"'))
    assert report.count(r"\begin{array}{cccc}") == 1  # the element
    assert report.count(r"\begin{array}{ccccccc}") >= 1  # the system
    assert "Newton" in report
    lines = calculator.worked_lines(report)
    assert len(lines) >= 15
    assert [line for line in lines if not line.is_right()] == []


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t.solve(u, K[:5, :] * u - F[:5, :])", "6 unknowns, but 5 equations"),
        ("t.define('G', ['N', 'N', 'N', 'N'], 'Forces', K * u)", "give one unit, or a list"),
        ("t.result('G', t.define('G', 'N', 'Forces', K * u))", "G_2: wrong dimensions"),
    ],
)
def test_mistakes_get_their_remedy(tmp_path, line, message):
    with pytest.raises(DerivationError, match=message):
        own_solver(tmp_path, BEAM + line)


def test_a_matrix_in_typst_and_plain_text():
    matrix = m.matrix([[m.Digits("1"), m.Letters("a")], [m.Digits("0"), m.Letters("b")]])
    assert typst.formula(matrix).endswith("display(1), display(a); display(0), display(b))")
    assert m.plain(matrix) == "[1, a; 0, b]"
