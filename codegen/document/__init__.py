"""Documents, mathematics and drawings as trees that know no theory and no SymPy."""
