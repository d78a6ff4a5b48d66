"""The errors that users meet. The command line prints them without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class ThrustlineError(Exception):
    """Base of every error that Thrustline raises on purpose."""

    exit_status = 2


class InputError(ThrustlineError, ValueError):
    """A case file, table, option or override is wrong."""


class StaleSolverError(InputError):
    """A cached solver turned out not to be that of its derivation, and has been discarded."""


class BackendError(ThrustlineError):
    """The back end that was asked for cannot run. It is the fault of no design."""


class DerivationError(ThrustlineError):
    """A derivation file is wrong."""


class NoSolutionError(ThrustlineError):
    """The structure has no valid solution: it is unstable, slack, or an iteration failed."""

    exit_status = 1
    placement: object = None  # of the live load, if that is the cause


@contextmanager
def concerning(key: str) -> Iterator[None]:
    """Put `key` before the message of an InputError from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
