"""One case under two sets of assumptions."""
