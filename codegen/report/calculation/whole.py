"""A linear system with arrays, in numbers: its matrix, and a table of it if that fits a page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from thrustline._base.noise import cleared
from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.analysis.linear import Equation, LinearForm, linear_form
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.digits import column, number
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._steps import Linear, System

from ..design import Design
from ..formulas.shown import unit_of
from ..listing import Cells, folded
from ..sentences import filled

Array = NDArray[np.float64]
_Factors = dict[sp.Expr, dict[int, float]]  # by key, and then by the entry that they multiply
_MOST_ROWS, _ROOM = 32, 52.0  # the room is in ems of a table's type
_MORE_FIGURES = 4


class Entry(NamedTuple):
    """An entry of the unknown of this `number`, and so the row of its equation."""

    number: int
    at: dict[sp.Symbol, int]


def open_rows(design: Design, unknown: sp.Expr) -> list[dict[sp.Symbol, int]]:
    held = design.model.quantity(unknown).zero_where
    return [
        at for at in design.values.places(unknown) if held is None or not design.values(held, at)
    ]


def entries_of(design: Design, step: Linear) -> list[Entry]:
    return [Entry(k, at) for k, u in enumerate(step.unknowns) for at in open_rows(design, u)]


def keys_of(form: LinearForm, equation: Equation) -> list[sp.Expr]:
    """The unknowns of an equation in the system's order, those of a stencil from the left."""
    order = [symbol_of(unknown) for unknown in form.unknowns]

    def place(key: sp.Expr) -> tuple[int, sp.Expr]:
        offset = key.indices[0].as_coeff_Add()[0] if index_of(key) else sp.S.Zero
        return order.index(symbol_of(key)), offset

    return sorted(equation.terms, key=place)


def column_of(form: LinearForm, key: sp.Expr) -> sp.Symbol | None:
    """The variable of a key that stands for all entries of its array."""
    variable = form.columns.get(symbol_of(key))
    return variable if variable is not None and key.indices[0] == variable else None


def factors_of(design: Design, step: Linear, entries: Sequence[Entry], given: At) -> list[_Factors]:
    """Those of each row, with some variables `given`."""
    form, values = linear_form(design.model, step), design.values
    places = {(symbol_of(step.unknowns[n]), *at.values()): k for k, (n, at) in enumerate(entries)}

    def of_key(key: sp.Expr, factor: sp.Expr, row: At) -> Iterator[tuple[int, float]]:
        name = symbol_of(key)
        if (variable := column_of(form, key)) is None:
            entry = (name, *(round(values(index, row)) for index in index_of(key)))
            yield from [(places[entry], float(values(factor, row)))] if entry in places else []
            return
        numbers = [k for k in values.range_of(variable) if (name, k) in places]
        found = values.at_each(factor, variable, np.array(numbers, float), row)
        if not np.isfinite(found).all():
            raise ArithmeticError("a factor has no value")
        yield from zip((places[name, k] for k in numbers), found.tolist(), strict=True)

    return [
        {key: dict(of_key(key, x, {**at, **given})) for key, x in form.equations[n].terms.items()}
        for n, at in entries
    ]


def matrix_of(factors: Sequence[_Factors]) -> Array:
    matrix = np.zeros((len(factors), len(factors)))
    for row, by_key in zip(matrix, factors, strict=True):
        for found in by_key.values():
            row[list(found)] += list(found.values())
    return matrix


def is_idle(design: Design, step: Linear) -> bool:
    """Whether a system without bounds has only zeros for its solution, and so on its right."""
    if design.in_full or any(map(step.bounds_of, range(len(step.unknowns)))):
        return False
    return not any(design.entries(design.model.quantity(x)).any() for x in step.unknowns)


def system_tables(design: Design, step: Linear, *, alone: bool) -> dict[int, list[d.Table]]:
    """By its number, all rows of each equation over an index; none unless they all fit.

    A system that stands `alone` takes no factors from the one before.
    """
    form, entries = linear_form(design.model, step), entries_of(design, step)
    if len(entries) > _MOST_ROWS:
        return {}
    factors, working = factors_of(design, step, entries, {}), design.display.working
    x = np.array([design.value(step.unknowns[n], at) for n, at in entries])
    right = np.array([design.value(form.equations[n].right, at) for n, at in entries])
    matrix, tables = matrix_of(factors), {}
    gaps = matrix @ x - right
    gaps[abs(gaps) <= 1e-9 * (abs(matrix) @ abs(x) + abs(right))] = 0
    for n in sorted({entry.number for entry in entries if entry.at}):
        rows = [k for k, entry in enumerate(entries) if entry.number == n]
        unknown, figures = step.unknowns[n], _figures(matrix[rows], x, design.display.figures)
        (index,), (key, factor) = unknown.indices, next(iter(form.equations[n].terms.items()))
        first = Cells(symbol(index.name), [number(entries[k].at[index], 9) for k in rows])
        unit, own = (working(unit_of(design.model, its)) for its in (key * factor, unknown))
        last = [_cells(say("right side"), unit, right[rows], figures)]
        last.append(
            _cells(
                filled("solution {symbol}", symbol=design.formula(unknown)), own, x[rows], figures
            )
        )
        if step.bounds_of(n):
            last.append(_cells(say("left − right"), unit, gaps[rows], design.display.figures))
        if not alone and _repeats(design, step):
            caption = say("All rows. The factors are those of the system before.")
            tables[n] = [folded([first, *last], caption)]
            continue
        columns, notes = _factor_columns(design, form, entries, factors, rows, figures)
        every: d.Text = [say("All rows, with the factor of each unknown."), notes]
        if _fits([first, *columns, *last]):
            tables[n] = [folded([first, *columns, *last], every)]
        elif _fits([first, *columns]):
            tables[n] = [folded([first, *columns], every), folded([first, *last], "")]
        else:
            return {}
    return tables


def _factor_columns(
    design: Design,
    form: LinearForm,
    entries: Sequence[Entry],
    factors: Sequence[_Factors],
    rows: Sequence[int],
    figures: int,
) -> tuple[list[Cells], d.Text]:
    """One for each place of a stencil, or each entry under a sum, whose unit the caption gives."""
    equation, columns, notes = form.equations[entries[rows[0]].number], [], list[d.Text]()
    for key in keys_of(form, equation):
        unit = design.display.working(unit_of(design.model, equation.terms[key]))
        own = [factors[k][key] for k in rows]
        if column_of(form, key) is None:
            sums = [sum(found.values()) for found in own]
            columns.append(_cells(design.formula(key), unit, sums, figures))
            continue
        across = sorted({k for found in own for k in found})
        block = cleared([unit.of(found.get(k, 0.0)) for k in across for found in own])
        digits, power = column(block.tolist(), figures + 1)  # they share the largest one's places
        for start, k in zip(range(0, len(block), len(rows)), across, strict=True):
            name = design.at(design.model.quantity(key), entries[k].at)
            columns.append(Cells(name, digits[start : start + len(rows)]))
        if heading := unit.heading(power):
            notes.append(
                filled(
                    " The factors of {symbol} are in {unit}.",
                    symbol=symbol(symbol_of(key)),
                    unit=heading,
                )
            )
    return columns, notes


def _fits(columns: Sequence[Cells]) -> bool:
    return sum(cells.least_width for cells in columns) <= _ROOM


def _cells(name: d.Text, unit: Unit, values: Sequence[float] | Array, figures: int) -> Cells:
    digits, power = column([unit.of(float(value)) for value in values], figures)
    return Cells([name, " ", unit.heading(power)], digits)


def _figures(rows: Array, x: Array, least: int) -> int:
    """More where the terms of the rows cancel, so that a row can still be retyped."""
    terms, left = (abs(rows) @ abs(x)).max(), abs(rows @ x).max()
    lost = round(np.log10(terms / left)) if left else 0
    return least + min(lost, _MORE_FIGURES)


def _repeats(design: Design, step: Linear) -> bool:
    """Whether the system that is printed last before this one has the same factors."""

    def factors(system: Linear) -> list[object]:
        form = linear_form(design.model, system)
        rows = [[(index_of(k), its.terms[k]) for k in keys_of(form, its)] for its in form.equations]
        return [rows, system.held, [index_of(unknown) for unknown in system.unknowns]]

    steps = design.model.steps
    earlier = (
        s for s in reversed(steps[: steps.index(step)]) if isinstance(s, System) and s.worked
    )
    before = next((s for s in earlier if design.values.has(s.gives[0])), None)
    return before is not None and not is_idle(design, before) and factors(before) == factors(step)
