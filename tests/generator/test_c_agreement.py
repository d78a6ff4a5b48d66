"""C against NumPy and exact evaluation. `tests/agreement.py` does the same at greater length."""

import platform
from functools import cache

import numpy as np
import pytest
from agreement import (
    QUICK,
    VARIANTS,
    all_results,
    assert_agree,
    assert_notices_are_exact,
    full_example,
    one_design,
    ragged,
    random_solver,
)
from compiled import Sanitized, Twins, needs_compiler
from support import CASES, assert_close, expected_of

import thrustline
from thrustline._base.sources import locate
from thrustline._solvers import solver_for
from thrustline.codegen.analysis.evaluate import Evaluator

pytestmark = [pytest.mark.thorough, needs_compiler]
CAN_BE_READ = [x for x in sorted(CASES.iterdir()) if expected_of(x).get("exit") != 2]
# With the widest lanes and the instructions that users get.
NATIVE = ["-march=native"] * (platform.machine() == "x86_64")
ENDS = "at_least", "at_most"


@pytest.fixture(scope="module")
def twins_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    return cache(lambda solver: Twins(solver, folder, **QUICK))


@pytest.mark.parametrize("folder", CAN_BE_READ, ids=lambda folder: folder.name)
def test_reference_case(folder, twins_of):
    """C against NumPy in every result and notice, and against the case's independent values."""
    case, expected = thrustline.load(folder / "case.toml")._data, expected_of(folder)
    found = assert_agree(twins_of(case.solver), case.inputs, case.loads)
    for name, wanted in expected.get("results", {}).items():
        assert_close(found.results[name][0], wanted["value"], wanted["tolerance"], name)


@pytest.mark.parametrize("seed", range(8))
def test_random_derivation(seed, tmp_path):
    """C against NumPy in a batch, and four designs against exact values and notices."""
    solver, inputs = random_solver(seed, tmp_path)
    found, model = assert_agree(Twins(solver, tmp_path, **QUICK), inputs), solver.model()
    for design in (0, 1, 5, 10):
        exact = Evaluator(model, *one_design(inputs, [], design))
        assert_notices_are_exact(exact, found.status[design], found.notices[design])
        for name in () if found.status[design] else found.results:
            right = pytest.approx(float(exact.result(name)), rel=1e-10, abs=1e-13)
            assert found.results[name][design] == right, name


@pytest.mark.parametrize("theory", VARIANTS)
def test_theory_under_the_sanitizers(theory, tmp_path):
    """C against NumPy, with each kind of load, in ragged batches at the least and most sizes."""
    solver = solver_for(locate(theory))
    spec, (inputs, loads) = solver.spec, full_example(solver)
    counts = {k: its for k, its in spec.inputs.items() if its.integer and its.used}
    with Sanitized(solver, tmp_path, ("-O0", *NATIVE)) as twins:
        usual = [x for x in all_results(spec, inputs) if not spec.results[x].on_request]
        assert not assert_agree(twins, inputs, loads, usual).status
        batch, placed = ragged(spec, inputs, loads, sound=5, spread=0.3)
        assert {0, 2} <= {*assert_agree(twins, batch, placed, usual).status}
        least, most = ({k: int(getattr(x, end)) for k, x in counts.items()} for end in ENDS)
        three = inputs | {"span": inputs["span"] * np.array([1, np.nan, 1.1])}
        for sizes in (least, dict.fromkeys(counts, 5)):  # with the results on request
            assert 0 in assert_agree(twins, three | sizes, loads[:2]).status
        # Here the results on request would take minutes, and rounding grows as the size squared.
        tolerance = max(1e-10, 1e-15 * most.get("panels", most.get("hangers", 0)) ** 2)
        found = assert_agree(twins, three | most, loads[:2], usual, tolerance)
        assert found.status.tolist() == [0, 2, 0]
