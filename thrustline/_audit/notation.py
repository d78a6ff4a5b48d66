"""The half of `Audit` that reaches the derivation, and declares a source's own symbols."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.dimensions import Unit, dimension_of_unit, shown_of
from thrustline._base.errors import InputError
from thrustline._base.kernels.names import _not_among, _place_of
from thrustline._base.sources import Source, locate
from thrustline._base.spec import Choice
from thrustline._base.text import suggest
from thrustline._base.units.declared import declared, is_coherent, size_of_declared
from thrustline._solvers import Solver, solver_for
from thrustline.codegen.analysis.dimensions import DimensionMismatch, require
from thrustline.codegen.analysis.linear import linear_form
from thrustline.vocabulary._calculus import held, released, shows_as_written, worked_out
from thrustline.vocabulary._empirical import with_units
from thrustline.vocabulary._formulas import references_in, symbol_of, symbols_in
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._origin import Origin
from thrustline.vocabulary._steps import Definition, Linear, Statement, System
from thrustline.vocabulary._units import (
    UnitSymbol,
    constant_in,
    in_si_numbers,
    is_bare,
    with_own_units,
)

from .balances import enter_failed_balances
from .comparing.probe import python_of
from .comparing.setting import Setting, formulas_in
from .examples import example_inputs
from .session import Session

_NOWHERE = Origin("", 0)


@dataclass(eq=False, repr=False)
class Notation:
    """A view of one theory under one set of assumptions, with some quantities given."""

    _session: Session
    _source: Source
    _assumptions: dict[str, Choice] = field(default_factory=dict)
    _where: dict[str, Any] = field(default_factory=dict)
    _loads: list[dict[str, Any]] | None = None

    def assuming(self, **assumptions: Choice) -> Self:
        """The same audit under these further assumptions."""
        chosen = self._assumptions | assumptions
        self._session.models.get(self._source, chosen)
        return replace(self, _assumptions=chosen)

    def theory(self, name: str) -> Self:
        """The same audit against another theory: a built-in one, or a derivation file."""
        return type(self)(self._session, locate(name, self._session.folder))

    def where(
        self,
        values: Mapping[Any, Any] | None = None,
        *,
        loads: Sequence[Mapping[str, Any]] | None = None,
    ) -> Self:
        """The same audit with quantities set to a number, a formula or a range `(low, high)`.

        `loads` replace the sample loads. Their keys take the same three forms.
        """
        given = self._in_si(values or {})
        for symbol, value in given.items():
            if symbol in symbols_in(*formulas_in(value)):
                raise ValueError(f"{symbol} is given in terms of itself")
        placed = self._loads if loads is None else [self._load(load) for load in loads]
        return replace(self, _where=self._where | given, _loads=placed)

    def __getitem__(self, key: Any) -> Any:
        """The quantity with this symbol, or the input or result of this name; or several."""
        if isinstance(key, tuple):
            return tuple(self[item] for item in key)
        return self._consulted.quantities[self._symbol(key)].handle

    def stated(self, name: str) -> sp.Eq:
        """The equation that the derivation states under this name."""
        known = {step.name: step for step in self._consulted.steps if isinstance(step, Statement)}
        if name not in known:
            raise LookupError(f"no equation is stated as {name!r}. {suggest(name, known)}")
        return known[name].equation

    def row(self, unknown: Any) -> sp.Eq:
        """The equation that a linear system holds for this unknown, as the solver uses it."""
        model, symbol = self._consulted, self._symbol(unknown)
        for step in model.steps:
            if isinstance(step, System) and symbol in step.unknown_symbols:
                return _row(model, step, step.unknown_symbols.index(symbol))
        raise LookupError(f"no linear system is solved for {symbol}")

    def expand(self, expr: Any, *quantities: Any) -> Any:
        """`expr` with the formulas of these defined quantities put in; of all, if none is named."""
        symbols = {self._symbol(quantity) for quantity in quantities}
        return self._model.expand(sp.S(expr), symbols or set(self._model.definitions))

    def hold(self, expr: sp.Expr, *quantities: sp.Basic) -> sp.Expr:
        """`expr` with these quantities held constant for calculus; all in it, if none is named."""
        return held(self._model, sp.S(expr), {self._symbol(quantity) for quantity in quantities})

    def symbol(
        self,
        symbol: str,
        unit: str,
        *,
        between: tuple[Any, Any] | None = None,
        over: Any = (),
        of: Any = (),
    ) -> Any:
        """Declare a given quantity of the source that the derivation lacks."""
        return self._declare(symbol, "input", unit, between, over, of)

    def unknown(self, symbol: str, unit: str, *, over: Any = (), of: Any = ()) -> Any:
        """Declare an unknown of the source that the derivation lacks."""
        return self._declare(symbol, "unknown", unit, None, over, of)

    def coordinate(self, symbol: str, unit: str, *, between: tuple[Any, Any]) -> Any:
        """Declare a continuous variable, for functions, derivatives and integrals."""
        return self._declare(symbol, "coordinate", unit, between, (), ())

    def define(
        self,
        symbol: str,
        unit: str,
        formula: Any,
        *,
        over: Any = (),
        of: Any = (),
        empirical: bool = False,
    ) -> Any:
        """Declare an abbreviation of the source. Its dimensions are checked where it is used."""
        unit = _unit(unit)
        expr = constant_in(unit, self._formula(formula))
        if empirical and not expr.is_number:
            expr = with_units(self._model, expr, unit)
        if symbol in symbols_in(expr):
            raise ValueError(f"{symbol} is defined by itself")
        handle = self._declare(symbol, "defined", unit, None, over, of)
        self._session.definitions[symbol] = Definition(
            name=symbol, says="", source="", section="", origin=_NOWHERE,
            reference=self._session.notation[symbol].reference,
            stated=expr, derived=expr, expr=expr,
        )  # fmt: skip
        return handle

    def solve(
        self,
        inputs: Mapping[str, Any] | None = None,
        loads: Sequence[Mapping[str, Any]] = (),
        results: Iterable[str] | None = None,
    ) -> Any:
        """Run the generated solver on SI numbers, or on arrays of them as a batch.

        A required input that is left out takes its example. Each result is an attribute, and is
        NaN where there is no solution.
        """
        solver = self._solver()
        solution = solver.solve(example_inputs(solver.spec, inputs or {}), loads, results)
        enter_failed_balances(self._session, solution)
        return self._session.ledger.handed(solution)

    def envelopes(
        self,
        inputs: Mapping[str, Any] | None = None,
        loads: Sequence[Mapping[str, Any]] = (),
        results: Sequence[str] | None = None,
        *,
        intensity: float = 0.0,
        axles: Sequence[tuple[float, float]] = (),
    ) -> Any:
        """The envelopes of one design under a live load placed at its worst, beside `loads`."""
        from thrustline._studies.live import LiveLoad, envelopes

        solver = self._solver()
        given = example_inputs(solver.spec, inputs or {})
        found = envelopes(solver, given, loads, LiveLoad(intensity, tuple(axles)), results)
        return self._session.ledger.handed(found)

    def _solver(self) -> Solver:
        solver = solver_for(self._source, self._assumptions)
        solver.refuse_other(self._derived)
        return solver

    @property
    def _derived(self) -> Model:
        return self._session.models.get(self._source, self._assumptions)

    @property
    def _model(self) -> Model:
        return self._session.with_notation(self._derived)

    @property
    def _consulted(self) -> Model:
        """The model, noted as one whose quantities the entries may do calculus on."""
        self._session.consulted[id(self._derived)] = self._derived
        return self._model

    @property
    def _setting(self) -> Setting:
        model, session = self._model, self._session
        own = frozenset(session.notation.keys() - self._derived.quantities.keys())
        free = frozenset(s for s in own if model.quantities[s].kind in ("input", "coordinate"))
        ranges = {symbol: ends for symbol, ends in session.ranges.items() if symbol in own}
        where = {
            symbol: value for symbol, value in self._where.items() if symbol in model.quantities
        }
        plain = Setting(model, where).spelled_out
        return Setting(model, plain(where), plain(self._loads), free, plain(ranges))

    def _symbol(self, key: Any) -> str:
        model = self._model
        if isinstance(key, sp.Indexed) and not all(index.is_Symbol for index in key.indices):
            raise ValueError(f"{key}: name the whole array, not one of its entries")
        name = key if isinstance(key, str) else symbol_of(key)
        named: dict[str, Any] = {**model.results, **model.inputs}
        if name in model.quantities or name in named:
            return name if name in model.quantities else named[name].symbol
        raise LookupError(f"{name} is not declared. {suggest(name, [*model.quantities, *named])}")

    def _rows_by_name(self, key: Any, given: Any) -> Any:
        """For a look-up, a row or a list of rows as their places."""
        names = self._model.quantities[self._symbol(key)].names
        if names and isinstance(given, list):
            return [self._rows_by_name(key, item) for item in given]
        if names and not _place_of(given, names):
            raise ValueError(f"{key}: {_not_among(given, names)}")
        return _place_of(given, names) if names else given

    def _in_si(self, values: Mapping[Any, Any]) -> dict[str, Any]:
        """By symbol, the numbers, formulas, ranges or lists given for quantities."""
        values = {key: self._rows_by_name(key, given) for key, given in values.items()}

        def read(symbol: str, given: Any) -> Any:
            if isinstance(given, tuple | list):
                return type(given)(read(symbol, item) for item in given)
            unit = self._model.quantities[symbol].unit
            doubtful = size_of_declared(unit) != 1 and is_bare(given, unit)
            if doubtful and given.is_finite and given != 0:
                raise ValueError(
                    f"{symbol} is declared in {shown_of(unit)}, so a number for it needs its unit, "
                    f'as in {float(given):g} * unit("{shown_of(unit)}")'
                )
            try:
                if given.has(UnitSymbol):
                    require(self._model, given, dimension_of_unit(unit))
            except DimensionMismatch as error:
                raise ValueError(f"{symbol}: {error}") from None
            return in_si_numbers(given)

        return {self._symbol(k): read(self._symbol(k), exact(v)) for k, v in values.items()}

    def _formula(self, formula: Any) -> Any:
        if isinstance(formula, bool | sp.logic.boolalg.BooleanAtom):
            raise TypeError(f"SymPy has reduced this to {formula}; write Eq(..., evaluate=False)")
        if isinstance(formula, sp.IndexedBase):
            raise TypeError(f"{formula} is an array and needs its index")
        if not isinstance(formula, int | float | sp.Expr | sp.Eq):
            raise TypeError(f"expected a SymPy expression, not {type(formula).__name__}")
        expr = exact(formula)
        if not shows_as_written(self._model, expr, closed_form=True):
            expr = worked_out(self._model, expr)
        expr = released(expr)
        for reference in references_in(expr):
            if not python_of(reference):
                _check_use(self._model, reference)
        return expr

    def _load(self, load: Mapping[str, Any]) -> dict[str, Any]:
        kinds, kind = self._model.loads, str(load.get("kind"))
        if kind not in kinds:
            raise LookupError(f"{kind} is no kind of load. {suggest(kind, kinds)}")
        for key in sorted(load.keys() - kinds[kind].fields.keys() - {"kind"}):
            raise LookupError(f"a {kind} load has no {key}. {suggest(key, kinds[kind].fields)}")
        return {key: value if key == "kind" else exact(value) for key, value in load.items()}

    def _declare(self, symbol: str, kind: Any, unit: str, between: Any, over: Any, of: Any) -> Any:
        if symbol in self._derived.quantities:
            raise ValueError(f'the derivation has a {symbol}: use a["{symbol}"], or another symbol')
        unit = _unit(unit)
        over, of = (tuple(x) if isinstance(x, tuple | list) else (x,) for x in (over, of))
        handle = (sp.IndexedBase if over else sp.Function if of else sp.Symbol)(symbol, real=True)
        self._session.declare(
            Quantity(
                symbol=symbol, kind=kind, unit=unit, meaning="", handle=handle, origin=_NOWHERE,
                over=over, of=of,
            )
        )  # fmt: skip
        if between is not None:
            self._session.ranges[symbol] = tuple(
                in_si_numbers(constant_in(unit, end)) for end in exact(tuple(between))
            )
        return self[symbol]


def _unit(unit: str) -> str:
    try:
        return unit if isinstance(unit, Unit) or is_coherent(unit) else declared(unit)
    except InputError as error:
        raise ValueError(str(error)) from None


def exact(given: Any) -> Any:
    """A value, range or list with its floats as the fractions that were meant."""
    if isinstance(given, tuple) and len(given) != 2:
        raise ValueError(f"a range is a pair (low, high), not {given}; an array is a list")
    if isinstance(given, tuple | list):
        return type(given)(map(exact, given))
    expr = with_own_units(sp.sympify(given, strict=True))
    floats = {x: _fraction(float(x)) for x in expr.atoms(sp.Float)}
    return expr.xreplace(floats) if floats else expr


def _fraction(number: float) -> sp.Rational:
    binary = sp.Rational(number)
    if abs(number) < 1e-13 and abs(binary.p) < 64:  # a few last bits, as of 0.1 + 0.2 - 0.3
        return sp.S.Zero
    for simple in (binary.limit_denominator(10_000), sp.Rational(f"{number:.12g}")):
        if math.isclose(simple, number, rel_tol=5e-16):
            return simple
    return sp.Rational(repr(number))


def _check_use(model: Model, reference: sp.Expr) -> None:
    symbol = symbol_of(reference)
    if symbol not in model.quantities:
        raise LookupError(f"{symbol} is not declared. {suggest(symbol, model.quantities)}")
    quantity = model.quantities[symbol]
    if isinstance(reference, AppliedUndef) and not quantity.of:
        raise TypeError(
            f"{reference}: {symbol} is no function. For a product, write {symbol}*(...)"
        )
    indices = len(reference.indices) if isinstance(reference, sp.Indexed) else 0
    arguments = len(reference.args) if isinstance(reference, AppliedUndef) else 0
    if (indices, arguments) != (len(quantity.over), len(quantity.of)):
        raise TypeError(f"{reference}: it is declared as {quantity.reference}")


def _row(model: Model, step: Linear, number: int) -> sp.Eq:
    form = linear_form(model, step)
    terms = []
    for key, coefficient in form.equations[number].terms.items():
        column = form.columns.get(symbol_of(key))
        summed = column is not None and key.indices[0] == column
        term = coefficient * key
        terms.append(sp.Sum(term, (column, *model.limits_of(column))) if summed else term)
    return sp.Eq(sp.Add(*terms), form.equations[number].right, evaluate=False)
