"""The words of `Theory` for what has a name and not a number: rows of tables, and labels."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NoReturn

import sympy as sp
from sympy.logic.boolalg import Boolean

from thrustline._base.dimensions import Unit
from thrustline._base.errors import DerivationError, InputError
from thrustline._base.kernels.names import _not_among, _place_of
from thrustline._base.spec import InputSpec

from . import _table_data as data
from ._origin import origin_of_call
from ._tabular import Tabled, Tag
from ._writing import Writing

_PURE = Unit("1")


class Named:
    """A label, or the row of a table. `==` and `!=` with a name give a condition.

    The columns of a row are its attributes and its items.
    """

    def __init__(
        self,
        symbol: sp.Symbol,
        names: Sequence[str],
        column: "Callable[[str], sp.Symbol | Named] | None" = None,
        hint: str = "",
    ) -> None:
        self._symbol, self._names, self._column, self._hint = symbol, names, column, hint

    def __getitem__(self, column: str) -> "sp.Symbol | Named":
        return self._column(column) if self._column else self._no_number()

    def __getattr__(self, column: str) -> "sp.Symbol | Named":
        if column.startswith(("_", "is_")) or not self._column:
            raise AttributeError(column)
        return self._column(column)

    def __eq__(self, name: object) -> Boolean:
        if isinstance(name, Named):
            other = vars(name)["_names"]
            return sp.Or(*((self == x) & (name == x) for x in self._names if x in other))
        if not (place := _place_of(name, self._names)):
            self._refuse(_not_among(name, self._names))
        return sp.Eq(self._symbol, Tag(self._names[place - 1], place), evaluate=False)

    def __ne__(self, name: object) -> Boolean:
        return ~(self == name)

    def _ordered(self, holds: Callable[[float, float], bool], bound: object) -> Boolean:
        """Names that are numbers, as section classes are, compare as those."""
        plain = all(re.fullmatch(r"-?\d+(\.\d+)?", name) for name in self._names)
        if not plain or not isinstance(bound, int | float):
            self._no_number()
        return sp.Or(*(self == name for name in self._names if holds(float(name), bound)))

    def __lt__(self, bound: object) -> Boolean:
        return self._ordered(operator.lt, bound)

    def __le__(self, bound: object) -> Boolean:
        return self._ordered(operator.le, bound)

    def __gt__(self, bound: object) -> Boolean:
        return self._ordered(operator.gt, bound)

    def __ge__(self, bound: object) -> Boolean:
        return self._ordered(operator.ge, bound)

    def _no_number(self, *_: object) -> NoReturn:
        example = f"{self._symbol} == {self._names[0]!r}"
        self._refuse(f"is a name and no number{self._hint}. Write a condition such as {example}")

    def _refuse(self, cause: str) -> NoReturn:
        raise DerivationError(f"{origin_of_call()}: {self._symbol}: {cause}")

    def __str__(self) -> str:
        return str(self._symbol)

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __pow__ = _no_number
    __truediv__ = __rtruediv__ = __iter__ = __bool__ = _sympy_ = _no_number
    __hash__ = object.__hash__


def handle_of(given: object) -> object:
    """The symbol behind a label or a row; anything else as it is."""
    return given._symbol if isinstance(given, Named) else given  # noqa: SLF001 (columns are public)


class Lookups(Writing):
    """Declares rows and labels. In the steps, each is its place in the list of names."""

    define: Callable[..., sp.Expr]
    refuse: Callable[..., None]
    warn: Callable[..., None]
    _headers: tuple[set[str], ...] = ()  # of the look-ups so far

    def lookup(
        self,
        name: str,
        meaning: str,
        table: data.File | Mapping[str, Mapping[str, object]],
        *,
        example: object = None,
        default: object = None,
        by: Named | sp.Symbol | None = None,
        subscript: str = "",
        sheet: str | None = None,
        source: str = "",
    ) -> Named:
        """An input whose value is the name of a row. Its columns are quantities, as `s.I_z`.

        `table` is a dictionary of rows, or a file beside the derivation with the names in its first
        column. With `by`, a label or a column of another table chooses the row, and it is no input.
        `subscript` is added to the symbols of the columns.
        """
        with self._reading(name):
            in_file = not isinstance(table, Mapping)
            first, *columns = self._file(table, sheet) if in_file else data.columns_of_rows(table)  # type: ignore[arg-type]
            names = data.names_in(first)
            source = source or (Path(table).name if in_file else "")  # type: ignore[arg-type]
            if by is None:
                symbol = self._row_input(name, meaning, names, example, default, source)
                rows: list[int | None] = list(range(len(names)))
            elif example is not None or default is not None:
                raise InputError("a row that is chosen `by` something has no example or default")
            else:
                symbol, rows = self._rows_by(by, names)
        self._headers += ({column.name for column in columns},)

        @cache
        def declare(header: str) -> sp.Symbol | Named:
            column = data.column_named(header, columns)
            shared = sum(header in headers for headers in self._headers) > 1
            own = self._column_symbol(header, subscript, name, shared=shared)
            words = f"{meaning}: {header}"
            lack = f"{name}: the table has no {header} in this row"
            texts = list(dict.fromkeys(filter(None, column.texts))) if column.word else []
            unit = _PURE if texts or column.own_unit == "1" else self._unit(own, column.own_unit)
            places = {text: float(place) for place, text in enumerate(texts, 1)}
            values = [places.get(x or "") for x in column.texts] if texts else column.numbers(unit)
            entry = Tabled.of([None if row is None else values[row] for row in rows], unit, lack)
            handle = self.define(own, unit, words, entry(symbol), source=source)
            self._model.columns[own] = entry.column
            hint = f", since its column holds {column.word!r}"
            return Named(self._named(handle, texts), texts, hint=hint) if texts else handle

        def column(typed: str) -> sp.Symbol | Named:
            with self._reading(name):
                return declare(data.column_named(typed, columns).name)

        return Named(symbol, self._model.quantity(symbol).names, column)

    def label(
        self,
        symbol: str,
        meaning: str,
        cases: Mapping[object, Boolean | bool],
        *,
        says: str = "",
        source: str = "",
    ) -> Named:
        """A name chosen by conditions, as `{"a": h / b <= 2, "b": True}`. The first that holds."""
        given = cases.items() if isinstance(cases, Mapping) else ()
        tests = {data.text_of(name): test for name, test in given}
        fit = (
            isinstance(x, bool | Boolean) and not isinstance(x, sp.Symbol) for x in tests.values()
        )
        if not tests or "" in tests or len(tests) < len(cases) or not all(fit):
            self._fail(
                symbol, 'give each label with its condition, as {"a": h <= 2 * b, "b": True}'
            )
        tags = (Tag(name, place) for place, name in enumerate(tests, 1))
        chosen = sp.Piecewise(*zip(tags, tests.values(), strict=True))
        handle = self.define(symbol, _PURE, meaning, chosen, says=says, source=source)
        if (none := sp.And(*map(sp.Not, tests.values()))) != sp.false:
            self.refuse(none, f"None of the cases of {symbol} applies.", source=source)
        return Named(self._named(handle, list(tests)), list(tests))

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._fail(name, str(error))

    def _file(self, file: data.File, sheet: str | None) -> list[data.Column]:
        if not isinstance(file, str | Path):
            raise InputError("give the table as a dictionary, or the name of its file")
        columns, doubts = data.columns_of_file(file, sheet)
        for doubt in doubts:
            self.warn(True, doubt.replace("{", "{{").replace("}", "}}"))
        return columns

    def _named(self, handle: sp.Symbol, names: Sequence[str]) -> sp.Symbol:
        quantities = self._model.quantities
        quantities[handle.name] = replace(quantities[handle.name], names=tuple(names))
        return handle

    def _row_input(
        self, name: str, meaning: str, names: list[str], example: object, default: object, file: str
    ) -> sp.Symbol:
        def known(given: object) -> str | None:
            if given is not None and not _place_of(given, names):
                raise InputError(_not_among(given, names))
            return None if given is None else names[_place_of(given, names) - 1]

        shown = known(example) or (None if default is not None else names[0])
        symbol = self._free_symbol(name, f"{name}_row")
        words = f"{meaning}, from {file}" if file else meaning
        spec = InputSpec(symbol, _PURE, words, shown, known(default), rows=names)
        return self._named(self._declare_input(name, spec, None), names)

    def _rows_by(self, by: object, names: list[str]) -> tuple[sp.Symbol, list[int | None]]:
        """A quantity that has names, and for each of those the row that it leads to."""
        symbol = handle_of(by)
        quantity = (
            self._model.quantities.get(symbol.name) if isinstance(symbol, sp.Symbol) else None
        )
        if quantity and quantity.names:
            keys: Sequence[str | None] = quantity.names
        elif quantity and quantity.symbol in self._model.columns and quantity.unit == "1":
            keys = [
                None if x is None else data.text_of(x) for x in self._model.columns[quantity.symbol]
            ]
            (symbol,) = self._model.definitions[quantity.symbol].expr.args
        else:
            raise InputError("`by` is a label, a look-up, or a column of names in one")
        for key in filter(None, keys):
            if not _place_of(key, names):
                raise InputError(f"{by} can be {key}, but in this table {_not_among(key, names)}")
        return symbol, [_place_of(key, names) - 1 if key else None for key in keys]

    def _column_symbol(self, header: str, subscript: str, name: str, *, shared: bool) -> str:
        plain = re.sub(r"^(?=[\d_])", "c", re.sub(r"[^\w' ,/]+|^/|/$", " ", header).strip() or "c")
        below = partial("{}{}{}".format, plain, "," if "_" in plain else "_")
        if subscript:
            return below(subscript)
        return self._free_symbol(*([] if shared else [plain]), below(name.replace("_", " ")))

    def _free_symbol(self, *wishes: str) -> str:
        """The first that is free, or else the last with as many primes as it takes."""
        free = [wish for wish in wishes if wish not in self._model.quantities]
        return free[0] if free else self._free_symbol(wishes[-1] + "'")
