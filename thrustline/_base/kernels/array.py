"""The type of every number in a generated module."""

from typing import Any, TypeAlias

# A float64 number or array. Its last axis is the batch, of length 1 where the designs agree.
Array: TypeAlias = Any
