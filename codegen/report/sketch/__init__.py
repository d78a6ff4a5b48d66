"""The structure to scale, with its supports and loads."""
