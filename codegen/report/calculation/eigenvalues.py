"""Critical values found again, from the equations alone and by other means than the solver's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import Critical, Modes

from ..design import Design
from ..sentences import filled
from ..values import NO_VALUE
from .whole import Array, Entry, entries_of, factors_of, matrix_of

_MOST_UNKNOWNS = 600
_SHIFT = 0.37  # any that is no eigenvalue, since the matrix without the parameter may be singular
_AGREES, _ROUNDING = 1e-5, 1e-9


@dataclass(frozen=True)
class Mode:
    """`fixed` @ `shape` is `value` times `moved` @ `shape`."""

    value: float
    shape: Array
    fixed: Array
    moved: Array


@dataclass(frozen=True)
class Recheck:
    """The solver's `value`, and the least `mode` unless that could not be found."""

    step: Critical
    entries: Sequence[Entry]
    value: float
    mode: Mode | None

    @property
    def disagrees(self) -> bool:
        return self.mode is not None and not abs(self.mode.value / self.value - 1) <= _AGREES


_found: WeakKeyDictionary[Design, dict[Critical, Recheck]] = WeakKeyDictionary()


def rechecks(design: Design) -> dict[Critical, Recheck]:
    """Of each least value that the solver gave. Modes that are worked have a check of their own."""
    if design not in _found:
        steps = (x for x in design.model.steps if isinstance(x, Critical))
        steps = (x for x in steps if not isinstance(x, Modes) or (x.power == 1 and not x.worked))
        known = design.values.solved
        least = {x: float(known[x.name].flat[0]) for x in steps if np.size(known.get(x.name, []))}
        _found[design] = {
            step: _recheck(design, step, value)
            for step, value in least.items()
            if 0 < value < math.inf
        }
    return _found[design]


def disagreements(designs: Sequence[Design]) -> list[str]:
    found = (
        f"the report's own check of {_published(design, x.step).symbol} gives "
        f"{x.mode.value / x.value:.6g} times the solver's value"
        for design in designs
        for x in rechecks(design).values()
        if x.mode and x.disagrees
    )
    return list(dict.fromkeys(found))


def doubts(designs: Sequence[Design]) -> Iterator[d.Block]:
    """For the first page: each value that is not confirmed, in any combination."""
    found = {
        (check.step, check.disagrees): doubt(design, check)
        for design in designs
        for check in rechecks(design).values()
        if check.disagrees or not check.mode
    }
    return iter(found.values())


def doubt(design: Design, check: Recheck) -> d.Notice:
    quantity = _published(design, check.step)
    name: d.Text = [symbol(quantity.symbol), " (", design.prose(quantity.meaning), ")"]
    if check.mode:
        words = "The report's own check of {name} does not give the solver's value. Do not use it."
        return d.Notice(d.Marked(filled(words, name=name), "bad"), "bad")
    if len(check.entries) > _MOST_UNKNOWNS:
        words = "The report has not checked {name}, since {count} unknowns are too many for that."
        return d.Notice(filled(words, name=name, count=str(len(check.entries))))
    words = "The report has not checked {name}, since it could not find the shape again."
    return d.Notice(filled(words, name=name))


def _published(design: Design, step: Critical) -> Quantity:
    """The first result that is made of a value, by which the reader knows it."""
    model, results = design.model, {design.quantity_of(x).symbol for x in design.outcomes}
    results &= model.graph().ahead([step.name]) | {step.name}
    later = (name for x in model.steps[model.steps.index(step) :] for name in x.gives)
    return model.quantities[next((name for name in later if name in results), step.name)]


def _recheck(design: Design, step: Critical, value: float) -> Recheck:
    entries = entries_of(design, step)
    if len(entries) > _MOST_UNKNOWNS:
        return Recheck(step, entries, value, None)
    try:
        fixed, whole = (
            matrix_of(factors_of(design, step, entries, {step.parameter: x})) for x in (0.0, value)
        )
        share, shape = _least_mode(fixed, fixed - whole)
    except (*NO_VALUE, np.linalg.LinAlgError):
        return Recheck(step, entries, value, None)
    return Recheck(step, entries, value, Mode(share * value, shape, fixed, (fixed - whole) / value))


def _least_mode(fixed: Array, moved: Array) -> tuple[float, Array]:
    """The least positive factor on `moved` that makes it equal to `fixed` for some shape."""
    sizes = abs(fixed) + abs(moved)
    rows, columns = np.ones((len(sizes), 1)), np.ones(len(sizes))
    with np.errstate(all="raise", under="ignore"):
        for _ in range(8):  # the units of rows and columns differ
            rows /= np.sqrt((rows * sizes * columns).max(axis=1, keepdims=True))
            columns /= np.sqrt((rows * sizes * columns).max(axis=0))
    fixed, moved = rows * fixed * columns, rows * moved * columns
    inverses, shapes = np.linalg.eig(np.linalg.solve(fixed + _SHIFT * moved, moved))
    is_real = abs(inverses.imag) <= 1e-7 * abs(inverses)
    fitting = np.where(is_real & (inverses.real * _SHIFT < 1 - 1e-7), inverses.real, 0)
    shape = shapes[:, fitting.argmax()]
    shape = (shape / shape[abs(shape).argmax()]).real
    shape[abs(shape) < _ROUNDING] = 0
    return 1 / float(fitting.max()) - _SHIFT, shape * columns
