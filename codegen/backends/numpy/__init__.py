"""The NumPy back end."""

from .module import emit_module

__all__ = ["emit_module"]
