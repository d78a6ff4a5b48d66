"""The NumPy back end."""

from .module import emit_module
from .printer import RESERVED

__all__ = ["RESERVED", "emit_module"]
