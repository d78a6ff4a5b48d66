"""A critical value given back by its shape: from one row, or as Rayleigh's quotient."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp

from thrustline._base.dimensions import Dimension, dimension_of_unit
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.analysis.linear import linear_form
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.digits import decimal
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.language import say
from thrustline.vocabulary._steps import Critical

from ..design import Design
from ..formulas.acting import Acting
from ..formulas.noise import spread
from ..formulas.notation import negated, summed
from ..formulas.substitution import MOST_FIGURES, count_of_numbers, enough_figures, kept
from ..listing import Cells, folded
from ..sentences import filled
from ..values import NO_VALUE
from .eigenvalues import Mode, Recheck, doubt, rechecks
from .energies import Side, energies
from .whole import Array, Entry, column_of, keys_of

_MOST_LISTED = 32
_LONGEST = 40  # numbers in the formula of a row that is printed
_MOST_IN_A_LINE, _MOST_IN_A_TABLE = 8, 24  # terms of a row
_Number = tuple[Unit, float]  # a value in SI, with the unit to show it in
_Side = Sequence[Sequence[_Number]]  # a sum of products


def retraced_blocks(design: Design, step: Critical) -> list[d.Block]:
    if (check := rechecks(design).get(step)) is None:
        return []
    blocks: list[d.Block] = []
    if check.mode:
        with suppress(*NO_VALUE):
            row = _telling_row(check.entries, check.mode.moved, check.mode.shape)
            is_long = np.count_nonzero(check.mode.fixed[row]) > _MOST_IN_A_LINE
            sides = energies(design, check, check.mode, row) if is_long else []
            blocks += list(
                _quotient(design, check, sides, row)
                if sides
                else _retraced(design, step, check.entries, check.mode, row)
            )
    return [*blocks, doubt(design, check)] if check.disagrees or not check.mode else blocks


def _quotient(design: Design, check: Recheck, sides: list[Side], row: int) -> Iterator[d.Block]:
    model, display, (number, at) = design.model, design.display, check.entries[row]
    units, unit = (
        [display.working(x.dimension) for x in sides],
        model.quantities[check.step.name].unit,
    )
    sums = [
        [[(its, float(part.terms.sum()))] for part in side.parts]
        for its, side in zip(units, sides, strict=True)
    ]
    above, below = (sum(x for ((_, x),) in side) for side in sums)
    figures, rows = _figures(design, sums, above / below, unit), []
    for name, side, its in zip((say("numerator"), say("denominator")), sides, units, strict=True):
        for part in side.parts:
            noun, peak = model.quantity(part.index).meaning, int(abs(part.terms).argmax())
            rows.append([
                name if part is side.parts[0] else "",
                design.prose(part.array.meaning.split(",")[0]),
                str(np.count_nonzero(part.terms)),
                f"{noun} {part.numbers[peak]}",
                display.value(float(part.terms[peak]), its),
                its.after(decimal(kept(its.of(float(part.terms.sum())), figures))),
            ])  # fmt: skip
    amplitude = model.quantity(check.step.unknowns[number])
    design.shown.add(amplitude.symbol)
    caption = filled(
        "Rayleigh's quotient for the shape at the least value, in which {entry} is 1. Each term "
        "is a stiffness or a force, times the square of how its part moves in that shape.",
        entry=design.at(amplitude, at),
    )
    header = ["", say("Part"), say("Terms"), say("Greatest at"), say("Greatest term"), say("Sum")]
    yield d.Table(header, rows, "llrlrr", caption, wide=True)
    numbers = m.Fraction(*(_sum(design, side, figures) for side in sums))
    result = display.result(above / below, unit)
    yield d.Equation([design.formula(check.step.parameter), numbers, *result], "worked")


def _telling_row(entries: Sequence[Entry], moved: Array, shape: Array) -> int:
    """Of the first equation in which the parameter acts, the row whose own entry is greatest."""
    acts = (abs(moved @ shape) > 1e-3 * abs(moved) @ abs(shape)) & (shape != 0)
    if not acts.any():
        raise ArithmeticError("the parameter acts in no row")
    acts &= [entry.number == entries[acts.argmax()].number for entry in entries]
    sizes = abs(shape) * acts
    return int(np.round(sizes / sizes.max(), 9).argmax())


def _retraced(
    design: Design, step: Critical, entries: Sequence[Entry], mode: Mode, row: int
) -> Iterator[d.Block]:
    model, working, fixed, moved = design.model, design.display.working, mode.fixed, mode.moved
    dimensions = [dimension_of_unit(model.quantity(step.unknowns[n]).unit) for n, _ in entries]
    shape = mode.shape / working(dimensions[row]).of(mode.shape[row])
    ordinates = [(working(its), float(x)) for its, x in zip(dimensions, shape, strict=True)]
    key, factor = next(iter(linear_form(model, step).equations[entries[row].number].terms.items()))
    own, unit = dimension_of(model, key * factor) or Dimension(), model.quantities[step.name].unit
    sides = (fixed[row], own), (moved[row], own / dimension_of_unit(unit))
    factors = [
        {int(k): (working(its / dimensions[k]), float(x[k])) for k in np.flatnonzero(x * shape)}
        for x, its in sides
    ]
    products = [[(its, ordinates[k]) for k, its in side.items()] for side in factors]
    totals = [[[(working(its), float(x @ shape))]] for x, its in sides]
    value, count = float(fixed[row] @ shape / (moved[row] @ shape)), max(map(len, factors))
    written = products if count <= _MOST_IN_A_LINE else totals
    figures = _figures(design, products if count <= _MOST_IN_A_TABLE else totals, value, unit)

    def shown(number: _Number) -> m.Math:
        return _digits(design, number, figures)

    names = [design.at(model.quantity(step.unknowns[n]), at) for n, at in entries]
    parameter, used = design.formula(step.parameter), {k for side in factors for k in side}
    caption: list[d.Text] = [
        filled("The shape at the least value, in which {entry} is 1.", entry=names[row])
    ]
    listed = [k for k in range(len(entries)) if shape[k] or written is products]
    if len(listed) > _MOST_LISTED:  # those of the row, and some along the same unknown
        along = [k for k in listed if entries[k].number == entries[row].number]
        listed = sorted({*used, *spread(along, _MOST_LISTED - _MOST_IN_A_LINE)})
    if count > _MOST_IN_A_TABLE:
        listed = sorted(sorted(used, key=lambda k: -abs(shape[k]))[:_MOST_IN_A_LINE])
    if len(listed) < np.count_nonzero(shape):
        caption.append(
            say(
                " Of its {count} entries, {shown} are shown.", count=len(entries), shown=len(listed)
            )
        )
    design.shown.update(step.unknown_symbols[entries[k].number] for k in listed)
    units = ["" if model.shows_declared else its.heading() for its, _ in ordinates]
    columns = [Cells("", [[names[k], " ", units[k]] for k in listed])]
    columns.append(Cells(say("shape"), [shown(ordinates[k]) for k in listed]))
    sums = (
        m.row(m.Big("∑"), m.Word(x), m.TIMES, m.Word(say("shape")))
        for x in (say("fixed"), say("varying"))
    )
    general: Sequence[m.Math] = [m.Fraction(*sums)]
    if written is products:
        general = _solved_for_parameter(design, step, entries[row])
    elif count <= _MOST_IN_A_TABLE:
        for heading, side in zip((say("fixed"), say("varying")), factors, strict=True):
            columns.append(Cells(heading, [shown(side[k]) if k in side else "0" for k in listed]))
    yield folded(columns, caption, "l" + "r" * (len(columns) - 1))
    text: d.Text = filled(
        "With this shape, each row that holds the value gives it back. That of {entry} gives:",
        entry=names[row],
    )
    if written is totals:
        text = [
            filled(
                "An entry's factor in a row is a fixed part, less {parameter} times a varying "
                "part. ",
                parameter=parameter,
            ),
            text,
        ]
    yield d.Paragraph(text, leads=True)
    numbers = m.Fraction(
        *(_sum(design, side, _figures(design, written, value, unit)) for side in written)
    )
    yield d.Equation([parameter, *general, numbers, *design.display.result(value, unit)], "worked")


def _figures(design: Design, sides: Sequence[_Side], value: float, unit: str) -> int:
    """As many as it takes for the quotient of two sums to give the value when retyped."""
    shown = design.display.working(unit)
    scale = shown.factor / design.display.working(dimension_of_unit(unit)).factor

    def retyped(n: int) -> float:
        above, below = (
            math.fsum(math.prod(float(kept(its.of(x), n)) for its, x in term) for term in side)
            for side in sides
        )
        return scale * above / below

    return enough_figures(retyped, shown.of(value), float, design.display.figures) or MOST_FIGURES


def _digits(design: Design, number: _Number, figures: int) -> m.Math:
    unit, value = number
    digits = decimal(kept(unit.of(value), figures))
    return unit.after(digits) if design.model.shows_declared and value else digits


def _sum(design: Design, side: _Side, figures: int) -> m.Math:
    terms = []
    for (unit, first), *others in side:
        factors = [_digits(design, (unit, abs(first)), figures)]
        for other in others:
            digits = _digits(design, other, figures)
            factors.append(m.Fenced(digits) if other[1] < 0 else digits)
        product = m.joined(factors, m.TIMES)
        terms.append(negated(product) if first < 0 else product)
    return summed(terms)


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
    if not step.worked and sum(map(count_of_numbers, sides)) > _LONGEST:
        return []
    return [m.Fraction(*(design.formula(side, step.origin.written) for side in sides))]
