"""Seeing what a running derivation reads, and keeping what it prints out of the results.

Python reports opened files and listed folders to an audit hook. It does not report a look at a
path or at the environment, so those functions have stand-ins for as long as any derivation runs.
Hook and stand-ins do nothing for other threads.
"""

import inspect
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, TextIO

import mpmath

from thrustline._base.readings import Readings, is_installed

MODULE_PREFIX = "_thrustline_derivation"

# What these give cannot be asked for again, or is out of this thread's sight.
_UNSEEN = (
    "subprocess.", "os.system", "os.posix_spawn", "os.fork", "_thread.start_", "socket.",
    "sqlite3.", "winreg.", "builtins.input",
)  # fmt: skip

_readings: ContextVar[Readings | None] = ContextVar("readings", default=None)
_lock = threading.Lock()
_runs: list[Readings] = []
_undo = ExitStack()


@contextmanager
def watching(readings: Readings) -> Iterator[None]:
    """Note in `readings` what the files of a derivation read in this thread."""
    with _lock:
        if not _runs:
            _install()
        _runs.append(readings)
    try:
        with _noting_in(readings):
            yield
    finally:
        with _lock:
            _runs.pop()
            if not _runs:
                _undo.close()


def unwatched() -> Any:
    """A context for our own reading on behalf of a derivation."""
    return _noting_in(None)


@contextmanager
def _noting_in(readings: Readings | None) -> Iterator[None]:
    token = _readings.set(readings)
    try:
        yield
    finally:
        _readings.reset(token)


class _Output:
    """Standard output, which for a derivation is standard error."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream if _readings.get() is None else sys.stderr, name)


def _install() -> None:
    _add_hook()
    looks = {os: ["stat", "lstat", "access"], os.path: ["exists", "isfile", "isdir"]}
    watched: list[tuple[object, str, str]] = [
        *((owner, name, "look") for owner, names in looks.items() for name in names),
        (os, "getcwd", "getcwd"),
        (type(os.environ), "__getitem__", "getenv"),
        (type(os.environ), "__iter__", "environ"),
    ]
    for owner, name, event in watched:
        _stand_in(owner, name, partial(_reporting, event))
    if sys.stdout and sys.stderr:
        _stand_in(sys, "stdout", _Output)
    # SymPy sets and resets this around its work, which overlapping threads get out of step.
    _undo.callback(setattr, mpmath.mp, "prec", mpmath.mp.prec)


@cache
def _add_hook() -> None:
    sys.addaudithook(_hear)  # Python has no way to remove it


def _stand_in(owner: object, name: str, make: Callable[[Any], object]) -> None:
    original = getattr(owner, name)
    setattr(owner, name, substitute := make(original))

    @_undo.callback
    def put_back() -> None:
        if getattr(owner, name) is substitute:  # unless the host has since set its own
            setattr(owner, name, original)


def _reporting(event: str, function: Callable[..., object]) -> Callable[..., object]:
    @wraps(function)
    def report_and_call(*arguments: object, **options: object) -> object:
        _hear(event, (*arguments, *options.values()))
        return function(*arguments, **options)

    return report_and_call


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    readings = _readings.get()
    if readings is None or not (event in _EVENTS or event.startswith(_UNSEEN)):
        return
    with unwatched():
        asker = _asker()
        if asker == "derivation":
            _EVENTS.get(event, _unseen)(readings, *arguments)
        elif asker == "import" and event == "open" and _is_python(arguments[0]):
            _opened(readings, *arguments)


def _asker() -> str | None:
    """What a library reads as it is first imported is no input of the derivation."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if str(frame.f_globals.get("__name__")).startswith(MODULE_PREFIX):
            return "derivation"
        if frame.f_code.co_name == "_find_and_load":
            return "import"
    return None


def _is_python(name: object) -> bool:
    return str(name).endswith((".py", ".pyc"))


def _path(readings: Readings, name: object) -> Path | None:
    if not isinstance(name, str | bytes | os.PathLike):
        return None
    path = Path(os.fsdecode(name))
    if not path.is_absolute():
        readings.note("working folder", "")
    return path.absolute()


def _opened(readings: Readings, name: object, mode: object, flags: int) -> None:
    path = _path(readings, name)
    if (
        path is None
        or flags & (os.O_WRONLY | os.O_TRUNC)
        or (_is_python(name) and is_installed(path))
    ):
        return
    if path.parent.name == "__pycache__":
        # Bytecode misses an edit made within a second. Python now turns to the source.
        raise FileNotFoundError(name)
    with suppress(OSError):
        if path.exists() and not (path.is_file() or path.is_dir()):  # a pipe or a device
            readings.repeatable = False
    readings.note("file", str(path))


def _about_path(kind: str, readings: Readings, name: object, *others: object) -> None:
    if path := _path(readings, "." if name is None else name):
        readings.note(kind, str(path))


def _unseen(readings: Readings, *arguments: object) -> None:
    readings.repeatable = False


def _moved(readings: Readings, folder: object) -> None:
    readings.note("working folder", "")
    _undo.callback(os.chdir, Path.cwd())


_EVENTS: dict[str, Callable[..., None]] = {
    "open": _opened,
    "look": partial(_about_path, "presence"),
    "os.listdir": partial(_about_path, "listing"),
    "os.scandir": partial(_about_path, "listing"),
    "os.chdir": _moved,
    "getcwd": lambda readings: readings.note("working folder", ""),
    "getenv": lambda readings, _, name: readings.note("variable", os.fsdecode(name)),
    "environ": lambda readings, _: readings.note("variables", ""),
}
