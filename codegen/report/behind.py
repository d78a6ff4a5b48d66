"""All that one step rests on, with its numbers."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from thrustline.codegen.document import blocks as d
from thrustline.vocabulary._steps import Step

from .calculation.steps import Calculation
from .chapters import given
from .design import Design


def blocks_behind(design: Design, last: Step) -> Iterator[d.Block]:
    """The inputs, loads and steps that a step rests on, and that step, as a report has them."""
    model, calculation, case = design.model, Calculation(design), design.solved.given
    behind = model.graph().behind({*last.gives, *last.uses})
    reported = calculation.steps if last in calculation.steps else model.steps
    giving = [step for step in reported if step is last or behind.intersection(step.gives)]
    solved = {equation for step in giving for equation in getattr(step, "equations", ())}
    inputs = {name: its for name, its in case.inputs.items() if its.symbol in behind}
    if inputs:
        shown = replace(design.solved, given=replace(case, inputs=inputs))
        yield from given.inputs(replace(design, solved=shown))
    if any(model.quantities[name].kind == "load" for name in behind):
        yield from given.loads(design)
    steps = (s for s in reported if s in giving or getattr(s, "equation", None) in solved)
    for heading, group in groupby(steps, key=lambda step: step.section):
        section = list(group)
        yield from [d.Heading(heading, 2)] if heading else []
        yield from (block for step in section for block in calculation.step(step))
        yield from calculation.tables(section)
