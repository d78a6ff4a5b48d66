"""The calculation: each step with its sentence, as formula = numbers = result."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from thrustline.codegen.analysis.evaluate import At
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say
from thrustline.codegen.document.measure import is_tall, text_width
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import cited
from thrustline.vocabulary import _steps as kinds
from thrustline.vocabulary._forms import as_written
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Quantity
from thrustline.vocabulary._steps import Condition, Definition, Linear, Statement, Step

from .. import tabular
from ..design import Design
from ..glossary import Glossary
from ..loops import fixed_point_blocks, root_blocks
from ..sentences import filled
from ..wording import sentence_of
from .arrays import Arrays
from .boundary import boundary_blocks, followers
from .conditions import breaches, choice, is_met, is_raised, met_table, required, verdict
from .critical import retraced_blocks
from .functions import Functions
from .matrices import is_shown_whole, matrix_system_blocks, pattern_blocks
from .modes import modes_blocks
from .nonlinear import nonlinear_blocks
from .reduced import of_entry, reduced, updates_of
from .systems import critical_blocks, system_blocks
from .twins import repeated_result, twin_of

_LINE = 43.0  # in ems
_ONE_ENTRY = "This is the formula of this entry. At others, the terms differ with the position."


class Calculation:
    """The steps that led to the results, numbered in the derivation's order."""

    def __init__(self, design: Design) -> None:
        self.design, self.model = design, design.model
        # Conditions that are met share one table, and the steps that serve only them are left out.
        tests = (
            s for s in self.model.steps if isinstance(s, Condition) and _is_test(s) and s.worked
        )
        self._met = [
            s
            for s in tests
            if not design.in_full
            and is_met(design, s)
            and (self._is_open(s) or breaches(design, s))
        ]
        self.steps = [s for s in self._relevant() if not tabular.is_shown_elsewhere(self.model, s)]
        # The entries of a matrix stand under one number.
        groups = [list(group) for _, group in groupby(self.steps, lambda s: s.whole or s)]
        self.numbers = {s: str(count) for count, group in enumerate(groups, start=1) for s in group}
        self.givers = {name: step for step in self.steps for name in step.gives}
        self.stated = {s.equation: self.numbers[s] for s in self.steps if isinstance(s, Statement)}
        self.functions = Functions(design, self.steps)
        self._announced: set[str] = set()
        self.twins: set[str] = set()  # the functions whose formulas are not printed
        self.arrays = Arrays(design, self.steps, self.place, self._printed)
        self.glossary = Glossary(design, {x: self.numbers[s] for x, s in self.givers.items()})

    def blocks(self, chapter: str) -> Iterator[d.Block]:
        count = 0
        for heading, group in groupby(self.steps, key=lambda step: step.section):
            steps = list(group)
            if heading:
                count += 1
                yield d.Heading(heading, 2, f"{chapter}.{count}")
            for whole, run in groupby(steps, key=lambda step: step.whole):
                if whole:
                    parts = list(run)
                    own = [name for step in parts for name in step.gives]
                    formulas = [formula for step in parts for formula in step.formulas]
                    yield from self.glossary.introduced(self._matrix(whole, parts), formulas, own)
                else:
                    yield from (block for step in run for block in self._in_report(step))
            yield from self.tables(steps, every=False)
        if self._met:
            yield from [d.Heading(say("Conditions"), 2, f"{chapter}.{count + 1}")] if count else []
            yield from self.glossary.introduced([met_table(self.design, self._met)])

    def step(self, step: Step) -> Iterator[d.Block]:
        yield d.Step(self.numbers.get(step, ""), self._sentence(step), cited(step.source))
        yield from _WORKINGS[type(step)](self, step)

    def _matrix(self, whole: kinds.Whole, steps: list[Step]) -> Iterator[d.Block]:
        first = steps[0]
        words = self.design.prose(f"{whole.meaning.removesuffix('.')}. {first.says}".strip())
        yield d.Step(self.numbers[first], words, cited(first.source))
        yield from pattern_blocks(self.design, whole, self.givers)
        yield from (block for step in steps for block in _WORKINGS[type(step)](self, step))

    def place(self, quantity: Quantity) -> At | None:
        """Where a quantity is worked."""
        return self.functions.sample(quantity) if quantity.of else self.design.place_of(quantity)

    def tables(self, steps: Sequence[Step], *, every: bool = True) -> Iterator[d.Block]:
        """The arrays and functions of these steps: `every` one, or those that a report needs."""
        yield from self.arrays.tables(steps, every=every)
        yield from tabular.point_tables(self.design, steps)
        yield from followers(self.design, steps)
        steps = [s for s in steps if every or not self._repeated(s)]
        yield from self.functions.tables(steps, self.numbers, every=every or self.design.in_full)

    def _as_twin(self, step: Step) -> list[d.Block]:
        """A function that repeats an array's formula refers to that step, and is not worked."""
        design = self.design
        if not isinstance(step, Definition) or not (own := self.model.quantities[step.name]).of:
            return []
        if not (at := self.place(own)) or not (twin := twin_of(design, self.steps, step, at)):
            return []
        self.twins.add(step.name)
        like = filled(
            " As ({step}), for any {position}.",
            step=self.numbers[twin.step],
            position=design.formula(own.of[0]),
        )
        entry = design.at(self.model.quantities[twin.step.name], twin.entry)
        result = design.display.result(design.value(own.reference, at), own.unit)
        return [
            d.Step(self.numbers[step], [self._sentence(step), like], cited(step.source)),
            d.Equation([design.at(own, at), entry, *result]),
        ]

    def _repeated(self, step: Step) -> Definition | None:
        if isinstance(step, Definition):
            return repeated_result(self.design, self.steps, step)
        return None

    def _as_repeat(self, step: Step) -> list[d.Block]:
        """An array whose worked entry is a result that has been worked refers to that."""
        if not isinstance(step, Definition) or not (other := self._repeated(step)):
            return []
        design, own = self.design, self.model.quantities[step.name]
        forms = (own.reference, *reduced(design, step).forms)
        sides = dict.fromkeys(design.formula(x, step.origin.written) for x in forms)
        like = say(" Its governing entry is worked in ({step}).", step=self.numbers[other])
        result = design.display.result(design.value(other.reference, {}), own.unit)
        entry = design.at(own, self.place(own) or {})
        return [
            d.Step(self.numbers[step], [self._sentence(step), like], cited(step.source)),
            d.Equation([entry, design.formula(other.reference), *result], general=list(sides)),
        ]

    def _in_report(self, step: Step) -> list[d.Block]:
        """With the meanings of its new symbols, and the values that later lines take from it."""
        first, *others = self._as_twin(step) or self._as_repeat(step) or self.step(step)
        if isinstance(first, d.Step) and (
            quoted := self.arrays.quoted(step, self.functions.is_tabled)
        ):
            first = replace(first, text=[first.text, d.Marked(quoted, "quiet")])
        # The sentence of a definition or an eigenvalue opens with its meaning.
        named = isinstance(step, Definition | kinds.Modes) or not (step.says or step.gives[1:])
        own = step.gives[:named]
        return _on_one_line(self.glossary.introduced([first, *others], step.formulas, own))

    def _relevant(self) -> list[Step]:
        """What the module ran, and the definitions that its equations and the balances use."""
        design, model = self.design, self.model
        steps = [s for s in model.steps if not isinstance(s, Condition) or _is_test(s)]
        if design.in_full:
            return steps
        ran = {s for s in steps if any(map(design.values.has, s.gives))}
        ran |= {s for s in steps if isinstance(s, Condition) and self._is_open(s)} - {*self._met}
        systems = [s for s in ran if isinstance(s, Linear | kinds.Nonlinear | kinds.BoundaryValue)]
        solved = {equation for step in systems for equation in step.equations}
        ran |= {s for s in steps if isinstance(s, Statement) and s.equation in solved}
        # A definition is shown only if a formula that is shown, or a result, needs it.
        needed = {model.results[name].symbol for name in design.solved.results}
        formulas = [
            b.equation for b in model.balances if not symbols_in(b.equation) & design.lacking
        ]
        formulas += [f for s in ran if not isinstance(s, Definition) for f in self._printed(s)]
        formulas += [curve for figure in model.figures for curve in figure.curves.values()]
        needed |= symbols_in(*map(design.printed_form, formulas))
        raised = (s for s in model.steps if isinstance(s, Condition) and is_raised(design, s))
        quoted = {value.name for step in raised for value in step.message.values.values()}
        waiting = [*needed, *quoted & {name for step in self._met for name in step.uses}]
        needed = set()
        while waiting:
            if (name := waiting.pop()) not in needed and name not in design.lacking:
                needed.add(name)
                if name in model.definitions:
                    waiting += symbols_in(*self._printed(model.definitions[name]))
        steps = [s for s in steps if s.worked]
        return [s for s in steps if (s.name in needed if isinstance(s, Definition) else s in ran)]

    def _printed(self, step: Step) -> Sequence[sp.Basic]:
        """The formulas of a step, as far as they act."""
        design = self.design
        if isinstance(step, Condition):
            return [required(design, step)]
        if isinstance(step, kinds.FixedPoint) and step in design.histories:
            return [*updates_of(design, step), *step.starts]
        if not isinstance(step, Definition):
            return step.formulas
        is_whole = not step.worked or tabular.has_own_working(self.model, step)
        forms, reasons = ((step.stated, step.expr), ()) if is_whole else reduced(design, step)
        return [design.printed_form(as_written(x, step.origin.written)) for x in (*forms, *reasons)]

    def retraced(self, step: Definition) -> Iterator[d.Block]:
        """The check of each eigenvalue that is not worked, under the first step that uses it."""
        for source in self.model.steps:
            if isinstance(source, kinds.Critical) and source not in self.numbers:
                users = (
                    s for s in self.steps if isinstance(s, Definition) and source.name in s.uses
                )
                if next(users, None) is step:
                    yield from retraced_blocks(self.design, source)

    def _is_open(self, step: Condition) -> bool:
        """Whether this case could break a condition at all."""
        names = [self.model.quantities[symbol].name for symbol in step.unless_given]
        if names and all(self.design.solved.inputs.get(name) is not None for name in names):
            return False
        when = self.design.without_absent_loads(step.when)
        return when != sp.false and not symbols_in(when) & self.design.lacking

    def _sentence(self, step: Step) -> d.Text:
        text: list[d.Text] = [sentence_of(self.model, step), *self._no_index(step)]
        used = symbols_in(*step.formulas)
        later = [
            name
            for name, giver in self.givers.items()
            if name in used - self._announced
            and step in self.numbers
            and int(self.numbers[giver]) > int(self.numbers[step])
        ]
        if live := self.design.solved.live:
            if taken := sorted({x.symbol for x in self.model.inputs.values() if x.envelope} & used):
                listed = m.joined(map(symbol, taken), m.COMMA)
                text.append(
                    d.Marked(filled(" For {symbols} see the envelopes.", symbols=listed), "quiet")
                )
            if any(self.model.results[name].symbol in step.gives for name in live.checks):
                text.append(d.Marked(say(" Here without the live load."), "strong"))
        if isinstance(step, Definition | Linear):
            self._announced.update(later)
            for giver, group in groupby(later, key=self.givers.__getitem__):
                names = list(group)
                listed = m.joined(map(self._with_value, names), m.COMMA, m.SPACE)
                words = (
                    " {symbols} are found in ({step})."
                    if names[1:]
                    else " {symbols} is found in ({step})."
                )
                text.append(
                    d.Marked(filled(words, symbols=listed, step=self.numbers[giver]), "quiet")
                )
        return text

    def _no_index(self, step: Step) -> Iterator[d.Text]:
        """An array whose name ends in an index's letter looks as if it had one index more."""
        quantities = self.model.quantities
        for name in (name for name in step.gives if quantities[name].over):
            its = quantities.get(name.partition("_")[2])
            if (
                its
                and its.kind == "index"
                and not its.counts_loads
                and its.handle not in quantities[name].over
            ):
                words = " In {symbol}, the {letter} is part of the name, and no index."
                yield d.Marked(
                    filled(words, symbol=symbol(name), letter=symbol(its.symbol)), "quiet"
                )

    def _with_value(self, name: str) -> m.Math:
        quantity = self.model.quantities[name]
        if quantity.over or name not in self.design.values.solved:
            return symbol(name)
        unit = self.design.display.working(quantity.unit)
        value = self.design.display.value(self.design.value(quantity.reference, {}), unit)
        return m.row(symbol(name), m.EQUALS, value)


def _definition(calculation: Calculation, step: Definition) -> Iterator[d.Block]:
    design, written = calculation.design, step.origin.written
    quantity = design.model.quantities[step.name]
    at = calculation.place(quantity)
    if tabular.has_own_working(design.model, step):
        yield from tabular.working(design, step, at)
        return
    forms, reasons = reduced(design, step, at)
    expr, unit = forms[-1], quantity.unit
    value = math.nan if at is None else design.value(quantity.reference, at)
    if at is not None and not quantity.of and (local := of_entry(design, expr, at)) is not None:
        sides = [design.at(quantity, at), design.formula(local, written)]
        yield from design.worked(sides, local, at, value, unit, written)
        yield from [d.Paragraph(d.Marked(say(_ONE_ENTRY), "quiet"))] if at else []
        yield from choice(design, reasons)
        return
    sides = list(dict.fromkeys(design.formula(x, written) for x in (quantity.reference, *forms)))
    if at is None or math.isnan(value) or step.name in design.lacking:
        yield d.Equation(sides)
    elif expr.is_number and not expr.has(ExprWithLimits):
        # A constant with a unit is written in SI, which need not be the report's units.
        exact = (quantity.shown or unit) == "1" and not as_written(expr, written).is_Number
        yield d.Equation([*sides[: None if exact else 1], *design.display.result(value, unit)])
    elif at:
        line, *details = design.worked([design.at(quantity, at)], expr, at, value, unit, written)
        yield from (replace(line, general=sides), *details)
    else:
        yield from design.worked(sides, expr, at, value, unit, written)
    yield from choice(design, reasons)
    yield from calculation.retraced(step)


def _statement(calculation: Calculation, step: Statement | kinds.Balance) -> Iterator[d.Block]:
    sides = step.equation.args
    yield d.Equation([calculation.design.formula(side, step.origin.written) for side in sides])


def _system(calculation: Calculation, step: kinds.System) -> Iterator[d.Block]:
    if is_shown_whole(step):
        return matrix_system_blocks(calculation.design, step)
    return system_blocks(calculation.design, step, calculation.stated)


_WORKINGS: Mapping[type[Step], Callable[..., Iterable[d.Block]]] = kinds.for_each_kind({
    kinds.Definition: _definition,
    kinds.Statement: _statement,
    kinds.Balance: _statement,
    kinds.System: _system,
    kinds.Complementarity: lambda its, step: system_blocks(its.design, step, its.stated),
    kinds.Critical: lambda its, step: critical_blocks(its.design, step, its.stated),
    kinds.Modes: lambda its, step: modes_blocks(its.design, step, its.stated),
    kinds.Nonlinear: lambda its, step: nonlinear_blocks(its.design, step, its.stated),
    kinds.FixedPoint: lambda its, step: fixed_point_blocks(its.design, step),
    kinds.BoundaryValue: lambda its, step: boundary_blocks(its.design, step),
    kinds.Root: lambda its, step: root_blocks(its.design, step),
    kinds.Condition: lambda its, step: verdict(its.design, step),
})  # fmt: skip


def _is_test(step: Condition) -> bool:
    return step.kind != "reject" and step.when != sp.true


def _on_one_line(blocks: list[d.Block]) -> list[d.Block]:
    """A step with nothing to retype, such as a constant or a second name, takes a single line."""
    match blocks:
        case [d.Step() as step, d.Equation(sides, "", general)]:
            chains = [m.joined(chain, m.EQUALS) for chain in (general, sides) if chain]
            formula = m.row(m.SPACE, m.joined(chains, m.COMMA, m.QUAD))
            if not is_tall(formula) and text_width([step.text, formula, step.source]) < _LINE:
                return [replace(step, text=[step.text, " ", formula])]
    return blocks
