"""A digest of all that a model says, to tell whether two runs of a derivation gave the same."""

from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from numbers import Number

import numpy as np
import sympy as sp
from sympy.core.operations import AssocOp

from thrustline._base.readings import digest
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._origin import Origin


def fingerprint(model: Model) -> str:
    """It ignores places in files, and any order that may follow the hash seed."""
    known: dict[int, tuple[object, str]] = {}  # holds each object, so that its id stays its own

    def mark(value: object) -> str:
        if id(value) not in known:
            known[id(value)] = value, ""
            known[id(value)] = value, digest(repr(parts(value)))
        return known[id(value)][1]

    def parts(value: object) -> object:
        if isinstance(value, sp.Dummy):
            return None
        if isinstance(value, sp.Atom):  # with all bits of a float, and the assumptions of a symbol
            return type(value).__name__, str(value), mark(value._hashable_content())  # noqa: SLF001
        if isinstance(value, np.ndarray | np.generic):
            return mark(value.tolist())
        if isinstance(value, Origin):
            return mark(getattr(value.written, "forms", {}))
        if isinstance(value, sp.Basic):
            marks = [mark(argument) for argument in value.args] or [str(value)]
            unordered = isinstance(value, AssocOp) and value.is_commutative is not False
            return type(value).__name__, sorted(marks) if unordered else marks
        if is_dataclass(value) and not isinstance(value, type):
            said = (getattr(value, field.name) for field in fields(value) if field.compare)
            return type(value).__name__, [mark(part) for part in said]
        if isinstance(value, Mapping):
            return sorted((mark(key), mark(item)) for key, item in value.items())
        if isinstance(value, Set) or value is model.steps:
            return sorted(map(mark, value))
        if isinstance(value, list | tuple):
            return [mark(item) for item in value]
        if isinstance(value, str | bytes | Number | None):
            return str(value)
        return getattr(value, "__name__", type(value).__name__)

    return mark(model)[:16]
