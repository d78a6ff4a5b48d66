"""Whether a solver runs as NumPy or as C.

Compiling is bought once NumPy has cost, or is about to cost, as much. So no run of work takes much
more than twice as long as the better choice would have, and a small solve never waits.
"""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING, TypeVar

from thrustline._base.errors import BackendError
from thrustline._base.spec import Spec

from .libraries import Shelf

if TYPE_CHECKING:
    from .calling import Library

_SMALL = 0.1  # seconds in NumPy, below which a process compiles nothing, whatever others spent
# By process, since a child of `fork` may be born while a thread of its parent holds one.
_compiling: dict[int, threading.RLock] = {}

Value = TypeVar("Value")


class Outgrown(Exception):
    """The rest of a batch would take NumPy longer than it takes to compile."""


def chosen() -> str:
    typed = os.environ.get("THRUSTLINE_BACKEND", "")
    if (name := typed.strip().lower() or "auto") not in ("auto", "numpy", "c"):
        raise BackendError(f"THRUSTLINE_BACKEND: {typed!r} is not one of: auto, numpy, c")
    return name


class Backend:
    """The choice for one solver. `printed` gives its C, which may mean deriving it again."""

    def __init__(self, name: str, code: str, spec: Spec, printed: Callable[[], str]) -> None:
        self._name, self._spec, self._printed, self._shelf = name, spec, printed, Shelf(code)
        self._price = 0.5 + len(code) / 17_000  # seconds to derive, print and compile
        self._library: Library | None = None
        self._spent = 0.0
        self._running = threading.local()  # when its solve was `last` timed, and how far that was
        self.forced = self._looked = self._due = self._tried = False
        self._refusal = ""  # of a try that passed over no compiler

    def library(self) -> "Library | None":
        """What to solve with now, or None for NumPy."""
        if (name := chosen()) == "numpy":
            return None
        self.forced = name == "c"
        if not self._library and (self._due or not self._looked or self.forced):
            self._obtain(forced=self.forced)
        return self._library

    def timed(self, in_numpy: Callable[[], Value]) -> Value:
        """Count the time of a solve, which its module's `after_block` may end with Outgrown."""
        if self._library or self._tried or chosen() != "auto":
            return in_numpy()
        self._running.last = perf_counter(), 0.0
        try:
            solution = in_numpy()
            self.after_block(1)
        finally:
            self._running.last = None
        return solution

    def after_block(self, done: float) -> None:
        """The hook for a module, with the share of its batch that is solved."""
        if not (last := getattr(self._running, "last", None)):
            return
        self._running.last = (now := perf_counter()), done
        took = now - last[0]
        ahead = took * (1 - done) / (done - last[1]) if done < 1 else 0
        self._spent += took
        self._shelf.spend(took)
        if self._spent + ahead > _SMALL:
            self._due |= max(self._spent, self._shelf.spent()) + ahead > self._price
            if self._due and ahead > _SMALL and self.library():
                raise Outgrown

    def _obtain(self, *, forced: bool) -> None:
        if not self._looked:
            self._load()
            self._looked = True
            if not (self._library or forced):
                self.tell("solving with NumPy, until compiling pays")
        lock = _compiling.setdefault(os.getpid(), threading.RLock())
        # Other threads go on with NumPy while one compiles.
        if not self._library and (forced or self._due) and lock.acquire(blocking=forced):
            try:
                if not (self._library or self._refusal or self._load()) and (forced or self._due):
                    self._compile(forced)
                self._due = False
            finally:
                lock.release()
        if forced and not self._library:
            cause = f"{self._name} cannot be compiled: {self._refusal}"
            raise BackendError(f"THRUSTLINE_BACKEND is c, but {cause}")

    def _load(self) -> bool:
        if loaded := self._shelf.library():
            from .calling import Library

            self._library = Library(loaded, self._spec)
            self.tell("solving with C, from the cache")
        return bool(loaded)

    def _compile(self, forced: bool) -> None:
        from .calling import Library

        began = perf_counter()
        try:
            self._library = Library(self._shelf.build(self._text, retry=forced), self._spec)
            self.tell(f"solving with C, made in {perf_counter() - began:.1f} s")
        except BackendError as error:
            self._refusal = str(error) if forced else ""
            self.tell(f"not compiled: {error}")
        self._tried = True

    def _text(self) -> str:
        try:
            return self._printed()
        except Exception as error:  # even a fault of ours must not take NumPy's results away
            raise BackendError(str(error) or repr(error)) from error

    def tell(self, news: str) -> None:
        if os.environ.get("THRUSTLINE_VERBOSE", "") not in ("", "0") and sys.stderr:
            with suppress(OSError):
                print(f"note: {self._name}: {news}", file=sys.stderr)
