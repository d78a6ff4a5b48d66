"""Naming the part of the range in which two formulas differ."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import sympy as sp

from thrustline.vocabulary._tabular import Tag

from .coverage import condition_text
from .probe import value_of
from .ranges import Axis
from .samples import Bridge
from .search import Sample, Search
from .trial import Point, Reading, Trial, picks_at

Read = Callable[[Sample], Reading | None]
_MOST_CONDITIONS, _LEAST_READINGS = 4, 25
_RELATIONS = (sp.Eq, sp.Lt, sp.Gt, sp.Le, sp.Ge)


def region_of(trial: Trial, search: Search, readings: list[Reading], read: Read) -> str | None:
    """A few conditions that hold wherever the two differ, and hardly anywhere else."""
    if len(readings) < _LEAST_READINGS and trial.space.costly:  # any bound would fit so few
        return None
    wrong = [r.point for r in readings if r.verdict == "differs"]
    right = [r.point for r in readings if r.verdict == "same" and r.point.scale]
    right += [
        p for r in readings if trial.steps and r.verdict == "differs" for p in _agreeing(trial, r)
    ]
    lacking = all(point.printed is None for point in wrong) and not trial.proportional
    start = "The printed form has no real value" if lacking else "They differ only"
    if not right:
        return f"{start} at any point." if lacking else None
    # Where both are zero there is no region to name, but it may be what bounds one.
    telling = len(right)
    right += [r.point for r in readings if r.verdict == "same" and not r.point.scale]
    candidates = {}
    for condition in _conditions(trial, search, wrong, read):
        if all(_holds(point, condition) for point in wrong):
            candidates[condition] = {n for n, p in enumerate(right) if not _holds(p, condition)}
    chosen: list[sp.Basic] = []
    left = set(range(len(right)))
    while candidates and len(chosen) < _MOST_CONDITIONS:
        best = max(candidates, key=lambda condition: len(candidates[condition] & left))
        if len(candidates[best] & left) <= (len(right) // 20 if chosen else 0):
            break
        chosen.append(best)
        left -= candidates[best]
    if not chosen or sum(n < telling for n in left) > telling / 2:
        return None
    texts = " and ".join(_text(trial, condition) for condition in chosen)
    if len(left) > len(wrong) / 2:
        return f"{start} at some of the points with {texts}."
    return f"{start}{' at points with' if lacking else ' for'} {texts}."


def _agreeing(trial: Trial, reading: Reading) -> list[Point]:
    points = trial.points(reading.sample.picks)
    return [point for point in points if point.size and point.gap < 1e-12 * point.size]


def _text(trial: Trial, condition: sp.Basic) -> str:
    left, right = condition.args
    halved = isinstance(left, sp.Mod) and left.args[1] == 2 and left.args[0].is_integer
    if halved and isinstance(condition, sp.Eq):
        return f"{'odd' if right else 'even'} {left.args[0]}"
    return condition_text(trial.space.model, condition)


def _holds(point: Point, condition: sp.Basic) -> bool:
    with suppress(LookupError):
        return bool(value_of(point.bridge.evaluator, condition, point.at))
    return False


def _conditions(trial: Trial, search: Search, wrong: list[Point], read: Read) -> Iterator[sp.Basic]:
    """The plainest first: a bound on one quantity, then the side of a switch."""
    space = trial.space
    for axis in (space.axes[key] for key in space.own):
        if not axis.quantity or not isinstance(symbol := axis.quantity.handle, sp.Symbol):
            continue
        if axis.rows:
            for row in sorted({int(point.bridge.picks[axis.key]) for point in wrong})[:3]:
                yield sp.Eq(symbol, Tag(axis.quantity.names[row - 1], row), evaluate=False)
            continue
        if symbol.is_integer:
            yield from (sp.Eq(sp.Mod(symbol, 2), rest, evaluate=False) for rest in (0, 1))
        bounds = [0.0] if axis.admits(0) and not axis.ends else []
        if not space.costly and not axis.choices:
            low, high = (_edge(trial, axis, way, wrong, read) for way in (-1, 1))
            bounds += [x for x in (low, high) if x is not None]
            bounds += [low + 1] if axis.whole and low is not None and high == low + 2 else []
        for bound in bounds:
            value = sp.Rational(repr(bound))
            if axis.ends:
                value = axis.ends[0] + (axis.ends[1] - axis.ends[0]) * _share(value)
            yield from (relation(symbol, value, evaluate=False) for relation in _RELATIONS)
    for switch in list(search.switches.found)[: search.switches.own]:
        if switch.right is not None:
            yield from (rel(switch.left, switch.right, evaluate=False) for rel in _RELATIONS)
        else:
            whole = sp.floor(switch.left, evaluate=False)
            yield from (rel(switch.left, whole, evaluate=False) for rel in (sp.Eq, sp.Ne))


def _share(value: sp.Rational) -> sp.Rational:
    simple = value.limit_denominator(50)
    return simple if abs(simple - value) < 1e-6 else value


def _edge(trial: Trial, axis: Axis, way: int, wrong: list[Point], read: Read) -> float | None:
    """Where the difference ends along an axis, if it ends there for other points too."""
    ordered = sorted(map(picks_at, wrong), key=lambda picks: way * picks[axis.key])

    def differs(picks: dict[str, float], value: float) -> bool | None:
        moved = {**picks, axis.key: value}
        valid = axis.admits(value) and Bridge(trial.space, moved).is_valid(trial.space.checks)
        reading = read(Sample(moved)) if valid else None
        return reading.verdict == "differs" if reading else None

    last = ordered[-1]
    inside = last[axis.key]
    beyond = sorted((x for x in axis.marks if way * (x - inside) > 0), key=lambda x: way * x)
    if not beyond or differs(last, outside := beyond[0]) is not False:
        return None
    for _ in range(32):
        middle = axis.tidy((inside + outside) / 2)
        if middle in (inside, outside):
            break
        inside, outside = (middle, outside) if differs(last, middle) else (inside, middle)
    edge = outside if axis.whole else axis.tidy(outside, 6)
    step = 1 if axis.whole else 1e-4 * (abs(edge) or abs(axis.usual))
    for point in trial.points({**last, axis.key: edge + way * step}, 1)[:1]:
        if 1e-14 * point.scale < point.gap < 1e-8 * point.scale and not trial.space.hidden:
            return None  # the difference only fades below the tolerance
    others = ordered[:: max(len(ordered) // 5, 1)]
    shared = all(differs(p, edge - way * step) is not False or differs(p, edge) for p in others)
    return edge if shared else None
