"""Quantities as engineers type them, and as they like to read them."""

from .display import DisplayUnits

__all__ = ["DisplayUnits"]
