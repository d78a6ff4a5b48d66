"""Small pieces that messages and tables share."""

from collections.abc import Iterable
from difflib import get_close_matches


def suggest(name: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    if nearest := get_close_matches(name, names, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none."


def headed(name: str, unit: str) -> str:
    """The heading of a column or an axis, as `thrust [kN]`. A pure number has no brackets."""
    return f"{name} [{unit}]" if unit else name


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
