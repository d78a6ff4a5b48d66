"""`thrustline new`."""

import os
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Literal

import typer

from thrustline._base.atomic import write_atomically
from thrustline._base.errors import InputError
from thrustline._base.sources import Source, built_in_theories
from thrustline._files.cases.template import case_text

from . import options
from .terminal import say, say_file


def command(
    theory: options.OptionalTheory = None,
    assume: options.Assume = None,
    derivation: Annotated[
        bool, typer.Option("--derivation", help="Start a theory of your own, in place of a case.")
    ] = False,
    template: Annotated[
        Literal["tex", "typst"] | None,
        options.choice("Start a page template for this engine, in place of a case."),
    ] = None,
    catalogue: Annotated[
        bool, typer.Option("--catalogue", help="Start a language for reports, in place of a case.")
    ] = False,
    output: Annotated[Path | None, options.written("Write to this new file.")] = None,
) -> None:
    """Print a commented case file that runs as it is, a starter derivation, or a page template."""
    if derivation and (theory or assume):
        raise InputError("--derivation takes no THEORY or --assume. Name the new file with -o")
    if template and (theory or assume or derivation):
        raise InputError("--template stands alone. Name the new file with -o")
    if catalogue and (theory or assume or derivation or template):
        raise InputError("--catalogue stands alone. Name the new file with -o")
    if output and os.path.lexists(output):
        raise InputError(f"{output}: the file exists, and `new` never overwrites one")
    if derivation:
        text = files("thrustline").joinpath("_starter.py.txt").read_text(encoding="utf-8")
    elif catalogue:
        from thrustline.codegen.document.catalogue import blank_catalogue

        text = blank_catalogue()
    elif template:
        from thrustline.codegen.document.printers.templating import default_template

        text = default_template(template[:3]).read_text(encoding="utf-8")
    elif theory:
        solver = options.open_theory(theory, assume)
        text = case_text(solver.spec, _reference(solver.source, theory, output))
    else:
        names = ", ".join(built_in_theories())
        raise InputError(f"give --derivation, a derivation file, or one of: {names}")
    if output:
        write_atomically(output, text)
        say(f"Wrote {output}")
    else:
        say_file(text)


def _reference(source: Source, typed: str, output: Path | None) -> str:
    """How the new case names its theory: a path is relative to the case file."""
    if source.built_in:
        return source.name
    if output is None:
        return Path(typed).as_posix()
    with suppress(ValueError):  # on another drive
        return Path(os.path.relpath(source.path, output.resolve().parent)).as_posix()
    return source.path.as_posix()
