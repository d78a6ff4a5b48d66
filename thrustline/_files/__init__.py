"""Reading users' files into plain data, and writing tables."""
