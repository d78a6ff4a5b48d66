"""Compiled libraries on disk, by source, compiler and processor.

A library's name is the digest of its bytes, which are checked before it is loaded. So processes
that compile at once need no lock, and no file changes while it is in use.
"""

import ctypes
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from thrustline._base import cache
from thrustline._base.atomic import write_atomically
from thrustline._base.errors import BackendError
from thrustline._base.readings import digest
from thrustline._base.sources import package_folder

from .compilers import SUFFIX, Compiler, compilers, processor

_PATIENCE = 24 * 3600  # seconds until a compiler that failed is tried again
_TICK = 0.1  # the seconds that a byte of the file `spent` stands for
# Merely loading a library made with -ffast-math can change the arithmetic of the whole process.
_PROBE = """#include <math.h>
#include <stdlib.h>
#ifdef __FAST_MATH__
#error "-ffast-math is not allowed"
#endif
double probe(double x) { return exp(x); }
"""
_NO_COMPILER = (
    "found no C compiler. Install GCC or Clang, or run: pip install ziglang. "
    "If CC is set, it must name one"
)


class Shelf:
    """What the cache has for one solver, whose NumPy text stands for the source of its C."""

    def __init__(self, code: str) -> None:
        self._name = f"compiled/{digest(code)}"
        self._unsaved = 0.0

    def library(self) -> ctypes.CDLL | None:
        """One that a compiler of this machine has made."""
        with suppress(*cache.UNUSABLE):
            for compiler in compilers() if any(self._folder().glob(f"*{SUFFIX}")) else ():
                with suppress(*cache.UNUSABLE, BackendError):
                    path = self._folder() / cache.read(self._entry(compiler, "library")).decode()
                    if path.name == digest(content := path.read_bytes()) + SUFFIX:
                        return _loaded(content, path)
        return None

    def build(self, printed: Callable[[], str], *, retry: bool) -> ctypes.CDLL:
        """Compile with the first compiler that can, of those that have not lately failed."""
        untried = [its for its in compilers() if retry or not self._has_failed(its)]
        text, causes = "", []
        with suppress(*cache.UNUSABLE):
            (self._folder() / "spent").unlink()
        for number, compiler in enumerate(untried):
            try:
                # Deriving takes seconds, so a compiler must first show that it works at all.
                _loaded(compiler.build(_PROBE), None)
            except BackendError as error:
                causes.append(self._failed(error, compiler))
                continue
            try:
                text = text or printed()
            except BackendError as error:
                self._failed(error, *untried[number:])
                raise
            try:
                return self._kept(compiler, compiler.build(text))
            except BackendError as error:
                causes.append(self._failed(error, compiler))
        none = "a try failed within the last day" if compilers() else _NO_COMPILER
        raise BackendError("; ".join(causes) or none)

    def spend(self, seconds: float) -> None:
        """Note time in NumPy for later processes. Appending needs no lock."""
        self._unsaved += seconds
        if self._unsaved >= _TICK:
            ticks, self._unsaved = divmod(self._unsaved, _TICK)
            with suppress(*cache.UNUSABLE):
                self._folder().mkdir(parents=True, exist_ok=True)
                with (self._folder() / "spent").open("ab") as file:
                    file.write(b"." * int(ticks))

    def spent(self) -> float:
        with suppress(*cache.UNUSABLE):
            return _TICK * (self._folder() / "spent").stat().st_size
        return 0.0

    def _kept(self, compiler: Compiler, content: bytes) -> ctypes.CDLL:
        name, path = digest(content) + SUFFIX, None
        with suppress(*cache.UNUSABLE):
            write_atomically(path := self._folder() / name, content)
        if not hasattr(library := _loaded(content, path), "thrustline_solve"):
            raise BackendError(f"{compiler.command[0]} gave a library without the solver")
        cache.write(self._entry(compiler, "library"), name.encode())
        return library

    def _folder(self) -> Path:
        return cache.cache_folder() / self._name

    def _entry(self, compiler: Compiler, kind: str) -> str:
        codegen = package_folder("codegen")
        printer = cache.hash_of(codegen / "lower", codegen / "backends", Path(__file__).parent)
        return f"{self._name}/{digest(repr((printer, compiler.stamp, processor())))}.{kind}"

    def _failed(self, error: BackendError, *failed: Compiler) -> str:
        for compiler in failed:
            text = f"{time.time()} {error}"
            cache.write(self._entry(compiler, "failure"), text.encode(errors="replace"))
        return str(error)

    def _has_failed(self, compiler: Compiler) -> bool:
        with suppress(*cache.UNUSABLE):
            then = float(cache.read(self._entry(compiler, "failure")).partition(b" ")[0])
            return abs(time.time() - then) < _PATIENCE
        return False


def _loaded(content: bytes, path: Path | None) -> ctypes.CDLL:
    cause = ""
    try:
        for copy in _copies(content, path):
            try:
                return ctypes.CDLL(copy)
            except OSError as error:
                cause = str(error)
    except OSError as error:
        cause = cause or str(error)
    raise BackendError(f"the compiled library cannot be loaded: {cause}")


def _copies(content: bytes, path: Path | None) -> Iterator[str]:
    """Where to load it from, since a folder may be read-only or forbid running what it holds."""
    with suppress(OSError):
        if path and path.read_bytes() == content:
            yield str(path.absolute())
    with suppress(OSError, AttributeError):
        # It stays open, since the loader would take another of the same name for this one.
        memory = os.memfd_create("thrustline")
        with open(memory, "wb", closefd=False) as file:
            file.write(content)
        yield f"/proc/self/fd/{memory}"
    import tempfile

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (copy := Path(folder, f"solver{SUFFIX}")).write_bytes(content)
        yield str(copy)
