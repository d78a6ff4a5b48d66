"""A design that fails only when a further result is read."""

import numpy as np
from support import write_derivation

import thrustline

RAMP = """
a = t.input("a", "a", "1", "Slope", example=1.0)
i = t.index("i", 0, 2, "station")
t.result("x", t.define("x", "m", "Position", i * unit("m"), over=i))
t.result("ramp", t.define("y", "1", "Ramp", a * i, over=i))
t.result("root", t.define("r", "1", "Root", sqrt(a)), on_request=True)
"""


def test_extremes_follow_the_status_and_those_held_stay(tmp_path):
    result = thrustline.theory(write_derivation(tmp_path, RAMP)).solve(a=[4.0, -1.0])
    held = result.extremes["ramp"]
    np.testing.assert_array_equal(result.root, [2, np.nan])
    assert (held.max.tolist(), held.min.tolist()) == ([8, 0], [0, -2])
    now = result.extremes["ramp"]
    np.testing.assert_array_equal([now.max, now.min, now.max_at], [[x, np.nan] for x in (8, 0, 2)])
