"""A formula with only what acts: without guards, branches not taken, and terms that are 0."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.evaluate import At
from thrustline.vocabulary import _forms as forms
from thrustline.vocabulary._formulas import REFERENCES, references_in, substitute, symbol_of
from thrustline.vocabulary._functions import Maximum, Minimum, is_one_value
from thrustline.vocabulary._units import UnitSymbol

from ..values import NO_VALUE, Values

_STEPS = (sp.Heaviside, sp.KroneckerDelta, sp.sign)
_SWITCHES = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.SingularityFunction, AppliedUndef, *_STEPS)
_FAR = 50  # a fixed limit is a guard if it is so many times more or less than what it limits
_VAST = 1000
_MOST_PLACES, _MOST_LOADS = 2000, 6


def opposite(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        other = sp.Or if isinstance(condition, sp.And) else sp.And
        return forms.applied(other, *map(opposite, condition.args))
    return sp.Not(condition)


class Acting:
    """Reduces formulas for some places. A switch goes only if it acts alike at all of them.

    `reasons` collects the conditions under which the branches hold that were chosen.
    `bounds` count as guards, whatever they are. With `floors`, a limit of 0 that always acts is 0.
    """

    def __init__(
        self, values: Values, bounds: Collection[sp.Basic] = (), *, floors: bool = False
    ) -> None:
        self._floors = floors
        self.values, self.model, self.bounds = values, values.model, bounds
        self.reasons: list[sp.Basic] = []

    def throughout(self, expr: sp.Basic, indices: Sequence[sp.Symbol]) -> sp.Basic:
        """A formula that is true at every entry, and for any value of a coordinate."""
        places: Sequence[At] = [{}]
        for index in indices if expr.has(*_SWITCHES) else ():
            if index.is_integer and not self.model.quantity(index).is_endless:
                places = self._widened(places, index, *self.model.limits_of(index))
        return self._general(expr, places, inside=False)

    def without_guards(self, expr: sp.Basic, places: Sequence[At]) -> sp.Basic:
        """Without the limits that are idle at these samples of a coordinate. Branches stay."""
        if isinstance(expr, (*REFERENCES, ExprWithLimits)) or not expr.has(sp.Min, sp.Max):
            return expr
        shorter = _with(expr, [self.without_guards(part, places) for part in expr.args])
        if isinstance(shorter, sp.Min | sp.Max) and not self._tells_place(shorter):
            with suppress(*NO_VALUE):
                return self._extreme(shorter, places)
        return shorter

    def in_row(self, expr: sp.Basic, at: At) -> sp.Basic:
        """A formula that is true in one row, for any value of its other variables."""
        return self._general(expr, [at], inside=False)

    def at(self, expr: sp.Basic, at: At) -> sp.Basic:
        """The formula for the numbers of one place. The terms of a sum have their own places."""
        if isinstance(expr, ExprWithLimits) or not expr.args:
            return expr
        with suppress(*NO_VALUE):
            if isinstance(expr, sp.Piecewise):
                return self.at(self.values.branch(expr, at), at)
            if (chosen := self._chosen(expr, [at])) is not expr:
                return self.at(chosen, at)
        if isinstance(expr, REFERENCES):
            return expr
        parts = [self.at(part, at) for part in expr.args]
        if isinstance(expr, sp.Add) and not all(nil := [self._is_nil(x, at) for x in parts]):
            parts = [sp.S.Zero if is_nil else x for x, is_nil in zip(parts, nil, strict=True)]
        return _with(expr, parts)

    def of_entry(self, expr: sp.Basic, at: At) -> sp.Basic | None:
        """The formula of one entry, with a term for each load that acts there, if those are few."""
        expr, totals = self.at(expr, at), {}
        for total in _outermost(expr, sp.Sum):
            if self.model.quantity(total.limits[-1][0]).counts_loads:
                term, places = self.values.terms_of(total, at)
                terms = [_numbered(self.at(term, x), x) for x in places if self.values(term, x)]
                if len(terms) > _MOST_LOADS:
                    return None
                totals[total] = sp.Add(*terms)
        return _numbered(expr.xreplace(totals), at)

    def is_mostly_limits(self, expr: sp.Basic) -> bool:
        """Whether it tells where something stands by three or more limits, some within others."""
        found = [x for x in _outermost(expr, sp.Min, sp.Max) if self._tells_place(x)]
        inner = [x for outer in found for part in outer.args for x in part.atoms(sp.Min, sp.Max)]
        return bool(inner) and len(found) + len(inner) > 2

    def _general(self, expr: sp.Basic, places: Sequence[At], *, inside: bool) -> sp.Basic:
        if not expr.has(*_SWITCHES):
            return expr
        if isinstance(expr, ExprWithLimits):
            return self._with_limits(expr, places)
        with suppress(*NO_VALUE):
            if isinstance(expr, sp.Piecewise):
                chosen = self._branch(expr, places, inside=inside)
            else:
                chosen = self._chosen(expr, places)
            if chosen is not expr:
                return self._general(chosen, places, inside=inside)
        if isinstance(expr, REFERENCES):
            return expr
        shorter = _with(expr, [self._general(part, places, inside=inside) for part in expr.args])
        if isinstance(expr, sp.Rel) and shorter != expr and not expr.has(forms.Form):
            number, rest = (shorter.lhs - shorter.rhs).as_coeff_Add()
            if not number and not rest.is_Add:  # as 1 − ξ > 1
                return expr.func(rest, 0, evaluate=False).canonical
        return shorter

    def _with_limits(self, expr: ExprWithLimits, places: Sequence[At]) -> sp.Basic:
        term, limits = expr.function, list(expr.limits)
        if isinstance(expr, sp.Integral) and len(limits) == 1:
            with suppress(*NO_VALUE):
                term, limits[0] = self._from_step(term, limits[0], places)
        for variable, *ends in reversed(limits):
            places = [{v: x for v, x in at.items() if v != variable} for at in places]
            if variable.is_integer and not is_one_value(expr):
                places = self._widened(places, variable, *ends)
        term = self._general(term, places, inside=True)
        if term == 0 and (
            isinstance(expr, sp.Sum | sp.Integral)
            or self._floors
            and isinstance(expr, Maximum | Minimum)
        ):
            return term
        return _with(expr, [term, *limits])

    def _from_step(
        self, term: sp.Expr, limits: sp.Tuple, places: Sequence[At]
    ) -> tuple[sp.Expr, sp.Tuple]:
        """An integrand that a step switches on, as an integral that starts there."""
        x, lower, upper = limits
        for step in (f for f in sp.Mul.make_args(term) if isinstance(f, sp.Heaviside)):
            for sense in (1, -1):
                edge = x - sense * forms.computed(step.args[0])
                ends = (lower, edge, upper)
                if not edge.has(x) and all(a <= b <= c for a, b, c in self._each(ends, places)):
                    rest = _with(term, [sp.S.One if f == step else f for f in term.args])
                    acting = (edge, upper) if sense > 0 else (lower, edge)
                    return sp.S.One if term == step else rest, sp.Tuple(x, *acting)
        return term, limits

    def _widened(
        self, places: Sequence[At], index: sp.Symbol, first: sp.Expr, last: sp.Expr
    ) -> Sequence[At]:
        """With each value of an index. If those are too many, what hangs on it stays undecided."""
        with suppress(*NO_VALUE):
            ranges = [self.values.between(first, last, at) for at in places]
            if 0 < sum(map(len, ranges)) <= _MOST_PLACES:
                return [{**at, index: k} for at, r in zip(places, ranges, strict=True) for k in r]
        return places

    def _distinct(self, expr: sp.Basic, places: Sequence[At]) -> Iterator[At]:
        """Raises LookupError if the formula varies with something that the places do not fix."""
        free = free_variables(self.model, expr)
        for numbers in dict.fromkeys(tuple(at[v] for v in free) for at in places):
            yield dict(zip(free, numbers, strict=True))

    def _each(self, exprs: Sequence[sp.Basic], places: Sequence[At]) -> Iterator[list[float]]:
        for at in self._distinct(sp.Tuple(*exprs), places):
            yield [float(self.values(expr, at)) for expr in exprs]

    def _branch(self, expr: sp.Piecewise, places: Sequence[At], *, inside: bool) -> sp.Basic:
        conditions = [condition for _, condition in expr.args]
        taken = {
            next((k for k, condition in enumerate(conditions) if self.values(condition, at)), -1)
            for at in self._distinct(sp.Tuple(*conditions), places)
        }
        if not taken or -1 in taken:
            return expr
        if len(taken) > 1:  # a branch that is never taken can go without changing the others
            acting = [expr.args[k] for k in sorted(taken)]
            return expr if len(acting) == len(expr.args) else _with(expr, acting)
        (k,) = taken
        value = expr.args[k].args[0]
        told = [c for c in (*map(opposite, conditions[:k]), conditions[k]) if c != sp.true]
        # A number that stands in for a formula at its pole.
        is_guard = not value.is_number and all(x == value or x.is_number for x, _ in expr.args)
        if is_guard and all(map(_tests_for_pole, told)):
            return value
        if inside:  # where no reason can be given
            return value if all(map(self._tells_place, told)) else expr
        self.reasons += told
        return value

    def _chosen(self, expr: sp.Basic, places: Sequence[At]) -> sp.Basic:
        """What a switch other than a Piecewise comes to; anything else stays."""
        if isinstance(expr, sp.Min | sp.Max):
            return self._extreme(expr, places)
        if isinstance(expr, _STEPS) or self._gives_sign(expr):
            found = {value for (value,) in self._each([expr], places)}
            return sp.Rational(found.pop()) if len(found) == 1 and found <= {-1, 0, 1} else expr
        if isinstance(expr, sp.Abs):
            (inner,) = expr.args
            signs = {value > 0 for (value,) in self._each(expr.args, places) if value != 0}
            if False not in signs:
                return inner
            if True not in signs and inner.is_Add and not inner.has(forms.Form):
                return -inner
        if isinstance(expr, sp.SingularityFunction) and expr.args[2].is_nonnegative:
            x, start, order = expr.args
            beyond = {bool(value) for (value,) in self._each([expr], places)}
            if len(beyond) == 1:
                return forms.computed(x - start) ** order if beyond.pop() else sp.S.Zero
        return expr

    def _extreme(self, expr: sp.Min | sp.Max, places: Sequence[At]) -> sp.Basic:
        """A choice between rivals stays, since a checker wants to see them both."""
        rows = list(self._each([expr, *expr.args], places))
        columns = {x: [row[k] for row in rows] for k, x in enumerate(expr.args, start=1)}
        acts = [row[0] for row in rows]
        always = [x for x, its in columns.items() if its == acts]
        if always and self._tells_place(expr):
            return min(always, key=sp.count_ops)
        if self._floors and always == [0] and len(expr.args) == 2:
            (other,) = (forms.computed(x) for x in expr.args if x != 0)
            if not free_variables(self.model, other):
                test = sp.Le if isinstance(expr, sp.Max) else sp.Ge
                self.reasons.append(test(other, 0, evaluate=False).canonical)
            return sp.S.Zero
        kept = [x for x, its in columns.items() if not self._is_guard(x, its, acts)]
        if any(x != 0 for x in always):  # a floor of 0 that is only touched
            kept = [x for x in kept if x != 0]
        if len(kept) == len(expr.args):
            return expr
        return _with(expr, kept) if kept[1:] else kept[0]

    def _is_guard(self, limit: sp.Expr, its: Sequence[float], acts: Sequence[float]) -> bool:
        pairs = list(zip(its, acts, strict=True))
        if not all(own < value or own > value for own, value in pairs):
            return False
        if limit == 0 or limit in self.bounds:
            return True
        if limit.is_Symbol and limit.name in self.model.definitions:
            limit = self.model.definitions[limit.name].expr
        factors = [x for x in sp.Mul.make_args(limit) if not isinstance(x, UnitSymbol)]
        named = [x for x in factors if not x.is_number]
        is_fixed = len(named) < min(2, len(factors)) and not any(x.is_Add for x in named)
        is_fixed &= sp.S.NegativeOne not in factors
        is_fixed |= bool(forms.computed(limit).as_content_primitive()[0] * _VAST <= 1)
        return is_fixed and all(_FAR * min(map(abs, x)) <= max(map(abs, x)) for x in pairs)

    def _gives_sign(self, expr: sp.Basic) -> bool:
        """Whether this calls a function that only switches a term on, off or round."""
        step = self.model.definitions.get(expr.name) if isinstance(expr, AppliedUndef) else None
        if not step or not isinstance(step.expr, sp.Piecewise):
            return False
        return all(value in (-1, 0, 1) for value, _ in step.expr.args)

    def _tells_place(self, expr: sp.Basic) -> bool:
        """Whether it holds a position: a coordinate, an index, or that of an entry or a load."""
        if not isinstance(expr, REFERENCES):
            return not isinstance(expr, ExprWithLimits) and any(map(self._tells_place, expr.args))
        model, quantity = self.model, self.model.quantity(expr)
        if quantity.kind == "load" and quantity.over:
            field = model.loads[model.quantity(quantity.over[0]).name].fields[quantity.name]
            return field.role in ("position", "start", "end")
        along = {index.along for spec in model.results.values() for index in spec.indices}
        positions = {model.results[name].symbol for name in along if name}
        return quantity.kind in ("coordinate", "index") or symbol_of(expr) in positions

    def _is_nil(self, expr: sp.Basic, at: At) -> bool:
        """Whether it is 0 without anything in it cancelling."""
        if isinstance(expr, sp.Add | sp.Mul):
            return (all if expr.is_Add else any)(self._is_nil(part, at) for part in expr.args)
        if isinstance(expr, sp.Pow):
            return bool(expr.exp.is_positive) and self._is_nil(expr.base, at)
        with suppress(*NO_VALUE):
            if isinstance(expr, sp.Sum) and not is_one_value(expr):
                return not self.values.term_values(expr, at).any()
            return isinstance(expr, REFERENCES) and not self.values(expr, at)
        return False


def _tests_for_pole(condition: sp.Basic) -> bool:
    """Whether it only asks that something is not 0, or not vast."""
    if not isinstance(condition, sp.Rel):
        return False
    sizes = [abs(forms.computed(side).as_coeff_Mul()[0]) for side in condition.args]
    return 0 in sizes or (all(map(references_in, condition.args)) and max(sizes) >= _VAST**2)


def _outermost(expr: sp.Basic, *kinds: type) -> Iterator[sp.Basic]:
    if isinstance(expr, kinds):
        yield expr
    elif not isinstance(expr, ExprWithLimits) or sp.Sum not in kinds:
        yield from (found for part in expr.args for found in _outermost(part, *kinds))


def _numbered(expr: sp.Basic, at: At) -> sp.Basic:
    return substitute(forms.computed(expr), {v: sp.Integer(int(k)) for v, k in at.items()})


def _with(node: sp.Basic, parts: Sequence[sp.Basic]) -> sp.Basic:
    """A formula with other parts, in the form in which it was written if it has one."""
    if tuple(parts) == tuple(node.args):
        return node
    if isinstance(node, forms.Factors) and sp.S.Zero not in parts:
        parts = [part for part in parts if part is not sp.S.One] or [sp.S.One]
        if len(parts) == 1 and not isinstance(parts[0], forms.Divisor):
            return parts[0]
    if isinstance(node, sp.Add | sp.Mul | sp.Pow):
        return forms.rebuilt(node, parts)
    if isinstance(node, sp.Min | sp.Max) and not node.has(forms.Form):
        return node.func(*parts, evaluate=False)
    return forms.applied(node.func, *parts)
