"""Printing the tasks of a plan as the body of the generated function."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline._base.errors import DerivationError
from thrustline._base.spec import UNBALANCED
from thrustline.codegen.analysis.checks import free_variables
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.analysis.ranges import is_fixed_count, size_of
from thrustline.codegen.analysis.rounding import size_of_terms, sizes_of_balance
from thrustline.codegen.lower.schedule import Plan, Task, optional_inputs
from thrustline.vocabulary._formulas import index_of, symbol_of
from thrustline.vocabulary._model import Model, Quantity
from thrustline.vocabulary._steps import (
    Balance,
    Condition,
    Definition,
    FixedPoint,
    Linear,
    Loop,
    Message,
    Root,
    Step,
)

from . import arithmetic  # noqa: F401  (registers the printers of operators)
from .conditions import true_and_false
from .integrals import integrals_in, integrate_together
from .names import Names
from .references import spread
from .scope import Binding, Code, Range, Scope
from .systems import print_linear, size_code
from .text import comment, indent, string, wrap_comments

_EARLY_RETURN = [
    "",
    comment("The rest serves results that are on request, or need optional inputs"),
    "if not run.further:",
    "    return locals()",
]


def misfit_variable(model: Model, balance: Balance) -> str:
    """The variable that holds by what share of its terms a balance misses."""
    return f"_misfit_{model.balances.index(balance) + 1}"


class Body:
    """The lines of the steps. `iterations` names the variable that records each loop's passes."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self.model, self.names = model, Names(model)
        self._for_balances = plan.for_balances
        self.iterations: dict[Step, str] = {}
        self._indices_used: set[str] = set()
        self._index_lines: dict[str, str] = {}
        # How many formulas that always run pass a function their own variables, unchanged.
        self._calls = Counter(
            call.name
            for task in plan.tasks
            if isinstance(task.subject, Definition) and not task.further
            for call in task.subject.expr.atoms(AppliedUndef)
            if all(isinstance(argument, sp.Symbol | sp.Indexed) for argument in call.args)
        )
        self._behind: dict[str, set[str]] = {}
        for task in plan.tasks:
            self._behind |= dict.fromkeys(task.gives, self._rests_on(task))
        lines: list[str] = []
        stored: dict[str, Code] = {}
        early_return = _EARLY_RETURN
        for (further, wanted_by), tasks in groupby(plan.tasks, lambda t: (t.further, t.wanted_by)):
            if further:
                lines, early_return = lines + early_return, []
            printed = self._tasks(list(tasks), dict(stored) if wanted_by else stored)
            guard = f"if run.wants({', '.join(map(repr, wanted_by))}):"
            lines += ["", guard, *indent(printed)] if wanted_by else printed
        unused = {x for index, x in self._index_lines.items() if index not in self._indices_used}
        lines = _without_empty_guards([line for line in lines if line.strip() not in unused])
        self.lines = wrap_comments(indent(lines))

    def _rests_on(self, task: Task) -> set[str]:
        return task.needs.union(*(self._behind.get(symbol, ()) for symbol in task.needs))

    def _if_given(self, task: Task, lines: list[str]) -> list[str]:
        """A case that lacks an optional input cannot fail by what follows from it."""
        symbols = self._rests_on(task)
        names = optional_inputs(self.model, symbols)
        names += [
            n
            for n in self._for_balances
            if self.model.inputs[n].symbol in symbols and n not in names
        ]
        return [f"if run.has({', '.join(map(repr, names))}):", *indent(lines)] if names else lines

    def _tasks(
        self,
        tasks: list[Task],
        stored: dict[str, Code],
        varying: frozenset[str] = frozenset(),
        before: list[str] | None = None,
    ) -> list[str]:
        lines: list[str] = []
        known: dict[sp.Basic, Code] = {}
        for number, task in enumerate(tasks):
            if isinstance(task.subject, Quantity):
                self._set_up(task.subject, lines)
                continue
            step = task.subject
            hint = self.names.of[step.gives[0]] if step.gives else "condition"
            scope = Scope(
                self.model, self.names, step, hint, lines, self._indices_used,
                varying=varying, before=before, stored=stored,
            )  # fmt: skip
            if self._is_single_integral(task):
                scope.known.update(known)
                self._integrate_ahead(scope, tasks[number:])
                known.update(scope.known)
            lines += ["", comment(self._heading(step))]
            if isinstance(step, Definition):
                self._define(scope, step)
            elif isinstance(step, Linear):
                print_linear(scope, step)
            elif isinstance(step, Loop):
                self._loop(scope, step, task)
            elif isinstance(step, Condition):
                self._condition(scope, step, task)
            elif isinstance(step, Balance):
                self._balance(scope, step, task)
            self._settle_checks(scope, step)
        return lines

    def _settle_checks(self, scope: Scope, step: Step) -> None:
        """A utilisation that is 1 but for rounding becomes 1, so that every reader sees it hold."""
        checks = {result.symbol for result in self.model.results.values() if result.check}
        for symbol in filter(checks.__contains__, step.gives):
            name, size = self.names.of[symbol], scope.sized(self.model.quantities[symbol].handle)
            scope.lines.append(f"{name} = _snapped({name}, 1.0{size})")

    def _heading(self, step: Step) -> str:
        words = step.says
        if isinstance(step, Definition) or (not words and len(step.gives) == 1):
            quantity = self.model.quantities[step.gives[0]]
            words = quantity.meaning + ("" if quantity.unit == "1" else f" [{quantity.unit}]")
        return f"{words.removesuffix('.')} ({step.source})" if step.source else words

    def _is_single_integral(self, task: Task) -> bool:
        step = task.subject
        if isinstance(step, Balance):
            return any(integrals_in(step.equation)) and not free_variables(
                self.model, step.equation
            )
        if not isinstance(step, Definition) or not any(integrals_in(step.expr)):
            return False
        return isinstance(self.model.quantities[step.name].reference, sp.Symbol)

    def _integrate_ahead(self, scope: Scope, tasks: list[Task]) -> None:
        """Do the integrals of this step together with those later ones that are ready."""
        formulas: dict[str, sp.Basic] = {}
        pending: set[str] = set()
        for task in tasks:
            if self._is_single_integral(task) and not task.needs & pending:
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
                ["", comment(f"The integrals in {', '.join(formulas)}"), *ahead.lines]
            )

    def _set_up(self, quantity: Quantity, lines: list[str]) -> None:
        model, name = self.model, self.names.of[quantity.symbol]
        step = Step(name=quantity.symbol, says="", source="", section="", origin=quantity.origin)
        scope = Scope(model, self.names, step, name, lines, self._indices_used)
        if quantity.counts_loads:
            length = "" if model.length is None else f", {scope.text(model.length)}"
            lines.append(f"{name} = run.loads({quantity.name!r}{length})")
        elif quantity.kind == "index":
            limits = model.limits_of(quantity.handle)
            if not all(is_fixed_count(model, limit) for limit in limits):
                raise DerivationError(
                    f"{quantity.origin}: {quantity.symbol}: its limits may use only integer inputs"
                )
            line = f"{name} = _index({', '.join(map(scope.count, limits))})"
            self._index_lines[quantity.symbol] = line
            lines.append(line)
        else:
            size, per = scope.count(size_of(model, *quantity.over)), model.inputs[quantity.name].per
            lines.append(f"{name} = run.per_index({quantity.name!r}, {name}, {size}, {per!r})")

    def _over(self, scope: Scope, indices: tuple[sp.Symbol, ...]) -> Scope:
        axes = tuple(Range(index, *self.model.limits_of(index)) for index in indices)
        return scope.inner(axes=axes) if axes else scope

    def _value(self, scope: Scope, expr: sp.Expr, indices: tuple[sp.Symbol, ...]) -> str:
        scope = self._over(scope, indices)
        scope.notice_repeats([expr])
        integrate_together(scope, {scope.hint: expr})
        return (spread(scope, expr, scope.axes) if indices else scope.number(expr)).text

    def _define(self, scope: Scope, step: Definition) -> None:
        quantity, name = self.model.quantities[step.name], self.names.of[step.name]
        if quantity.of:
            arguments = tuple(self.names.of[argument.name] for argument in quantity.of)
            inner = scope.block(
                bound=dict(zip(quantity.of, arguments, strict=True)), arguments=arguments
            )
            value = self._value(inner, step.expr, ())
            signature = ", ".join(f"{argument}: Array" for argument in arguments)
            if self._calls[step.name] > 1:
                scope.lines.append("@_remembered")
            scope.lines.append(f"def {name}({signature}) -> Array:")
            scope.lines.extend(indent([*inner.lines, f"return {value}"]))
        elif is_fixed_count(self.model, quantity.reference):
            scope.lines.append(f"{name} = {scope.count(step.expr)}")
        else:
            value = self._value(scope, step.expr, quantity.over)
            # Type checkers take a bare np.where for its form that returns indices.
            scope.lines.append(f"{name}{': Array' * value.startswith('np.where')} = {value}")

    def _loop(self, scope: Scope, step: Loop, task: Task) -> None:
        iteration = self.iterations[step] = self.names.fresh(f"{scope.hint}_iteration")
        targets = ", ".join(self.names.of[symbol_of(unknown)] for unknown in step.unknowns)
        indices = [index_of(unknown) for unknown in step.unknowns]
        if isinstance(step, Root):
            ends = ", ".join(self._value(scope, end, indices[0]) for end in step.between)
            start, given = f"_Bracket(run, {ends})", [step.equation.lhs - step.equation.rhs]
        else:
            assert isinstance(step, FixedPoint)
            pairs = zip(step.starts, indices, strict=True)
            starts, given = (
                ", ".join(self._value(scope, *pair) for pair in pairs),
                list(step.updates),
            )
            if indices == [()]:
                start = f"_Secant(run, {starts})"
            else:
                sizes = ", ".join(size_code(scope, unknown) for unknown in step.unknowns)
                start, targets = f"_Anderson(run, [{starts}], [{sizes}])", f"[{targets}]"
        varying = frozenset(task.gives)
        body = self._tasks(task.body, scope.stored, varying, scope.lines)
        inner = scope.inner(lines=body, varying=varying, before=scope.lines)
        values = ", ".join(self._value(inner, *pair) for pair in zip(given, indices, strict=True))
        scope.lines.extend([f"{iteration} = {start}", f"for {targets} in {iteration}:"])
        scope.lines.extend(indent([*body, f"{iteration}.gives({values})"]))
        failure = self._message(step.failure)
        refusals = [f"run.refuse({iteration}.failed, {failure})"]
        if isinstance(step, Root):
            unit, gap = self.model.quantity(step.unknowns[0]).unit, self._unit_of(given[0])
            refusals.insert(0, f"{iteration}.explain(run, {unit!r}, {gap!r}, {failure})")
        scope.lines.extend(self._if_given(task, refusals))

    def _unit_of(self, expr: sp.Expr) -> str:
        unit = str(dimension_of(self.model, expr) or "1")
        return "1" if "(" in unit else unit  # a fractional power cannot be shown in other units

    def _balance(self, scope: Scope, step: Balance, task: Task) -> None:
        outer, indices = scope.lines, tuple(free_variables(self.model, step.equation))
        scope = replace(
            scope,
            guarded=True,
            lines=[],
            stored=dict(scope.stored),
            hint="balance",
            known=dict(scope.known),
        )
        sides = ", ".join(
            scope.keep(Code(self._value(scope, side, indices)), wish).text
            for side, wish in zip(step.equation.args, ("left", "right"), strict=True)
        )
        misfit, doubt = misfit_variable(self.model, step), scope.block()
        # The terms are sized only where the sides differ, as they do if both are mere rounding.
        sizes = [self._value(doubt, size, indices) for size in sizes_of_balance(self.model, step)]
        doubt.lines.append(f"{misfit} = _misfit({sides}, {', '.join(sizes)})")
        says = step.says.removesuffix(".").replace("{", "{{").replace("}", "}}")
        words = f"{UNBALANCED} {says}. The two sides differ by {{percent}} % of their terms."
        doubt.lines.append(
            f"run.warn(_unbalanced({misfit}), {string(words)}, percent=(100 * {misfit}, '1'))"
        )
        scope.lines.append(f"{misfit} = _misfit({sides})")
        scope.lines.extend([f"if _anywhere(_unbalanced({misfit})):", *indent(doubt.lines)])
        outer.extend(self._if_given(task, scope.lines))

    def _condition(self, scope: Scope, step: Condition, task: Task) -> None:
        scope = self._over(scope, tuple(free_variables(self.model, step.when)))
        warns = step.kind == "warn"
        if warns and scope.axes and isinstance(step.when, sp.Lt | sp.Gt):
            self._warn_sparingly(scope, step, task)
            return
        holds, fails = (scope.text(step.when), None) if warns else true_and_false(scope, step.when)
        key = f"{step.key!r}, " if step.kind == "reject" else ""
        lines = [f"run.{step.kind}({holds}, {key}{self._message(step.message)})"]
        if fails:
            lines.append(f"run.expect({fails})")
        scope.lines.extend(self._if_given(task, lines))

    def _warn_sparingly(self, scope: Scope, step: Condition, task: Task) -> None:
        """Whole arrays are sized for rounding only if the plain comparison would warn."""
        inner = scope.block()
        lines = [f"run.warn({inner.text(step.when)}, {self._message(step.message)})"]
        lines[:0] = inner.lines
        if size_of_terms(self.model, *step.when.args) is not None:
            sides = (scope.code(side).at(Binding.SUM) for side in step.when.args)
            lines = [f"if _anywhere({f' {step.when.rel_op} '.join(sides)}):", *indent(lines)]
        scope.lines.extend(self._if_given(task, lines))

    def _message(self, message: Message) -> str:
        values = (
            f"{key}=({self.names.of[value.name]}, {self.model.quantity(value).unit!r})"
            for key, value in message.values.items()
        )
        return ", ".join([string(message.text), *values])


def _without_empty_guards(lines: list[str]) -> list[str]:
    """Drop an `if` whose only task was an index that nothing reads."""
    kept: list[str] = []
    for line in reversed(lines):
        following = next((later for later in reversed(kept) if later), "")
        if not line.startswith("if ") or following.startswith(" "):
            kept.append(line)
    return kept[::-1]
