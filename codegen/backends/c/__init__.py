"""The C back end."""

from .source import emit_source, source_of
from .terms import NotPrintable

__all__ = ["NotPrintable", "emit_source", "source_of"]
