"""Messages that are finished, in English, before a document is begun.

A generated solver knows no catalogue, and the terminal shows the same warnings. So a document
recognises them by their wording. A test holds that the code still words them as they stand here.
"""

import re
from collections.abc import Callable, Iterable

from thrustline.codegen.document.language import (
    PLACEHOLDER,
    numeral,
    separator,
    translated,
    voice,
)
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition

MESSAGES = (
    "With the live load placed as {load}, a further 0.01 % of its weight leaves no solution: "
    "{message}",
    "With the live load placed as {load}: {message}",
    "With a load at {value} m: {message}",
    "Results superpose, so the line holds under any load.",
    "Results do not superpose, so use this line only to place loads. {message}",
    "The line is that of the theory with {choice}",
    "The live load is placed by the influence line of each value, and then solved.",
    "Results do not superpose. The live load is placed by influence lines with {choice}, and each "
    "placement is solved in full. A search then looks for worse ones.",
    "Results do not superpose. The live load is placed by influence lines with {choice}, and each "
    "placement is solved in full. A search then looks for worse ones, in full only at the peaks "
    "and at evenly spaced entries.",
    "Only its entries count: what lies between them is left out.",
    "{name}: its formula between the entries has no finite extreme. {message}",
    "{name}: the formula of its t.extremes does not pass through its entries. {message}",
    "The utilisation of {name} is negative{rest}",
    "Equilibrium fails, so do not use these results: {name}. The two sides differ by {value} % of "
    "their terms.",
    "{name}: an equation reaches past the end of its array, and takes 0 there.",
    "{name}: the structure is not proven stable. Only positive eigenvalues are given.",
    "{name}: some higher eigenvalues are complex, as in flutter.",
    "{name}: an eigenvalue is repeated in unsymmetric equations: its shapes may be coupled.",
    "{name}: some eigenvalues are negative: the reversed load buckles it too, or the unloaded "
    "structure is unstable. Only positive ones are given.",
    "{name}: the check fails, with a utilisation of {value}",
    "{name} is left out: {message}",
    "The origins differ: x = 0 of the old side is at x = {value} of the new. Results are compared "
    "at the same point, but loads keep their x on both sides.",
    "{name} is another kind of quantity on each side, so it is not compared.",
    "{name} has the live load in it on one side only, so it is not compared.",
    "Both sides have the same assumptions.",
    "Range of each {name}",
)
# Too short to be told from an author's words, so they are tried only where they are expected.
PLACEMENTS = (
    "no live load",
    "uniform {stretches} {unit}",
    "{count} axles from {first} to {last} {unit}",
    "axles at {places} {unit}",
    "axle at {places} {unit}",
)
RANGES = ("from {first} to {last}", "{first} to {last}")


def reworded(message: str, model: Model | None = None) -> str:
    """Ours in the document's language. Of a theory's warning, only the values can change."""
    if voice().sentences is None and not voice().comma:
        return message
    for step in model.steps if model else ():
        if isinstance(step, Condition) and (parts := _parts(step.message.text, message)):
            return _filled(step.message.text, parts, lambda _, text: numeral(text))
    return _recognised(message, MESSAGES, model)


def placement(words: str) -> str:
    """Where the live load stands."""
    return "; ".join(_recognised(part, PLACEMENTS) for part in words.split("; "))


def value_range(words: str) -> str:
    return _recognised(words, RANGES)


def _recognised(message: str, known: Iterable[str], model: Model | None = None) -> str:
    def part(name: str, text: str) -> str:
        if name in ("stretches", "places"):
            return separator().join(value_range(numeral(x)) for x in text.split(", "))
        if name == "message":
            return reworded(text, model)
        if name == "load":
            return placement(text)
        return text if name == "name" else numeral(text)

    for sentence in known:
        if (parts := _parts(sentence, message)) is not None:
            own = translated(sentence)
            return _filled(numeral(own) if own == sentence else own, parts, part)
    return message


def _parts(sentence: str, message: str) -> dict[str, str] | None:
    """What stands in the message for each placeholder, if it is this sentence."""
    split = PLACEHOLDER.split(sentence)
    if not all(words in message for words in split[::2]):
        return None
    pattern = (
        re.escape(x) if k % 2 == 0 else r"(\S+)" if x == "unit" else "(.*?)"
        for k, x in enumerate(split)
    )
    found = re.fullmatch("".join(pattern), message, re.DOTALL)
    return dict(zip(split[1::2], found.groups(), strict=True)) if found else None


def _filled(sentence: str, parts: dict[str, str], shown: Callable[[str, str], str]) -> str:
    return PLACEHOLDER.sub(lambda found: shown(found[1], parts[found[1]]), sentence)
