"""Errors, units, numbers, text and the description of a solver: what every layer may use."""
