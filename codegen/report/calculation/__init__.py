"""Each kind of step, worked with the numbers of one design."""
