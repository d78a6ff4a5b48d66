"""A derivation that is a function of the host program, as it was at one moment.

Nothing can tell what a function will read, so no solver of one is ever cached. Each
`thrustline.theory(function)` makes a source of its own, which keeps what was derived from it.
"""

import inspect
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4
from weakref import WeakValueDictionary

from .cache import Changed
from .errors import InputError
from .sources import Source
from .spec import Spec

_alive: WeakValueDictionary[str, "FunctionSource"] = WeakValueDictionary()


@dataclass(frozen=True)
class FunctionSource(Source):
    """`path` is the file that Python names for the function, which need not exist."""

    token: str
    function: Callable[..., object] = field(compare=False)
    # By the assumptions that differ from the defaults:
    fingerprints: dict[Changed, str] = field(compare=False, default_factory=dict)
    modules: dict[Changed, tuple[Spec, str]] = field(compare=False, default_factory=dict)
    # These two belong to higher layers, and stay in this process.
    models: dict[Changed, Any] = field(compare=False, default_factory=dict)
    solvers: dict[Changed, Any] = field(compare=False, default_factory=dict)
    may_change: bool = field(compare=False, default=True)  # between one run and the next

    @classmethod
    def of(cls, function: Callable[..., object]) -> "FunctionSource":
        inner = function
        while isinstance(inner, partial):
            inner = inner.func
        name = str(getattr(inner, "__name__", type(inner).__name__))
        code = getattr(inspect.unwrap(inner), "__code__", None)
        path = Path(code.co_filename if code else "<function>")
        source = cls(re.sub(r"\W", "", name) or "derive", path, False, uuid4().hex, function)
        return _alive.setdefault(source.token, source)

    @property
    def where(self) -> str:
        return f"the function {self.name}"

    @property
    def label(self) -> str:
        return f"The Python function {self.name}"

    def __reduce__(self) -> tuple[object, ...]:
        pickled = b""
        with suppress(Exception):  # a lambda or a closure has no name to go by
            pickled = pickle.dumps(self.function)
        return _arrived, (
            self.name,
            self.path,
            self.token,
            pickled,
            self.fingerprints,
            self.modules,
        )


def _arrived(
    name: str,
    path: Path,
    token: str,
    pickled: bytes,
    fingerprints: dict[Changed, str],
    modules: dict[Changed, tuple[Spec, str]],
) -> FunctionSource:
    """Back in its own process it is whole again. Elsewhere, solving needs no function."""
    function = partial(_call_pickled, name, pickled)
    return _alive.get(token) or FunctionSource(
        name, path, False, token, function, fingerprints, modules
    )


def _call_pickled(name: str, pickled: bytes, theory: object) -> object:
    try:
        function = pickle.loads(pickled)
    except Exception:
        raise InputError(
            f"the function {name} stayed in the process that made this theory, so here it can only "
            "be solved as it is. Do this there, or define the function at the top of a module"
        ) from None
    return function(theory)
