"""One design for each row of a table or point of a grid, streamed through the solver in blocks."""
