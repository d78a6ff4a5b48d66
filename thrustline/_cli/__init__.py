"""The `thrustline` command. Each subcommand is the function `command` of its own file."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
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
    "sensitivity",
    "optimise",
    "generate",
    "audit",
    "copy",
]
_FLAGS = {"--json": "as_json", "--all": "every"}
_LISTS = {"--assume": "assume", "--set": "changes", "--result": "results"}
_DETAILS = "THRUSTLINE_TRACEBACK"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else map(str, arguments))
    prepare_streams()
    if arguments is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that scratch files go too
        tune_for_sympy()
        atexit.register(gc.freeze)  # a last collection would only delay the end
    try:
        command = _plain_solve(words) or partial(
            _application(words[:1]), words or ["--help"], prog_name="thrustline"
        )
        try:
            command()
        except StaleSolverError:
            command()
    except SystemExit as done:
        return int(done.code or 0)
    except typer.Exit as done:
        return done.exit_code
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


def _plain_solve(words: list[str]) -> Callable[[], object] | None:
    """The usual forms of `solve`, read without Typer's parser, which takes longer than solving."""
    if words[:1] != ["solve"]:
        return None
    paths, rest = [], iter(words[1:])
    flags: dict[str, bool] = {}
    lists: dict[str, list[str]] = {}
    for word in rest:
        if word in _FLAGS:
            flags[_FLAGS[word]] = True
        elif word in _LISTS and (value := next(rest, None)) is not None:
            lists.setdefault(_LISTS[word], []).append(value)
        elif word.startswith("-") or not (os.path.isfile(word) and os.access(word, os.R_OK)):  # noqa: PTH113
            return None
        else:
            paths.append(Path(word))
    command = import_module(f"{__name__}.solve").command
    return partial(command, *paths, **flags, **lists) if len(paths) == 1 else None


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
