"""Telling which of a table's rows a name means."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from unicodedata import normalize


def _loosely(name: object) -> str:
    """A name without its case and spaces. One that is a number is written in one way."""
    text = "".join(normalize("NFC", str(name)).split()).casefold()
    if re.fullmatch(r"-?\d{1,15}(\.\d*|,\d\d?)?", text):
        return repr(float(text.replace(",", ".")))
    return text


def _place_of(name: object, names: Sequence[str]) -> int:
    """The row, counted from 1, with this very name or alone like it; else 0."""
    if str(name) in names:
        return names.index(str(name)) + 1
    wanted = _loosely(name)
    alike = [place for place, other in enumerate(names, 1) if _loosely(other) == wanted]
    return alike[0] if len(alike) == 1 else 0


def _not_among(name: object, names: Sequence[str]) -> str:
    known = {_loosely(other): other for other in names}
    nearest = [known[x] for x in get_close_matches(_loosely(name)[:100], known, n=1)]
    listed = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if names[12:] else "")
    offer = f"Did you mean {nearest[0]}?" if nearest else f"Choose from: {listed}."
    return f"there is no {str(name)[:60]!r}. {offer}"
