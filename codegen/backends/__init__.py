"""A printer, a template and kernels for each language."""
