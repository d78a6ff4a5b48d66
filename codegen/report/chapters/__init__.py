"""The chapters around the calculation."""
