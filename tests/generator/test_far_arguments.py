"""Special functions where plain formulas lose their digits, in both back ends against mpmath."""

import mpmath as mp
import numpy as np
from compiled import Twins, needs_compiler
from support import write_derivation

BODY = """
a, b = (t.input(s, s, "1", "Value", example=1.0) for s in "ab")
for f in (besselj, bessely, binomial):
    t.result(f.__name__, t.define("r_" + f.__name__, "1", "Value", f(a, b)), on_request=True)
"""
FAR = [(200, 1e9), (-200.3, 8e8), (1000, 1.1e6), (0, 3e15), (0.5, 2)]
CASES = {
    "besselj": [*FAR, (3, -1e9), (3, -2), (2, -2)],
    "bessely": [*FAR, (-0.5, 0)],
    "binomial": [
        (1e-9, 200), (1 - 1e-12, 50), (1 - 1e-12, 5), (0.5, 1e12), (2, 1e12), (1e-12 - 3, 200.5),
        (1e-12 - 3, -50.3), (0.5, 2), (7, 3), (3, 7), (2.5, -1), (-0.5, 2.5),
    ],
}  # fmt: skip


@needs_compiler
def test_far_arguments(tmp_path):
    twins = Twins.of(write_derivation(tmp_path, BODY), tmp_path, flags=("-O0",))
    for name, pairs in CASES.items():
        with mp.workdps(50):
            exact = [float(getattr(mp, name)(a, b).real) for a, b in pairs]
        given = dict(zip("ab", np.array(pairs).T, strict=True))
        for solve in (twins.in_numpy, twins.solve):
            np.testing.assert_allclose(solve(given, (), [name]).results[name], exact, rtol=1e-10)
    beyond = {"a": 1e7, "b": 1e9}
    assert twins.assert_agree(beyond, results=["bessely"]).status.tolist() == [1]
