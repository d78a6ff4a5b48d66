"""The C back end's printer and its core kernels, against NumPy."""

import platform
import re
import subprocess
import sys

import numpy as np
import pytest
from compiled import COMPILER, GCC, Twins, needs_compiler
from support import ROOT, write_derivation

from thrustline._base.sources import locate
from thrustline._solvers import generate
from thrustline.codegen.backends.c.prepare import _sharing

pytestmark = needs_compiler

# Its names and words are those that C or its library would take for their own.
AWKWARD = r"""
t.describe("Ends */ early ??/", "100 % of %s /* é \\")
a = t.input("double", "a", "1", "First \\", above=0, example=1)
b = t.input("second", "M_E", "1", "Second ??)", default=2.0)
n = t.input("count", "n", "1", "Count", integer=True, at_least=1, at_most=50, default=4)
i = t.index("i", 1, n, "entry")
s = t.coordinate("my", "1", "Place")
gamma = t.define("gamma", "1", "A function */", a * sin(s) + s**b, of=s)
y0 = t.define("y0", "1", "An array", gamma(i / n) / (a - 3), over=i)
t.result("entries", y0)
t.result("partial", t.define("I", "1", "Sum", Sum(y0[i] ** 3, (i, 1, n))))
t.result("area", t.define("int", "1", "Area", Integral(gamma(s), (s, 0, a))))
t.result("peak", t.define("NULL", "1", "Peak", Maximum(gamma(s) - s**3, (s, 0, 2))))
r = t.unknown("linux", "1", "Root")
t.root(r, Eq(r**3 + r, a), between=(0, 1.5), failure="No root")
t.result("root", r)
t.warn(b > 2.5, 'Says "%n" */ ??/ ü {b} \\', b=b)
"""


def test_awkward_names_and_failing_designs_in_a_ragged_batch(tmp_path):
    twins = Twins.of(write_derivation(tmp_path, AWKWARD), tmp_path, flags=("-O0",))
    a = np.array([0.5, 1, 3, -1, np.nan, 6, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 0.7])
    for second in (2.7, np.linspace(1.1, 3, len(a))):
        found = twins.assert_agree({"double": a, "second": second})
        assert found.status[:6].tolist() == [0, 0, 1, 2, 2, 1]
        assert '"%n" */ ??/ ü' in found.notices[-1][0]
        for design in (0, len(a) - 1):  # alone, its points lie in the lanes
            given = {"double": a[design], "second": np.broadcast_to(second, len(a))[design]}
            for name, values in twins.assert_agree(given).results.items():
                assert (values[0] == found.results[name][design]).all(), name
    with pytest.raises(ValueError, match="must be at least 1 and at most 50, not 0"):
        twins.solve({"double": 1, "count": 0}, [], ["entries"])
    with pytest.raises(ValueError, match=f"must be at least 1 and at most 50, not {10**18}"):
        twins.solve({"double": 1, "count": 1e18}, [], ["entries"])
    with pytest.raises(ValueError, match="double: is missing"):
        twins.solve({}, [], ["entries"])


@pytest.mark.thorough
def test_lane_maths_is_right_to_the_last_digits_and_at_the_edges(tmp_path):
    names = ["exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asinh", "floor"]
    lines = [
        "from sympy import S",
        'x = t.input("x", "x", "1", "x", example=1)',
        'y = t.input("y", "y", "1", "y", example=1)',
    ]
    formulas = {name: f"{name}(x)" for name in names} | {"power": "x**y", "sinhc": "sinhc(x)"}
    every = formulas | {"third": "x ** (S.One / 3)", "sixth": "x ** (S.One / 6)"}
    lines += [f't.result("{k}", t.define("r_{k}", "1", "r", {f}))' for k, f in every.items()]
    twins = Twins.of(write_derivation(tmp_path, "\n".join(lines)), tmp_path)
    dice = np.random.default_rng(0)
    sizes = [*10 ** dice.uniform(-3, 3, 700), *10 ** dice.uniform(-300, 300, 50), 0, 1, 709, 711]
    x = np.array([*sizes, *np.negative(sizes), *np.arange(9) * np.pi / 2])
    y = np.where(dice.random(len(x)) < 0.3, dice.integers(-3, 4, len(x)), dice.normal(0, 9, len(x)))
    for name in formulas:
        twins.assert_agree({"x": x, "y": y}, results=[name], tolerance=1e-15)
    # NumPy rounds the exponent, which costs the roots of vast numbers two digits.
    found = twins.assert_agree({"x": x, "y": y}, results=["third", "sixth"]).results
    x = np.where(x < 0, np.nan, x)
    np.testing.assert_allclose(found["third"], np.cbrt(x), rtol=1e-15)
    np.testing.assert_allclose(found["sixth"], np.cbrt(np.sqrt(x)), rtol=1e-15)


@pytest.mark.thorough
def test_the_documented_caller_runs_clean_under_the_sanitizers(tmp_path):
    twins = Twins.of("suspension-bridge", tmp_path, flags=("-O0",))
    page = (ROOT / "docs" / "c.md").read_text(encoding="utf-8")
    (tmp_path / "twin0.c").rename(tmp_path / "bridge.c")
    (tmp_path / "main.c").write_text(re.search("```c\n(.*?)```", page, re.DOTALL)[1], "utf-8")
    checks = [
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover",
    ]
    subprocess.run([COMPILER, *checks, "main.c", "bridge.c", "-lm"], cwd=tmp_path, check=True)
    done = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True, check=True)
    assert done.stdout in page
    expected = twins.module.solve(
        span=240, sag=25, panels=24, girder_stiffness=4e10, cable_modulus=1.6e11, cable_area=0.1,
        cable_length=450, dead_load=5e4, loads=[{"kind": "uniform", "intensity": 2e4, "to": 100}],
    )  # fmt: skip
    assert f"thrust {expected.thrust:.6g} N" in done.stdout


def test_too_many_inputs_share_bits_only_with_their_like():
    readers = {("", f"x{n}"): 0b1 if n % 2 else 0b110 << n for n in range(80)}
    groups = _sharing(readers)
    assert len(groups) == 62
    assert sorted(x for group in groups for x in group) == sorted(readers)
    assert all(len({readers[x] for x in group}) == 1 for group in groups)


@pytest.mark.thorough
def test_a_later_block_follows_the_one_thing_that_has_changed(tmp_path):
    twins = Twins.of("deck-stiffened-arch", tmp_path, flags=("-O0",))
    given = twins.solver.spec.inputs
    usual = {"span": 72, "rise": 9, "girder_stiffness": 5e9, "arch_modulus": 3e10, "arch_area": 2}
    usual |= {"dead_load": 1e5, "intensity": 3e4, "from": 9, "force": 2e5, "at": 30, "change": -15}
    # Each value differs in one block of 8 alone.
    block = np.arange(8 * (2 * len(usual) + 1)) // 8
    values = {k: x * (1 + 0.1 * (block == 2 * n + 1)) for n, (k, x) in enumerate(usual.items())}
    keys = {"uniform": ["intensity", "from"], "point": ["force", "at"], "temperature": ["change"]}
    loads = [{"kind": kind, **{key: values[key] for key in its}} for kind, its in keys.items()]
    inputs = {name: x for name, x in values.items() if name in given}
    found = twins.assert_agree(inputs | {"panels": 12, "thermal_expansion": 1e-5}, loads)
    assert not found.status.any()


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform != "linux" or not GCC, reason="reads GCC's sections")
def test_gcc_does_not_take_the_steps_for_code_that_seldom_runs(tmp_path):
    """One cold call on the way to them would have them all compiled for size."""
    source = generate(locate(str(write_derivation(tmp_path, AWKWARD)))).c_source()
    command = [GCC, "-O2", "-ffunction-sections", "-S", "-o-", "-xc", "-"]
    done = subprocess.run(command, input=source.encode(), capture_output=True, check=True)
    assert b"\t.text.steps_part," in done.stdout


QUOTIENTS = """
n = t.input("count", "n", "1", "Count", integer=True, at_least=1, at_most=50, default=9)
i = t.index("i", 1, n, "entry")
a = t.input("above", "a", "1", "Above", over=i, example=1)
b = t.input("below", "b", "1", "Below", example=1)
t.result("steady", t.define("q", "1", "By one number", a[i] / b, over=i))
t.result("listed", t.define("r", "1", "By a list", b / a[i], over=i))
"""


@pytest.mark.thorough
@pytest.mark.parametrize("lanes", [[], ["-DTHRUSTLINE_LANES=2"]], ids=["widest", "two"])
def test_quotients_in_loops_keep_their_bits(lanes, tmp_path):
    native = ["-march=native"] * (platform.machine() == "x86_64")
    twins = Twins.of(
        write_derivation(tmp_path, QUOTIENTS), tmp_path, flags=("-O1", *native, *lanes)
    )
    dice = np.random.default_rng(0)
    below = np.array([*dice.normal(size=20_000) * 10 ** dice.uniform(-99, 99, 20_000), *range(200)])
    below[:60] = np.nextafter(2.0 ** np.arange(60), 0)  # whose inverses are rounded worst
    above = dice.normal(size=(len(below), 9))
    above[:, :4] = np.outer(below, [1, 0.5, -3, 7])  # ties
    for given in (above, above[:, -1:]):
        for name in ("steady", "listed"):
            twins.assert_agree({"above": given, "below": below}, results=[name], tolerance=0)
