"""Lowering the tasks of a plan to a program."""

from collections import ChainMap, Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.spec import UNBALANCED
from thrustline._base.text import one_line
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.analysis.growth import Growth
from thrustline.codegen.analysis.ranges import is_fixed_count, size_of
from thrustline.codegen.analysis.rounding import size_of_terms, sizes_of_balance
from thrustline.codegen.analysis.tangent import divisors
from thrustline.vocabulary import _steps as kinds
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._functions import is_sampled
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import Balance, Condition, Definition, Loop, Message, Step

from . import arithmetic, systems  # noqa: F401  (the first registers the operators)
from . import program as p
from .boundary import lower_boundary
from .conditions import true_and_false
from .courses import is_hidden, is_rate
from .gates import FOR_WARNINGS, Gate, gates_of
from .integrals import integrals_in, integrate_together
from .modes import lower_modes
from .names import Names
from .newton import newton_pass, read_from_outside, unless_held
from .program import Do, HandBack, Heading, If, Name, Statement, Value, call, value_of
from .references import spread
from .schedule import Plan, Task, graph_of, optional_inputs
from .scope import Scope

_EARLY_STOP: list[Statement] = [
    Heading("The rest serves results that are on request, or need optional inputs"),
    If([p.Stop()], call("not_further")),
]


def program_of(model: Model, plan: Plan, reserved: Set[str]) -> p.Program:
    """`reserved` are the names that the back end needs for itself."""
    lowering = _Lowering(model, plan, Names(model, reserved))
    return p.Program(lowering.names.of, p.without_dead_code(lowering.body()))


class _Lowering:
    def __init__(self, model: Model, plan: Plan, names: Names) -> None:
        self.model, self.plan, self.names = model, plan, names
        self._growth = Growth(model)
        self._graph, self._gates = graph_of(plan.tasks), gates_of(model, plan)
        tasks = (inner for task in plan.tasks for inner in task.walk())
        self._tasks = {task.subject: task for task in tasks if isinstance(task.subject, Step)}
        # How many formulas that always run pass a function their own variables, unchanged.
        self._calls = Counter(
            applied.name
            for task in plan.tasks
            if isinstance(task.subject, Definition) and not task.further
            for applied in task.subject.expr.atoms(AppliedUndef)
            if all(isinstance(argument, sp.Symbol | sp.Indexed) for argument in applied.args)
        )

    def body(self) -> list[Statement]:
        gates, lines = self._gates, list(self._stand_ins())
        further = [task for task in self.plan.tasks if task.further]
        later = {*further, *gates}
        stored: dict[Value, Name] = {}
        lines += self._lower([task for task in self.plan.tasks if task not in later], stored)
        lines += self._hand_back(self.plan.used.difference(*(task.gives for task in later)))
        ordinary: dict[Gate, list[Task]] = {}
        for task in self.plan.tasks:
            if task in gates and not task.further:
                ordinary.setdefault(gates[task], []).append(task)
        behind: dict[Gate, dict[Value, Name]] = {}
        # What a task needs is wanted by all that want the task, so this keeps a valid order.
        for gate in sorted(ordinary, key=lambda gate: -len(gate.serves)):
            opened = (its for other, its in behind.items() if gate.serves <= other.serves)
            behind[gate] = dict(ChainMap(stored, *opened))
            block = self._block(ordinary[gate], behind[gate])
            lines += [Heading(""), If(block, gate.test(self.model))]
        lines += _EARLY_STOP if further else []
        for own, run in groupby(further, gates.get):
            block = self._block(list(run), dict(stored) if own else stored)
            lines += [Heading(""), If(block, own.test(self.model))] if own else block
        return [*lines, p.Stop()]

    def _block(self, tasks: list[Task], stored: dict[Value, Name]) -> list[Statement]:
        given = {symbol for task in tasks for symbol in task.gives}
        return self._lower(tasks, stored) + self._hand_back(given)

    def _stand_ins(self) -> Iterator[Statement]:
        for name, value in self.model.absent.items():
            if (symbol := self.model.inputs[name].symbol) in self.plan.used:
                stand_in = p.Let(Name(self.names.of[symbol]), call("float", float(value)))
                yield If([stand_in], call("lacks", name))

    def _hand_back(self, symbols: set[str]) -> list[Statement]:
        values = {
            symbol: Name(self.names.of[symbol])
            for symbol, quantity in self.model.quantities.items()
            if symbol in symbols and quantity.kind in ("input", "defined", "unknown")
        }
        return [Heading(""), HandBack(value_of(values))] if values else []

    def _if_given(self, step: Step, lines: list[Statement]) -> list[Statement]:
        """A case that lacks an optional input cannot fail by what follows from it."""
        symbols = self._graph.behind(self._tasks[step].needs)
        names = optional_inputs(self.model, symbols)
        names += [n for n in self.plan.for_balances if self.model.inputs[n].symbol in symbols]
        return [If(lines, call("has", *dict.fromkeys(names)))] if names else lines

    def _lower(
        self,
        tasks: list[Task],
        stored: dict[Value, Name],
        varying: frozenset[str] = frozenset(),
        before: list[Statement] | None = None,
    ) -> list[Statement]:
        lines: list[Statement] = []
        known: dict[sp.Basic, Value] = {}
        for number, task in enumerate(tasks):
            if isinstance(task.subject, Quantity):
                self._set_up(task.subject, lines)
                continue
            step = task.subject
            hint = self.names.of[step.gives[0]] if step.gives else "condition"
            scope = Scope(
                self.model, self._growth, self.names, step, hint, lines,
                varying=varying, before=before, stored=stored,
            )  # fmt: skip
            if self._is_single_integral(task):
                scope.known.update(known)
                self._integrate_ahead(scope, tasks[number:])
                known.update(scope.known)
            lines.append(Heading(self._heading(step)))
            _HANDLERS[type(step)](self, scope, step)
            self._settle_checks(scope, step)
        return lines

    def _settle_checks(self, scope: Scope, step: Step) -> None:
        """A utilisation that is 1 but for rounding becomes 1, so that every reader sees it hold."""
        checks = {result.symbol for result in self.model.results.values() if result.check}
        for symbol in filter(checks.__contains__, step.gives):
            name, size = scope.name(symbol), scope.sized(self.model.quantities[symbol].handle)
            scope.let(name, call("snapped", name, 1.0, *size))

    def _heading(self, step: Step) -> str:
        words = step.says
        single = len(step.gives) == 1 or isinstance(step, kinds.Modes)
        if isinstance(step, Definition) or (not words and single):
            quantity = self.model.quantities[step.gives[0]]
            words = quantity.meaning + ("" if quantity.unit == "1" else f" [{quantity.unit}]")
            words += f". {step.says}" if step.says and step in self.model.changes else ""
        return f"{words.removesuffix('.')} ({step.source})" if step.source else words

    def _is_single_integral(self, task: Task) -> bool:
        step = task.subject
        if isinstance(step, Balance) and any(integrals_in(step.equation)):
            return not free_variables(self.model, step.equation)
        if not isinstance(step, Definition) or not any(integrals_in(step.expr)):
            return False
        return isinstance(self.model.quantities[step.name].reference, sp.Symbol)

    def _integrate_ahead(self, scope: Scope, tasks: list[Task]) -> None:
        """Do the integrals of this step together with those later ones that are ready."""
        formulas: dict[str, sp.Basic] = {}
        pending: set[str] = set()
        for task in tasks:
            ready = self._is_single_integral(task) and not task.needs & pending
            if ready and self._rates_behind(task) == self._rates_behind(tasks[0]):
                step = task.subject
                if isinstance(step, Definition):
                    formulas[self.names.of[step.name]] = step.expr
                elif isinstance(step, Balance) and isinstance(scope.step, Balance):
                    formulas[f"balance_{self.model.balances.index(step) + 1}"] = step.equation
            pending |= task.gives
        ahead = replace(scope, lines=[])
        integrate_together(ahead, formulas)
        if ahead.lines:
            scope.lines.extend(
                [Heading(f"The integrals or extremes in {', '.join(formulas)}"), *ahead.lines]
            )

    def _rates_behind(self, task: Task) -> set[str]:
        """An integral of a derivative runs again only in the directions that move these."""
        step = task.subject
        hidden = isinstance(step, Step) and is_hidden(step.name)
        return set(filter(is_rate, self._graph.behind(task.needs) if hidden else ()))

    def _set_up(self, quantity: Quantity, lines: list[Statement]) -> None:
        model, name = self.model, Name(self.names.of[quantity.symbol])
        step = Step(name=quantity.symbol, says="", source="", section="", origin=quantity.origin)
        scope = Scope(model, self._growth, self.names, step, name.text, lines)
        if quantity.counts_loads:
            length = [] if model.length is None else [scope.value(model.length)]
            scope.let(name, call("loads", quantity.name, *length))
        elif quantity.is_endless:
            return  # no array runs over it
        elif quantity.kind == "index":
            limits = model.limits_of(quantity.handle)
            if not all(is_fixed_count(model, limit) for limit in limits):
                raise step.mistake("its limits may use only integer inputs")
            scope.let(name, call("index", *map(scope.count, limits)))
        else:
            size, per = scope.count(size_of(model, *quantity.over)), model.inputs[quantity.name].per
            scope.let(name, call("per_index", quantity.name, name, size, per))

    def define(self, scope: Scope, step: Definition) -> None:
        quantity, name = self.model.quantities[step.name], scope.name(step.name)
        # A hidden step may be a part of a formula, without the Piecewise that stood around it.
        scope = replace(scope, guarded=is_hidden(step.name))
        if quantity.of:
            bound = {argument: scope.name(argument.name) for argument in quantity.of}
            inner = scope.block(bound=bound, arguments=tuple(bound.values()))
            value, parameters = _whole(inner, step.expr), tuple(x.text for x in inner.arguments)
            remembered = self._calls[step.name] > 1
            scope.lines.append(p.Function(inner.lines, name.text, parameters, value, remembered))
        elif is_fixed_count(self.model, quantity.reference):
            scope.let(name, scope.count(step.expr))
        else:
            scope.let(name, _whole(scope, step.expr, quantity.over))

    def modes(self, scope: Scope, step: kinds.Modes) -> None:
        task = self._tasks[step]
        refuses = self._gates.get(task) != FOR_WARNINGS  # an estimate that fails only warns
        notices = lower_modes(scope, step, shapes=step.shapes[0] in task.gives, refuses=refuses)
        scope.lines.extend(self._if_given(step, notices))

    def boundary(self, scope: Scope, step: kinds.BoundaryValue) -> None:
        scope.lines.extend(self._if_given(step, lower_boundary(scope, step)))

    def root(self, scope: Scope, step: kinds.Root) -> None:
        (unknown,), gap = step.unknowns, step.equation.lhs - step.equation.rhs
        start = call("Bracket", *(_whole(scope, end, index_of(unknown)) for end in step.starts))
        gap_unit = str(dimension_of(self.model, gap) or "1")
        # A fractional power cannot be shown in other units.
        units = self.model.quantity(unknown).unit, "1" if "(" in gap_unit else gap_unit
        self._loop(scope, step, scope.name(symbol_of(unknown)), start, [gap], units)

    def fixed_point(self, scope: Scope, step: kinds.FixedPoint) -> None:
        indices, targets = list(map(index_of, step.unknowns)), list(map(scope.name, step.gives))
        starts = [_whole(scope, *pair) for pair in zip(step.starts, indices, strict=True)]
        bounds = [
            [_whole(scope, bound, index) for bound, index in zip(side, indices, strict=True)]
            for side in zip(*step.bounds, strict=True)
        ]
        scales = [_whole(scope, *pair) for pair in zip(step.scales, indices, strict=False)]
        if indices == [()]:
            scale = {"scale": scales[0]} if scales else {}
            secant = call("Secant", *starts, *(side[0] for side in bounds), **scale)
            self._loop(scope, step, targets[0], secant, step.updates)
        else:
            sizes = [systems.length_of(scope, unknown) for unknown in step.unknowns]
            mixing = call(
                "Anderson", starts, sizes, *bounds, **({"scales": scales} if scales else {})
            )
            self._loop(scope, step, targets, mixing, step.updates)

    def nonlinear(self, scope: Scope, step: kinds.Nonlinear) -> None:
        iteration, inner = self._pass(scope, step)
        within = (task.subject for task in self._tasks[step].walk())
        solving = [x for x in within if isinstance(x, Step) and not isinstance(x, Definition)][:-1]
        search = replace(inner, lines=[], stored=dict(inner.stored))  # which the last pass skips
        given, targets = newton_pass(search, step, solving), list(map(scope.name, step.gives))
        search.lines.append(Do(call("gives", iteration, *given)))
        inner.lines.append(If(search.lines, call("searching", iteration)))
        carried = read_from_outside(scope, inner.lines, [*targets, iteration])
        pairs = list(zip(step.starts, step.unknowns, strict=True))
        starts = [_whole(scope, unless_held(scope, u, start), index_of(u)) for start, u in pairs]
        sizes = [systems.length_of(scope, unknown) for unknown in step.unknowns]
        scope.let(iteration, call("Newton", starts, sizes, divisors(self.model, step), carried))
        self._repeat(
            scope, step, inner.lines, p.Over(value_of([*targets, *carried]), iteration), ()
        )

    def _loop(
        self,
        scope: Scope,
        step: Loop,
        targets: object,
        start: Value,
        given: Iterable[sp.Expr],
        units: tuple[str, ...] | None = None,
    ) -> None:
        iteration, inner = self._pass(scope, step)
        values = [_whole(inner, x, index_of(u)) for x, u in zip(given, step.unknowns, strict=True)]
        inner.lines.append(Do(call("gives", iteration, *values)))
        scope.let(iteration, start)
        self._repeat(scope, step, inner.lines, p.Over(value_of(targets), iteration), units)

    def _pass(self, scope: Scope, step: Loop) -> tuple[Name, Scope]:
        """The name of an iteration, and the scope at the end of the steps that it repeats."""
        iteration, task = scope.fresh(f"{scope.hint}_iteration"), self._tasks[step]
        varying = frozenset(task.gives)
        body = self._lower(task.body, scope.stored, varying, scope.lines)
        return iteration, scope.inner(lines=body, varying=varying, before=scope.lines)

    def _repeat(
        self,
        scope: Scope,
        step: Loop,
        body: list[Statement],
        over: p.Over,
        units: tuple[str, ...] | None,
    ) -> None:
        """Given `units` for the values in its message, an iteration explains why it failed."""
        iteration, refusals = over.source, []
        scope.lines.append(p.For(body, over))
        if units is not None:
            refusals.append(_notice(scope, "explain", step.failure, iteration, *units))
        refusals.append(_notice(scope, "refuse", step.failure, call("failed", iteration)))
        scope.lines.extend(self._if_given(step, refusals))
        scope.lines.append(HandBack(value_of({p.passes_key(step): call("passes", iteration)})))

    def balance(self, scope: Scope, step: Balance) -> None:
        outer, indices = scope.lines, tuple(free_variables(self.model, step.equation))
        scope = replace(scope, guarded=True, lines=[], hint="balance", stored=dict(scope.stored))
        sides = [
            scope.keep(_whole(scope, side, indices), wish)
            for side, wish in zip(step.equation.args, ("left", "right"), strict=True)
        ]
        misfit, doubt = scope.fresh("misfit"), scope.block()
        # The terms are sized only where the sides differ, as they do if both are mere rounding.
        sizes = [_whole(doubt, size, indices) for size in sizes_of_balance(self.model, step)]
        doubt.let(misfit, call("misfit", *sides, *sizes))
        says = step.says.removesuffix(".").replace("{", "{{").replace("}", "}}")
        words = f"{UNBALANCED} {says}. The two sides differ by {{percent}} % of their terms."
        fails, percent = call("unbalanced", misfit), (value_of(100) * misfit, "1")
        doubt.lines.append(Do(call("warn", fails, one_line(words), percent=percent)))
        scope.let(misfit, call("misfit", *sides))
        scope.lines.append(If(doubt.lines, call("anywhere", fails)))
        scope.lines.append(HandBack(value_of({p.misfit_key(self.model, step): misfit})))
        outer.extend(self._if_given(step, scope.lines))

    def condition(self, scope: Scope, step: Condition) -> None:
        scope = scope.over(*free_variables(self.model, step.when))
        if step.unless_given:
            inner = scope.block()
            inner.lines.extend(self._warning(inner, step))
            names = (self.model.quantities[symbol].name for symbol in step.unless_given)
            lines: list[Statement] = [If(inner.lines, call("lacks", *names))]
        elif step.kind == "warn":
            lines = self._warning(scope, step)
        else:
            holds, fails = true_and_false(scope, step.when)
            key = [step.key] if step.kind == "reject" else []
            lines = [_notice(scope, step.kind, step.message, holds, *key)]
            if fails:
                lines.append(Do(call("expect", fails)))
        scope.lines.extend(self._if_given(step, lines))

    def _warning(self, scope: Scope, step: Condition) -> list[Statement]:
        """A result that has no value refuses the design, but what only a warning needs does not."""
        behind = self._graph.behind(self._tasks[step].needs).difference(*self._of_results)
        givers = {symbol: self.model.giver(symbol) for symbol in sorted(behind)}
        names = ", ".join(symbol for symbol, its in givers.items() if _may_fail(its))
        holds, fails = true_and_false(scope, step.when) if names else (None, None)
        if not (holds and fails):
            return self._plain_warning(scope, step)
        untested = p.Operation(
            "==", call("where", p.Operation("|", holds, fails), 0, 1), value_of(1)
        )
        text = f"{names}: a value is not finite, so a warning that rests on it could not be tested."
        text = text.replace("{", "{{").replace("}", "}}")
        return [_notice(scope, "warn", step.message, holds), Do(call("warn", untested, text))]

    @cached_property
    def _of_results(self) -> list[set[str]]:
        results = self.model.results.items()
        return [self.plan.rests_on[name] for name, its in results if not its.on_request]

    def _plain_warning(self, scope: Scope, step: Condition) -> list[Statement]:
        """Arrays are sized for rounding only if the plain comparison would warn."""
        test = step.when
        plain = isinstance(test, sp.Lt | sp.Gt) and not self._growth.compares_exponentials(test)
        if not (plain and scope.axes):
            return [_notice(scope, "warn", step.message, scope.value(test))]
        inner = scope.block()
        inner.lines.append(_notice(scope, "warn", step.message, inner.value(test)))
        if size_of_terms(self.model, *test.args) is None:
            return inner.lines
        suspect = p.Operation(test.rel_op, *map(scope.value, test.args))
        return [If(inner.lines, call("anywhere", suspect))]


_HANDLERS: Mapping[type[Step], Callable[..., None]] = kinds.for_each_kind(
    {
        Definition: _Lowering.define,
        kinds.Statement: lambda *_: None,  # shown, and never computed
        Balance: _Lowering.balance,
        kinds.System: lambda _, *work: systems.lower_system(*work),
        kinds.Complementarity: lambda _, *work: systems.lower_complementarity(*work),
        kinds.Critical: lambda _, *work: systems.lower_critical(*work),
        kinds.Modes: _Lowering.modes,
        kinds.FixedPoint: _Lowering.fixed_point,
        kinds.Root: _Lowering.root,
        kinds.BoundaryValue: _Lowering.boundary,
        kinds.Nonlinear: _Lowering.nonlinear,
        Condition: _Lowering.condition,
    }
)


def _may_fail(step: Step | None) -> bool:
    """Whether it gives NaN with no notice of its own."""
    if isinstance(step, Definition):
        return is_sampled(step.expr)
    return isinstance(step, kinds.System | kinds.Critical) and not isinstance(step, kinds.Modes)


def _whole(scope: Scope, expr: sp.Expr, indices: tuple[sp.Symbol, ...] = ()) -> Value:
    """A step's formula as a number, or as a full array along these indices."""
    scope = scope.over(*indices)
    scope.notice_repeats([expr])
    integrate_together(scope, {scope.hint: expr})
    return spread(scope, expr, scope.axes) if indices else scope.number(expr)


def _notice(scope: Scope, function: str, message: Message, *arguments: object) -> Statement:
    values = {
        key: (scope.name(value.name), scope.model.quantity(value).unit)
        for key, value in message.values.items()
    }
    return Do(call(function, *arguments, one_line(message.text), **values))
