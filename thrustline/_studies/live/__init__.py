"""Influence lines, and envelopes of a live load at its worst, for any theory.

Nothing here knows a theory: every number comes from its solver, batched over load positions.
"""

from .envelope import Envelope, Envelopes, envelopes
from .line import InfluenceLine, influence_line, influence_lines
from .placement import LiveLoad, Placement
from .tables import Table

__all__ = [
    "Envelope",
    "Envelopes",
    "InfluenceLine",
    "LiveLoad",
    "Placement",
    "Table",
    "envelopes",
    "influence_line",
    "influence_lines",
]
