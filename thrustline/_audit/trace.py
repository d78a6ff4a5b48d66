"""From a result back through its equations and citations to the generated lines."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.sources import Source
from thrustline._base.spec import Choice, spell
from thrustline._base.syntax import parse_python
from thrustline._base.text import suggest
from thrustline._solvers import solver_for
from thrustline._studies.compare.equations import Shown, place_of, shown, steps_behind
from thrustline.codegen.backends.numpy.printer import RESERVED
from thrustline.codegen.lower.names import Names
from thrustline.vocabulary._formulas import symbols_in
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Statement, Step


@dataclass(frozen=True)
class Link:
    """One step of a trace. `code` holds the generated lines by their numbers."""

    equation: Shown
    origin: str
    code: dict[int, str]
    stated: bool

    @property
    def note(self) -> str:
        """Why there is no code."""
        if self.stated:
            return "Stated, for the steps that are derived from it."
        return "Worked into the equations that use it."


@dataclass(frozen=True)
class Trace:
    theory: str
    result: str
    model: Model
    command: str  # writes the module whose lines are meant
    links: list[Link]  # the result's own step first
    inputs: list[str]

    def as_json(self) -> dict[str, Any]:
        steps = [
            {
                "name": link.equation.name,
                "about": link.equation.words,
                "source": link.equation.source,
                "equations": link.equation.lines,
                "origin": link.origin,
                "lines": [{"line": number, "code": code} for number, code in link.code.items()],
            }
            for link in self.links
        ]
        return {
            "theory": self.theory,
            "assumptions": {name: item.value for name, item in self.model.assumptions.items()},
            "result": self.result,
            "module": self.command,
            "steps": steps,
            "inputs": self.inputs,
            "references": self.model.references,
        }

    def as_text(self) -> str:
        parts = [f"{self.theory}: {self.result}\nLines are those of: {self.command}"]
        for link in self.links:
            step = link.equation
            lines = [step.name + (f": {step.words}" if step.words else "")]
            lines += [f"  {text}" for text in step.lines]
            lines.append("  " + "; ".join(filter(None, [step.source, link.origin])))
            lines += [f"  {number:>5} | {code}" for number, code in link.code.items()]
            parts.append("\n".join(lines if link.code else [*lines, f"  {link.note}"]))
        parts.append(f"Inputs: {', '.join(self.inputs) or 'none'}")
        return "\n\n".join([*parts, *(f"{k}: {v}" for k, v in self.model.references.items())])


def trace_of(source: Source, assumptions: Mapping[str, Choice], result: str) -> Trace:
    solver = solver_for(source, assumptions)
    model = solver.model()
    if result not in model.results:
        raise InputError(f"--trace {result}: no such result. {suggest(result, model.results)}")
    symbol = model.results[result].symbol
    code = _Code(solver.code, Names(model, RESERVED))
    steps = steps_behind(model, {symbol})
    steps = sorted(steps, key=lambda step: symbol in step.gives)[::-1]
    links = [
        Link(
            shown(model, step),
            place_of(step.origin),
            code.of(step),
            isinstance(step, Statement),
        )
        for step in steps
    ]
    used = symbols_in(*(formula for link in links for formula in link.equation.formulas)) | {symbol}
    used |= symbols_in(*(end for name in used for end in model.quantities[name].limits or ()))
    changed = [
        f"{n}={spell(a.value)}" for n, a in model.assumptions.items() if a.value != a.choices[0]
    ]
    theory = (
        source.name if source.built_in else source.path.name.replace("__init__.py", source.name)
    )
    command = " --assume ".join([f"thrustline generate {theory}", *changed])
    inputs = [name for name, item in model.inputs.items() if item.symbol in used]
    return Trace(source.name, result, model, command, links, inputs)


class _Code:
    """The statements of a generated module's steps, by the variables that they set."""

    def __init__(self, text: str, names: Names) -> None:
        self._lines, self._names = text.splitlines(), names
        functions = (node for node in parse_python(text).body if isinstance(node, ast.FunctionDef))
        steps = next(function for function in functions if function.name == "_steps")
        self._statements = list(_statements(steps.body))

    def of(self, step: Step) -> dict[int, str]:
        """The lines that set a step's quantities, and the temporaries that those read."""
        quantities = set(self._names.of.values())
        wanted = {self._names.of[symbol] for symbol in step.gives}
        while True:
            found = [(reads, lines) for sets, reads, lines in self._statements if sets & wanted]
            more = set().union(*(reads for reads, _ in found)) - quantities - wanted - {"run"}
            if not more:
                break
            wanted |= more
        numbers = sorted({number for _, lines in found for number in lines})
        return {number: self._lines[number - 1].removeprefix("    ") for number in numbers}


def _statements(body: list[ast.stmt]) -> Iterator[tuple[set[str], set[str], range]]:
    """What each statement sets and reads, and its lines. Of a block, only the head counts."""
    for node in body:
        parts: list[Any] = [node]
        if isinstance(node, ast.If | ast.For):
            yield from _statements([*node.body, *node.orelse])
            parts = [node.target, node.iter] if isinstance(node, ast.For) else [node.test]
        names = [name for part in parts for name in ast.walk(part) if isinstance(name, ast.Name)]
        sets = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        for inner in (x for part in parts for x in ast.walk(part)):
            if isinstance(inner, ast.comprehension):
                sets -= {name.id for name in ast.walk(inner.target) if isinstance(name, ast.Name)}
        if isinstance(node, ast.FunctionDef):
            sets = {node.name}
        elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            sets = {ast.unparse(node.value.func).partition(".")[0]}  # a method changes its object
        yield sets, {name.id for name in names}, range(node.lineno, parts[-1].end_lineno + 1)
