"""`thrustline audit`."""

import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thrustline._base.atomic import write_atomically
from thrustline._base.errors import InputError
from thrustline._base.sources import Source, built_in_theories
from thrustline._base.typed_text import printable

from . import options
from .terminal import say, say_json, table, warn

if TYPE_CHECKING:
    from thrustline._studies.destination import Destination


def command(
    theory: options.OptionalTheory = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every finding as JSON.")] = False,
    output: Annotated[
        Path | None, options.written(f"A report ({options.DOCUMENTS}) or errata (.md).")
    ] = None,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="List what is audited, and what is not and why.")
    ] = False,
    result: Annotated[
        str | None,
        typer.Option(
            "--trace",
            metavar="RESULT",
            help="Follow a result to its equations and generated lines.",
        ),
    ] = None,
    assume: Annotated[
        options.Repeated, options.repeatable("--assume", "An assumption for --trace.")
    ] = None,
    paper: options.Paper = "a4",
    engine: options.Engine = "auto",
    template: options.Template = None,
    language: options.Language = "en",
    decimal: options.Decimal = "point",
) -> None:
    """Check dimensions, printed formulas and printed tables against the derivation."""
    # An audit derives each theory several times over. SymPy reads this as it is first imported.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "None")
    from thrustline._audit.output import terminal, wording
    from thrustline._audit.output.errata import errata_page
    from thrustline._audit.output.report import audit_document
    from thrustline._audit.run import run_audit
    from thrustline._studies.destination import Destination
    from thrustline.codegen.document.options import Options

    sources = (
        [options.find_theory(theory)] if theory is not None else [*built_in_theories().values()]
    )
    as_page = output is not None and output.suffix.lower() == ".md" and result is None
    options.refuse_overwriting(output, *(source.path for source in sources))
    printing = Options(paper, engine, template, language, decimal)
    destination = Destination(output, printing) if output and not as_page else None
    if result is not None:
        if theory is None or coverage:
            raise InputError("--trace: name one theory, and leave out --coverage")
        _trace(sources[0], result, assume, as_json, destination)
        return
    if assume:
        raise InputError("--assume: it belongs with --trace; an audit covers all assumptions")
    with _progress(sources) as progress:
        outcome = run_audit(sources, progress)
    warn(outcome.warnings)
    if output and as_page:
        write_atomically(output, errata_page(outcome))
    elif destination:
        warn(destination.write(lambda: audit_document(outcome)))
    if as_json:
        say_json(outcome.as_json())
    else:
        listing = terminal.coverage if coverage else terminal.details
        parts = [*listing(outcome)] if coverage or not (output and outcome.passed) else []
        own = not any(source.built_in for source in sources)
        if own and not coverage:
            parts[:0] = terminal.covered(outcome)
        if not coverage:
            parts += terminal.rounded(outcome)
        parts += terminal.unreached(outcome, listed=own or coverage)
        parts = [*map(_wrapped, parts)]
        if outcome.compared:
            parts.append(table(wording.summary_rows(outcome), "<<>>>>"))
        parts.append(table(wording.dimension_rows(outcome), "<>>>>"))
        conclusion = wording.conclusion(outcome)
        if outcome.omissions and not coverage:
            conclusion += " --coverage lists what is not audited."
        say("\n\n".join([*parts, _wrapped(conclusion)]))
    if not outcome.passed:
        raise typer.Exit(1)


def _wrapped(text: str) -> str:
    """Broken between words for a terminal. In a pipe, each finding keeps to its line."""
    if not (sys.stdout and sys.stdout.isatty()):
        return text
    width = max(shutil.get_terminal_size().columns - 1, 40)
    return "\n".join(
        textwrap.fill(line, width, subsequent_indent="    " if line.startswith(" ") else "")
        for line in text.splitlines()
    )


def _trace(
    source: Source,
    result: str,
    assume: list[str] | None,
    as_json: bool,
    output: "Destination | None",
) -> None:
    from thrustline._audit.output.report import trace_document
    from thrustline._audit.trace import trace_of

    trace = trace_of(source, options.assumed(source, assume), result)
    if output:
        warn(output.write(lambda: trace_document(trace)))
    if as_json:
        say_json(trace.as_json())
    elif not output:
        say(trace.as_text())


@contextmanager
def _progress(sources: list[Source]) -> Iterator[Callable[[str, str], None]]:
    """On standard error: one line that changes on a terminal, else a line for each theory."""
    names, live = [source.name for source in sources], bool(sys.stderr and sys.stderr.isatty())
    width, begun = shutil.get_terminal_size().columns - 1, set[str]()

    def write(text: str) -> None:
        with suppress(OSError, AttributeError):
            sys.stderr.write(text)
            sys.stderr.flush()

    def show(theory: str, subject: str) -> None:
        line = f"auditing {theory} ({names.index(theory) + 1} of {len(names)})"
        if live:
            write("\r" + " ".join(printable(f"{line} {subject}").split())[:width].ljust(width))
        elif theory not in begun:
            write(printable(line) + "\n")
        begun.add(theory)

    try:
        yield show
    finally:
        if live:
            write(f"\r{' ' * width}\r")
