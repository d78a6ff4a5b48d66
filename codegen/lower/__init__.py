"""From a model to a program, before any text exists."""
