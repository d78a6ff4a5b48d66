"""Stopping SymPy when it does not finish, on any platform and in any thread."""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from thrustline._base.errors import InputError

_VARIABLE = "THRUSTLINE_DERIVE_SECONDS"
_DEFAULT_SECONDS = 30.0


class Overdue(BaseException):
    """No `Exception`, so that the handlers inside SymPy let it through."""

    def __str__(self) -> str:
        return (
            f"SymPy did not finish in {_allowed():g} s. Leave an integral to quadrature (use "
            "Integral, without closed_form) and the inverse of a matrix to "
            f"t.solve(u, Eq(K * u, F)), or allow more time with {_VARIABLE}"
        )


@contextmanager
def deadline(seconds: float | None = None) -> Iterator[None]:
    """Raise `Overdue` in this thread once it has used so much processor time itself."""
    clock = _own_clock()
    limit = clock() + (_allowed() if seconds is None else seconds)
    thread, finished, lock = threading.get_ident(), threading.Event(), threading.Lock()

    def watch() -> None:
        nonlocal limit
        while not finished.wait(0.05):
            with lock:
                if not finished.is_set() and clock() > limit:
                    raised = ctypes.py_object(Overdue)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), raised)
                    limit = clock() + 0.5  # Python drops one that it meets in a finaliser

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        with lock:
            finished.set()
        watcher.join()


def _own_clock() -> Callable[[], float]:
    """The processor time of this thread, for another thread to read."""
    thread = threading.get_ident()
    if sys.platform != "win32" and hasattr(time, "pthread_getcpuclockid"):
        clock = time.pthread_getcpuclockid(thread)
        return lambda: time.clock_gettime(clock)
    used, before, places, moved = 0.0, time.process_time(), _places(), {thread}

    def estimate() -> float:
        """Windows and macOS: the time of the process, shared among the threads that moved on."""
        nonlocal used, before, places, moved
        now, reached = time.process_time(), _places()
        # A tight loop may be met at the same place twice.
        moved = {ident for ident, _, _ in reached - places} - {threading.get_ident()} or moved
        used += (now - before) / len(moved) if thread in moved else 0
        before, places = now, reached
        return used

    return estimate


def _places() -> set[tuple[int, int, int]]:
    frames = sys._current_frames()  # noqa: SLF001 (documented)
    return {(ident, id(frame), frame.f_lasti) for ident, frame in frames.items()}


def _allowed() -> float:
    text = os.environ.get(_VARIABLE)
    try:
        return float(text) if text else _DEFAULT_SECONDS
    except ValueError:
        raise InputError(f"{_VARIABLE}: {text!r} is not a number of seconds") from None
