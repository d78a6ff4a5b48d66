"""Only what is asked for is computed, and what waits comes out as it would have at once."""

import errno
import mmap
import pickle
import tempfile

import numpy as np
import pytest
from compiled import needs_compiler
from support import write_derivation

import thrustline
from thrustline._solvers import Solver
from thrustline._studies import keeping
from thrustline._studies.computing import Computed

TALKATIVE = """
a = t.input("a", "a", "1", "Slope", example=1.0, above=-9)
x, i = t.coordinate("x", "1", "Place"), t.index("i", 0, 2, "station")
t.refuse(a > 8, "{a} is too steep.", a=a)
t.warn(t.define("w", "1", "Bulge", Maximum(a * sin(x), (x, 0, 2))) > 3, "{a} bulges.", a=a)
t.result("twice", t.define("b", "1", "Twice", 2 * a))
t.result("crest", t.define("c", "1", "Crest", Maximum(a * cos(x) + x, (x, 0, 2))))
t.result("root", t.define("r", "1", "Root", sqrt(a + 5)), on_request=True)
p = t.define("p", "1", "Peak", Maximum(a * x * i, (x, 0, 1), (i, 0, 2)))
t.result("peak", p, on_request=True)
t.check("use", t.define("u", "1", "Use", a / 9))
"""
# Only the warning needs the root, which is not in its bracket beyond a = 2.
SEARCHING = """
a = t.input("a", "a", "1", "Slope", example=1.0)
z = t.unknown("z", "1", "Root")
t.root(z, Eq(z**3 + z, a), between=(0, 1))
t.warn(z > 0.5, "The root is late.")
t.result("twice", t.define("b", "1", "Twice", 2 * a))
"""
SLOPES = [1.0, 4.0, -2.0, 9.0, -10.0, 5.0, -6.0]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    path = write_derivation(tmp_path_factory.mktemp("talkative"), TALKATIVE)
    return thrustline.theory(path).case(a=1.0)


@pytest.fixture
def solves(monkeypatch):
    """Whether each was a trial."""
    trials, solve = [], Solver.solve

    def counted(*arguments, trial=False):
        trials.append(trial)
        return solve(*arguments, trial=trial)

    monkeypatch.setattr(Solver, "solve", counted)
    return trials


def test_the_steps_of_other_results_do_not_run(case):
    def searches(*results, trial=False):
        steps = case._data.solver.solve_in_numpy({"a": 1.0}, [], results, trial=trial)._steps
        return "".join(symbol for symbol in "wcp" if symbol in steps)

    assert searches("twice") == searches("root") == "w"
    assert searches("twice", trial=True) == ""
    assert (searches("crest", trial=True), searches("peak")) == ("c", "wp")
    with pytest.raises(thrustline.NoSolutionError, match="9 is too steep"):
        case.solve(a=9.0, results=["twice"])


@pytest.mark.parametrize("backend", ["numpy", pytest.param("c", marks=needs_compiler)])
def test_a_batch_computes_its_warnings_when_they_are_read(case, solves, monkeypatch, backend):
    monkeypatch.setenv("THRUSTLINE_BACKEND", backend)
    at_once = Computed(case._data, {"a": np.array(SLOPES)}, warned=True)
    expected = [at_once.notices_at((k,)) for k in range(len(SLOPES))]
    assert expected[1] == ["4 bulges."] and "negative" in expected[2][0] and solves == [False]
    result = case.solve(a=(given := np.array(SLOPES)))
    given[:] = 0
    assert result.status.tolist() == at_once.status.tolist() == [0, 0, 0, 1, 2, 0, 0]
    assert result.notices(3) == ["9 is too steep."] and solves == [False, True]
    for pickled in (True, False, True):
        its = pickle.loads(pickle.dumps(result)) if pickled else result
        assert its.warnings == at_once.solver_warnings()
        assert [its.notices(k) for k in range(len(SLOPES))] == expected
        np.testing.assert_array_equal(its.crest, at_once.values["crest"])
    assert solves == [False, True, False, False]
    assert np.isnan(result.root[6]) and "root has no finite value" in result.notices(6)[0]


def test_warnings_do_not_wait_if_their_steps_can_refuse(tmp_path):
    result = thrustline.theory(write_derivation(tmp_path, SEARCHING)).solve(a=[0.1, 1.9, 3.0])
    assert result.status.tolist() == [0, 0, 1]
    assert result.warnings == ["first in design 1: The root is late."]


@pytest.mark.parametrize("room", [True, False])
def test_large_inputs_are_kept_in_a_file_or_else_in_memory(case, monkeypatch, room):
    def full():
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(keeping, "_MOST_IN_MEMORY", 0)
    monkeypatch.setattr(keeping, "_WRITTEN_AT_ONCE", 4)
    if not room:
        monkeypatch.setattr(tempfile, "TemporaryFile", full)
    slopes = np.linspace(-1, 4, 30).reshape(5, 6)
    result = case.solve(a=(given := slopes.copy()).T[::2])
    given[:] = 0
    kept = result._computed.inputs["a"]
    while isinstance(kept, np.ndarray):
        kept = kept.base
    assert isinstance(getattr(kept, "obj", kept), mmap.mmap) == room
    for its in (pickle.loads(pickle.dumps(result)), result):
        assert its.root == pytest.approx(np.sqrt(slopes.T[::2] + 5))
        assert its.notices(2, 4) == ["3.828 bulges."]
