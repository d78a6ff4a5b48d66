"""The `thrustline` command. Each subcommand is the function `command` of its own file."""

import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from textwrap import shorten
from typing import Annotated

import typer

from thrustline import __version__
from thrustline._base.errors import StaleSolverError, ThrustlineError
from thrustline._base.host import tune_for_sympy

from .terminal import complain, prepare_streams, say

_COMMANDS = [
    "list",
    "new",
    "solve",
    "report",
    "influence",
    "compare",
    "sweep",
    "generate",
    "audit",
    "copy",
]
_DETAILS = "THRUSTLINE_TRACEBACK"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else map(str, arguments))
    prepare_streams()
    if arguments is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that scratch files go too
        tune_for_sympy()
    try:
        command = partial(_application(words[:1]), words or ["--help"], prog_name="thrustline")
        try:
            command()
        except StaleSolverError:
            command()
    except SystemExit as done:
        return int(done.code or 0)
    except ThrustlineError as error:
        complain("error", str(error))
        return error.exit_status
    except MemoryError:
        complain("error", "there is not enough memory: use fewer panels, stations or loads")
        return 2
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get(_DETAILS, "") not in ("", "0"):
            raise
        cause = shorten(f"{type(error).__name__}: {error}", 200, placeholder=" ...")
        advice = f"For the details, set {_DETAILS}=1 and run this again"
        complain("error", f"a fault in Thrustline itself ({cause}). {advice}")
        return 3
    return 0


def _application(first_word: list[str]) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_options)
    # Only the command that is run is imported.
    for name in [name for name in _COMMANDS if name in first_word] or _COMMANDS:
        # A submodule named `list` would hide the built-in here.
        module = f"{__name__}.{'listing' if name == 'list' else name}"
        application.command(name)(import_module(module).command)
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"thrustline {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Solvers, calculation reports and formula audits from one statement of a theory.

    Exit status: 0 done, 1 a check failed or there is no valid solution, 2 bad input,
    3 a fault in Thrustline itself.
    """
