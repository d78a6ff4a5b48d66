"""Errors as a caller should meet them: the message, without the way through our code."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from thrustline._base.errors import ThrustlineError
from thrustline._base.host import own_arithmetic

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def entry_point(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Run it with our own arithmetic, and cut the traceback of an error raised on purpose."""

    @wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        __tracebackhide__ = True  # for IPython and pytest
        try:
            with own_arithmetic():
                return function(*arguments, **options)
        except ThrustlineError as error:
            raise error.with_traceback(None) from None

    return call
