"""Comparing formulas at seeded points in high precision."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

import sympy as sp

from thrustline.codegen.analysis.evaluate import At, Evaluator, Number

from .memory import DOUBLE, Memory
from .samples import Bridge, Setting
from .symbolic import proves_equal, proves_proportional

_BRIDGES = 3
_DIGITS = 20
_TOLERANCE = 1e-12
_LIMIT_DIGITS, _NEARNESS, _LIMIT_TOLERANCE = 60, sp.Rational(1, 10**14), 1e-6
_GRID = {1: 12, 2: 4}  # steps over each range of an approximation, by the number of ranges
_STEPS_ALONG = 24


class NothingToCompare(Exception):
    """The derived side has no value at any sample point."""


@dataclass(frozen=True)
class Comparison:
    agrees: bool
    method: Literal["symbolic", "numeric"] = "symbolic"
    points: int | None = None
    counterexample: dict[str, Any] | None = None
    error: float | None = None
    covered: str | None = None
    unreached: list[str] | None = None
    diagnosis: str | None = None


@dataclass(frozen=True)
class _Point:
    bridge: Bridge
    evaluator: Evaluator
    at: At
    printed: Number  # None where the printed form has no value
    derived: Number

    @property
    def gap(self) -> Number:
        return self.evaluator.mp.inf if self.printed is None else abs(self.printed - self.derived)

    @property
    def size(self) -> Number:
        return max(abs(self.printed or 0), abs(self.derived))


class Comparer:
    """Remembers its samples, so that a theory is solved once for all entries that need it."""

    def __init__(self) -> None:
        self._memories: dict[tuple[int, int], Memory] = {}

    def equal(self, setting: Setting, printed: sp.Expr, derived: sp.Expr) -> Comparison:
        if proves_equal(setting, printed, derived):
            return Comparison(True)
        pair = sp.Tuple(printed, derived)
        bridges = _BRIDGES - 1 if setting.integrates(pair) else _BRIDGES
        # What holds for any values of the unknowns needs no solution.
        for draw in (0, None) if setting.unknowns_in(pair) else (None,):
            count, wrong = 0, None
            for seed in range(bridges):
                points = list(self._points(setting, pair, seed, draw))
                count += len(points)
                if wrong := self._first_wrong(points, pair, draw):
                    break
            if count and not wrong:
                return Comparison(True, "numeric", count)
        if wrong is None:
            raise NothingToCompare
        return Comparison(False, "numeric", count, _describe(wrong, pair, solved=True))

    def proportional(self, setting: Setting, printed: sp.Expr, derived: sp.Expr) -> Comparison:
        """Compare residuals: their ratio must not change when the unknowns do.

        Numbers go first, as algebra would take a vanishing factor for proof.
        """
        pair, count = sp.Tuple(printed, derived), 0
        for seed in range(_BRIDGES):
            earlier = {str(p.at): p for p in self._points(setting, pair, seed, 0) if p.derived}
            for point in self._points(setting, pair, seed, 1):
                if (first := earlier.get(str(point.at))) is None:
                    continue
                count += 1
                scaled = None
                if first.printed and point.printed is not None:
                    scaled = point.printed * first.derived / first.printed
                point = _Point(point.bridge, point.evaluator, point.at, scaled, point.derived)
                if point.gap > _TOLERANCE * max(point.size, abs(first.derived)):
                    return Comparison(False, "numeric", count, _describe(point, pair, solved=False))
        if not count:
            raise NothingToCompare
        proved = proves_proportional(setting, printed, derived)
        return Comparison(True) if proved else Comparison(True, "numeric", count)

    def limit(
        self, setting: Setting, printed: sp.Expr, derived: sp.Expr, to: Mapping[str, sp.Expr]
    ) -> Comparison:
        """Compare very near the limit, with digits to spare for the cancellation there."""
        pair, count = sp.Tuple(printed, derived), 0
        for seed in range(_BRIDGES - 1):
            far = self._bridge(setting, seed, _DIGITS)
            near = setting.replacing({s: _near(far, s, target) for s, target in to.items()})
            points = list(self._points(near, pair, seed, None, _LIMIT_DIGITS))
            count += len(points)
            scale = max((point.size for point in points), default=0)
            if any(point.printed == 0 or point.derived == 0 for point in points):
                # Only the values away from the limit tell what is small.
                scale = max([scale, *(p.size for p in self._points(setting, pair, seed, None))])
            worst = max(points, key=lambda point: point.gap, default=None)
            if worst and worst.gap > _LIMIT_TOLERANCE * scale:
                return Comparison(False, "numeric", count, _describe(worst, pair, solved=True))
        if not count:
            raise NothingToCompare
        return Comparison(True, "numeric", count)

    def approximate(
        self,
        setting: Setting,
        printed: sp.Expr,
        derived: sp.Expr,
        over: Mapping[str, tuple[sp.Expr, sp.Expr]],
        within: float,
    ) -> Comparison:
        """The greatest error on a grid, as a share of the greatest value along the structure."""
        pair, kinds = sp.Tuple(printed, derived), setting.model.quantities
        swept = {s: r for s, r in over.items() if kinds[s].kind not in ("index", "coordinate")}
        steps = _GRID.get(len(swept), 2)
        grids = [_grid(*ends, steps, kinds[s].handle) for s, ends in swept.items()]
        count, error, worst = 0, -1.0, None
        for values in product(*grids):
            here = setting.replacing({**over, **dict(zip(swept, values, strict=True))})
            points = list(self._points(here, pair, 0, None, DOUBLE, _STEPS_ALONG))
            if not points or any(point.printed is None for point in points):  # out of their range?
                points = list(self._points(here, pair, 0, None, _DIGITS, _STEPS_ALONG))
            count += len(points)
            scale = max((abs(point.derived) for point in points), default=0)
            for point in points:
                share = float(point.gap / scale if scale else point.gap and float("inf"))
                if share > error * (1 + 1e-9):
                    error, worst = share, point
        if worst is None:
            raise NothingToCompare
        example = _describe(worst, pair, solved=True)
        return Comparison(error <= within, "numeric", count, example, error)

    def _first_wrong(self, points: list[_Point], pair: sp.Tuple, draw: int | None) -> _Point | None:
        scale = max((point.size for point in points), default=0)
        worst = max(points, key=lambda point: float(f"{float(point.gap):.9g}"), default=None)
        if worst is None or worst.gap <= _TOLERANCE * scale:
            return None
        if worst.printed is not None and (scale < 1e-6 or worst.gap < 1e-6 * scale):
            # Rounding, as in a sum that is truly zero, shrinks with more digits. A slip stays.
            bridge = worst.bridge
            finer = self._points(bridge.setting, pair, bridge.seed, draw, _DIGITS + 20)
            if all(point.gap < 1e-6 * worst.gap for point in finer):
                return None
        return worst

    def _points(
        self,
        setting: Setting,
        pair: sp.Tuple,
        seed: int,
        draw: int | None,
        digits: int = _DIGITS,
        steps: int | None = None,
    ) -> Iterator[_Point]:
        bridge = self._bridge(setting, seed, digits)
        evaluator, (printed, derived) = bridge.view(pair, draw)
        for at in bridge.places(pair, steps):
            try:
                value = _real(evaluator, derived, at)
                if value is not None:
                    yield _Point(bridge, evaluator, at, _real(evaluator, printed, at), value)
            except IndexError:  # a stencil reaches past the end of an array here
                continue

    def _bridge(self, setting: Setting, seed: int, digits: int) -> Bridge:
        key = (id(setting.model), digits)
        if key not in self._memories:
            self._memories[key] = Memory(setting.model, digits)
        return Bridge(setting, seed, self._memories[key])


def _real(evaluator: Evaluator, expr: sp.Expr, at: At) -> Number | None:
    try:
        value = evaluator.mp.convert(evaluator(expr, at))
    except (ArithmeticError, ValueError):
        return None
    return value if evaluator.mp.isfinite(value) else None


def _near(far: Bridge, symbol: str, target: sp.Expr) -> sp.Expr:
    """A value beside the target, on the side where the quantity usually lies."""
    quantity = far.model.quantities[symbol]
    evaluator, (reference,) = far.view(sp.Tuple(quantity.reference), None)
    usual = sp.Rational(f"{float(evaluator(reference, next(far.places(reference)))):.6g}") or 1
    if target.is_infinite:
        return sp.sign(target) * abs(usual) / _NEARNESS
    return target + (usual - target) * _NEARNESS


def _grid(low: sp.Expr, high: sp.Expr, steps: int, handle: Any) -> list[sp.Expr]:
    values = [low + (high - low) * sp.Rational(i, steps) for i in range(steps + 1)]
    whole = isinstance(handle, sp.Symbol) and handle.is_integer
    return list(dict.fromkeys(map(sp.floor, values))) if whole else values


def _describe(point: _Point, pair: sp.Tuple, *, solved: bool) -> dict[str, Any]:
    """The two values, and all that is needed to work them out again, in SI."""
    evaluator, setting = point.evaluator, point.bridge.setting
    at: dict[str, Any] = {str(variable): _plain(value) for variable, value in point.at.items()}
    near = {quantity.symbol for quantity in setting.behind(pair, through_systems=False)}
    for quantity in setting.behind(pair, through_systems=solved):
        given = quantity.kind in ("input", "load") or quantity.symbol in setting.where
        wanted = given or (quantity.kind == "unknown" and quantity.symbol in near)
        counts = quantity.kind == "load" and not quantity.over
        if wanted and not (counts or quantity.of or quantity.kind in ("index", "coordinate")):
            try:
                (values,) = evaluator.along(quantity.reference)
            except (ArithmeticError, LookupError):
                continue
            if values:
                at[quantity.symbol] = (
                    _plain(values[0]) if len(values) == 1 else [*map(_plain, values)]
                )
    return {"at": at, "printed": _plain(point.printed), "derived": _plain(point.derived)}


def _plain(value: Number) -> float | int | None:
    return value if value is None or isinstance(value, int) else float(f"{float(value):.15g}")
