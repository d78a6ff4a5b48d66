"""The best design within some ranges that passes every check."""
