"""From a derivation file to a checked model, and what can be worked out from that exactly."""
