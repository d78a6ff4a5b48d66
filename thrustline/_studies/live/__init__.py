"""Influence lines, and envelopes of a live load at its worst, for any theory.

Nothing here knows a theory: every number comes from its solver, batched over load positions.
"""

from thrustline._files.cases.loads import LiveLoad

from .envelope import envelopes
from .extremes import Envelopes
from .line import InfluenceLine, influence_line

__all__ = ["Envelopes", "InfluenceLine", "LiveLoad", "envelopes", "influence_line"]
