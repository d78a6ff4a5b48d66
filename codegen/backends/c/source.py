"""Assembling a C file: its description, the interface, the steps, their tables and the kernels."""

import textwrap

from thrustline._base.spec import Spec, spell
from thrustline.codegen.backends.templating import templates_beside
from thrustline.codegen.lower.names import identifier
from thrustline.codegen.lower.program import Program

from . import calls  # noqa: F401  (registers them)
from .library import kernels_for
from .printer import Printer
from .tables import MOST_AXES, MOST_VALUES, Tables
from .text import LINE_LENGTH, braced, laid_out, words


def source_of(program: Program, spec: Spec) -> str:
    """The text of the solver. It depends on the derivation, not on the machine or the path."""
    tables = Tables(spec)
    printer = Printer(program, tables)
    steps = printer.steps()
    sizes = [*printer.sizes, "", *tables.shapes()] if printer.sizes or tables.shapes() else []
    members = [
        *(_flags(group, flags) for group, flags in (("has", tables.has), ("wants", tables.wants))),
        f"Count shapes[{max(len(spec.results), 1)}][{MOST_AXES}];",
        *_members(printer.members),
    ]
    values = {
        "members": laid_out(f"    {line}" for line in members),
        "sizes": laid_out(braced("static void sizes(Steps *my)", sizes or ["(void)my;"])),
        "steps": laid_out(steps),
        "tables": laid_out(tables.lines()),
    }
    environment = templates_beside(__file__)
    environment.filters |= {"entry": _entry, "spell": spell}
    entry = environment.get_template("entry.c.jinja").render(spec=spec)
    declarations, kernels = kernels_for("\n".join(values.values()), entry)
    prefix = identifier(spec.theory)
    return environment.get_template("solver.c.jinja").render(
        values, spec=spec, inputs=tables.inputs, declarations=declarations, kernels=kernels,
        prefix=prefix if prefix[:1].isalpha() else f"theory_{prefix}".rstrip("_"),
        most_values=MOST_VALUES, most_axes=MOST_AXES,
    )  # fmt: skip


def _flags(group: str, flags: dict[str, str]) -> str:
    names = ", ".join(flag.partition(".")[2] for flag in flags.values())
    return f"struct {{ char {names or 'none'}; }} {group};"


def _members(members: dict[str, str]) -> list[str]:
    by_kind: dict[str, list[str]] = {}
    for name, kind in members.items():
        by_kind.setdefault(kind, []).append("*" * kind.count("*") + name)
    return [f"{kind.rstrip(' *')} {', '.join(names)};" for kind, names in by_kind.items()]


def _entry(text: str, margin: int) -> str:
    """A paragraph of the opening comment."""
    first, rest = " * " + " " * margin, " * " + " " * (margin + 4)
    return textwrap.fill(
        words(text), LINE_LENGTH, initial_indent=first, subsequent_indent=rest,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip
