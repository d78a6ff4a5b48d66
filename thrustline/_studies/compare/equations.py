"""The equations of a model as a reader sees them, and those that two models do not share."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import sympy as sp

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.maths import Math
from thrustline.codegen.report.formulas.notation import typeset
from thrustline.codegen.report.formulas.shown import units_of_numbers
from thrustline.vocabulary._forms import as_written
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._graph import Graph
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._origin import Origin
from thrustline.vocabulary._steps import Definition, Linear, Modes, Nonlinear, Statement, Step


@dataclass(frozen=True)
class Shown:
    """A step with its formulas. Two are the same if they read the same."""

    name: str
    words: str
    source: str
    formulas: tuple[sp.Basic, ...]
    model: Model
    written: tuple[str, ...] = ()
    changed: bool = False  # from the built-in theory
    units: str = ""  # those of an empirical formula, without which it says nothing

    @property
    def lines(self) -> list[str]:
        texts = [as_text(as_written(formula, self.written)) for formula in self.formulas]
        return [f"{text}  ({self.units})" for text in texts] if self.units else texts

    @property
    def readable(self) -> list[str]:
        """As a report sets them, in plain text. `lines` are as SymPy would read them."""
        return [m.plain(m.aired(formula)) for formula in self.typeset]

    @property
    def typeset(self) -> list[Math]:
        note = [m.QUAD, m.Word(f"({self.units})")] if self.units else []
        return [m.row(typeset(x, self.written, self.model), *note) for x in self.formulas]


@dataclass(frozen=True)
class Difference:
    """An equation under two sets of assumptions. One side may lack it."""

    old: Shown | None
    new: Shown | None

    @property
    def either(self) -> Shown:
        shown = self.old if self.old and self.old.changed else self.new or self.old
        assert shown is not None
        return shown

    def as_json(self) -> dict[str, Any]:
        old, new = ("; ".join(side.lines) if side else None for side in (self.old, self.new))
        about = {"name": self.either.name, "about": self.either.words, "source": self.either.source}
        change = "changed" if self.old and self.new else "added" if self.new else "removed"
        return about | {"change": change, "old": old, "new": new}


def differences(old: Model, new: Model) -> list[Difference]:
    """In the order of the new model, followed by what only the old one has."""
    before, after = _by_name(old), _by_name(new)
    pairs = [Difference(before.get(key), after.get(key)) for key in after | before]
    return [p for p in pairs if not (p.old and p.new and p.old.lines == p.new.lines)]


def place_of(origin: Origin) -> str:
    """A file and line. A theory in a folder has its folder named, as `__init__.py` says nothing."""
    path = Path(origin.file)
    name = f"{path.parent.name}/{path.name}" if path.stem == "__init__" else path.name
    return f"{name}, line {origin.line}"


def as_text(formula: sp.Basic) -> str:
    return f"{formula.lhs} = {formula.rhs}" if isinstance(formula, sp.Eq) else str(formula)


def shown(model: Model, step: Step) -> Shown:
    words = step.says
    if isinstance(step, Definition) or (
        not words and (len(step.gives) == 1 or isinstance(step, Modes))
    ):
        words = model.quantities[step.gives[0]].meaning
        words += f". {step.says}" if step.says and step in model.changes else ""
    formulas = tuple(step.written)
    note = units_of_numbers(model, step) if isinstance(step, Definition) and step.empirical else {}
    units = "; ".join(f"{', '.join(names)} in {unit}" for unit, names in note.items())
    return Shown(
        step.name,
        words,
        step.source,
        formulas,
        model,
        step.origin.written,
        step in model.changes,
        units=units,
    )


def steps_behind(model: Model, symbols: set[str]) -> list[Step]:
    """The steps that these quantities rest on, with the equations stated for them, in order."""
    givers = {symbol: step for step in model.steps for symbol in step.gives}
    uses = {symbol: _symbols(model, step) for symbol, step in givers.items()}
    found = Graph(uses).behind(symbols)
    steps = {givers[symbol] for symbol in found if symbol in givers}
    sections = {step.section for step in steps}
    solved = {
        equation
        for step in steps
        if isinstance(step, Linear | Nonlinear)
        for equation in step.equations
    }

    def leads_there(step: Statement) -> bool:
        # What SymPy made of a statement is not recorded, so its place and its symbols must tell.
        strangers = (_symbols(model, step) & givers.keys()).difference(found)
        return step.equation in solved or (step.section in sections and not strangers)

    return [s for s in model.steps if s in steps or (isinstance(s, Statement) and leads_there(s))]


def _symbols(model: Model, step: Step) -> set[str]:
    used = symbols_in(*step.written, *step.formulas)
    limits = [end for symbol in used for end in model.quantities[symbol].limits or ()]
    return used | symbols_in(*limits) | set(step.gives)


def _by_name(model: Model) -> dict[tuple[str, str], Shown]:
    steps = steps_behind(model, {result.symbol for result in model.results.values()})
    used = set().union(*(_symbols(model, step) for step in steps))
    found = {}
    for symbol, index in model.quantities.items():
        if index.limits and symbol in used and not index.counts_loads:
            ends = (index.handle >= index.limits[0], index.handle <= index.limits[1])
            found["index", symbol] = Shown(
                symbol, f"Range of each {index.meaning}", "", ends, model
            )
    stated = {step.equation for step in steps if isinstance(step, Statement)}
    for step in steps:
        entry = shown(model, step)
        if isinstance(step, Linear | Nonlinear):  # its stated equations have entries of their own
            own = tuple(formula for formula in entry.formulas if formula not in stated)
            entry = replace(entry, formulas=own)
        if entry.formulas:
            found["stated" if isinstance(step, Statement) else "solved", step.name] = entry
    return found
