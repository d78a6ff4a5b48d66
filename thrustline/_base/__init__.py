"""Errors, units, numbers, text and the description of a solver: what every layer may use."""

__version__ = "0.1.0"
