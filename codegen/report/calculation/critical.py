"""The check of a critical value: its shape, and one row that gives the value back.

The shape is found here, from the equations alone, and by other means than the solver's.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from thrustline._base.dimensions import Dimension, dimension_of_unit
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.analysis.linear import linear_form
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import decimal
from thrustline.codegen.document.display import Unit
from thrustline.vocabulary._steps import Critical

from ..design import Design
from ..formulas.acting import Acting
from ..formulas.notation import negated, summed
from ..formulas.substitution import MOST_FIGURES, enough_figures, kept
from ..listing import Cells, folded
from ..values import NO_VALUE
from .whole import Array, Entry, column_of, entries_of, factors_of, keys_of, matrix_of

_MOST_UNKNOWNS, _MOST_LISTED, _MOST_IN_A_LINE = 300, 60, 8
_SHIFT = 0.37  # any that is no eigenvalue, since the matrix without the parameter may be singular
_AGREES, _ROUNDING = 1e-5, 1e-9


def retraced_blocks(design: Design, step: Critical) -> list[d.Block]:
    """Of the least value, for equations that are linear in the parameter."""
    quantity = design.model.quantities[step.name]
    if not design.values.has(step.name) or getattr(step, "power", 1) != 1:
        return []
    value, entries = float(design.entries(quantity).flat[0]), entries_of(design, step)
    if not 0 < value < math.inf:
        return []
    if len(entries) > _MOST_UNKNOWNS:
        return [d.Paragraph(f"With {len(entries)} unknowns, it is too large to be retraced here.")]
    try:
        fixed, whole = (
            matrix_of(factors_of(design, step, entries, {step.parameter: x})) for x in (0.0, value)
        )
        moved = (fixed - whole) / value
        found, shape = _least_mode(fixed, moved * value)
        blocks = list(_retraced(design, step, entries, fixed, moved, shape))
    except (*NO_VALUE, np.linalg.LinAlgError):
        return [d.Paragraph("Its shape could not be found again, so it is not retraced here.")]
    if not abs(found - 1) <= _AGREES:
        blocks.append(d.Notice("The check does not give the solver's value. Do not use it.", "bad"))
    return blocks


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


def _retraced(
    design: Design, step: Critical, entries: list[Entry], fixed: Array, moved: Array, shape: Array
) -> Iterator[d.Block]:
    model, display = design.model, design.display
    dimensions = [dimension_of_unit(model.quantity(step.unknowns[n]).unit) for n, _ in entries]
    units = [display.working(dimension) for dimension in dimensions]
    acting = [k for k, row in enumerate(moved) if abs(row @ shape) > 1e-3 * abs(row) @ abs(shape)]
    lead = entries[min(acting, key=lambda k: (not shape[k], k), default=0)].number
    own = [k for k in acting if entries[k].number == lead]
    row = own[int(np.argmax(np.round(abs(shape[own]) / abs(shape).max(), 9)))] if own else 0
    if not own or not shape[row]:
        raise ArithmeticError("the parameter acts in no row")
    shape = shape / units[row].of(shape[row])
    key, factor = next(iter(linear_form(model, step).equations[lead].terms.items()))
    equation = dimension_of(model, key * factor) or Dimension()
    unit = model.quantities[step.name].unit
    sides = (fixed[row], equation), (moved[row], equation / dimension_of_unit(unit))
    # For the numerator and the denominator, each factor in its unit.
    terms = [
        {k: (display.working(its / dimensions[k]), x[k]) for k in np.flatnonzero(x * shape)}
        for x, its in sides
    ]
    value = float(fixed[row] @ shape / (moved[row] @ shape))

    def total(side: dict[int, tuple[Unit, float]], n: int) -> float:
        pairs = ((its.of(x), units[k].of(shape[k])) for k, (its, x) in side.items())
        return math.fsum(float(kept(a, n)) * float(kept(b, n)) for a, b in pairs)

    scale = display.working(unit).factor / display.working(dimension_of_unit(unit)).factor
    result = display.working(unit).of(value)
    figures = enough_figures(
        lambda n: scale * total(terms[0], n) / total(terms[1], n), result, float, display.figures
    )
    figures = figures or MOST_FIGURES

    def shown(its: Unit, x: float) -> m.Math:
        digits = decimal(kept(its.of(x), figures))
        return its.after(digits) if model.shows_declared and x else digits

    def product(k: int, its: Unit, x: float) -> m.Math:
        entry = shown(units[k], shape[k])
        both = m.row(shown(its, abs(x)), m.TIMES, m.Fenced(entry) if shape[k] < 0 else entry)
        return negated(both) if x < 0 else both

    names = [design.at(model.quantity(step.unknowns[n]), at) for n, at in entries]
    is_short = max(map(len, terms)) <= _MOST_IN_A_LINE
    listed = list(range(len(entries))) if is_short else list(np.flatnonzero(shape))
    if len(listed) > _MOST_LISTED:
        listed = sorted({k for side in terms for k in side})[:_MOST_LISTED]
    columns = [Cells("", [names[k] for k in listed])]
    columns.append(Cells("shape", [shown(units[k], shape[k]) for k in listed]))
    caption: list[d.Text] = ["The shape at the least value, with ", names[row], " as 1."]
    parameter = design.formula(step.parameter)
    if is_short:
        above, below = (summed([product(k, *its) for k, its in x.items()]) for x in terms)
        general = _solved_for_parameter(design, step, entries[row]) if step.worked else []
    else:
        for letter, side in zip("ab", terms, strict=True):
            cells = [shown(*side[k]) if k in side else m.Digits("0") for k in listed]
            columns.append(Cells(m.Letters(letter), cells))
        caption += [" Its factor in that row is ", m.row(m.Letters("a"), m.MINUS, parameter)]
        caption += [m.row(m.THIN, m.Letters("b")), "."]
        sums = (m.row(m.Big("∑"), m.Letters(x), m.TIMES, m.Word("shape")) for x in "ab")
        general = [m.Fraction(*sums)]
        quotient = [(display.working(its), float(x @ shape)) for x, its in sides]
        figures = enough_figures(
            lambda n: scale * math.prod(
                float(kept(its.of(x), n)) ** power
                for (its, x), power in zip(quotient, (1, -1), strict=True)
            ),
            result, float, display.figures,
        ) or MOST_FIGURES  # fmt: skip
        above, below = (shown(*pair) for pair in quotient)
    if len(listed) < np.count_nonzero(shape):
        caption.append(f" Only {len(listed)} of its {len(entries)} entries are shown.")
    yield folded(columns, caption, "l" + "r" * (len(columns) - 1))
    words = ["With this shape, every row gives the value back. The row of ", names[row], " gives:"]
    yield d.Paragraph(words, leads=True)
    numbers = m.Fraction(above, below)
    yield d.Equation([parameter, *general, numbers, *display.result(value, unit)], "worked")


def _solved_for_parameter(design: Design, step: Critical, row: Entry) -> Sequence[m.Math]:
    form = linear_form(design.model, step)
    sides = [sp.S.Zero, sp.S.Zero]
    for key in keys_of(form, form.equations[row.number]):
        factor = form.equations[row.number].terms[key]
        if (variable := column_of(form, key)) is None:
            factor = Acting(design.values).in_row(factor, row.at)
        parts = factor.xreplace({step.parameter: sp.S.Zero}), -factor.diff(step.parameter)
        for side, part in enumerate(parts):
            term = part * key
            if variable is not None and part != 0:
                term = sp.Sum(term, (variable, *design.model.limits_of(variable)))
            sides[side] += term
    return [m.Fraction(*(design.formula(side, step.origin.written) for side in sides))]
