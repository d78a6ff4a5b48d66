"""What the tests of several areas share."""

import json
import textwrap
from pathlib import Path

import numpy as np
import pytest

from thrustline._base.sources import DERIVATIONS, locate
from thrustline._solvers import solver_for
from thrustline._studies.live.bridge import Bridge
from thrustline._studies.live.sampling import ordinates
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.analysis.evaluate import Evaluator

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
EXAMPLES = ROOT / "examples"


def influence_lines(solver, inputs, result, positions):
    """The ordinates of all entries of a result, with one row for each position of the load."""
    found = ordinates(Bridge(solver, inputs).linearised, result, np.asarray(positions, dtype=float))
    return found if solver.spec.results[result].per else found[:, 0]


def assert_close(got, expected, tolerance, what=""):
    """max |got - expected| <= tolerance * max |expected|, the measure of all reference data."""
    got, expected = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    assert got.shape == expected.shape, what
    error, size = abs(got - expected).max(), abs(expected).max()
    assert error <= tolerance * size, f"{what}: off by {error:.3g} in {size:.3g}"


def expected_of(case_folder):
    return json.loads((case_folder / "expected.json").read_text(encoding="utf-8"))


def assert_matches_exact(solver, inputs, loads=(), results=None, tolerance=1e-10):
    """Compare a generated solver with high-precision evaluation of its SymPy steps."""
    solution = solver.solve(inputs, loads, results)
    assert solution.status == 0, solution.notices()
    exact = Evaluator(derive(solver.source, solver.spec.chosen), inputs, loads)
    for name, value in solution.results.items():
        assert_close(value, exact.result(name), tolerance, name)
    return solution


def write_derivation(folder, body, name="own"):
    """A derivation file whose `derive(t)` has this body, from line 5 on."""
    header = "from sympy import *\nfrom thrustline.vocabulary import *\n\ndef derive(t):\n"
    path = folder / f"{name}.py"
    path.write_text(header + textwrap.indent(textwrap.dedent(body).strip("\n"), "    "), "utf-8")
    return path


def own_solver(folder, body, **assumptions):
    return solver_for(locate(str(write_derivation(folder, body))), assumptions)


def edited_copy(folder, theory, old, new):
    """The path of a copy of a built-in derivation in which `old`, found once, reads `new`.

    The shared mechanics are copied too, and may be where the edit falls.
    """
    source = locate(theory).path
    own = list(source.parent.glob("*.py")) if source.name == "__init__.py" else [source]
    texts = {
        folder / file.relative_to(DERIVATIONS): file.read_text(encoding="utf-8")
        for file in [*own, *DERIVATIONS.glob("mechanics/*.py")]
    }
    assert sum(text.count(old) for text in texts.values()) == 1
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace(old, new), encoding="utf-8")
    return folder / source.relative_to(DERIVATIONS)


def case_of(*values, slow):
    """Parameters of a test, which only the thorough run takes if they are `slow`."""
    return pytest.param(*values, marks=[pytest.mark.thorough] * bool(slow))
