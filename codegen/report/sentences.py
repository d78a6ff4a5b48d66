"""Whole sentences with placeholders, filled with text and formulas."""

import re
from collections.abc import Sequence

from thrustline.codegen.document.text import Text


def filled(sentence: str, **parts: Text) -> Text:
    """The sentence with each `{name}` replaced. The parts are never searched for placeholders."""
    split = re.split(r"\{(\w+)\}", sentence)
    return [parts[piece] if place % 2 else piece for place, piece in enumerate(split)]


def listed(items: Sequence[Text], between: str = ", ") -> Text:
    return [[between if place else "", item] for place, item in enumerate(items)]
