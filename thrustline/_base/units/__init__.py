"""Quantities as engineers type them, and as they like to read them."""

from .display import DisplayUnits, significant

__all__ = ["DisplayUnits", "significant"]
