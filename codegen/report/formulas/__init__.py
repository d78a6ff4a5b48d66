"""A model's formulas as typeset mathematics, in symbols and in numbers."""
