"""A copy of a function whose `math`, `min` and `float` take traced numbers. Nothing is patched."""

import builtins
import copy
import inspect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import cast

import numpy as np
import sympy as sp

from .arithmetic import as_number, truncated
from .tracing import MATH, Traced, Untraceable, traced

Function = Callable[..., object]

_LEFT_ALONE = {"numpy", "scipy", "sympy", "mpmath", "thrustline", *sys.stdlib_module_names}
_KINDS = (int, float, np.float64)
_CACHED = type(cache(abs))


def with_stand_ins(function: Function) -> Function:
    try:
        return cast(Function, _Copier().copy(function))
    except Exception as error:  # whatever an object that it uses raises on being copied
        raise Untraceable(f"{type(error).__name__}: {error}") from None


class _Copier:
    def __init__(self) -> None:
        self._copies: dict[int, object] = {}  # by the identity of the original
        self._builtins = {name: _STAND_INS.get(id(x), x) for name, x in vars(builtins).items()}
        self._builtins["__import__"] = lambda *given: self.copy(builtins.__import__(*given))

    def copy(self, value: object) -> object:
        if id(value) in _STAND_INS:
            return _STAND_INS[id(value)]
        if isinstance(value, ModuleType):
            module = ModuleType(value.__name__)
            vars(module)["__getattr__"] = lambda name: self.copy(getattr(value, name))
            return module
        if isinstance(value, partial):
            return partial(cast(Function, self.copy(value.func)), *value.args, **value.keywords)
        if isinstance(value, MethodType):
            return MethodType(cast(Function, self.copy(value.__func__)), self.copy(value.__self__))
        if isinstance(value, staticmethod | classmethod):
            return type(value)(cast(Function, self.copy(value.__func__)))
        if isinstance(value, property):
            return property(cast(Function, self.copy(value.fget)), value.fset)
        if isinstance(value, _CACHED):
            return self.copy(value.__wrapped__)
        if id(value) in self._copies:
            return self._copies[id(value)]
        if isinstance(value, FunctionType) and _is_users(value):
            return self._function(value)
        if _is_plain_class(value):
            return self._subclass(cast(type, value))
        if _is_plain_class(type(value)) and hasattr(value, "__dict__"):
            twin = self._copies[id(value)] = copy.copy(value)
            object.__setattr__(twin, "__class__", self.copy(type(value)))
            return twin
        return value

    def _subclass(self, kind: type) -> type:
        subclass = self._copies[id(kind)] = type(kind.__name__, (kind,), {"__slots__": ()})
        for name, member in inspect.getmembers_static(kind):
            if isinstance(member, FunctionType | staticmethod | classmethod | property):
                setattr(subclass, name, self.copy(member))
        return subclass

    def _function(self, function: FunctionType) -> FunctionType:
        code, scope = function.__code__, function.__globals__ | {"__builtins__": self._builtins}
        cells = tuple(CellType() for _ in code.co_freevars)
        twin = FunctionType(code, scope, None, function.__defaults__, cells)
        twin.__kwdefaults__ = function.__kwdefaults__
        self._copies[id(function)] = twin
        scope |= {name: self.copy(scope[name]) for name in set(_names(code)) & scope.keys()}
        for name, cell, held in zip(
            code.co_freevars, cells, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # not assigned yet
                value = held.cell_contents
                cell.cell_contents = value if name == "__class__" else self.copy(value)
        return twin


def _is_users(value: type | FunctionType) -> bool:
    return str(value.__module__).split(".")[0] not in _LEFT_ALONE


def _is_plain_class(value: object) -> bool:
    return type(value) is type and _is_users(value) and not issubclass(value, BaseException)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _either(real: Function, tracing: Function) -> Function:
    def stand_in(*given: object, **options: object) -> object:
        return (tracing if _any_traced(*given) else real)(*given, **options)

    if real in _KINDS:
        vars(stand_in)["dtype"] = np.dtype(cast(type, real))  # for dtype=float
    return stand_in


def _any_traced(*values: object) -> bool:
    return any(isinstance(value, Traced) for value in values)


def _extreme(real: Function, function: type[sp.Expr]) -> Function:
    """As one function, and not as a branch for each comparison."""

    def stand_in(*given: object, **options: object) -> object:
        values = given[0] if len(given) == 1 and isinstance(given[0], list | tuple) else given
        if options or not _any_traced(*values):
            return real(*given, **options)
        return traced(function)(*values)

    return stand_in


def _is_instance(value: object, kinds: type | tuple[type, ...]) -> bool:
    real = {id(_STAND_INS[id(kind)]): kind for kind in _KINDS}
    kinds = tuple(real.get(id(k), k) for k in (kinds if isinstance(kinds, tuple) else [kinds]))
    if isinstance(value, Traced):
        value = 1 if as_number(value.formula).is_integer else 1.0
    return isinstance(value, kinds)


def _same(value: object, dtype: object = None) -> object:
    return value


def _finite(finite: bool) -> Function:
    return lambda value: finite


_TRACING: list[tuple[Function, Function]] = [
    *((getattr(math, name), traced(f)) for name, f in MATH.items() if hasattr(math, name)),
    *((real, _same) for real in (float, np.float64, np.asarray, np.array)),
    *((module.isnan, _finite(False)) for module in (math, np)),
    *((module.isfinite, _finite(True)) for module in (math, np)),
    (int, traced(truncated)),
]
_STAND_INS: dict[int, Function] = {
    **{id(real): _either(real, tracing) for real, tracing in _TRACING},
    **{id(real): _extreme(real, sp.Min) for real in (min, np.min)},
    **{id(real): _extreme(real, sp.Max) for real in (max, np.max)},
    id(isinstance): _is_instance,
}
