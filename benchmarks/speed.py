"""Our solvers against OpenSeesPy, lambdify and hand-written NumPy, side by side in one run.

    pip install -e ".[benchmark]"      # on Debian, OpenSeesPy needs libblas3 and liblapack3
    python benchmarks/speed.py [opensees] [numpy] [profile] [scale]

Times are processor time on one thread: the least of several rounds, in which the sides take turns.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import cProfile
import platform
import pstats
import re
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import by_hand
import by_lambdify
import numpy as np

import thrustline

sys.path.insert(0, str(Path(__file__).parent / "frames"))

CASES = Path(__file__).parent.parent / "tests" / "data" / "cases"
BRIDGES = {
    "arch-gmuendertobel": "rise",
    "tied-arch-szeged": "rise",
    "deck-stiffened-arch-half-loaded": "rise",
    "suspension-bridge-fig3": "sag",
    "inclined-hanger-arch-tied-half-span": "rise",
}
DESIGNS = 10_000
ROUNDS = 15
FINEST_MESH = 24


def timed(side: Callable[[], Any], calls: int) -> float:
    start = time.process_time()
    for _ in range(calls):
        side()
    return (time.process_time() - start) / calls


def race(*sides: Callable[[], Any]) -> list[float]:
    """The seconds that one call of each side takes."""

    # Enough calls to outlast the clock's tick, which is 16 ms on Windows.
    calls = [int(0.05 / max(timed(side, 2), 1e-4)) + 1 for side in sides]
    rounds = [list(map(timed, sides, calls)) for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def difference(got: Mapping[str, Any], expected: Mapping[str, Any]) -> tuple[float, str]:
    """The greatest difference as a share of a result's greatest value, and that result."""
    return max(
        (float(abs(got[name] - np.asarray(value)).max() / np.abs(value).max()), name)
        for name, value in expected.items()
        # A P-Delta frame gives the girder the chain's share of the deflection, so its bars differ.
        if name in got and np.any(value) and not re.search("^greatest_|_reaction$", name)
    )


def load(name: str) -> thrustline.Case:
    return thrustline.load(CASES / name / "case.toml")


def varied(case: thrustline.Case, key: str, designs: int = DESIGNS) -> dict[str, Any]:
    return {key: case.inputs[key] * np.linspace(0.9, 1.1, designs)}


def table(*heads: str) -> None:
    print(f"\n| {' | '.join(heads)} |\n|{' --- |' * len(heads)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def against_opensees() -> None:
    table(
        "bridge", "OpenSeesPy", "one design", "ratio", "in a batch", "ratio", "greatest difference"
    )
    for name, key in BRIDGES.items():
        case = load(name)
        solve = import_module(case.theory.replace("-", "_")).solve
        frame = partial(solve, case.inputs, case.loads, case.assumptions)
        if case.theory == "deck-stiffened-arch":
            frame = partial(frame, forces=False)  # which would take a second frame
        fine = frame(mesh=FINEST_MESH)
        mesh = next(n for n in range(1, FINEST_MESH) if difference(frame(mesh=n), fine)[0] < 0.005)
        batch = partial(case.solve, **varied(case, key))
        assert not batch().status.any()
        peer, one, many = race(partial(frame, mesh=mesh), case.solve, batch)
        share, worst = difference(case.solve()._computed.values, frame(mesh=mesh))
        row(
            name, f"{peer * 1e3:.2f} ms", f"{one * 1e3:.2f} ms", f"{peer / one:.2f}",
            f"{many / DESIGNS * 1e6:.2f} µs", f"{peer / many * DESIGNS:.0f}",
            f"{100 * share:.2f} % ({worst})",
        )  # fmt: skip


def against_numpy() -> None:
    table("peer", "designs", "its time", "ours", "ours / its", "greatest difference")

    def compare(
        peer: str, case: thrustline.Case, theirs: Callable[..., Any], /, **values: Any
    ) -> None:
        share, _ = difference(case.solve(**values)._computed.values, theirs(**values))
        assert share < 1e-9, f"{peer} gives other results"
        designs = max(map(len, values.values()), default=1)
        same_results = partial(case.solve, results=list(theirs(**values)), **values)
        its, ours = race(partial(theirs, **values), same_results)
        times = (f"{seconds / designs * 1e6:.3g} µs" for seconds in (its, ours))
        row(peer, f"{designs:,}", *times, f"{ours / its:.2f}", f"{share:.0e}")

    bridge = load("suspension-bridge-fig3")
    hand = lambda **values: by_hand.solve(bridge.inputs | values, bridge.loads)  # noqa: E731
    compare("by hand, suspension bridge", bridge, hand, **varied(bridge, "sag"))
    arch = load("arch-gmuendertobel").assuming(hinges="three")
    forms = by_lambdify.closed_forms(arch, ["thrust", "moment"])
    compare("lambdify, three-hinged arch", *forms, **varied(arch, "rise"))
    compare("the same, m varied too", *forms, **varied(arch, "rise"), **varied(arch, "load_ratio"))
    compare("the same", *forms)


def at_scale() -> None:
    table("bridge", "`thrustline solve`", "100,000 designs", "1,000,000", "memory beyond results")
    for name, key in BRIDGES.items():
        case, times = load(name), []
        for designs in (100_000, 1_000_000):
            values = varied(case, key, designs)
            # The second run, since a virtual machine is slow to touch memory for the first time.
            seconds = min(timed(partial(case.solve, **values), 1) for _ in range(2))
            times.append(f"{seconds:.2f} s")
            if seconds > 5 and designs < 1_000_000:
                times.append("not run")
                break
        tracemalloc.start()
        result = case.solve(**values)
        beyond = tracemalloc.get_traced_memory()[1] - sum(
            v.nbytes for v in result._computed.values.values()
        )
        tracemalloc.stop()
        del result
        row(
            name,
            f"{min(whole_process(name) for _ in range(5)):.2f} s",
            *times,
            f"{beyond / 1e6:.0f} MB",
        )


def where_the_time_goes() -> None:
    """Shares by cProfile, which inflates small calls somewhat."""
    parts = ["_solve_tridiagonal", "_least_singular", "_steps"]
    table("solve", "three-term equations", "buckling thrust", "other steps", "checks and copying")
    deck, bridge = load("deck-stiffened-arch-half-loaded"), load("suspension-bridge-fig3")
    arch = load("arch-gmuendertobel").assuming(hinges="three")
    forms, _ = by_lambdify.closed_forms(arch, ["thrust", "moment"])
    runs: list[tuple[str, Callable[[], Any], int]] = [
        ("deck-stiffened arch, one design", deck.solve, 500),
        ("deck-stiffened arch, batch", partial(deck.solve, **varied(deck, "rise")), 30),
        ("suspension bridge, batch", partial(bridge.solve, **varied(bridge, "sag")), 30),
        ("closed forms, one design", forms.solve, 500),
        ("closed forms, batch", partial(forms.solve, **varied(arch, "rise")), 100),
    ]
    for label, solve, calls in runs:
        solve()
        with cProfile.Profile() as profile:
            for _ in range(calls):
                solve()
        stats = pstats.Stats(profile).get_stats_profile()
        found = (stats.func_profiles.get(name) for name in parts)
        banded, buckling, steps = (f.cumtime / stats.total_tt if f else 0 for f in found)
        shares = (banded, buckling, steps - banded - buckling, 1 - steps)
        row(label, *(f"{100 * share:.0f} %" for share in shares))


def whole_process(name: str) -> float:
    """Seconds on the wall clock."""
    command = [sys.executable, "-m", "thrustline", "solve", str(CASES / name / "case.toml")]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}")
    parts = {"opensees": against_opensees, "numpy": against_numpy}
    parts |= {"profile": where_the_time_goes, "scale": at_scale}
    for part in sys.argv[1:] or parts:
        parts[part]()
