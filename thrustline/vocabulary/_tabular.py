"""What stands in formulas for names, for the entries of tables, and for their range."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar
from zlib import crc32

import mpmath
import sympy as sp

from thrustline._base.kernels.rounding import _above, _below


class Tag(sp.NumberSymbol):
    """A name, such as a row's or a label. Its value is its place in their list, from 1."""

    __slots__ = ("place", "text")
    text: str
    place: int
    is_real = is_positive = True

    def __new__(cls, text: str, place: int) -> "Tag":
        tag: Tag = sp.AtomicExpr.__new__(cls)
        tag.text, tag.place = text, place
        return tag

    def __getnewargs__(self) -> tuple[str, int]:
        return self.text, self.place

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tag) and self.__getnewargs__() == other.__getnewargs__()

    def __hash__(self) -> int:
        return hash(self.__getnewargs__())

    _hashable_content = __getnewargs__

    def _as_mpf_val(self, precision: int) -> object:
        return mpmath.libmp.from_int(self.place)

    def _sympystr(self, printer: object) -> str:
        return repr(self.text)


class Tabular(sp.Function):
    """Each table has a subclass of its own, which holds the data. `lack` explains a NaN."""

    unit: ClassVar[str] = "1"
    lack: ClassVar[str]
    is_real = True

    @classmethod
    def exact(cls, *arguments: float) -> str:
        """The value in decimals, for any precision."""
        raise NotImplementedError

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return sp.S.Zero

    def _eval_evalf(self, precision: int) -> None:
        return None


class Tabled(Tabular):
    """The entry of a column in a row, which counts from 1. None is an empty cell."""

    column: ClassVar[tuple[float | None, ...]]

    @staticmethod
    def of(column: Sequence[float | None], unit: str, lack: str) -> type["Tabled"]:
        facts = {"is_positive": True} if all(x and x > 0 for x in column) else {}
        data = {"column": tuple(column), "unit": unit, "lack": lack}
        return type("table", (Tabled,), data | facts)

    @classmethod
    def exact(cls, *arguments: float) -> str:
        (row,) = arguments
        if row not in range(1, len(cls.column) + 1) or cls.column[int(row) - 1] is None:
            raise ArithmeticError(cls.lack)
        return repr(cls.column[int(row) - 1])

    def _sympystr(self, printer: object) -> str:
        """A long column stands as a checksum, by which `compare` still sees that it differs."""
        text = str(list(self.column))
        return f"{text if len(text) < 60 else f'table_{crc32(text.encode()):08x}'}[{self.args[0]}]"


class Covered(Tabular):
    """Of a value and two ends: 1 between them, and undefined outside."""

    is_integer = is_positive = True

    @staticmethod
    def of(lack: str) -> type["Covered"]:
        return type("covered", (Covered,), {"lack": lack})

    @classmethod
    def exact(cls, *arguments: float) -> str:
        x, low, high = arguments
        size = max(abs(low), abs(high))
        if _below(x, low, size) or _above(x, high, size) or mpmath.isnan(x):
            raise ArithmeticError("outside the range of its table")
        return "1"


class Entry(sp.Indexed):
    """An entry whose index is worked out from a variable, and is constant from point to point."""

    def _eval_derivative(self, variable: sp.Expr) -> sp.Expr:
        return super()._eval_derivative(variable) if variable.is_Indexed else sp.S.Zero


@dataclass(frozen=True)
class Axis:
    """The abscissae of an interpolation, and the number of the point that starts the piece."""

    variable: sp.Symbol
    points: sp.IndexedBase
    index: sp.Symbol
    piece: sp.Expr
    share: sp.Expr  # of that piece, which lies before the variable


@dataclass(frozen=True)
class Interpolation:
    """For the report: along which axes an interpolation runs, and the arrays to show with them."""

    axes: tuple[Axis, ...]
    arrays: tuple[sp.IndexedBase, ...]
    smooth: sp.Eq | None = None  # a spline's equation at an inner point
    order: int = 0  # how often it is integrated; -1 for its slope
