"""The list, on the first page, of the equations that are not those of the built-in theory."""

from collections.abc import Iterator

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import cited
from thrustline.vocabulary._model import Change, Model
from thrustline.vocabulary._steps import Condition, Linear, Statement, Step

from ..formulas.notation import typeset
from ..wording import prose

_MOST_SHOWN = 4  # with their formulas


def changes(model: Model) -> Iterator[d.Block]:
    if not model.changes:
        return
    stated = {step.equation for step in model.changes if isinstance(step, Statement)}
    own = [
        step
        for step, change in model.changes.items()
        if not change.follows and not (isinstance(step, Linear) and stated & set(step.equations))
    ]
    first = next(iter(model.changes.values())).original
    theory = (
        say("the built-in theory “{title}”", title=first.title) if first else say("its original")
    )
    departs = say(
        "This derivation departs from {theory}. Steps that are marked “changed” are the "
        "author's, and not those of the sources.",
        theory=theory,
    )
    yield d.Notice([d.Marked(say("Changed equations. "), "strong"), departs])
    for step in own[:_MOST_SHOWN]:
        yield from _change(model, step, model.changes[step])
    if others := [step for step in model.changes if step not in own[:_MOST_SHOWN]]:
        names: list[d.Text] = [[", " if k else "", _name(step)] for k, step in enumerate(others)]
        yield d.Paragraph([d.Marked(say("Also changed: "), "strong"), names, "."])


def _name(step: Step) -> d.Text:
    if step.gives:
        return m.joined(map(symbol, step.gives), m.COMMA)
    return say("a condition") if isinstance(step, Condition) else step.name.removesuffix(".")


def _change(model: Model, step: Step, change: Change) -> Iterator[d.Block]:
    says = prose(model, step.says or say("No reason is given."))
    yield d.Paragraph([d.Marked(say("Changed: "), "strong"), _name(step), ". ", says], leads=True)
    yield from _equations(model, step)
    if change.was:
        words = (
            "In place of the original, from {source}:"
            if change.was.source
            else "In place of the original:"
        )
        yield d.Paragraph(
            d.Marked(say(words, source=cited(change.was.source)), "quiet"), leads=True
        )
        yield from _equations(change.original, change.was)


def _equations(model: Model | None, step: Step) -> Iterator[d.Block]:
    return (d.Equation([typeset(formula, step.origin.written, model)]) for formula in step.written)
