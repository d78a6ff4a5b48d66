"""Ranking the inputs by how much each moves what governs."""
