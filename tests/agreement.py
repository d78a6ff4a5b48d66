"""C against NumPy and exact evaluation, more widely than the tests can afford.

python tests/agreement.py cases [PATTERN]       the reference cases, three ways
python tests/agreement.py variants [PATTERN]    every choice of every assumption, in ragged batches
python tests/agreement.py random FIRST LAST     random derivations, three ways

It prints each difference above 1e-10, with how far either back end is from the exact value.
Exact evaluation gets EXACT_SECONDS (60) for a design. Ctrl-C gives the counts so far.
"""

import os
import re
import signal
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np
from compiled import QUICKEST, Twins, differences
from random_derivations import INPUTS, Author
from support import CASES

import thrustline
from thrustline._base.sources import locate
from thrustline._base.spec import PEAKS, SHARES, TRIAL
from thrustline._base.units.reading import read_quantity
from thrustline._compiled.compilers import _FLAGS
from thrustline._files.cases.values import read_input
from thrustline._solvers import generate, solver_for
from thrustline.codegen.analysis.evaluate import Evaluator
from thrustline.codegen.lower.courses import with_courses
from thrustline.vocabulary._steps import Condition

TOLERANCE = 1e-10
# A result may vanish, as the moment at a hinge does. It is then measured by this share of the
# greatest result with its unit.
VANISHING = 1e-3
QUICK = {"flags": ("-O0",), "compiler": QUICKEST}
AS_FOR_USERS = {"flags": (*_FLAGS, "-march=native")}
# With the defaults, these have every choice of every assumption.
VARIANTS = {
    "suspension-bridge": [
        "spans=three-continuous cable_condition=quadratic hanger_stretch=true stiffness_steps=true",
        "order=first spans=three-hinged hanger_tilt=true towers=fixed girder_prestress=true",
        "order=quasi-linear spans=three-continuous hanger_tilt=as-printed girder_prestress=true",
    ],
    "deck-stiffened-arch": ["order=first", "order=quasi-linear"],
    "arch-sizing": [
        "depths=given coefficients=fitted hinge=bars",
        "no_tension=true hinge=lead comparison=hingeless",
    ],
    "tied-arch": [
        "method=exact hanger_stretch=true arch_section=secant spans=three-continuous order=second",
        "method=langer spans=three-continuous",
        "method=bowstring hanger_stretch=true order=second",
    ],
    "arch": [
        "hinges=none axial_strain=full shear_strain=true abutments=elastic axis=quartic",
        "hinges=springings axial_strain=none axis=circle section_law=constant",
        "hinges=three axial_strain=full axis=parabola order=second",
    ],
    "unsymmetric-arch": [
        "hinges=none order=second abutments=elastic axis=spline sections=surveyed",
        "hinges=springings axial_strain=thrust-only axis=polygon sections=constant",
        "hinges=three axial_strain=none shear_strain=true",
    ],
    "inclined-hanger-arch": [
        "tie=pinned-beam hanger_angles=separate order=second",
        "tie=rigid-beam slack_hangers=false",
        "system=three-hinged chord=continuous",
        "system=two-hinged order=second",
        "system=one-hinged",
        "system=fixed slack_hangers=false chord=continuous",
    ],
}
# Positions and lengths along a structure, which must keep their proportions.
ALONG = re.compile("span$|^(survey_x|segment_from|segment_to|at|from|to)$")
# In place of a default of 0, which would leave terms untried.
NONZERO = {"dead_load": 6e4, "self_weight": 2e4, "offset_ratio": 0.02, "fill_weight": 1.8e4}
NONZERO |= {"assumed_live_thrust": 1e6}


def all_results(spec, inputs):
    return [name for name in spec.results_from(inputs) if name != TRIAL]


def full_example(solver):
    """SI inputs and loads, with each optional input that has an example and each kind of load."""
    spec = solver.spec
    case = thrustline.theory(spec.theory).assuming(**spec.chosen).example()
    inputs = {name: x for name, x in NONZERO.items() if name in spec.inputs}
    for name, its in spec.inputs.items():
        if its.example is not None:
            inputs[name] = read_input(its.example, its)[0]
    inputs = {name: x for name, x in inputs.items() if spec.inputs[name].used}
    loads, random = [dict(load) for load in case.loads], np.random.default_rng(0)
    for kind, its in spec.loads.items():
        loads.append(load := {"kind": kind})
        places = iter(inputs["span"] * np.sort(random.random(2)))
        for key, field in its.fields.items():
            size = read_quantity(field.example, field.unit)[0]
            load[key] = next(places) if ALONG.search(key) else (size or 0.01) * random.random()
    return inputs, loads


def ragged(spec, inputs, loads, sound=13, spread=0.7):
    """Designs that lie ever further from the given one, up to a factor of exp(`spread`) in each
    value. Among them are six with a value of NaN, infinity, 0 or below, or with absurd loads."""
    count, random = sound + 6, np.random.default_rng(sound)

    def factors():
        return np.exp(np.linspace(0, spread, count) * random.uniform(-1, 1, count))

    def varied(name, value, its=None):
        if name == "kind" or (its and (its.integer or its.rows)):
            return value
        own = scale if ALONG.search(name) else factors()
        if its and its.at_most is not None:
            own = np.minimum(own, 1 / own)
        return np.outer(own, value) if its and its.per else own * value

    scale = factors()
    batch = {name: varied(name, x, spec.inputs[name]) for name, x in inputs.items()}
    placed = [{key: varied(key, x) for key, x in load.items()} for load in loads]
    arrays = [x for k, x in batch.items() if np.ndim(x) and spec.inputs[k].used]
    odd = np.linspace(1, count - 2, 6).astype(int)
    for design, value in zip(odd, (np.nan, np.inf, -1, 0), strict=False):
        arrays[random.integers(len(arrays))][design] = value
    for load in placed:
        for key in load.keys() & {"force", "intensity"}:
            load[key][odd[4:]] *= [-300, 300]
    return batch, placed


def one_design(inputs, loads, design):
    def own(x):
        if not isinstance(x, np.ndarray):
            return x
        return x[design].item() if x[design].size == 1 else x[design].tolist()

    return {k: own(x) for k, x in inputs.items()}, [{k: own(x[k]) for k in x} for x in loads]


def measured(spec, found, expected):
    """Each result's differences, by design. Peaks have their values apart from their positions."""

    def parts(results):
        for name, x in results.items():
            unit = spec.results[name].unit
            if name.endswith(PEAKS):
                yield from ((name, unit, x[..., ::2]), (f"{name} at", "m", x[..., 1::2]))
            else:
                yield name, unit, x

    greatest = {}
    for _, unit, x in parts(expected):
        own = np.fmax.reduce(abs(x).reshape(len(x), -1), axis=1, initial=0)
        greatest[unit] = np.maximum(own, greatest.get(unit, 0))
    # All moments vanish in a girder without stiffness.
    lever = 0.1 * greatest.get("N", 0) * greatest.get("m", 0)
    greatest["N*m"] = np.maximum(greatest.get("N*m", 0), lever)
    right = {name: x for name, _, x in parts(expected)}
    return {
        name: differences(x, right[name], VANISHING * greatest[unit])
        for name, unit, x in parts(found)
    }


def assert_agree(twins, inputs, loads=(), results=None, tolerance=TOLERANCE):
    """C and NumPy, in all results, statuses and the words of notices."""
    expected = twins.in_numpy(inputs, loads, results or all_results(twins.spec, inputs))
    found = twins.solve(inputs, loads, list(expected.results))
    assert (found.status.tolist(), found.notices) == (expected.status.tolist(), expected.notices)
    shares = measured(twins.spec, found.results, expected.results)
    assert not {name: x.max() for name, x in shares.items() if not x.max() <= tolerance}
    return found


def exact_notices(exact):
    """The status and message of each condition that holds."""
    for step in exact.model.steps:
        if isinstance(step, Condition):
            with suppress(LookupError):  # it needs an optional input
                given = [exact.model.quantities[x].name in exact._inputs for x in step.unless_given]
                holds = (exact(step.when, at) for at in exact.places(step.when))
                if not (given and all(given)) and any(holds):
                    yield ("warn", "refuse", "reject").index(step.kind), step.message.text


def assert_notices_are_exact(exact, status, notices):
    """The conditions that hold in high precision are those that were raised."""
    held = [*exact_notices(exact)]
    assert status == max((its for its, _ in held), default=0), (held, notices)
    patterns = [".*".join(map(re.escape, re.split("{.*?}", x))) for its, x in held if its == status]
    assert all(any(re.search(x, text) for x in patterns) for text in notices), (held, notices)
    assert status or len(notices) == len(patterns), (held, notices)


def random_solver(seed, folder):
    """A random derivation, with a warning and a refusal that depend on its results."""
    text = re.sub(r't\.result\("(r\d)", ', r"\g<0>\1 := ", Author(seed).text())
    text += '    t.warn(r1 > 1.07 * c, "It is {r}.", r=r1)\n'
    text += '    t.refuse(sin(9 * r2 + 7 * a) > 0.7, "It fails at {a}.", a=a)\n'
    (path := folder / f"random{seed}.py").write_text(text, encoding="utf-8")
    random = np.random.default_rng(seed)
    inputs = {name: random.uniform(0.3, 1.6, 11) for name in INPUTS}
    inputs["a"][4], inputs["b"][6] = -1, np.nan
    return generate(locate(str(path))), inputs | {"n": 2 + seed % 8}


@contextmanager
def within(seconds):
    def stop(*_):
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


class Survey:
    """Compares without stopping at a difference. Exact evaluation gets `seconds` for a design."""

    def __init__(self, folder, seconds):
        self.folder, self.seconds = folder, seconds
        self.counts, self.worst = Counter(), Counter()
        self.twins = cache(lambda solver: Twins(solver, folder, **QUICK))
        self.model = cache(lambda solver: with_courses(solver.model()))

    def note(self, pair, shares):
        for name, share in shares.items():
            side = "above" if share > TOLERANCE else "within"
            self.counts[f"{pair}: results {side} the tolerance"] += 1
            kind = f"{pair}, positions of peaks" if name.endswith(" at") else pair
            self.worst[kind] = max(self.worst[kind], float(share))

    def compare(self, title, twins, inputs, loads=(), exactly=()):
        """The designs in `exactly` are held against exact evaluation too."""
        expected = twins.in_numpy(inputs, loads, all_results(twins.spec, inputs))
        found = twins.solve(inputs, loads, list(expected.results))
        shares = measured(twins.spec, found.results, expected.results)
        for design, status in enumerate(found.status):
            self.counts[f"designs with status {status}"] += 1
            self.counts["notices"] += len(notices := found.notices[design])
            if (status, notices) != (expected.status[design], expected.notices[design]):
                self.counts["other statuses or notices"] += 1
                print(f"{title}[{design}]: C {notices}, NumPy {expected.notices[design]}")
                if status != expected.status[design]:
                    continue
            own = {} if status else {name: x[design] for name, x in shares.items()}
            self.note("C and NumPy", own)
            above = {name: share for name, share in own.items() if share > TOLERANCE}
            if above or design in exactly:
                given = one_design(inputs, loads, design)
                both = [
                    {k: x[design][None] for k, x in it.results.items()} for it in (found, expected)
                ]
                outcome = (status, notices) if design in exactly else None
                self.exactly(f"{title}[{design}]", twins, given, both, above, outcome)

    def exactly(self, title, twins, given, both, above, outcome):
        exact, values = Evaluator(self.model(twins.solver), *given), {}
        names = dict.fromkeys(name.removesuffix(" at") for name in above)
        if outcome and not outcome[0]:
            names |= dict.fromkeys(name for name in both[0] if name in twins.solver.spec.results)
        try:
            with within(self.seconds):
                if outcome:
                    assert_notices_are_exact(exact, *outcome)
                    self.counts["designs with exact status and notices"] += 1
                for name in sorted(names, key=lambda name: "buckling" in name):
                    values[name] = np.array([exact.result(name)], dtype=float)
        except TimeoutError:
            print(f"{title}: no time for the exact {[x for x in names if x not in values]}")
        except (AssertionError, ArithmeticError) as error:
            self.counts["other statuses or notices"] += 1
            print(f"{title}: exact evaluation gives {error!r}")
        self.counts["results too slow to evaluate exactly"] += len(names) - len(values)
        in_c, in_numpy = (
            measured(twins.spec, {name: its[name] for name in values}, both[1] | values)
            for its in both
        )
        self.note("C and exact", {name: x[0] for name, x in in_c.items()})
        for name in {**above, **{name: x for name, x in in_c.items() if x[0] > TOLERANCE}}:
            apart = f"{above[name]:.1e} apart" if name in above else "alike"
            far = [f"{its[name][0]:.1e}" if name in its else "?" for its in (in_c, in_numpy)]
            print(f"{title}: {name}: {apart}; from exact, C {far[0]} and NumPy {far[1]}")

    def cases(self, pattern=""):
        for folder in sorted(x for x in CASES.iterdir() if re.search(pattern, x.name)):
            try:
                case = thrustline.load(folder / "case.toml")._data
            except thrustline.InputError:
                print(f"{folder.name}: is refused before it reaches a solver")
                continue
            self.compare(folder.name, self.twins(case.solver), case.inputs, case.loads, [0])
            self.counts["cases"] += 1

    def variants(self, pattern=""):
        for theory, variants in VARIANTS.items():
            source, tried = locate(theory), set()
            for words in ["", *variants]:
                if not re.search(pattern, title := f"{theory} {words}"):
                    continue
                solver = solver_for(source, dict(word.split("=") for word in words.split()))
                tried |= solver.spec.chosen.items()
                twins, example = Twins(solver, self.folder, **AS_FOR_USERS), full_example(solver)
                shares = {SHARES: [0, 0.3, 1]} if SHARES in twins.spec.inputs else {}
                self.counts["variants"] += 1
                for sound, spread in ((21, 0.7), (13, 2.3)):
                    inputs, loads = ragged(solver.spec, *example, sound, spread)
                    self.compare(f"{title} ±{spread}", twins, inputs | shares, loads)
                self.compare(title, twins, example[0] | shares, example[1])
            for name, its in solver_for(source).spec.assumptions.items():
                assert pattern or tried >= {(name, choice) for choice in its.choices}, name

    def random(self, first, last):
        for seed in range(int(first), int(last)):
            try:
                solver, inputs = random_solver(seed, self.folder)
            except thrustline.DerivationError as error:
                print(f"seed {seed}: {error}")
                continue
            self.counts["derivations"] += 1
            self.compare(f"seed {seed}", self.twins(solver), inputs, exactly=[0, 1, 10])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, suppress(KeyboardInterrupt):
        survey = Survey(Path(scratch), float(os.environ.get("EXACT_SECONDS", 60)))
        getattr(survey, sys.argv[1])(*sys.argv[2:])
    for what, count in sorted(survey.counts.items()):
        print(f"{count:7} {what}")
    for what, share in sorted(survey.worst.items()):
        print(f"{share:7.1e} is the worst between {what}")
