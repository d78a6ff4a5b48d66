"""A balance that fails is told by every command, and rounding is not."""

import numpy as np
import pytest
from support import own_solver, write_derivation

import thrustline

FAILS = "Equilibrium fails"
BEAM = """
l = t.input("span", "l", "m", "Span", above=0, example="10 m")
point = t.point_loads(l)
t.example_load({"kind": "point", "force": "20 kN", "at": "3 m"})
lever = t.assume("lever", {"wrong": "Too long.", "right": "As it is."})
share = Rational(11, 10) if lever == "wrong" else 1
A = t.define("A", "N", "Left reaction", share * point.sum(point.force * (l - point.at)) / l)
B = t.define("B", "N", "Right reaction", point.sum(point.force * point.at) / l)
t.result("left", A)
t.balance("The reactions carry {all} loads.", Eq(A + B, point.sum(point.force)))
"""
UNLOADED = 'theory = "own.py"\n[inputs]\nspan = "10 m"\n'
LOAD = '[[loads]]\nkind = "point"\nforce = "20 kN"\nat = "3 m"\n'


@pytest.fixture
def beam(folder):
    write_derivation(folder, BEAM)
    (folder / "own.toml").write_text(UNLOADED + LOAD, encoding="utf-8")
    (folder / "unloaded.toml").write_text(UNLOADED, encoding="utf-8")


@pytest.mark.parametrize(
    "command",
    [
        "solve own.toml",
        "solve own.toml --json",
        "sweep own.toml --vary span=9m,12m -o own.csv",
        "compare own.toml --assume lever=right",
        "influence own.toml left",
        "influence unloaded.toml left",
        "report own.toml -o own.tex",
        "audit own.py",
    ],
)
def test_every_command_tells(beam, folder, run, command):
    done = run(*command.split())
    told = done.out + done.err + "".join(f.read_text("utf-8") for f in folder.glob("own.csv"))
    assert FAILS in told and "{all} loads" in told


def test_python_tells_for_each_design(beam):
    case = thrustline.load("own.toml")
    assert "differ by 6.542 %" in case.solve().warnings[0]
    batch = case.solve(span=np.array([10.0, 3.0]))
    assert [len(batch.notices(k)) for k in (0, 1)] == [1, 0]


def test_rounding_about_zero_is_no_failure(tmp_path):
    body = """
    a, b, c = (t.input(name, name, "N", "Force", default=1) for name in "abc")
    n = t.input("n", "n", "1", "Panels", integer=True, at_least=2, at_most=99, default=6)
    i, X, Y = t.index("i", 0, n, "node"), t.unknown("X", "N", ""), t.unknown("Y", "N", "")
    rest = t.define("r", "N", "", 3 * t.define("q", "N", "", a + b - c))
    t.solve([X, Y], [Eq(3 * X + Y, a + b), Eq(X + Y, c)])
    u = t.unknown("u", "N", "", over=i, zero_where=Eq(i, 0) | Eq(i, n))
    t.solve(u, Eq(2 * u[i] - u[i - 1] - u[i + 1], rest))
    t.result("Y", Y)
    t.balance("Defined", Eq(rest, 0))
    t.balance("Solved", Eq(X, 0))
    t.balance("Along an index", Eq(u[i + 1], u[i]))
    """
    forces = {"a": 0.1, "b": 0.2, "c": np.array([0.3, 0.3001])}
    found = own_solver(tmp_path, body).solve(forces)
    assert [len(found.notices(k)) for k in (0, 1)] == [0, 3]


def test_an_input_that_only_a_balance_needs_may_be_left_out(tmp_path):
    more = 't.balance("Weighed", Eq(A, t.input("weighed", "W", "N", "", example="1 kN")))'
    solver = own_solver(tmp_path, BEAM + more)
    assert not solver.spec.inputs["weighed"].required
    assert solver.solve({"span": 10.0}).notices() == []
    assert "Weighed" in str(solver.solve({"span": 10.0, "weighed": 1.0}).notices()[0])
