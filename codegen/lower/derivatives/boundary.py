"""Rates through differential equations, from their form y' = A y + f in continuous states.

The rates z at a fixed place obey z' = A z + (A y + f)˙. Where the slopes jump at a place that
moves, z jumps too. Those steps are known, so the problem that is solved is for the rest of z.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import sympy as sp

from thrustline.codegen.analysis.first_order import first_order
from thrustline.vocabulary._formulas import substitute
from thrustline.vocabulary._functions import Maximum
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._primes import order_of
from thrustline.vocabulary._steps import BoundaryValue, Reduced, Row, Step

from .additions import Additions, Formula, entry
from .formulas import magnitude
from .modes import by_mode, numbers_of
from .nodes import Above, Hair, Scaled, Switch
from .rates import Direction, Rates, Work
from .sampled import Jumps, slope_of


def with_states(additions: Additions, step: BoundaryValue) -> BoundaryValue:
    """The same step, which also gives its states as functions."""
    model = additions.model
    additions.subject = model.quantities[step.gives[0]]
    of = (*filter(None, [step.spectrum and step.spectrum.over]), step.variable)
    return replace(
        step, states=_states(additions, "state", of, len(first_order(model, step).states))
    )


def _states(
    additions: Additions, role: str, of: tuple[sp.Symbol, ...], count: int
) -> tuple[str, ...]:
    symbols = tuple(additions.declare(role, "unknown", of=of).symbol for _ in range(count))
    additions.model.solved_functions.update(symbols)
    return symbols


class Problem:
    """Knows the rate of each call of a solved function, and of each state."""

    def __init__(self, work: Work, step: BoundaryValue) -> None:
        self.work, self.step, self.x, model = work, step, step.variable, work.additions.model
        self.form, spectrum = first_order(model, step), step.spectrum
        self.over = spectrum.over if spectrum else None
        self.numbered = () if self.over is None else (self.over,)
        self.states = [model.quantities[symbol] for symbol in step.states]
        self._forks: dict[Direction, Formula] = {}
        for unknown in step.functions:
            work.calls[self.form.given(unknown)] = partial(self._of_call, unknown)
        for number, symbol in enumerate(step.states):
            work.calls[symbol] = partial(self._of_state, number)

    def in_mode(self, expr: sp.Expr, mode: Sequence[sp.Expr]) -> sp.Expr:
        """With the eigenvalue in place of the parameter."""
        if not self.step.spectrum:
            return expr
        value = entry(self.work.additions.model.quantities[self.step.name], *mode)
        return expr.xreplace({self.step.spectrum.parameter: value})

    def value_of(self, row: Sequence[sp.Expr], mode: Sequence[sp.Expr], at: sp.Expr) -> sp.Expr:
        terms = (x * entry(y, *mode, at) for x, y in zip(row, self.states, strict=False))
        return self.in_mode(sp.Add(*terms, row[-1]), mode)

    def beside(self, at: sp.Expr) -> sp.Expr:
        """Just before a place, but on the member. Slopes and steps must be those of one side."""
        hair = 0.37 * Hair(*self.step.between)
        return Above(at - self.step.between[0], 2 * hair, at - hair, at + hair)

    @cached_property
    def slopes(self) -> list[Formula]:
        x, function = self.x, self.work.additions.function
        rows = ([substitute(its, {x: self.beside(x)}) for its in row] for row in self.form.slopes)
        values = (self.value_of(row, self.numbered, x) for row in rows)
        return [function("slope", value, *self.numbered, x) for value in values]

    def _of_call(self, unknown: str, call: sp.Expr, rates: Rates) -> sp.Expr:
        value = self.value_of(self.form.row(unknown, order_of(call)), self.numbered, self.x)
        function = self.work.additions.function("by states", value, *self.numbered, self.x)
        return rates(function(*call.args))

    def _of_state(self, number: int, call: sp.Expr, rates: Rates) -> sp.Expr:
        own = rates.direction.of(call.name)
        return (own(*call.args) if own else 0) + self.moving(number, call.args, rates)

    def moving(self, number: int, places: Sequence[sp.Expr], rates: Rates) -> sp.Expr:
        """What the motion of its place adds to the rate of a state."""
        at, direction = places[-1], rates.direction
        slope, rate = self.slopes[number](*places), rates(at)
        found = sp.S.Zero if 0 in (slope, rate) else Scaled(slope, rate)
        if slope == 0 or direction.reach == 0 or rates.is_swept(at):
            return found
        if direction not in self._forks:
            jumps = Jumps(Rates(direction), self.form.coefficients, self.x, self.step.between)
            self._forks[direction] = jumps.forks()
        return found + self._forks[direction](at, rate)


def boundary(problems: Mapping[Step, Problem], step: BoundaryValue, direction: Direction) -> None:
    work, model, x, problem = direction.work, direction.model, step.variable, problems[step]
    numbered, function = problem.numbered, work.additions.function
    found = [_Tangent(problem, direction, mode).solved() for mode in numbers_of(work, problem.over)]
    rates = [by_mode(work, problem.over, each) for each in zip(*found, strict=True)]
    pairs = zip(problem.states, rates, strict=False)
    known = {y.symbol: function(direction.role, rate, *y.of) for y, rate in pairs}
    if step.spectrum:
        direction.keep(model.quantities[step.name], rates[-1])
        # The greatest magnitude of the first function stays 1.
        crest = Maximum(magnitude(problem.states[problem.form.lead].reference), (x, *step.between))
        unscaled = direction.within(set(step.gives), direction.known | known, "unscaled")
        growth = work.additions.named("growth", unscaled(crest), {})
        known = {
            y.symbol: function(direction.role, known[y.symbol](*y.of) - growth * y.reference, *y.of)
            for y in problem.states
        }
    direction.known |= known
    for unknown in set(step.unknown_symbols) - step.functions:
        state = step.states[problem.form.row(unknown).index(1)]
        single = model.quantities[problem.form.given(unknown)]
        direction.keep(single, known[state](*numbered, step.between[0]))


class _Tangent:
    """The problem for the rates in one direction, of the solution or of one mode."""

    def __init__(self, problem: Problem, direction: Direction, mode: Sequence[sp.Expr]) -> None:
        self.problem, self.mode, self.step = problem, mode, problem.step
        self.x, self.additions = problem.x, direction.work.additions
        # The parameter is held here: its rate is a further unknown.
        held = {self.step.spectrum.parameter: sp.S.Zero} if self.step.spectrum else {}
        self.rates = Rates(direction, held)
        jumps = Jumps(self.rates, problem.form.coefficients, self.x, self.step.between)
        self.steps = [self._steps(jumps, row) for row in problem.form.slopes]

    def _steps(self, jumps: Jumps, row: Row) -> Formula:
        """By how much the rate of a state has jumped, up to a place."""
        x, total = self.x, sp.S.Zero
        slope = self.problem.value_of(row, self.mode, x)
        if jumps.move and Jumps(self.rates, sp.Tuple(*row), x, self.step.between).found:
            size = jumps.swept_out(slope, x)
            total = jumps.total(
                lambda at, rate: (
                    Switch(x - at, 0, self.rates.named("step", size(at, rate)), 0)
                    if rate != 0
                    else rate
                )
            )
        return self.additions.function("steps", total, x)

    def _row(self, row: Row, at: sp.Expr, rates: Rates, offsets: Sequence[sp.Expr]) -> Row:
        """The rate of a row, as one for the rest of z. `offsets` are the known parts of z."""
        problem, mode = self.problem, self.mode
        factors = [problem.in_mode(factor, mode) for factor in row[:-1]]
        known = problem.value_of(list(map(rates, row)), mode, at)
        known += sp.Add(*(a * b for a, b in zip(factors, offsets, strict=True)))
        if not self.step.spectrum:
            return (*factors, known)
        by_value = [self._by_parameter(factor) for factor in row]
        return (*factors, problem.value_of(by_value, mode, at), sp.S.Zero, known)

    def _by_parameter(self, factor: sp.Expr) -> sp.Expr:
        assert self.step.spectrum
        return slope_of(factor, self.step.spectrum.parameter, self.rates)

    def _condition(self, at: sp.Expr, row: Row) -> tuple[sp.Expr, Row]:
        problem = self.problem
        offsets = [
            steps(problem.beside(at)) + problem.moving(number, (*self.mode, at), self.rates)
            if factor != 0
            else factor
            for number, (steps, factor) in enumerate(zip(self.steps, row, strict=False))
        ]
        return at, self._row(row, at, self.rates, offsets)

    def solved(self) -> list[sp.Expr]:
        """The rate of each state at x, and last that of an eigenvalue."""
        problem, x, (first, last) = self.problem, self.x, self.step.between
        along, offsets = self.rates.along(x), [steps(x) for steps in self.steps]
        slopes = [self._row(row, x, along, offsets) for row in problem.form.slopes]
        conditions = [[self._condition(*part) for part in its] for its in problem.form.conditions]
        if self.step.spectrum:
            # Two more states: that rate, and an integral that keeps z clear of the shape itself.
            def only(place: int, factor: sp.Expr = sp.S.One) -> Row:
                return tuple(factor if k == place else sp.S.Zero for k in range(len(offsets) + 3))

            lead = problem.form.lead
            slopes += [only(-1), only(lead, entry(problem.states[lead], *self.mode, x))]
            conditions += [[(end, only(len(offsets) + 1))] for end in (first, last)]
        symbols = _states(self.additions, self.rates.direction.role, (x,), len(slopes))
        name, model = f"The derivative of {self.step.name}", self.additions.model
        model.steps.append(
            BoundaryValue(
                unknowns=(), equations=(), conditions=(), variable=x, between=(first, last),
                states=symbols, reduced=Reduced(slopes, conditions),
                **self.additions.heading(name, name),
            )
        )  # fmt: skip
        made: list[Quantity] = [model.quantities[symbol] for symbol in symbols]
        pairs = zip(made, self.steps, strict=False)
        found = [rest.reference + steps(problem.beside(x)) for rest, steps in pairs]
        return [*found, entry(made[-2], first)] if self.step.spectrum else found
