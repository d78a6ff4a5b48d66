"""Whether two formulas agree over their whole valid range, and if not, how they differ."""
