"""What takes more than one solution: live loads, combinations, comparisons and sweeps."""
