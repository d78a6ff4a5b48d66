"""Comparing formulas over the whole of their valid range."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import Literal

import sympy as sp

from .coverage import Counterexample, counterexample, covered, unreached
from .diagnosis import GROSS, diagnose, rounded_constants
from .edges import LEAST_POINTS, decided, towards_edges
from .memory import Memory
from .probe import DOUBLE, calls_python
from .ranges import Axis
from .regions import Read, region_of
from .samples import Bridge, Picks, Space
from .search import Sample, Search, lowest
from .setting import Setting
from .switches import SWITCHING
from .symbolic import proves_equal, proves_proportional
from .trial import Reading, Trial

_NEARNESS = (sp.Rational(1, 10**14), sp.Rational(1, 10**28))
_GRID = {1: 12, 2: 4}  # steps over each range of an approximation, by the number of ranges
_STEPS_ALONG = 24
_PROVED = "Proved by algebra, for every valid value."


class NothingToCompare(Exception):
    """The formulas have values at too few valid points for a verdict."""

    def __init__(self, cause: str = "The derived side has no value at any sample point.") -> None:
        super().__init__(cause)


@dataclass(frozen=True)
class Comparison:
    agrees: bool
    method: Literal["symbolic", "numeric"] = "symbolic"
    points: int | None = None
    counterexample: Counterexample | None = None
    error: float | None = None
    covered: str | None = None
    unreached: list[str] | None = None
    diagnosis: str | None = None


class Comparer:
    """Remembers its samples, so that a theory is solved once for all entries that need it."""

    def __init__(self, *, brief: bool = False) -> None:
        self._memory, self._brief = Memory(), brief
        self._typed: frozenset[sp.Rational] | None = None

    @contextmanager
    def naming_only(self, typed: frozenset[sp.Rational]) -> Iterator[None]:
        """Meanwhile, a diagnosis blames no constant but these."""
        self._typed = typed
        try:
            yield
        finally:
            self._typed = None

    def equal(self, setting: Setting, printed: sp.Expr, derived: sp.Expr) -> Comparison:
        pair = sp.Tuple(printed, derived)
        proved = not calls_python(pair) and proves_equal(setting, printed, derived)
        if proved and not _may_lack_a_value_or_branch(setting, pair):
            return Comparison(True, covered=_PROVED)
        if any(setting.model.giver(q.symbol) for q in setting.unknowns_in(pair)):
            # What holds for any values of the unknowns needs no solution.
            trial = self._trial(setting, pair, arbitrary=True)
            search, readings = Search(trial.space), []
            for reading in filter(None, map(trial.read, search.samples())):
                if reading.verdict == "differs":
                    break
                readings.append(reading)
            else:
                if any(reading.verdict == "same" for reading in readings):
                    return _marked(_judge(trial, search, readings), proved)
        return _marked(_compare(self._trial(setting, pair)), proved)

    def proportional(self, setting: Setting, printed: sp.Expr, derived: sp.Expr) -> Comparison:
        """Compare residuals: their ratio must not change when the unknowns do.

        Numbers go first, as algebra would take a vanishing factor for proof.
        """
        pair = sp.Tuple(printed, derived)
        found = _compare(replace(self._trial(setting, pair, arbitrary=True), proportional=True))
        provable = found.agrees and not calls_python(pair)
        return _marked(found, provable and proves_proportional(setting, printed, derived))

    def limit(
        self, setting: Setting, printed: sp.Expr, derived: sp.Expr, to: Mapping[str, sp.Expr]
    ) -> Comparison:
        """Compare very near the limit, with digits to spare for the cancellation there."""
        pair, spaces = sp.Tuple(printed, derived), []
        for nearness in _NEARNESS:
            near = {s: self._near(setting, s, target, nearness) for s, target in to.items()}
            spaces.append(Space(setting.replacing(near), pair, self._memory, exempt=frozenset(to)))
        return _compare(Trial(spaces, spaces[0].pair, steps=2 if spaces[0].costly else 0))

    def approximate(
        self,
        setting: Setting,
        printed: sp.Expr,
        derived: sp.Expr,
        over: Mapping[str, tuple[sp.Expr, sp.Expr]],
        within: float,
    ) -> Comparison:
        """The greatest error found, as a share of the greatest value along the structure."""
        trial = self._trial(setting.replacing(over), sp.Tuple(printed, derived))
        trial, search = replace(trial, steps=_STEPS_ALONG), Search(trial.space)
        space, errors = trial.space, _Errors(trial, within)
        placed = {variable.name for variable in space.roaming}
        swept = [space.axes[symbol] for symbol in over if symbol in space.axes.keys() - placed]
        grids = [_grid(axis, _GRID.get(len(swept), 2)) for axis in swept]
        grid = (Sample({**space.usual, **dict(values)}) for values in product(*grids))
        for sample in chain(grid, search.samples()):
            errors.measure(sample.picks)
        if not errors.found:
            raise NothingToCompare
        for axis in [] if space.costly else [space.axes[key] for key in space.own]:
            errors.climb(axis)
        (error, worst), readings = errors.worst, [reading for _, reading in errors.found]
        return Comparison(
            error <= within,
            "numeric",
            sum(reading.places for reading in readings),
            counterexample(worst.point, solved=True),
            error,
            covered(trial, search, readings),
            unreached(search, space),
            None if error <= within else _explained(trial, search, readings, errors.read),
        )

    def _trial(self, setting: Setting, pair: sp.Tuple, *, arbitrary: bool = False) -> Trial:
        space = Space(setting, pair, self._memory, arbitrary=arbitrary)
        # A bridge that is dear to solve is looked at in several places.
        indexed = any(variable.is_integer for variable in space.variables)
        steps = 2 if space.costly or indexed else 0
        return Trial([space], space.pair, steps=steps, brief=self._brief, typed=self._typed)

    def _near(self, setting: Setting, symbol: str, target: sp.Expr, nearness: sp.Expr) -> sp.Expr:
        """A value beside the target, on the side where the quantity usually lies."""
        reference = setting.model.quantities[symbol].reference
        space = Space(setting, sp.Tuple(reference), self._memory)
        far = Bridge(space, space.usual)
        usual = sp.Rational(f"{float(far.evaluator(reference, far.place)):.6g}") or 1
        if target.is_infinite:
            return sp.sign(target) * abs(usual) / nearness
        return target + (usual - target) * nearness


class _Errors:
    """The error of an approximation at each point that is tried."""

    def __init__(self, trial: Trial, within: float) -> None:
        self._trial, self._within = trial, within
        self.found: list[tuple[float, Reading]] = []
        self._greatest = 0.0

    @property
    def worst(self) -> tuple[float, Reading]:
        return next(pair for pair in self.found if pair[0] >= self._greatest * (1 - 1e-9))

    def read(self, sample: Sample) -> Reading | None:
        count = len(self.found)
        self.measure(sample.picks)
        return self.found[-1][1] if len(self.found) > count else None

    def climb(self, axis: Axis) -> None:
        """From the worst point so far, along one axis to where it is worse."""
        start = self.worst[1].sample.picks
        lowest(lambda x: -self.measure({**start, axis.key: x}), axis, start[axis.key], 8)

    def measure(self, picks: Picks) -> float:
        space = self._trial.space
        if not Bridge(space, picks).is_valid(space.checks):
            return 0
        error, reading = self._at(picks, DOUBLE)
        if (
            reading
            and error > self._greatest * (1 + 1e-9)
            and (not space.costly or error > self._within)
        ):
            exact = self._trial.read(Sample(picks))  # the new record may be rounding
            error, reading = self._at(picks, 4 * DOUBLE if not space.costly else 2 * DOUBLE)
            if not exact or exact.verdict != "differs":
                error, reading = 0, exact
            elif not Bridge(space, picks).is_valid(space.slow_checks):
                return 0
        if reading:
            self.found.append((error, reading))
            self._greatest = max(self._greatest, error)
        return error

    def _at(self, picks: Picks, digits: int) -> tuple[float, Reading | None]:
        points = self._trial.points(picks, digits=digits)
        if not points:
            return 0, None
        scale = max(abs(point.derived) for point in points)
        worst = max(points, key=lambda point: float(f"{float(point.gap):.9g}"))
        error = float(worst.gap / scale if scale else worst.gap and float("inf"))
        verdict: Literal["differs", "same"] = "differs" if error > self._within else "same"
        return error, Reading(Sample(picks), worst, verdict, len(points))


def _may_lack_a_value_or_branch(setting: Setting, pair: sp.Tuple) -> bool:
    """Algebra is blind to a root that is not real, and to a branch that is never taken."""
    if setting.is_costly(pair):
        return False
    steps = (setting.model.definitions.get(q.symbol) for q in setting.behind(pair))
    formulas = sp.Tuple(pair, *(step.expr for step in steps if step))
    roots = any(not power.exp.is_integer for power in pair[0].atoms(sp.Pow) - pair[1].atoms(sp.Pow))
    partial = pair[0].has(sp.log, sp.asin, sp.acos, sp.acosh, sp.atanh)
    return roots or partial or formulas.has(*SWITCHING)


def _marked(found: Comparison, proved: bool) -> Comparison:
    if not (proved and found.agrees):
        return found
    return replace(found, method="symbolic", points=None, covered=_PROVED)


def _compare(trial: Trial) -> Comparison:
    search = Search(trial.space)
    return _judge(trial, search, list(_readings(trial, search)))


def _all_readings(trial: Trial, search: Search) -> Iterator[Reading]:
    """Where failed solutions leave few points, or a branch untried, more are sought."""
    found: list[Reading] = []
    for sample in search.samples():
        if reading := trial.read(sample):
            found.append(reading)
            yield reading
        elif trial.space.costly:
            search.lost.append(sample.picks)
    untried = search.unreached and search.switches.decisive and not trial.space.large
    agreed = all(reading.verdict != "differs" for reading in found)
    if search.lost and agreed and (len(decided(found)) < LEAST_POINTS or untried):
        yield from towards_edges(trial, search, found)


def _readings(trial: Trial, search: Search) -> Iterator[Reading]:
    """Conditions that take a solution are checked where the forms differ, until one refuses."""
    space, kept, refusing = trial.space, [], False

    def allowed(reading: Reading) -> bool:
        return Bridge(space, reading.sample.picks).is_valid(space.slow_checks)

    for reading in _all_readings(trial, search):
        if reading.verdict != "differs":
            kept.append(reading)
        elif allowed(reading):
            yield reading
            if trial.brief and reading.point.gap > GROSS * reading.point.scale:
                return
        else:
            refusing = True
    yield from filter(allowed, kept) if refusing else kept


def _judge(trial: Trial, search: Search, readings: list[Reading]) -> Comparison:
    wrong = [reading for reading in readings if reading.verdict == "differs"]
    if not wrong and not any(reading.verdict == "same" for reading in readings):
        raise NothingToCompare
    if not wrong and search.lost and (count := len(decided(readings))) < LEAST_POINTS:
        raise NothingToCompare(
            f"The theory was solved at only {count} of {count + len(search.lost)} sample points, "
            "too few for a verdict. Give ranges in which it has solutions, with a.where."
        )
    found = Comparison(
        not wrong,
        "numeric",
        sum(reading.places for reading in readings),
        covered=covered(trial, search, readings),
        unreached=unreached(search, trial.space),
    )
    if not wrong:
        return found
    diagnosis, harmless = rounded_constants(trial, readings) or (None, False)
    if harmless:
        return replace(found, agrees=True, diagnosis=diagnosis)
    if not (diagnosis or trial.brief):
        diagnosis = _explained(trial, search, readings, trial.read)
    plain = next((r for r in wrong if r.point.gap > 1e-3 * r.point.scale), wrong[0])
    example = counterexample(plain.point, solved=not trial.proportional)
    return replace(found, counterexample=example, diagnosis=diagnosis)


def _explained(trial: Trial, search: Search, readings: list[Reading], read: Read) -> str | None:
    return diagnose(trial, readings) or region_of(trial, search, readings, read)


def _grid(axis: Axis, steps: int) -> list[tuple[str, float]]:
    values = (axis.tidy(axis.low + (axis.high - axis.low) * i / steps) for i in range(steps + 1))
    return [(axis.key, x) for x in dict.fromkeys(values) if axis.admits(x)] or [
        (axis.key, axis.usual)
    ]
