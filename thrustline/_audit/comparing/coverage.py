"""Saying where a comparison was made, in the units that the derivation's examples use."""

import re
from contextlib import suppress

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational
from sympy.printing.str import StrPrinter

from thrustline._base.errors import InputError
from thrustline._base.units.display import DisplayUnits
from thrustline._base.units.reading import scale
from thrustline.codegen.analysis.evaluate import Number
from thrustline.vocabulary._model import Model, Quantity

from .ranges import Axis
from .samples import Space
from .search import Search
from .trial import Point, Reading, Trial

_Plain = float | int | None
Counterexample = dict[str, _Plain | dict[str, str | _Plain | list[_Plain]]]


def amount(model: Model, quantity: Quantity, value: float, figures: int = 4) -> str:
    """A value as declared, in the unit of its example, or else in kN, MPa, and m or mm."""
    if quantity.names and value in range(1, len(quantity.names) + 1):
        return quantity.names[int(value) - 1]
    if quantity.shown:
        return _text(value, quantity.unit, figures)
    spec = model.inputs.get(quantity.name) if quantity.kind == "input" else None
    typed = re.fullmatch(r"[-+\d.e]+ +(\D.*)", str(spec.example)) if spec else None
    unit = typed[1] if typed else "mm" if quantity.unit == "m" and 1e-4 <= abs(value) < 1 else None
    if unit:
        with suppress(InputError):
            number = value / scale(unit, quantity.unit).size
            return f"{_text(number, '1', figures)} {unit}"
    return _text(value, quantity.unit, figures)


def _text(value: float, unit: str, figures: int) -> str:
    return re.sub(r"\.?0+e(?=-?\d)", "e", DisplayUnits().text(value, unit, figures))


def condition_text(model: Model, condition: sp.Basic) -> str:
    if isinstance(condition, sp.And | sp.Or):
        texts = [condition_text(model, part) for part in condition.args]
        return " and ".join(texts) if isinstance(condition, sp.And) else f"({' or '.join(texts)})"
    if not isinstance(condition, Relational):
        return str(condition)
    left, right = (condition := condition.reversed if condition.lhs.is_number else condition).args
    sign = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}.get(condition.rel_op, condition.rel_op)
    if left.is_Symbol and right.is_number and right.is_finite:
        return f"{left} {sign} {amount(model, model.quantity(left), float(right), 6)}"
    return f"{formula_text(left)} {sign} {formula_text(right)}"


def formula_text(expr: sp.Expr) -> str:
    """With 0.18 for 9/50, as a code prints it."""
    decimals = {
        x: sp.Float(x)
        for x in expr.atoms(sp.Rational)
        if x.q > 4 and 10**9 % x.q == 0 and x.q % 5 == 0
    }
    return str(_InWords({"full_prec": False}).doprint(expr.xreplace(decimals)))


class _InWords(StrPrinter):
    """Says what a sum runs over and when a branch holds, which SymPy puts in tuples."""

    def _print(self, expr: sp.Basic, **options: object) -> str:
        if isinstance(expr, ExprWithLimits):
            limits = ([*map(self._print, x)] for x in expr.limits)
            ranges = (f" for {x} = {' to '.join(ends)}" for x, *ends in limits)
            return f"{expr.func.__name__.lower()}({self._print(expr.function)}{''.join(ranges)})"
        if isinstance(expr, sp.Piecewise):
            branches = (
                f"{self._print(x)} {'otherwise' if c == sp.true else f'if {self._print(c)}'}"
                for x, c in expr.args
            )
            return f"({'; '.join(branches)})"
        if isinstance(expr, sp.Eq | sp.Ne):
            return (" = " if isinstance(expr, sp.Eq) else " ≠ ").join(map(self._print, expr.args))
        return str(super()._print(expr, **options))


def unreached(search: Search, space: Space) -> list[str] | None:
    return [*dict.fromkeys(condition_text(space.model, c) for c in search.unreached)] or None


def covered(trial: Trial, search: Search, readings: list[Reading]) -> str:
    space = trial.space
    decided = [reading for reading in readings if reading.verdict in ("same", "differs")]
    axes = [axis for key in space.own if (axis := space.axes[key]).quantity]
    ranges = ", ".join(_range_text(trial, axis, decided) for axis in axes if decided)
    count = sum(reading.places for reading in decided)
    sentences = [f"{count} point{'' if count == 1 else 's'}{', with ' if ranges else ''}{ranges}."]
    if not search.finished:
        sentences.append("The search for switches stopped at its limit of work.")
    elif search.switches.own:
        sentences.append("Each switch that can be reached was tried, with both of its sides.")
    if space.hidden:
        sentences.append(
            "The Python function was run in floats and sampled densely. Its own switches are "
            "hidden, so a very narrow branch of it can be missed."
        )
    if hole := next((reading.point for reading in readings if reading.verdict == "hole"), None):
        sentences.append(
            f"The printed form has no value at single points, as at {_place_text(hole, axes)}, "
            "and agrees beside them."
        )
    if search.lost:
        sentences.append(f"Not covered: {len(search.lost)} more, where no solution was found.")
    if doubts := sum(reading.verdict == "undecided" for reading in readings):
        sentences.append(f"At {doubts} more, rounding left the answer open.")
    return " ".join(sentences)


def _range_text(trial: Trial, axis: Axis, readings: list[Reading]) -> str:
    assert axis.quantity
    model, picks = trial.space.model, [reading.sample.picks[axis.key] for reading in readings]
    low, high = min(picks), max(picks)
    if axis.rows:
        return f"{axis.key} at {len(set(picks))} of its {len(axis.rows)} rows"
    if axis.choices:
        return f"{axis.key} at {len(set(picks))} listed values"
    if axis.ends:
        if trial.steps and axis.quantity.handle in trial.space.roaming:
            low, high = 0, 1
        first, last = axis.ends
        ends = (first + (last - first) * sp.Rational(f"{share:.3g}") for share in (low, high))
        return "{} from {} to {}".format(axis.key, *map(formula_text, ends))
    texts = [amount(model, axis.quantity, value) for value in (low, high)]
    return f"{axis.key} = {texts[0]}" if low == high else f"{axis.key} from {' to '.join(texts)}"


def _place_text(point: Point, axes: list[Axis]) -> str:
    bridge = point.bridge
    moved = [axis for axis in axes if bridge.picks[axis.key] != axis.usual] or axes
    values: dict[str, Number] = {str(variable): value for variable, value in point.at.items()}
    return ", ".join(
        f"{axis.key} = {amount(bridge.space.model, axis.quantity, float(value))}"
        for axis in moved
        if axis.quantity
        for value in [values[axis.key] if axis.key in values else bridge.picked(axis)]
    )


def counterexample(point: Point, *, solved: bool) -> Counterexample:
    """The two values, and all that is needed to work them out again, in SI."""
    evaluator, space = point.bridge.evaluator, point.bridge.space
    setting, pair = space.setting, space.pair
    at: dict[str, str | _Plain | list[_Plain]] = {str(x): _plain(v) for x, v in point.at.items()}
    near = {quantity.symbol for quantity in setting.behind(pair, through_systems=False)}
    for quantity in setting.behind(pair, through_systems=solved):
        given = quantity.kind in ("input", "load") or quantity.symbol in setting.where
        wanted = given or (quantity.kind == "unknown" and quantity.symbol in near)
        counts = quantity.kind == "load" and not quantity.over
        if wanted and not (counts or quantity.of or quantity.kind in ("index", "coordinate")):
            with suppress(ArithmeticError, LookupError):
                places = evaluator.places(quantity.reference)
                if values := [_plain(evaluator(quantity.reference, at)) for at in places]:
                    at[quantity.symbol] = values if values[1:] else values[0]
                    if quantity.names:
                        at[quantity.symbol] = amount(space.model, quantity, values[0] or 0)
    return {"at": at, "printed": _plain(point.printed), "derived": _plain(point.derived)}


def _plain(value: Number) -> _Plain:
    return value if value is None or isinstance(value, int) else float(f"{float(value):.15g}")
