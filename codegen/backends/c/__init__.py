"""The C back end."""

from .source import source_of
from .terms import NotPrintable

__all__ = ["NotPrintable", "source_of"]
