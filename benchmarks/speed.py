"""The tables of docs/speed.md: our solvers against their past and their peers, in one run.

    pip install -e ".[benchmark]"      # on Debian, OpenSeesPy needs libblas3 and liblapack3
    python benchmarks/speed.py [compile] [batches] [peers] [gradients] [all-gradients]
                               [opensees] [scale] [few]

It needs a C compiler and a git clone. It stops if any two sides give different results.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["THRUSTLINE_THREADS"] = "1"
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
os.environ["THRUSTLINE_BACKEND"] = "c"

import multiprocessing
import pickle
import platform
import re
import subprocess
import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import batches
import numpy as np
import peers
from baseline import COMMIT, baseline
from batches import EXAMPLES, SEARCHED, difference, race, varied

import thrustline
from thrustline._compiled.compilers import compilers

sys.path.insert(0, str(Path(__file__).parent / "frames"))

DESIGNS = dict.fromkeys(EXAMPLES, 10_000) | {
    "arch": 4_000,
    "unsymmetric-arch": 200,
    "inclined-hanger-arch": 2_000,
}
AGREEMENT, AGREEMENT_WITH_BASELINE = 1e-10, 1e-9
FINEST_MESH = 24
COMPARED = ["thrust", "girder_moment", "deflection"]  # what the peers give


@cache
def example(theory: str) -> thrustline.Case:
    """With its solver compiled."""
    (case := batches.example(theory)).solve()
    return case


def values_of(result: thrustline.Result) -> dict[str, Any]:
    assert not np.any(result.status), "a design has failed"
    return result._computed.values


def agreed(got: Mapping[str, Any], expected: Mapping[str, Any], within: float = AGREEMENT) -> float:
    assert (share := difference(got, expected)) < within, f"results differ by {share:.0e}"
    return share


def in_numpy(solve: Callable[[], thrustline.Result]) -> thrustline.Result:
    os.environ["THRUSTLINE_BACKEND"] = "numpy"
    try:
        return solve()
    finally:
        os.environ["THRUSTLINE_BACKEND"] = "c"


def table(*heads: str) -> None:
    print(f"\n| {' | '.join(heads)} |\n|{' --- |' * len(heads)}")


def row(*cells: str | float) -> None:
    """Numbers get two or three figures."""
    texts = (x if isinstance(x, str) else f"{x:,.0f}" if x >= 10 else f"{x:#.2g}" for x in cells)
    print(f"| {' | '.join(text.rstrip('.') for text in texts)} |", flush=True)


def compiling() -> None:
    def of_children(start: Callable[[], object]) -> float:
        """Their processor time, or the wall clock's on Windows, which does not count that."""
        before, began, _, after = os.times(), time.perf_counter(), start(), os.times()
        return sum(after[2:4]) - sum(before[2:4]) or time.perf_counter() - began

    table("theory", "compiling, s", "cached `thrustline solve`, s")
    for theory in EXAMPLES:
        solver = (case := batches.example(theory))._data.solver
        build = partial(solver._backend._shelf.build, partial(str, solver.c_source()), retry=True)
        command = [sys.executable, "-m", "thrustline", "solve", str(case.path)]
        run = partial(subprocess.run, command, check=True, capture_output=True)
        row(theory, of_children(build), min(of_children(run) for _ in range(3)))


def against_baseline() -> None:
    table(
        "theory", f"{COMMIT}, µs", "NumPy, µs", "times faster", "C, µs", "times faster",
        "C with the warnings read, µs", "difference",
    )  # fmt: skip
    batch = [(theory, False, designs) for theory, designs in DESIGNS.items()]
    with baseline() as (tree, environment):
        for theory, checked, designs in batch + [(name, True, 200) for name in SEARCHED]:
            case = batches.example(theory, checked=checked)
            solve = partial(case.solve, **(given := varied(case, designs)))
            old, old_values = pickle.loads(
                subprocess.check_output(
                    [sys.executable, batches.__file__], cwd=tree, env=environment,
                    input=pickle.dumps((theory, checked, given)),
                )
            )  # fmt: skip
            values = values_of(solve())
            alike = {k: x for k, x in old_values.items() if not (checked and k.endswith("_check"))}
            agreed(values, alike, AGREEMENT_WITH_BASELINE)
            share = agreed(values, values_of(in_numpy(solve)))
            warned = partial(lambda solve: solve().warnings, solve)
            (numpy,), (c, read) = race(partial(in_numpy, solve)), race(solve, warned, seconds=0.3)
            each, name = 1e6 / designs, theory + ", with stress checks" * checked
            times = old * each, numpy * each, old / numpy, c * each, old / c, read * each
            row(name, *times, f"{share:.0e}")


def against_peers(designs: int = 10_080) -> None:
    table("suspension bridge", "µs", "our time over its", "difference")
    case, names = example("suspension-bridge"), COMPARED
    ours = partial(case.solve, results=names, **(given := varied(case, designs)))
    rows = np.array([*map(given.get, peers.INPUTS), *map(given["loads"][0].get, peers.KEYS)])
    sides = [partial(make(case.inputs["panels"], designs), rows) for make in peers.PEERS.values()]
    shares = []
    for side in sides:
        moment, deflection = np.split((found := side())[1:], 2)
        theirs = dict(zip(names, (found[0], moment.T, deflection.T), strict=True))
        shares.append(agreed(values_of(ours()), theirs))
    own, *times = race(ours, *sides, seconds=1)
    row("Thrustline, C", own / designs * 1e6, "", "")
    for name, its, share in zip(peers.PEERS, times, shares, strict=True):
        row(name, its / designs * 1e6, own / its, f"{share:.0e}")


def gradients(designs: int = 10_080) -> None:
    table("gradient of the thrust", "µs", "solves", "our time over its", "difference")
    case, keys = example("suspension-bridge"), [f"loads[1].{key}" for key in peers.KEYS]
    given, by, n = varied(case, designs), peers.INPUTS + keys, case.inputs["panels"]
    rows = np.array([*map(given.get, peers.INPUTS), *map(given["loads"][0].get, peers.KEYS)])
    ours = partial(case.derivatives, "thrust", by=by, **given)
    makers = {"JAX": peers.in_jax, "CasADi, as C": peers.in_casadi}
    sides: list[Callable[[], Any]] = [ours, partial(case.solve, results=COMPARED, **given)]
    for make in makers.values():
        sides += [partial(make(n, designs, gradient=x), rows) for x in (True, False)]
    sizes = np.where(rows, rows, rows[0])  # the load starts at 0
    own = {"scaled": sizes * [*ours()["thrust"].values()]}
    shares = ["", *(f"{agreed(own, {'scaled': sizes * side()}):.0e}" for side in sides[2::2])]
    times, names = race(*sides, seconds=1), ["Thrustline, C", *makers]
    for name, its, solve, share in zip(names, times[::2], times[1::2], shares, strict=True):
        row(name, its / designs * 1e6, its / solve, times[0] / its if share else "", share)


def all_gradients() -> None:
    table("gradient by ten inputs", "result", "µs", "solves")
    for theory, count in DESIGNS.items():
        case = example(theory)
        given, result = varied(case, count), "volume" if theory == "arch-sizing" else "thrust"
        by = [key for key in given if key != "loads" and case._data.spec.inputs[key].used]
        by += [f"loads[1].{key}" for load in case.loads[:1] for key in load if key != "kind"]
        ours = partial(case.derivatives, result, by=by[:10], **given)
        ours()
        its, solve = race(ours, partial(case.solve, **given))
        row(theory, f"`{result}`", its / count * 1e6, its / solve)


def against_opensees() -> None:
    def apart(got: Mapping[str, Any], frame: Mapping[str, Any]) -> float:
        # A P-Delta frame gives the girder the chain's share of the deflection, so its bars differ.
        names = (name for name in got if not re.search("^greatest_|_reaction$", name))
        return difference(got, {name: frame[name] for name in names if np.any(frame.get(name))})

    table("theory", "OpenSeesPy, µs", "NumPy, µs", "C, µs", "times faster", "difference")
    for theory in (name for name in EXAMPLES if name != "arch-sizing"):
        case = example(theory)
        solve = import_module(theory.removeprefix("unsymmetric-").replace("-", "_")).solve
        frame = partial(solve, case.inputs, case.loads, case.assumptions)
        if theory == "deck-stiffened-arch":
            frame = partial(frame, forces=False)  # which would take a second frame
        fine = frame(mesh=FINEST_MESH)
        mesh = next(n for n in range(1, FINEST_MESH) if apart(frame(mesh=n), fine) < 0.005)
        sides = partial(frame, mesh=mesh), partial(in_numpy, case.solve), case.solve
        peer, numpy, c = (1e6 * seconds for seconds in race(*sides, seconds=0.3))
        share = apart(values_of(case.solve()), frame(mesh=mesh))
        row(theory, peer, numpy, c, peer / c, f"{100 * share:.2f} %")


def resident(key: str) -> float:
    """The bytes that this process has in memory, or has had at most. Only Linux tells."""
    with suppress(OSError):
        status = Path("/proc/self/status").read_text("ascii")
        return 1024 * float(re.findall(rf"{key}:\s*(\d+)", status)[0])
    return np.nan


def a_million(theory: str, designs: int = 1_000_000) -> tuple[float, ...]:
    """Seconds, the results' MB, and the peak beyond those: as traced, and in the process."""
    os.environ["THRUSTLINE_THREADS"] = ""
    case = example(theory)
    given = varied(case, designs)
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # which forgets the peak so far
    before = resident("VmRSS")
    tracemalloc.start()
    start, result, end = time.perf_counter(), case.solve(**given), time.perf_counter()
    peaks = tracemalloc.get_traced_memory()[1], resident("VmHWM") - before
    size = sum(values.nbytes for values in values_of(result).values())
    return end - start, size / 1e6, *((peak - size) / 1e6 for peak in peaks)


def at_scale() -> None:
    """On all cores, by the wall clock."""
    table(
        "theory", "gain from cores", "a million designs, s", "results, MB",
        "beyond them, MB: traced", "in the process",
    )  # fmt: skip
    for theory in EXAMPLES:
        case = example(theory)
        some = partial(case.solve, **varied(case, 10 * DESIGNS[theory]))
        alone = min(timeit.repeat(some, number=1, repeat=3))
        with patch.dict(os.environ, THRUSTLINE_THREADS=""):
            shared = min(timeit.repeat(some, number=1, repeat=3))
        # A process of its own has no freed memory to hide the peak in.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            row(theory, alone / shared, *pool.apply(a_million, [theory]))


def where_little_varies() -> None:
    table("theory", "solve", "NumPy, µs", "C, µs", "times faster")
    for theory, designs in DESIGNS.items():
        case = example(theory)
        key = next(x for x in ("rise", "sag", "elastic_modulus") if case.inputs.get(x))
        calls = {f"`{key}` alone varies": ({key: varied(case, designs)[key]}, designs)}
        for parts in {"panels", "hangers"}.intersection(case.inputs):
            calls[f"one design, 200 {parts}"] = {parts: 200}, 1
        for what, (given, count) in calls.items():
            solve = partial(case.solve, **given)
            numpy, c = race(partial(in_numpy, solve), solve, seconds=0.1)
            row(theory, what, numpy / count * 1e6, c / count * 1e6, numpy / c)


PARTS: dict[str, Callable[[], None]] = {
    "compile": compiling,
    "batches": against_baseline,
    "peers": against_peers,
    "gradients": gradients,
    "all-gradients": all_gradients,
    "opensees": against_opensees,
    "scale": at_scale,
    "few": where_little_varies,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        raise SystemExit(f"{', '.join(unknown)}: the parts are {', '.join(PARTS)}")
    if not compilers():
        raise SystemExit("This needs a C compiler.")
    version = subprocess.check_output([*compilers()[0].command, "--version"], text=True)
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {version.splitlines()[0]}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
