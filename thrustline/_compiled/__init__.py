"""Solving with compiled C in place of NumPy: compilers, their libraries, and when that pays."""
