"""Solvers are generated once, never used stale, and survive a damaged or read-only cache."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import write_derivation

from thrustline import InputError, _solvers
from thrustline._base.atomic import write_atomically
from thrustline._base.sources import locate

BODY = """
from .factors import FACTOR
twice = t.assume("twice", {False: "Once.", True: "Twice."})
x = t.input("x", "x", "1", "Input", default=1)
t.result("y", t.define("y", "1", "Result", FACTOR * (2 if twice else 1) * x))
"""


@pytest.fixture
def solver(tmp_path, monkeypatch):
    """Gets the solver as a new process would, and counts how often it is generated."""
    monkeypatch.setenv("THRUSTLINE_CACHE", str(tmp_path / "cache"))
    path = write_derivation(tmp_path, BODY)
    (tmp_path / "factors.py").write_text("FACTOR = 3", encoding="utf-8")
    generate = _solvers.generate

    def counted(*arguments):
        get.generated += 1
        return generate(*arguments)

    def get(**assumptions):
        _solvers._in_memory.clear()
        return _solvers.solver_for(locate(str(path)), assumptions)

    get.generated = 0
    monkeypatch.setattr(_solvers, "generate", counted)
    return get


def test_each_set_of_assumptions_is_generated_once(solver):
    values = [solver(**chosen).solve({}).y for chosen in ({}, {"twice": "true"}, {"twice": False})]
    assert values == [3, 6, 3] and solver(twice=True).solve({}).y == 6
    assert solver.generated == 2


def test_an_edit_to_an_imported_file_regenerates(solver, tmp_path):
    assert solver().solve({}).y == 3
    (tmp_path / "factors.py").write_text("FACTOR = 4", encoding="utf-8")
    assert solver().solve({}).y == 4


@pytest.mark.parametrize("damage", [lambda text: text[:99], lambda t: t.replace("3 * x", "5 * x")])
def test_a_damaged_entry_is_generated_again(solver, tmp_path, damage):
    solver()
    (entry,) = (path for path in (tmp_path / "cache").iterdir() if path.is_file())
    entry.write_text(damage(entry.read_text(encoding="utf-8")), encoding="utf-8")
    assert solver().solve({}).y == 3 and solver.generated == 2


def test_a_cache_that_cannot_be_written_is_done_without(solver, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be", encoding="utf-8")
    assert solver().solve({}).y == 3


def test_a_stale_committed_module_is_not_used(tmp_path, monkeypatch):
    source = locate("suspension-bridge")
    fresh = _solvers.solver_for(source)
    stale = fresh.spec.to_json().replace(fresh.spec.source_hash, "0" * 16)
    (tmp_path / "suspension_bridge.json").write_text(stale, encoding="utf-8")
    (tmp_path / "suspension_bridge.py").write_text("stale = True", encoding="utf-8")
    monkeypatch.setattr(_solvers, "GENERATED", tmp_path)
    _solvers._in_memory.clear()
    assert _solvers.solver_for(source).code == fresh.code


def test_unknown_assumptions_are_refused(solver):
    with pytest.raises(InputError, match="twise: no such assumption. Did you mean twice?"):
        solver(twise=True)
    with pytest.raises(InputError, match="twice: 'maybe' is not one of: false, true"):
        solver(twice="maybe")


def test_a_solver_can_go_to_another_process(solver):
    used = solver()
    used.solve({})
    assert pickle.loads(pickle.dumps(used)).solve({"x": 2}).y == 6


def test_writers_at_once_leave_one_whole_file(tmp_path):
    texts = [letter * 200_000 for letter in "abcdefgh"]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda text: write_atomically(tmp_path / "out", text), texts))
    assert [file.read_text(encoding="utf-8") in texts for file in tmp_path.iterdir()] == [True]


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    write_atomically(tmp_path / "out", "old")
    monkeypatch.setattr(type(tmp_path), "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "out", "new")
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == ["old"]
