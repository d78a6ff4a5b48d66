"""Linear systems and eigenvalue problems: filling their matrices, and the calls."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from thrustline.codegen.lower import program as p

from ..printer import Printer
from ..terms import (
    COUNT,
    REAL,
    Axes,
    Code,
    Position,
    Term,
    fixed,
    literal,
    plus,
    times,
)  # fmt: skip
from ..values import statement_of, value_of
from .arrays import constant
from .iteration import Vector, items


def _count(number: int) -> Code:
    return literal(number).at()


def _strided(address: str, start: Code, axes: Axes, strides: Sequence[Code]) -> Term:
    """Some entries of a kernel's array."""

    def read(position: Position) -> Code:
        place = start
        for index, stride in zip(position, strides, strict=True):
            place = plus(place, times(index, stride))
        return Code(f"{address}[{place}]", blocks=place.blocks)

    return Term(REAL, read, axes)


def _fill(w: Printer, target: Term, value: p.Value) -> None:
    """The kernels' arrays are 0 at first."""
    if constant(value) != 0:
        w.assign([target], [w.term(value)])


@contextmanager
def _scratch(w: Printer) -> Iterator[None]:
    with w.block(""):
        before = w.local("Mark", "before")
        w.line(f"const Mark {before} = mark(my->run);")
        yield
        w.line(f"release(my->run, {before});")


def _zeros(w: Printer, wish: str, count: Code | str) -> str:
    address = w.local("Real *", wish).text
    w.line(f"Real *{address} = zeroed(my->run, {count});")
    return address


class _Dense(Vector):
    def __init__(self, w: Printer, sizes: p.Value, *, named: bool = True) -> None:
        super().__init__(w, sizes)
        self.total = w.named(self.size, "total") if named else self.size

    def vector(self, wish: str, values: p.Value) -> str:
        address = _zeros(self._w, wish, self.total)
        for part, value in zip(self.parts(address), items(values), strict=True):
            _fill(self._w, part, value)
        return address

    def matrix(self, wish: str, blocks: p.Value) -> str:
        total, places = self.total, list(zip(self.starts, self.axes, strict=False))
        address = _zeros(self._w, wish, f"product({total}, {total})")
        for (top, rows), row in zip(places, items(blocks), strict=True):
            for (left, columns), block in zip(places, items(row), strict=True):
                corner = plus(times(top, total), left)
                strides = [total] * len(rows) + [_count(1)] * len(columns)
                _fill(self._w, _strided(address, corner, rows + columns, strides), block)
        return address


def _by_key(table: p.Value) -> list[tuple[tuple[int, int], p.Value]]:
    """The coefficients of an equation by array and shift, which is 0 in a border."""
    assert isinstance(table, p.Table)
    keys = (constant(key) for key, _ in table.rows)
    pairs = (key if isinstance(key, list) else [key, 0] for key in keys)
    return [
        ((int(str(a)), int(str(b))), x) for (a, b), (_, x) in zip(pairs, table.rows, strict=True)
    ]


def _arguments(value: p.Value) -> tuple[p.Value, ...]:
    assert isinstance(value, p.Call)
    return value.arguments


def stencil(w: Printer, call: p.Value) -> str:
    """Print the lines that fill a variable with this `Stencil`, and give its name."""
    length, *lists = _arguments(call)
    rows, borders = ([_arguments(equation) for equation in items(its)] for its in lists)
    axes, arrays, singles = (w.size(length),), len(rows), len(borders)
    bands = {
        (k, shift * arrays + other - k): value
        for k, row in enumerate(rows)
        for (other, shift), value in _by_key(row[0])
    }
    reach, name = max(abs(offset) for _, offset in bands), w.local("Stencil", "system").text
    shape = f"{axes[0].at()}, {arrays}, {reach}, {singles}"
    w.line(f"const Stencil {name} = empty_stencil(my->run, {shape});")

    def along(field: str, start: Code, width: int, value: p.Value) -> None:
        _fill(w, _strided(f"{name}.{field}", start, axes, [_count(arrays * width)]), value)

    for (k, offset), value in bands.items():
        along("band", _count(k * (2 * reach + 1) + reach + offset), 2 * reach + 1, value)
    for k, (_, by_singles, *rest) in enumerate(rows):
        for column, value in enumerate(items(by_singles)):
            along("sides", _count(k * singles + column), singles, value)
        for field, value in zip(("right", "held"), rest, strict=False):
            along(field, _count(k), 1, value)
    count = Code(f"{name}.count", COUNT)
    for number, (weights, corner, right) in enumerate(borders):
        start = times(_count(number), plus(count, singles))
        for (k, _), value in _by_key(weights):
            along("border", plus(start, k), 1, value)
        for column, value in enumerate(items(corner)):
            _fill(w, fixed(f"{name}.border[{plus(start, plus(count, column))}]"), value)
        _fill(w, fixed(f"{name}.right[{plus(count, number)}]"), right)
    w.line(f"hold_stencil(&{name});")
    return name


def _sizes_in(call: p.Value) -> p.Value:
    """Of a stencil's unknowns, as for a dense system."""
    length, rows, borders = _arguments(call)
    return p.value_of([length] * len(items(rows)) + [None] * len(items(borders)))


@value_of("solve_pair")
def _solve_pair(w: Printer, call: p.Call) -> list[Term]:
    """By Cramer's rule."""
    a, b, first, c, d, second = (
        w.shared(x, "entry") for row in call.arguments for x in w.terms(row)
    )

    def crossed(*terms: Term) -> list[Term]:
        return [w.operation("*", *terms[:2]), w.operation("*", *terms[2:])]

    determinant = w.shared(w.applied("Determinant", crossed(a, d, b, c), 4), "determinant")
    above = crossed(first, d, b, second), crossed(a, second, first, c)
    return [w.operation("/", w.operation("-", *pair), determinant) for pair in above]


@statement_of("solve_dense", "solve_bounded")
def _solve_dense(w: Printer, call: p.Call, names: list[str]) -> None:
    blocks, rights, sizes, *bounds = call.arguments
    with _scratch(w):
        system = _Dense(w, sizes)
        matrix, x = system.matrix("matrix", blocks), system.vector("x", rights)
        given = [matrix, *map(system.vector, ("least", "most"), bounds), x]
        w.line(f"{call.function}(my->run, {system.total}, {', '.join(given)});")
        system.split(x, names)


@statement_of("solve_banded")
def _solve_banded(w: Printer, call: p.Call, names: list[str]) -> None:
    length, rows, _ = _arguments(call.arguments[0])
    axes, arrays = (w.size(length),), len(items(rows))
    with _scratch(w):
        system = stencil(w, call.arguments[0])
        w.line(f"solve_banded(my->run, &{system});")
        for k, name in enumerate(names[:arrays]):
            part = _strided(f"{system}.right", _count(k), axes, [_count(arrays)])
            w.assign([w.declare(name, axes)], [part])
        for k, name in enumerate(names[arrays:]):
            w.assign([w.declare(name)], [fixed(f"{system}.right[{system}.count + {k}]")])


@statement_of("least_singular")
def _least_singular(w: Printer, call: p.Call, names: list[str]) -> None:
    with _scratch(w):
        constant_part, slope = (stencil(w, part) for part in call.arguments)
        w.line(f"{w.declare(names[0]).at()} = least_singular(my->run, &{constant_part}, &{slope});")


@statement_of("dense_pencil", "stencil_pencil")
def _pencil(w: Printer, call: p.Call, names: list[str]) -> None:
    w.bound[names[0]] = call  # its matrices are large, so they last only while they are used


@statement_of("eigenvalues", "eigenshapes")
def _modes(w: Printer, call: p.Call, names: list[str]) -> None:
    pencil, asked, *leading = call.arguments
    made = w.meaning(pencil, p.Call)
    modes = () if constant(asked) is None else (w.size(asked),)
    count = f"not_negative({modes[0].at()})" if modes else "1"
    with _scratch(w):
        if made.function == "stencil_pencil":
            system = _Dense(w, _sizes_in(made.arguments[0]), named=bool(leading))
            parts = ["my->run", *(f"&{stencil(w, part)}" for part in made.arguments)]
        else:
            *blocks, sizes, held = made.arguments
            system = _Dense(w, sizes)
            matrices = map(system.matrix, ("stiffness", "inertia"), blocks)
            parts = [system.total.text, *matrices, system.vector("held", held)]
        name, values = w.local("Pencil", "pencil"), w.declare(names[1], modes)
        w.line(f"const Pencil {name} = {made.function}({', '.join(parts)});")
        vibrates = w.term(dict(call.options)["vibrates"]).at()
        given = [f"&{name}", count, vibrates.text, values.address or f"&{values.at()}"]
        for flags in leading:
            given.append(system.vector("leading", flags))
            given.append(_zeros(w, "found", f"product({count}, {system.total})"))
        w.line(f"{w.declare(names[0]).at()} = {call.function}(my->run, {', '.join(given)});")
        for shape, start, axes in zip(names[2:], system.starts, system.axes, strict=False):
            strides = [system.total] * len(modes) + [_count(1)] * len(axes)
            part = _strided(given[-1], start, modes + axes, strides)
            w.assign([w.declare(shape, part.axes)], [part])
