"""Comparing what a source prints with what a derivation gives."""
