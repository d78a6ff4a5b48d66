"""Units inside formulas: numbers that keep their dimension and their name."""

import math
from fractions import Fraction
from typing import TypeVar

import sympy as sp

from thrustline._base.dimensions import dimension_of_unit, shown_of, with_power
from thrustline._base.errors import InputError
from thrustline._base.units.declared import declared, size_of_declared
from thrustline._base.units.display import label_of

from ._forms import applied

Formula = TypeVar("Formula", bound=sp.Basic)
INVERSE_CIRCULAR = (sp.asin, sp.acos, sp.atan, sp.atan2, sp.acot, sp.asec, sp.acsc)
_BASES = {"mass": "kg", "length": "m", "temperature": "K", "time": "s"}
_SPELLED = {"percent": "%", "permille": "‰", "inch": "in", "hour": "h", "pound": "lb"}


class UnitSymbol(sp.NumberSymbol):
    """A unit in a formula. Like π it is a number, its size in SI, to all that computes.

    Only the check of dimensions and the report tell it from one.
    """

    is_positive = is_finite = True
    __slots__ = ("si_unit", "size", "typed")

    def __new__(cls, typed: str, si_unit: str, size: sp.Expr) -> "UnitSymbol":
        unit = sp.AtomicExpr.__new__(cls)
        unit.typed, unit.si_unit, unit.size = typed, str(si_unit), size
        return unit

    @property
    def label(self) -> str:
        return label_of(self.typed)

    def __getnewargs__(self) -> tuple[str, str, sp.Expr]:
        return self.typed, self.si_unit, self.size

    def _hashable_content(self) -> tuple[str, str, sp.Expr]:
        return self.__getnewargs__()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UnitSymbol) and self.__getnewargs__() == other.__getnewargs__()

    def __hash__(self) -> int:
        return hash(self.__getnewargs__())

    def __int__(self) -> int:
        return int(self.size)

    def _as_mpf_val(self, precision: int) -> object:
        return self.size._to_mpmath(precision, allow_ints=False)._mpf_  # noqa: SLF001 (SymPy's)

    def _sympystr(self, _: object) -> str:
        return self.typed if self.typed.isalpha() else f"({self.typed})"

    def _latex(self, _: object) -> str:
        return r"\text{" + self.label.replace("%", r"\%") + "}"


def unit(name: str) -> sp.Expr:
    """Any unit of a case file, for use in a formula: `Min(d, 200 * unit("mm"))`."""
    try:
        return symbol_for(declared(name))
    except InputError as error:
        raise ValueError(str(error)) from None


def symbol_for(si_unit: str) -> sp.Expr:
    """One of a declared unit."""
    typed = shown_of(si_unit) or si_unit
    size = exact_size(size_of_declared(si_unit))
    return sp.S.One if typed == "1" else UnitSymbol(typed, si_unit, size)


def exact_size(size: float) -> sp.Expr:
    """Without the rounding of floats, so that a switch at 200 mm lies at 0.2 m."""
    for factor in (sp.S.One, sp.pi / 180, sp.pi / 200):
        short = sp.Rational(f"{size / float(factor):.10g}") * factor
        if math.isclose(short, size, rel_tol=2e-15):
            return short
    return sp.Rational(repr(size))


def is_bare(expr: sp.Basic, si_unit: str = "") -> bool:
    """Whether it is a number that says nothing of its unit. π / 6 and atan(2) are angles."""
    angles = (sp.pi, *INVERSE_CIRCULAR) if si_unit == "rad" else ()
    return bool(expr.is_number) and not expr.has(UnitSymbol, *angles)


def constant_in(si_unit: str, expr: sp.Expr) -> sp.Expr:
    """A bare number with the declared unit put to it, unless that is SI; any other as it is."""
    scaled = is_bare(expr, si_unit) and size_of_declared(si_unit) != 1
    return expr * symbol_for(si_unit) if scaled else expr


def in_si_numbers(expr: Formula) -> Formula:
    return expr.xreplace({part: part.size for part in expr.atoms(UnitSymbol)})


def is_sympys_unit(expr: sp.Basic) -> bool:
    """A `Quantity` or a `Prefix`. Their package is slow to import, so it is not asked."""
    return hasattr(type(expr), "scale_factor")


def with_own_units(expr: Formula, *, as_form: bool = False) -> Formula:
    """`expr` with a `UnitSymbol` for each of SymPy's units; `as_form`, with nothing worked out."""
    if is_sympys_unit(expr):
        return _own(expr) if hasattr(expr, "dimension") else expr.scale_factor
    parts = list(expr.args)
    if isinstance(expr, sp.Mul):
        prefixes = [x for x in parts if is_sympys_unit(x) and not hasattr(x, "dimension")]
        units = [x for x in parts if is_sympys_unit(x) and x not in prefixes]
        if len(prefixes) == len(units) == 1:
            parts.remove(prefix := prefixes[0])
            own = _own(units[0])
            size = prefix.scale_factor * own.size
            joined = UnitSymbol(f"{prefix.abbrev}{own.typed}", own.si_unit, size)
            parts[parts.index(units[0])] = joined
    changed = tuple(with_own_units(part, as_form=as_form) for part in parts)
    if changed == expr.args:
        return expr
    if as_form:
        return changed[0] if expr.is_Mul and len(changed) == 1 else applied(type(expr), *changed)
    return expr.func(*changed, **({"evaluate": False} if expr.is_Relational else {}))


def _own(quantity: sp.Expr) -> UnitSymbol:
    from sympy.physics.units.systems.si import dimsys_SI

    name, found = str(quantity.name), dimsys_SI.get_dimensional_dependencies(quantity.dimension)
    powers = {str(base.name): Fraction(str(power)) for base, power in found.items()}
    is_angle = name in ("degree", "radian")
    if powers.keys() - _BASES.keys() or not quantity.scale_factor.is_number:
        raise ValueError(f'{name} is no unit of mechanics. Write one as unit("kN/m")')
    si_unit = "*".join(with_power(_BASES[base], power) for base, power in powers.items()) or "1"
    # SymPy counts masses in grams, so its newton has the size 1000.
    size = quantity.scale_factor / sp.Integer(1000) ** sp.Rational(powers.get("mass", 0))
    typed = _SPELLED.get(name, str(quantity.abbrev))
    if getattr(quantity, "is_physical_constant", False):
        typed = name.replace("_", " ")  # "g" would be read as a gram, or as a symbol
    si_unit = "rad" if is_angle else str(dimension_of_unit(si_unit))
    return UnitSymbol(typed, si_unit, exact_size(float(size)))
