"""Generic numerics, written by hand and copied into the generated modules that need them.

An array has one axis for each of its indices, then one for the batch of designs. That last axis
has length 1 where the designs agree, and a single number may lack it.
"""
