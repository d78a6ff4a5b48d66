"""Formulas as people have them: in text, in Python functions and in workbooks."""
