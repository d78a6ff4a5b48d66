"""The choice between NumPy and C, the cache of libraries, and that both look alike."""

import _thread
import ctypes
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from operator import methodcaller

import numpy as np
import pytest
from support import own_solver, write_derivation

import thrustline
from thrustline._base.errors import BackendError, InputError, ThrustlineError
from thrustline._cli import main
from thrustline._compiled import calling, choosing, compilers, libraries, racing, threads
from thrustline._solvers import Solver, backend_of, runs_of

BEAM = """
l = t.input("span", "l", "m", "Span", above=0, example=10)
n = t.input("panels", "n", "1", "Panels", integer=True, at_least=2, at_most=50, default=3)
i = t.index("i", 1, n, "panel")
g = t.input("weight", "g", "N", "Weight", at_least=0, default=100, over=i)
cap = t.input("capacity", "R", "N", "Capacity", above=0, optional=True)
t.input("idle", "z", "m", "Without effect", default=1)
steel = t.lookup("steel", "Steel", {"mild": {"k": 1}, "hard": {"k": 2}}, default="mild")
point, uniform = t.point_loads(l), t.uniform_loads(l)
spread = uniform.sum(uniform.intensity * (uniform.to - uniform.from_))
A = t.define("A", "N", "Reaction", point.sum(point.force * (l - point.at) / l) + spread)
G = t.define("G", "N", "Share", g[i] * Piecewise((2, steel == "hard"), (1, True)) + A / i, over=i)
t.refuse(A < 0, "It lifts by {A}.", A=A)
t.warn(l > 20 * unit("m"), "A span of {l} is long.", l=l)
t.warn(A > 500 * unit("N"), "Heavy.")
t.result("reaction", A)
t.result("share", G)
t.result("size", t.label("size", "Size", {"short": l < 8 * unit("m"), "long": True}))
t.result("use", t.define("u", "1", "Use", A / cap))
t.result("root", t.define("r", "1", "Root", sqrt(A / g[1] - 1)), on_request=True)
"""
POINT = {"kind": "point", "force": 1e3, "at": 4.0}
ONE = {"span": 10.0}, [POINT]
REAL = compilers.compilers()[:1]
pytestmark = pytest.mark.skipif(not REAL, reason="needs a C compiler")
posix = pytest.mark.skipif(os.name != "posix", reason="the stand-in compilers are shell scripts")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The solver, its C, and the library of that."""
    solver = own_solver(tmp_path_factory.mktemp("beam"), BEAM)
    text = solver.c_source()
    (library := solver.source.path.with_name("library")).write_bytes(REAL[0].build(text))
    return solver, text, library


@pytest.fixture
def anew(made, tmp_path, monkeypatch):
    """Gives the solver as a new process has it, with a cache of the test's own."""
    monkeypatch.setenv("THRUSTLINE_CACHE", str(tmp_path / "a cache"))
    monkeypatch.setenv("THRUSTLINE_BACKEND", "c")
    monkeypatch.setattr(Solver, "c_source", lambda _: made[1])
    return lambda: replace(made[0])


@pytest.fixture
def stand_in(made, tmp_path, monkeypatch):
    """Sets CC to a script, by default one that hands out the library. Gives a count of its runs."""

    def install(body=f'cp "{made[2]}" solver{compilers.SUFFIX}'):
        script, log = tmp_path / "my tools" / "cc", tmp_path / "runs"
        script.parent.mkdir(exist_ok=True)
        script.write_text(f'#!/bin/sh\necho >> "{log}"\n{body}\n')
        script.chmod(0o755)
        log.write_text("")
        monkeypatch.setenv("CC", str(script))
        return lambda: len(log.read_text())

    return install


def used(solver, inputs=ONE[0]):
    solution = solver.solve(inputs, ONE[1])
    assert np.ravel(solution.reaction)[0] == pytest.approx(600)
    return backend_of(solution)


def all_of(solve):
    """What a caller can see, but for the values of results."""
    try:
        result = solve()
        values = result.results
    except ThrustlineError as error:
        return (type(error), str(error)), {}, ""
    notices = [result.notices(*place) for place in np.ndindex(np.shape(result.status))]
    kinds = [(k, type(x), np.shape(x), np.asarray(x).dtype) for k, x in values.items()]
    status = (
        type(result.status),
        np.asarray(result.status).dtype,
        np.asarray(result.status).tolist(),
    )
    again = pickle.loads(pickle.dumps(result)).warnings
    return (kinds, status, notices, result.warnings, again), values, result.backend


CALLS = [
    {},
    {"span": 30, "capacity": "2 kN", "steel": "HARD", "weight": [1, 2.0, 3]},
    {"span": np.float32(5), "panels": np.int64(2), "weight": (7,) * 2},
    {"span": [[5.0], [25.0], [-1.0], [np.nan], [3.0]], "loads[1].force": [-1, 10.0, 1e3, np.inf]},
    {"span": np.linspace(50, 1, 600)[::-3], "weight": np.arange(600.0).reshape(200, 3) - 4},
    {"weight": np.array([1.0, 2.0]), "steel": ["hard", "mild"], "results": ["share"]},
    {"weight": np.ones((2, 1, 3)), "span": np.arange(5, 8), "panels": [3]},
    {"span": np.ma.array([9.0, 9.0], mask=[0, 1]), "idle": [[1.0], [2.0]]},
    {"idle": [1.0, 2.0], "results": []},
    {"span": [12.0]},
    {"loads": [{"kind": "uniform", "intensity": 90.0, "from": [1, 9.0, -2], "to": 8}, POINT]},
    {"loads": [POINT | {"at": [5.0, 11.0]}, {"kind": "uniform", "intensity": 2, "to": [12, 12]}]},
    {"loads": [], "results": ["reaction"], "span": [1.0, 2.0]},
    {"span": 3.0},
    {"span": -3.0, "weight": [1, -2, -3]},
    {"loads[1].force": -5.0},
]
LEFT_TO_NUMPY = [
    {"steel": ["hard", "soft"]},
    {"weight": [1.0]},
    {"weight": np.ones(3)},
    {"panels": 2.5},
    {"panels": [2, 3]},
    {"panels": 99},
    {"span": [1.0, 2.0], "weight": np.ones(4)},
    {"span": []},
    {"results": ["use"]},
    {"results": ["none"]},
    {"loads": [{"kind": "point", "at": 1.0}]},
]


@posix
@pytest.mark.parametrize("call", CALLS + LEFT_TO_NUMPY, ids=lambda call: " ".join(call))
def test_both_look_alike(call, made, stand_in, monkeypatch):
    stand_in()
    case = thrustline.theory(made[0].source.path).case(span=10.0, loads=[POINT])
    seen = []
    for name in ("numpy", "c"):
        monkeypatch.setenv("THRUSTLINE_BACKEND", name)
        seen.append(all_of(lambda: case.solve(**call)))
    (expected, values, first), (got, others, second) = seen
    assert got == expected
    assert (first, second) in [("numpy", "c"), ("", "")] or any(call is x for x in LEFT_TO_NUMPY)
    for name, value in values.items():
        if name == "size":
            assert np.array_equal(others[name], value)
        else:
            np.testing.assert_allclose(others[name], value, rtol=1e-13)


@posix
def test_the_blocks_of_a_solution_read_alike(anew, stand_in, monkeypatch):
    stand_in()
    monkeypatch.setenv("THRUSTLINE_THREADS", "3")
    monkeypatch.setattr(threads, "BRIEF", 1e-7)
    solver, inputs = anew(), {"span": np.linspace(-1, 40, 30_001)}
    ours, theirs = solver.solve(inputs, ONE[1]), solver.solve_in_numpy(inputs, ONE[1])
    assert np.array_equal(ours.status, theirs.status) and set(ours.status) == {0, 2}
    np.testing.assert_allclose(ours.share, theirs.share, rtol=1e-13)
    for design in range(0, 30_001, 500):
        assert [*map(str, ours.notices(design))] == [*map(str, theirs.notices(design))]
    blocks = [block for block, _ in runs_of(ours)]
    assert [design for block in blocks for design in block] == list(range(30_001))
    assert runs_of(solver.solve(*ONE))[0][1].length == 10


@posix
def test_a_batch_that_warns_is_solved_once(anew, stand_in):
    stand_in()
    library, counts = (solver := anew())._backend.library(), []
    run = library.run
    library.run = lambda *given: counts.append(given[2]) or run(*given)
    solution = solver.solve({"span": np.linspace(21, 30, 5000)}, [POINT])
    assert sum(counts) == 5000 and len(solution.notices(4999)) == 2


@posix
@pytest.mark.parametrize("backend", ["numpy", "c"])
def test_a_large_input_may_be_used_again(backend, made, stand_in, monkeypatch):
    stand_in()
    monkeypatch.setenv("THRUSTLINE_BACKEND", backend)
    theory, kept = thrustline.theory(made[0].source.path), np.linspace(25, 5, 300_000)
    result = theory.solve(span=(span := kept.copy()), loads=[POINT])
    span[:] = 7
    assert "first in design 0: A span of 25 m is long." in result.warnings
    np.testing.assert_allclose(result.root, np.sqrt(9 - 40 / kept))


@posix
@pytest.mark.parametrize("backend", ["numpy", "c"])
def test_a_late_failure_changes_nothing_that_was_handed_out(backend, made, stand_in, monkeypatch):
    stand_in()
    monkeypatch.setenv("THRUSTLINE_BACKEND", backend)
    result = thrustline.theory(made[0].source.path).solve(span=[10, 4.2], loads=[POINT])
    status, reaction, share = result.status, result.reaction, result.share
    assert np.isnan(result.root).tolist() == [False, True]
    assert status.tolist() == [0, 0] and np.isfinite(share).all()
    assert reaction == pytest.approx([600, 1e3 / 21])
    assert result.status.tolist() == [0, 1] and "root" in result.notices(1)[0]
    np.testing.assert_array_equal(result.reaction, [reaction[0], np.nan])
    np.testing.assert_array_equal(result.share, [share[0], [np.nan] * 3])


@posix
def test_a_call_that_is_left_to_numpy_is_told(anew, stand_in, monkeypatch, capsys):
    stand_in()
    monkeypatch.setenv("THRUSTLINE_VERBOSE", "1")
    for other, backend in (("mild", "c"), ("soft", "numpy")):
        assert used(anew(), {"span": 10.0, "steel": ["hard", other]}) == backend
        assert ("C declines" in capsys.readouterr().err) == (backend == "numpy")


def test_a_library_is_made_once_and_a_damaged_one_never_loaded(anew, stand_in, tmp_path):
    runs, solver = stand_in(), anew()
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(used, [solver] * 4)) == {"c"}
    assert (used(anew()), used(pickle.loads(pickle.dumps(solver))), runs()) == ("c", "c", 2)
    (library,) = (tmp_path / "a cache").rglob(f"*{compilers.SUFFIX}")
    for number, content in enumerate([library.read_bytes()[:5000], b""], start=2):
        library.unlink()  # not in place, since it is loaded
        library.write_bytes(content)
        assert (used(anew()), runs()) == ("c", 2 * number)


@posix
def test_another_compiler_or_processor_has_its_own(anew, stand_in, tmp_path, monkeypatch):
    stand_in()
    used(anew())
    (entry,) = (tmp_path / "a cache").rglob("*.library")
    monkeypatch.setenv("THRUSTLINE_BACKEND", "auto")
    assert used(anew()) == "c"
    with monkeypatch.context() as patch:
        patch.setattr(libraries, "processor", lambda: "another")
        solver = anew()
        its = solver._backend._shelf._entry(compilers.compilers()[0], "library")
        shutil.copy(entry, tmp_path / "a cache" / its)
        assert used(solver) == "numpy"
    stand_in("exit 1")
    assert used(anew()) == "numpy"


@posix
@pytest.mark.parametrize("fault", ["unwritable", "noexec", "noexec without memory files"])
def test_a_cache_that_is_of_no_use_is_done_without(fault, anew, stand_in, tmp_path, monkeypatch):
    def load(path, real=ctypes.CDLL):
        if "a cache" in path:
            raise OSError("failed to map segment from shared object")
        return real(path)

    runs = stand_in()
    if fault == "unwritable":
        (tmp_path / "a cache").write_text("a file")
    monkeypatch.setattr(ctypes, "CDLL", load)
    if "without" in fault:
        monkeypatch.delattr(os, "memfd_create", raising=False)
    assert (used(anew()), used(anew()), runs()) == ("c", "c", 4 if fault == "unwritable" else 2)


@posix
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (None, "found no C compiler"),
        ("echo 'x.c: error: no math.h'; exit 1", "failed: x.c: error: no math.h"),
        ("exit 0", "gave no library"),
        (f"echo text > solver{compilers.SUFFIX}", "cannot be loaded"),
        ("sleep 60", "took more than 0.2 s"),
    ],
)
def test_without_a_working_compiler(body, cause, anew, stand_in, tmp_path, monkeypatch, capfd):
    runs = stand_in(body)
    if not body:
        monkeypatch.setenv("CC", str(tmp_path / "missing"))
    monkeypatch.setattr(compilers, "SECONDS", 0.2 if body == "sleep 60" else 60)
    monkeypatch.setattr(choosing, "_SMALL", 0)
    monkeypatch.setenv("THRUSTLINE_BACKEND", "auto")
    for solver in (anew(), anew()):
        solver._backend._price = 0
        assert {used(solver) for _ in range(3)} == {"numpy"}
    assert runs() <= bool(body) and capfd.readouterr() == ("", "")
    monkeypatch.setenv("THRUSTLINE_BACKEND", "c")
    for _ in range(2):
        with pytest.raises(BackendError, match=f"THRUSTLINE_BACKEND is c, but own .*{cause}"):
            used(solver)
    assert runs() <= 2


@posix
def test_auto_compiles_where_it_pays(anew, stand_in, tmp_path, monkeypatch, capsys):
    runs = stand_in()
    monkeypatch.setenv("THRUSTLINE_BACKEND", "auto")

    def each_block_takes(seconds):
        monkeypatch.setattr(choosing, "perf_counter", iter(np.arange(9999) * seconds).__next__)

    each_block_takes(0.5)
    first = anew()
    assert [used(first) for _ in range(3)] == ["numpy"] * 3 and not runs()
    each_block_takes(0.01)
    first._backend._shelf.spend(100)
    assert [used(anew()) for _ in range(3)] == ["numpy"] * 3 and not runs()
    each_block_takes(0.5)
    second = anew()  # with what the first has spent
    assert [used(second) for _ in range(3)] == ["numpy", "c", "c"]
    monkeypatch.setenv("THRUSTLINE_CACHE", str(tmp_path / "empty"))
    monkeypatch.setenv("THRUSTLINE_VERBOSE", "1")
    assert used(anew(), {"span": np.full(200_000, 10.0)}) == "c"
    assert "note: own: solving with C, made in" in capsys.readouterr().err
    monkeypatch.setenv("THRUSTLINE_BACKEND", "numpy")
    assert used(second) == "numpy"
    monkeypatch.setenv("THRUSTLINE_BACKEND", "fortran")
    with pytest.raises(BackendError, match="'fortran' is not one of: auto, numpy, c"):
        used(second)


@posix
@pytest.mark.parametrize(("seconds", "later"), [(0.05, "nnnn"), (0.4, "nncc"), (9, "nccc")])
def test_numpy_takes_the_calls_in_which_it_is_faster(seconds, later, anew, stand_in, monkeypatch):
    stand_in()
    used(anew())
    for module, step in [(calling, 0.2), (racing, seconds)]:
        monkeypatch.setattr(module, "perf_counter", iter(np.arange(99) * step).__next__)
    monkeypatch.setenv("THRUSTLINE_BACKEND", "auto")
    solver = anew()
    assert "".join(used(solver)[0] for _ in range(7)) == "ccc" + later
    assert used(solver, {"span": 10.0, "panels": 4}) == "c"
    monkeypatch.setenv("THRUSTLINE_BACKEND", "c")
    assert used(solver) == "c"


def test_which_compilers_are_found(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: sys.executable if name == "tool" else None)
    monkeypatch.setenv("CC", "tool -m64")
    assert [its.command[1:] for its in compilers.compilers()] == [("-m64",)]
    monkeypatch.setenv("CC", "cl.exe")
    assert [*compilers._commands()][:3] == [["cc"], ["gcc"], ["clang"]]
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.delenv("DEVELOPER_DIR", raising=False)
    for tools, stub in [(tmp_path / "none", True), (tmp_path, False)]:
        monkeypatch.setattr(compilers, "_APPLE_TOOLS", [tools])
        assert compilers._is_unfit("/usr/bin/cc") == stub


def test_threads_cover_a_batch_once_and_stop_for_ctrl_c(monkeypatch, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    parts = []

    def work(first, last):
        parts.append((first, last, threading.get_ident()))
        time.sleep(1e-5 * (last - first))
        if first > 20_000 and once.acquire(blocking=False):
            _thread.interrupt_main()

    once = threading.Lock()
    monkeypatch.setenv("THRUSTLINE_THREADS", "3")
    threads.in_parts(work, 10_001)
    assert [n for first, last, _ in sorted(parts) for n in range(first, last)] == [*range(10_001)]
    assert 1 < len({thread for *_, thread in parts}) <= 3
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        threads.in_parts(work, 10**7)
    assert max(parts)[1] < 10**6 and threading.active_count() == before
    monkeypatch.setenv("THRUSTLINE_THREADS", "0")
    with pytest.raises(BackendError, match="THRUSTLINE_THREADS: must be from 1"):
        threads.thread_count()


@posix
def test_a_cached_library_needs_no_sympy_and_no_compiler(made, anew, stand_in):
    runs = stand_in()
    used(anew())
    script = (
        "import pickle, sys; solution = pickle.load(sys.stdin.buffer).solve({'span': 9.0})\n"
        "print(type(solution).__module__, {'sympy', 'subprocess'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(made[0]), capture_output=True,
        env=os.environ | {"THRUSTLINE_BACKEND": "auto"},
    )  # fmt: skip
    assert (done.stdout.split(), runs()) == ([b"thrustline._compiled.solution", b"set()"], 2)


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_functions_and_unrepeatable_derivations_in_other_processes(tmp_path, monkeypatch):
    def local(t):
        t.result("y", t.define("y", "m", "Twice", 2 * t.input("x", "x", "m", "X", default=1)))

    body = 'import random\nx = t.input("x", "x", "m", "X", default=1)\n'
    body += 't.result("y", t.define("y", "m", "Some", random.randrange(10**9) * x))'
    monkeypatch.setenv("THRUSTLINE_BACKEND", "c")
    cases = [thrustline.theory(its).case() for its in (local, write_derivation(tmp_path, body))]
    for method in {"fork", "spawn"} & {*multiprocessing.get_all_start_methods()}:
        with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
            for case, result in zip(cases, pool.map(methodcaller("solve"), cases), strict=True):
                expected = case._data.solver.solve_in_numpy({}).y
                assert (result.backend, result.y, case.solve().y) == ("c", expected, expected)


def test_generate_writes_c(made, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("thrustline._cli.generate.generate", lambda *_: made[0])
    path = str(made[0].source.path)
    command = ["generate", path, "--target", "c"]
    assert [main([*command, *more]) for more in (["--check"], [], [], ["--check"])] == [1, 0, 0, 0]
    assert main(["generate", path, "-o", "named.c"]) == 0
    thrustline.theory(path).generate("third.c")
    assert [file.read_text("utf-8") for file in tmp_path.iterdir()] == [made[1]] * 3
    (tmp_path / "own_solver.c").write_text("int mine;")
    assert (main(command), main([*command, "-o", "x.py"])) == (2, 2)
    said = capsys.readouterr().err
    assert "no generated solver" in said and "the target c is written as .c" in said
    with pytest.raises(InputError, match="'rust' is not one of: numpy, c"):
        thrustline.theory(path).generate("x.c", target="rust")
