"""The public cases, results and theories: they parse, call down and display."""
