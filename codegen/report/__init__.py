"""A model and its solved values, as the passages of a calculation report."""
