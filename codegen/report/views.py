"""A theory and its steps as blocks, for display outside a report."""

from collections.abc import Callable, Iterator, Mapping
from itertools import groupby

import sympy as sp

from thrustline._base.spec import spell
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.symbols import symbol
from thrustline.vocabulary import _steps as kinds
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition, Step

from .calculation.steps import Calculation
from .design import Design
from .formulas.notation import typeset
from .wording import prose, sentence_of

# The formulas that each kind of step says are equal.
_CHAINS: Mapping[type[Step], Callable[..., list[tuple[sp.Basic, ...]]]] = kinds.for_each_kind({
    kinds.Definition: lambda step: [(step.reference, step.stated, step.expr)[: 3 - step.empirical]],
    **dict.fromkeys((kinds.Statement, kinds.Balance, kinds.Root), lambda s: [s.equation.args]),
    **dict.fromkeys(
        (kinds.System, kinds.Complementarity, kinds.Critical, kinds.Modes),
        lambda step: [equation.args for equation in step.equations],
    ),
    kinds.Nonlinear: lambda step: [equation.args for equation in step.equations],
    kinds.FixedPoint: lambda step: list(zip(step.unknowns, step.updates, strict=True)),
    kinds.BoundaryValue: lambda step: [eq.args for eq in (*step.equations, *step.conditions)],
    kinds.Condition: lambda step: [],
})  # fmt: skip


def theory_blocks(model: Model) -> Iterator[d.Block]:
    yield from (d.Heading(model.title), d.Paragraph(prose(model, model.summary)))
    choices = [
        [d.Marked(f"{k} = {spell(a.value)}", "code"), ": ", prose(model, a.sentence)]
        for k, a in model.assumptions.items()
    ]
    yield d.Bullets([*choices, *(prose(model, limit) for limit in model.limits)])
    for heading, specs in (("Input", model.inputs), ("Result", model.results)):
        rows: list[list[d.Text]] = [
            [
                d.Marked(name, "code"),
                symbol(spec.symbol),
                spec.shown or spec.unit,
                prose(model, spec.meaning),
            ]
            for name, spec in specs.items()
        ]
        yield d.Table([heading, "Symbol", "Unit", "Meaning"], rows)
    steps = (step for step in model.steps if not isinstance(step, Condition))
    for heading, group in groupby(steps, key=lambda step: step.section):
        yield d.Heading(heading or "Steps", 2)
        yield from (block for step in group for block in step_blocks(model, step))


def step_blocks(model: Model, step: Step) -> Iterator[d.Block]:
    """A step without numbers."""
    yield d.Step("", sentence_of(model, step), step.source)
    for chain in _CHAINS[type(step)](step):
        sides = dict.fromkeys(typeset(x, step.origin.written, model) for x in chain)
        yield d.Equation(list(sides))


def worked_blocks(design: Design, step: Step) -> Iterator[d.Block]:
    """A step with the numbers of one design, under the number that its report gives it."""
    calculation = Calculation(design)
    yield from calculation.step(step)
    yield from calculation.tables([step])
