"""Read the coefficients out of linear equations, and tell a stencil from a dense system."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import sympy as sp

from thrustline.vocabulary._formulas import index_of, peel, substitute, symbol_of, symbols_in, twin
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Critical, Linear, Modes

from .checks import free_variables
from .ordering import is_negated
from .ranges import never_negative

Terms = dict[sp.Expr, sp.Expr]  # the coefficient of each unknown, and the rest under the key 1


@dataclass(frozen=True)
class Equation:
    """The sum of coefficient * key over `terms` equals `right`.

    A key is an unknown, as `H` or `eta[m - 1]`. A key at the system's column variable for that
    array stands for the sum over all its entries.
    """

    terms: Terms
    right: sp.Expr


@dataclass(frozen=True)
class LinearForm:
    unknowns: tuple[sp.Expr, ...]
    columns: dict[str, sp.Symbol]
    equations: tuple[Equation, ...]
    banded: bool

    def coefficient(self, row: int, unknown: sp.Expr) -> sp.Expr:
        """The coefficient of a single unknown, or of an array at its column variable."""
        symbol, total = symbol_of(unknown), sp.S.Zero
        for key, value in self.equations[row].terms.items():
            if symbol_of(key) == symbol:
                column = self.columns.get(symbol)
                if column is not None and key.indices[0] != column:
                    value = sp.Piecewise((value, sp.Eq(column, key.indices[0])), (0, True))
                total += value
        return total

    def formulas(self) -> list[sp.Expr]:
        return [x for eq in self.equations for x in (*eq.terms.values(), eq.right)]


def linear_form(model: Model, step: Linear) -> LinearForm:
    """The coefficients of a system. Definitions that lead to its unknowns are opened first."""
    if step not in _forms:
        _forms[step] = Reader(model, step).read()
    return _forms[step]


def with_form(step: Linear, form: LinearForm) -> Linear:
    """A step that was made from its coefficients, which so need not be read."""
    _forms[step] = form
    return step


_forms: WeakKeyDictionary[Linear, LinearForm] = WeakKeyDictionary()


class Reader:
    """Finds the factor of each unknown in the equations of a step."""

    def __init__(self, model: Model, step: Linear) -> None:
        self.model, self.step, self.symbols = model, step, set(step.unknown_symbols)

    def read(self) -> LinearForm:
        model, step = self.model, self.step
        varied = self.symbols | ({step.parameter.name} if isinstance(step, Critical) else set())
        opened = model.depending_on(varied)
        residuals = [model.expand(eq.lhs - eq.rhs, opened) for eq in step.equations]
        self.columns = {
            symbol_of(unknown): twin(unknown.indices[0], *residuals)
            for unknown in step.unknowns
            if index_of(unknown)
        }
        equations = []
        for residual in residuals:
            terms = self.terms(residual)
            rest = terms.pop(sp.S.One, sp.S.Zero)
            if isinstance(step, Modes) and rest != 0:
                raise step.mistake(f"a mode has no load, but the term {rest} holds no unknown")
            equations.append(Equation(terms, sp.S.Zero if isinstance(step, Critical) else -rest))
        return self.assembled(equations)

    def assembled(self, found: list[Equation]) -> LinearForm:
        step, equations = self.step, []
        for equation in found:
            keys = sorted(equation.terms, key=sp.default_sort_key)
            kept = {key: equation.terms[key] for key in keys if equation.terms[key] != 0}
            equations.append(Equation(kept, equation.right))
        used = {symbol_of(key) for equation in equations for key in equation.terms}
        for symbol in sorted(self.symbols - used):
            raise step.mistake(f"no equation holds {symbol}")
        return LinearForm(step.unknowns, self.columns, tuple(equations), self.banded(equations))

    def banded(self, equations: list[Equation]) -> bool:
        indices = {index for unknown in self.step.unknowns for index in index_of(unknown)}
        return len(indices) == 1 and all(
            (key.indices[0] - unknown.indices[0]).is_Integer
            for unknown, equation in zip(self.step.unknowns, equations, strict=True)
            for key in equation.terms
            if index_of(unknown) and index_of(key)
        )

    def holds_unknown(self, expr: sp.Basic) -> bool:
        return bool(symbols_in(expr) & self.symbols)

    def terms(self, expr: sp.Expr) -> Terms:
        if not self.holds_unknown(expr):
            return {sp.S.One: expr}
        if isinstance(expr, sp.Symbol | sp.Indexed) and symbol_of(expr) in self.symbols:
            return {expr: sp.S.One}
        if isinstance(expr, sp.Add):
            return merged([pair for term in expr.args for pair in self.terms(term).items()])
        if isinstance(expr, sp.Mul):
            inside, *others = sorted(expr.args, key=lambda factor: not self.holds_unknown(factor))
            if not self.holds_unknown(others[0]):
                return {key: _times(others, value) for key, value in self.terms(inside).items()}
        if isinstance(expr, sp.Piecewise) and not any(self.holds_unknown(c) for _, c in expr.args):
            branches = [(self.terms(value), condition) for value, condition in expr.args]
            keys = dict.fromkeys(key for terms, _ in branches for key in terms)
            return {k: sp.Piecewise(*((terms.get(k, 0), c) for terms, c in branches)) for k in keys}
        if isinstance(expr, sp.Sum | sp.Integral):
            term, limits = peel(expr)
            if not self.holds_unknown(limits):
                pairs = self.terms(term).items()
                return merged([self.summed(expr, key, value, limits) for key, value in pairs])
        raise self.step.mistake(
            f"{expr} is not linear in the unknowns. Give t.solve a first guess at each, as in "
            f"start={{{min(self.symbols)}: ...}}, and it uses Newton's method"
        )

    def summed(
        self, whole: sp.Expr, key: sp.Expr, value: sp.Expr, limits: sp.Tuple
    ) -> tuple[sp.Expr, sp.Expr]:
        variable, first, last = limits
        if not key.has(variable):
            return key, whole.func(value, limits) if value != 0 else value
        shift = key.indices[0] - variable
        if isinstance(whole, sp.Integral) or shift.has(variable):
            raise self.step.mistake(f"in a sum, {key} must be at the sum's index plus a constant")
        column = self.columns[symbol_of(key)]
        low, high = self.model.limits_of(column)
        inside = [
            condition
            for condition, margin in [
                (column >= first + shift, low - first - shift),
                (column <= last + shift, last + shift - high),
            ]
            if free_variables(self.model, margin) or not never_negative(self.model, margin)
        ]
        value = substitute(value, {variable: column - shift})
        return key.base[column], sp.Piecewise((value, sp.And(*inside)), (0, True))


def _times(factors: list[sp.Expr], value: sp.Expr) -> sp.Expr:
    """The product, with the sign outside a bracket in which every term is negative."""
    if isinstance(value, sp.Add) and all(map(is_negated, value.args)):
        return sp.Mul(-1, *factors, -value)
    return sp.Mul(*factors, value)


def merged(pairs: list[tuple[sp.Expr, sp.Expr]]) -> Terms:
    terms: Terms = {}
    for key, value in pairs:
        terms[key] = terms.get(key, sp.S.Zero) + value
    return terms
