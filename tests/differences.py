"""Derivatives against high-precision differences of the exact evaluator.

python tests/differences.py theories [PATTERN]   each theory, under every choice of its assumptions
python tests/differences.py random FIRST LAST    random derivations

All values move at once, each at a random rate, so that two exact solutions test every derivative.
EXACT_SECONDS (60) is the time for one result, and a design gets four times that.
"""

import math
import os
import re
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from agreement import ALONG, VARIANTS, full_example, within
from random_derivations import INPUTS, Author

from thrustline import DerivationError
from thrustline._base.sources import locate
from thrustline._solvers import solver_for
from thrustline._studies.derivatives import Direction, slopes
from thrustline.codegen.analysis.evaluate import Evaluator

TOLERANCE = 1e-7
STEP = 2.0**-22


def real_values(spec, inputs, loads):
    usual = {name: its.default for name, its in spec.inputs.items() if its.default is not None}
    values = {
        name: x
        for name, x in (usual | inputs).items()
        for its in [spec.inputs[name]]
        if its.used and not (its.integer or its.rows or its.symbol in spec.counts)
        if np.all(np.not_equal(x, its.at_least) & np.not_equal(x, its.at_most))
    }
    return values | {(n, k): x[k] for n, x in enumerate(loads) for k in x if k != "kind"}


def misses(solver, inputs, loads=(), results=None, seconds=None):
    """By result: how far its derivatives are off, as a share of the rate, and if it has a kink."""
    spec, random = solver.spec, np.random.default_rng(1)
    names = results or [x for x in spec.results_from(inputs) if not spec.results[x].labels]
    values, stretch = real_values(spec, inputs, loads), random.uniform(0.5, 1)
    shares = {key: random.uniform(-1, 1, np.shape(x)) for key, x in values.items()}
    # A survey must keep ending at the span.
    shares |= {key: stretch for key in values if isinstance(key, str) and ALONG.search(key)}
    rates = {key: shares[key] * np.array(x, dtype=float) for key, x in values.items()}
    tied = {key: rates[key].tolist() for key in rates if shares[key] is stretch}
    directions = [Direction(tied)] + [
        Direction({key: x.tolist()}) if isinstance(key, str) else Direction(loads={key: x})
        for key, x in rates.items()
        if key not in tied
    ]
    found, model = slopes(solver, inputs, loads, names, directions), solver.model()

    def moved(step):
        there = {key: (values[key] + step * rates[key]).tolist() for key in values}
        placed = [x | {k: there[n, k] for k in x if k != "kind"} for n, x in enumerate(loads)]
        return Evaluator(
            model, inputs | {k: x for k, x in there.items() if isinstance(k, str)}, placed
        )

    sides, exact = (moved(STEP), moved(-STEP)), {}
    end = time.process_time() + 4 * (seconds or math.inf)
    for name in sorted(names, key=lambda name: spec.results[name].on_request):
        if time.process_time() > end:
            break
        with suppress(TimeoutError), within(seconds or 0):
            ahead, behind = (np.array(side.result(name), dtype=object) for side in sides)
            exact[name] = [np.array(x, dtype=float) for x in ((ahead - behind) / (2 * STEP), ahead)]
    # A result may vanish, as the moment at a hinge does. It is then measured by its like.
    greatest = {}
    for name, (_, value) in exact.items():
        unit = spec.results[name].unit
        greatest[unit] = max(greatest.get(unit, 0), abs(value).max(initial=0))
    shares = {}
    for name, (rate, value) in exact.items():
        size = max(abs(rate).max(initial=0), 0.01 * abs(value).max(initial=0), 1e-300)
        size = max(size, 1e-5 * greatest[spec.results[name].unit])
        shares[name] = abs(sum(found.values[name]) - rate).max(initial=0) / size
    return {name: (shares.get(name), any(found.kinks[name])) for name in names}


def off_the_nodes(solver):
    """An example with few panels, in which no load lies on a station or keeps its symmetry."""
    inputs, loads = full_example(solver)
    for name, its in solver.spec.inputs.items():
        if its.integer and its.used and not (its.length_of or its.same_as):
            inputs[name] = int(min(inputs.get(name, its.default), max(its.at_least, 4)))
    inputs.pop("self_weight", None)  # its integrals within integrals take minutes
    if solver.spec.chosen.get("axis") == "circle":
        inputs.pop("offset_ratio", None)
    if solver.spec.chosen.get("system") == "one-hinged":
        inputs["panels"] = 5  # the chord is cut in its middle panel
    for load in loads:
        for key in {"at", "to"} & load.keys():
            load[key] *= 0.9871
        if "from" in load:
            load["from"] = 0.9 * load["from"] + 0.013
    return inputs, loads


def random_derivation(seed, folder):
    (path := folder / f"moving{seed}.py").write_text(Author(seed).text(), encoding="utf-8")
    random = np.random.default_rng(seed)
    return solver_for(locate(str(path))), {name: random.uniform(0.3, 1.6) for name in INPUTS}


def _theories(_, pattern=""):
    for theory, variants in VARIANTS.items():
        for words in ["", *variants]:
            if re.search(pattern, title := f"{theory} {words}"):
                solver = solver_for(locate(theory), dict(x.split("=") for x in words.split()))
                yield title, solver, *off_the_nodes(solver)


def _random(folder, first, last):
    for seed in range(int(first), int(last)):
        with suppress(DerivationError):
            yield f"seed {seed}", *random_derivation(seed, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        source = {"theories": _theories, "random": _random}[sys.argv[1]]
        for title, *given in source(Path(scratch), *sys.argv[2:]):
            try:
                found = misses(*given, seconds=float(os.environ.get("EXACT_SECONDS", 60)))
            except ArithmeticError as error:
                print(f"{title}: exact evaluation gives {error!r}", flush=True)
                continue
            done = {name: its for name, its in found.items() if its[0] is not None}
            worst = max((share for share, _ in done.values()), default=0)
            above = {name: its for name, its in done.items() if not its[0] <= TOLERANCE}
            print(
                f"{title}: {len(done)} of {len(found)} results, within {worst:.1e}",
                above or "",
                flush=True,
            )
