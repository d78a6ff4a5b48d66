"""Evaluate a model's SymPy steps directly, in high precision, with no generated code."""

import copy
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager, suppress
from functools import reduce
from itertools import pairwise, product
from typing import Any

import mpmath
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, BooleanAtom

from thrustline._base.kernels.names import _place_of
from thrustline._base.kernels.rounding import _equal
from thrustline.vocabulary._formulas import peel
from thrustline.vocabulary._functions import Maximum, Minimum, Position, is_endless, is_search
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._primes import order_of
from thrustline.vocabulary._printable import SPECIAL, facts_of
from thrustline.vocabulary._steps import BoundaryValue, Definition, Linear, Loop, Step
from thrustline.vocabulary._tabular import Tabular

from . import exact_limits, exact_solvers
from .breaks import Break, breaks_of
from .checks import free_variables
from .endless import Series, series_in
from .exact_boundary import ExactFunctions
from .exact_boundary_modes import ExactModes
from .exact_functions import special_function
from .rounding import COMPARISONS, domain_of, size_of_terms

Number = Any  # an mpmath number, or a Python integer for indices and counts
At = Mapping[sp.Symbol, Number]
Memory = dict[str, dict[tuple[Number, ...], Number]]  # by symbol, then by indices or arguments
_Compiled = Callable[["Evaluator", At], Number]


class Unsolved(ArithmeticError):
    """A step has no solution here, or none that this evaluator finds."""


@contextmanager
def _solving() -> Iterator[None]:
    try:
        yield
    except ArithmeticError as error:
        raise Unsolved(*error.args) from error


def is_stepped(expr: sp.Basic) -> bool:
    return isinstance(expr, Relational) or facts_of(expr).stepped


def _snapped(value: Number, mark: Number, size: Number = None) -> Number:
    return mark if _equal(value, mark, size) else value


def _snapped_whole(value: Number, size: Number = None) -> Number:
    return _snapped(value, round(float(value)), size) if abs(value) < 2**52 else value


def _applied(expr: sp.Basic, function: Callable[..., Number], parts: list[_Compiled]) -> _Compiled:
    """An audit spends much of its time here, so the usual cases build no list."""
    match parts:
        case [a]:
            return lambda e, at: function(a(e, at))
        case [a, b] if expr.is_Add:
            return lambda e, at: 0 + a(e, at) + b(e, at)
        case [a, b] if expr.is_Mul:
            return lambda e, at: a(e, at) * b(e, at)
        case [a, b, c] if expr.is_Mul:
            return lambda e, at: a(e, at) * b(e, at) * c(e, at)
        case [a, b]:
            return lambda e, at: function(a(e, at), b(e, at))
    return lambda e, at: function(*[part(e, at) for part in parts])


def _connect(deciding: bool, parts: list[_Compiled], evaluator: "Evaluator", at: At) -> bool:
    """And or Or. SymPy sorts the parts, so one may be undefined where a later one decides."""
    undefined = None
    for part in parts:
        try:
            if bool(part(evaluator, at)) == deciding:
                return deciding
        except (ArithmeticError, LookupError) as error:
            undefined = error
    if undefined:
        raise undefined
    return not deciding


class _Floats(mpmath.FPContext):
    _mp = mpmath.mp
    acosh, asinh, atanh = map(staticmethod, (math.acosh, math.asinh, math.atanh))
    isfinite = staticmethod(math.isfinite)
    nstr = staticmethod(lambda x, digits: f"{x:.{digits}g}")


class Evaluator:
    """Works out quantities on demand and remembers them.

    `inputs` and `loads` are SI, as for a generated module with one design. `known` gives values by
    symbol that are taken as they are: a number, nested sequences for an array, or a callable for
    a function. Undefined arithmetic raises `ArithmeticError`, and a missing value `LookupError`.
    Without `digits` it works in the machine's own floats.
    """

    def __init__(
        self,
        model: Model,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]] = (),
        *,
        known: Mapping[str, Any] | None = None,
        digits: int | None = 25,
    ) -> None:
        self.model, self._inputs, self._loads = model, inputs, loads
        self.mp = _Floats() if digits is None else mpmath.mp.clone()
        if digits:
            self.mp.dps = digits
        self._known = dict(known or {})
        self._memory: Memory = {}
        self._compiled: dict[sp.Basic, _Compiled] = {}
        self._sizes: dict[tuple[sp.Expr, ...], _Compiled] = {}
        self._breaks: dict[ExprWithLimits, list[Break]] = {}
        self._of_kind = {kind: [x for x in loads if x["kind"] == kind] for kind in model.loads}
        self._checks = {result.symbol for result in model.results.values() if result.check}
        self._graph = model.graph()

    def __call__(self, expr: Any, at: At | None = None) -> Number:
        """The value of a formula or condition, with its free indices and coordinates `at` these."""
        return self._compile(sp.S(expr))(self, at or {})

    def places(self, *exprs: Any) -> Iterator[dict[sp.Symbol, int]]:
        """Each set of values that the free indices of these formulas take."""
        return self.grid(free_variables(self.model, sp.Tuple(*exprs)))

    def grid(self, indices: Sequence[sp.Symbol]) -> Iterator[dict[sp.Symbol, int]]:
        """Each set of values of these indices, the last running fastest."""
        for place in product(*map(self.range_of, indices)):
            yield dict(zip(indices, place, strict=True))

    def result(self, name: str) -> Number | list[Number]:
        quantity = self.model.quantities[self.model.results[name].symbol]

        def nested(at: At) -> Number:
            if len(at) == len(quantity.over):
                return self(quantity.reference, at)
            index = quantity.over[len(at)]
            return [nested({**at, index: number}) for number in self.range_of(index)]

        return nested({})

    def range_of(self, index: sp.Symbol) -> range:
        first, last = self.model.quantity(index).some_limits
        return range(int(self(first)), int(self(last)) + 1)

    def between(self, first: sp.Expr, last: sp.Expr, at: At) -> range:
        """The whole numbers between the limits of a sum, such as 1 and n / 2."""
        low, high = (self._position(end)(self, at) for end in (first, last))
        return range(int(self.mp.ceil(low)), int(self.mp.floor(high)) + 1)

    def assuming(self, known: Mapping[str, Any]) -> "Evaluator":
        """An evaluator with these further values, which shares what does not depend on them."""
        affected = self._graph.ahead(known, given=self._known)
        memory = {
            symbol: {} if symbol in affected else self._memory.setdefault(symbol, {})
            for symbol in self.model.quantities
        }
        return self.remembering(self._known | dict(known), memory)

    def remembering(self, known: Mapping[str, Any], memory: Memory) -> "Evaluator":
        """An evaluator with only these known values, which files what it works out in `memory`."""
        other = copy.copy(self)
        other._known, other._memory = dict(known), memory  # noqa: SLF001 (a copy of itself)
        return other

    def value(self, symbol: str, arguments: tuple[Number, ...] = ()) -> Number:
        """A quantity at these indices or arguments."""
        memory = self._memory.setdefault(symbol, {})
        if arguments not in memory:
            quantity = self.model.quantities[symbol]
            memory[arguments] = found = self._work_out(quantity, arguments)
            if symbol in self._checks:
                memory[arguments] = _snapped(
                    found, self.mp.one, self._size(quantity.handle)(self, {})
                )
        return memory[arguments]

    def _work_out(self, quantity: Quantity, arguments: tuple[Number, ...]) -> Number:
        for index, place in zip(quantity.over, arguments, strict=False):
            if place not in self.range_of(index):
                raise IndexError(f"{quantity.symbol} has no entry {place}")
        if quantity.symbol in self._known:
            return self._entry(quantity, self._known[quantity.symbol], arguments)
        if quantity.kind == "input":
            return self._entry(quantity, self._input(quantity.name), arguments)
        if quantity.kind == "load":
            return self._load(quantity, arguments)
        step = self.model.giver(quantity.symbol)
        if isinstance(step, Definition):
            return self(step.expr, dict(zip(quantity.over or quantity.of, arguments, strict=True)))
        if isinstance(step, BoundaryValue):
            solved = self._memory.setdefault(step.gives[0], {})
            if (step,) not in solved:
                solver = ExactModes if step.spectrum else ExactFunctions
                with _solving():
                    solved[step,] = solver(self._inside_loops(step), step)
            return solved[step,](quantity.symbol, *arguments)
        if not isinstance(step, Linear | Loop):
            raise LookupError(f"{quantity.symbol} has no value")
        with _solving():
            found = exact_solvers.solve(self._inside_loops(step), step)
        for symbol, values in found.items():
            self._memory.setdefault(symbol, {}).update(values)
        return self._memory[quantity.symbol][arguments]

    def _inside_loops(self, step: Step) -> "Evaluator":
        """Settle the loops around a step first, as they must not see its trial values."""
        behind, steps = self._graph.behind(step.gives, given=self._known), self.model.steps
        outer = {
            symbol: lambda *at, symbol=symbol: self.value(symbol, at)
            for loop in steps[steps.index(step) + 1 if isinstance(step, Loop) else 0 :]
            if isinstance(loop, Loop)
            for symbol in behind.intersection(loop.gives) - set(self._known)
        }
        return self.assuming(outer) if outer else self

    def _entry(self, quantity: Quantity, given: Any, arguments: tuple[Number, ...]) -> Number:
        if callable(given):
            given = given(*arguments)
        for index, place in zip(quantity.over, arguments, strict=False):
            if isinstance(given, Iterable):
                given = given[int(place) - self.range_of(index).start]  # type: ignore[index]
        whole = isinstance(quantity.handle, sp.Symbol) and quantity.handle.is_integer
        return int(given) if whole else self.mp.convert(given)

    def _input(self, name: str) -> Any:
        spec, given = self.model.inputs[name], self._inputs.get(name)
        if spec.rows and (given is not None or spec.default is not None):
            return _place_of(spec.default if given is None else given, spec.rows) or math.nan
        if given is not None or spec.default is not None:
            return spec.default if given is None else given
        if spec.same_as:
            return self._input(spec.same_as)
        if name in self.model.absent:
            return float(self.model.absent[name])
        if spec.length_of:
            counted = self._inputs[spec.length_of]
            return len(counted) if isinstance(counted, Sized) else 1
        if any(name in load.needs for load in self.model.loads.values()):
            return 0
        raise LookupError(f"{name} is not given")

    def _load(self, quantity: Quantity, arguments: tuple[Number, ...]) -> Number:
        kind = self.model.quantity(quantity.over[0]).name if quantity.over else quantity.name
        loads = self._of_kind[kind]
        if not quantity.over:
            return len(loads)
        field = self.model.loads[kind].fields[quantity.name]
        given = loads[int(arguments[0]) - 1].get(quantity.name, field.default)
        if given is None:
            return self(self.model.length) if field.role == "end" else self.mp.zero
        return self.mp.convert(given)

    def _compile(self, expr: sp.Basic) -> _Compiled:
        if expr not in self._compiled:
            self._compiled[expr] = self._build(expr)
        return self._compiled[expr]

    def _build(self, expr: sp.Basic) -> _Compiled:
        if isinstance(expr, sp.Symbol):
            name = expr.name
            return lambda e, at: e.value(name) if (bound := at.get(expr)) is None else bound
        if isinstance(expr, sp.Atom | BooleanAtom):
            constant = self._constant(expr)
            return lambda e, at: constant
        if is_search(expr) or isinstance(expr, Position):
            return lambda e, at: e.extreme(expr, at)[isinstance(expr, Position)]
        if is_endless(expr):
            if isinstance(expr, sp.Integral):
                return lambda e, at: e.far_integral(expr, at)
            return lambda e, at: sum(e.total(series, at) for series in series_in(expr))
        if isinstance(expr, ExprWithLimits):
            return self._with_limits(expr)
        if isinstance(expr, sp.Piecewise):
            branches = [(self._compile(c), self._compile(value)) for value, c in expr.args]
            return lambda e, at: next((v(e, at) for c, v in branches if c(e, at)), e.mp.nan)
        if isinstance(expr, sp.Indexed | AppliedUndef):
            name = self.model.quantity(expr).symbol
            compiled = self._position if isinstance(expr, sp.Indexed) else self._compile
            places = [compiled(x) for x in getattr(expr, "indices", expr.args)]
            if order := order_of(expr):  # which a solved function takes as a second argument
                places.append(lambda e, at: order)
            return lambda e, at: e.value(name, tuple([place(e, at) for place in places]))
        if isinstance(expr, sp.DiracDelta):  # so that no integral passes over it
            return lambda e, at: e.mp.nan
        parts = [self._compile(argument) for argument in expr.args]
        if isinstance(expr, ITE):
            return lambda e, at: parts[1 if parts[0](e, at) else 2](e, at)
        if isinstance(expr, sp.And | sp.Or):
            return lambda e, at: _connect(isinstance(expr, sp.Or), parts, e, at)
        function = self._function(expr)
        if rounded := self._rounded_in(expr):
            size = self._size(*rounded)
            return lambda e, at: function(*[part(e, at) for part in parts], size=size(e, at))
        return _applied(expr, function, parts)

    def _rounded_in(self, expr: sp.Basic) -> tuple[sp.Expr, ...]:
        """The arguments whose rounding could take a function over a step, or out of its domain."""
        if isinstance(expr, Relational | sp.KroneckerDelta | sp.SingularityFunction):
            return expr.args[:2]
        return expr.args[:1] if is_stepped(expr) or domain_of(self.model, expr) else ()

    def _size(self, *exprs: sp.Expr) -> _Compiled:
        """The size of their terms. It is None if what lies behind a known value is not given."""
        if exprs not in self._sizes:
            formula = size_of_terms(self.model, *exprs)

            def size(e: Evaluator, at: At) -> Number:
                try:
                    return None if formula is None else e(formula, at)
                except (ArithmeticError, LookupError):
                    return None

            self._sizes[exprs] = size
        return self._sizes[exprs]

    def _position(self, expr: sp.Expr) -> _Compiled:
        """An index or a limit, as a whole number if it is one but for rounding."""
        value = self._compile(expr)
        if expr.is_integer:
            return value
        size = self._size(expr)
        return lambda e, at: _snapped_whole(value(e, at), size(e, at))

    def _constant(self, expr: sp.Basic) -> Number:
        if isinstance(expr, BooleanAtom) or expr.is_Integer:
            return int(bool(expr) if isinstance(expr, BooleanAtom) else expr)
        return self.mp.convert(expr._to_mpmath(self.mp.prec))  # noqa: SLF001 (SymPy's protocol)

    def _function(self, expr: sp.Basic) -> Callable[..., Number]:
        mp = self.mp
        if isinstance(expr, Tabular):
            return lambda *arguments: mp.mpf(expr.exact(*arguments))
        if isinstance(expr, Relational):
            return COMPARISONS[expr.rel_op]
        if domain := domain_of(self.model, expr):
            (least, most), inside = domain, self._elementary(expr)
            return lambda u, *rest, size=None: inside(
                _snapped(u, min(max(u, least), most), size), *rest
            )

        def sign(u: Number, size: Number = None) -> Number:
            return mp.sign(_snapped(u, 0, size))

        def mod(a: Number, b: Number, size: Number = None) -> Number:
            rest = a % b
            return 0 * rest if _equal(a, a - rest, size) or _equal(a, a - rest + b, size) else rest

        def bracket(x: Number, a: Number, order: Number, size: Number = None) -> Number:
            if _equal(x, a, size):
                return mp.zero**order
            return mp.power(x - a, order) if x > a and order >= 0 else 0 * (x - a)

        special: dict[Any, Any] = {
            sp.SingularityFunction: bracket,
            sp.Add: lambda *terms: sum(terms),
            sp.Mul: lambda *factors: reduce(operator.mul, factors),
            **{sp.Max: max, sp.Min: min, sp.Abs: abs, sp.Mod: mod, sp.Not: operator.not_},
            sp.floor: lambda u, size=None: mp.floor(_snapped_whole(u, size)),
            sp.ceiling: lambda u, size=None: mp.ceil(_snapped_whole(u, size)),
            sp.sign: sign,
            sp.Heaviside: lambda u, at_zero, size=None: int(u > 0) if sign(u, size) else at_zero,
            sp.KroneckerDelta: lambda i, j, size=None: int(_equal(i, j, size)),
        }
        return special.get(expr.func) or self._elementary(expr)

    def _elementary(self, expr: sp.Basic) -> Callable[..., Number]:
        mp, name = self.mp, expr.func.__name__
        if name == "sinhc":
            return lambda u: mp.sinh(u) / u if u else mp.one
        if isinstance(expr, SPECIAL):
            function = special_function(expr, mp)
        else:
            function = mp.power if isinstance(expr, sp.Pow) else getattr(mp, name)

        def real(*arguments: Number) -> Number:
            try:
                value = function(*arguments)
            except ValueError:  # floats raise this where others turn complex
                value = None
            if value is None or isinstance(value, mp.mpc):
                raise ArithmeticError(f"{expr} is not real")
            return value

        return real

    def _with_limits(self, expr: ExprWithLimits) -> _Compiled:
        inner, (variable, *ends) = peel(expr)
        term, (first, last) = self._compile(inner), map(self._compile, ends)
        if not isinstance(expr, sp.Integral):
            combine: Any = {sp.Sum: self.mp.fsum, Maximum: max, Minimum: min}[expr.func]
            return lambda e, at: combine(
                term(e, {**at, variable: i}) for i in e.between(ends[0], ends[1], at)
            )

        idle = {its.symbol for its in self.model.inputs.values() if its.default == 0}
        switches = [x for x in sp.Mul.make_args(inner) if x.is_Symbol and x.name in idle]

        def integral(e: Evaluator, at: At) -> Number:
            if any(e(x, at) == 0 for x in switches):  # which may spare an integral in an integral
                return e.mp.zero
            lower, upper = e.mp.convert(first(e, at)), e.mp.convert(last(e, at))
            inside = {x for x in e._cuts(expr, at) if min(lower, upper) < x < max(lower, upper)}
            edges = [lower, *sorted(inside, reverse=upper < lower), upper]
            pieces = [pair for pair in pairwise(edges) if pair[0] != pair[1]]
            return e.mp.fsum(
                e._quadrature(lambda x: term(e, {**at, variable: x}), *p) for p in pieces
            )

        return integral

    def extreme(self, expr: ExprWithLimits, at: At) -> tuple[Number, Number]:
        """The value of an extreme, and the first place where it is met."""
        term, (variable, *ends) = peel(expr)
        if is_search(expr):
            value, place = self._greatest(expr.sense * term, variable, self._edges(expr, at), at)
            return expr.sense * value, place
        values = {i: self(term, {**at, variable: i}) for i in self.between(ends[0], ends[1], at)}
        best, size = (max if expr.sense > 0 else min)(values.values()), self._size(term)
        equal = (i for i, x in values.items() if _equal(x, best, size(self, {**at, variable: i})))
        return best, next(equal, self.mp.nan)

    def _edges(self, expr: ExprWithLimits, at: At) -> list[Number]:
        """The limits and the breaks between them, in rising order."""
        low, high = sorted(self.mp.convert(self(end, at)) for end in expr.limits[-1][1:])
        return [low, *sorted({x for x in self._cuts(expr, at) if low < x < high}), high]

    def _greatest(
        self, term: sp.Expr, variable: sp.Symbol, edges: list[Number], at: At
    ) -> tuple[Number, Number]:
        return exact_limits.greatest(self.mp, lambda x: self(term, {**at, variable: x}), edges)

    def total(self, series: Series, at: At) -> Number:
        firsts = {index: int(self(first, at)) for index, first in series.firsts.items()}

        def term(*counts: int) -> Number:
            pairs = zip(firsts.items(), counts, strict=True)
            return self(series.term, {**at, **{index: first + k for (index, first), k in pairs}})

        return exact_limits.series(self.mp, term, len(firsts))

    def far_integral(self, expr: sp.Integral, at: At) -> Number:
        (term, (variable, *ends)), edges = peel(expr), self._edges(expr, at)
        inner = list(filter(self.mp.isfinite, edges)) or [self.mp.zero]

        def f(x: Number) -> Number:
            return self(term, {**at, variable: x})

        parts = [self._quadrature(f, *pair) for pair in pairwise(inner)]
        parts += (
            [exact_limits.tail(self.mp, lambda x: f(inner[0] - x))] if edges[0] < inner[0] else []
        )
        parts += (
            [exact_limits.tail(self.mp, lambda x: f(inner[-1] + x))]
            if edges[-1] > inner[-1]
            else []
        )
        return self.mp.fsum(parts) * self.mp.sign(self(ends[1], at) - self(ends[0], at))

    def _cuts(self, integral: ExprWithLimits, at: At) -> Iterator[Number]:
        """Where its integrand has a kink, a jump or a peak."""
        if integral not in self._breaks:
            term, limits = peel(integral)
            self._breaks[integral] = breaks_of(self.model, term, limits[0])
        for item in self._breaks[integral]:
            for place in self.grid([limits[0] for limits in item.within]):
                with suppress(ZeroDivisionError, IndexError):  # flat, or in a branch not taken
                    yield self(item.at, {**at, **place})

    def _quadrature(self, integrand: Callable[[Number], Number], a: Number, b: Number) -> Number:
        # mpmath's tolerance is absolute, so the integrand is brought to the size of 1.
        size = max(abs(integrand(a + (b - a) * share)) for share in (0.13, 0.52, 0.89)) or 1
        scaled = self.mp.quad(lambda u: integrand(a + (b - a) * u) / size, [0, 1], maxdegree=6)
        return scaled * size * (b - a)
