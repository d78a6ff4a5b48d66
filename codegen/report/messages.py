"""Messages that are finished, in English, before a document is begun.

A generated solver knows no catalogue, and the terminal shows the same warnings. So a document
recognises them by their wording. A test holds that the code still words them as they stand here.
"""

import re
from collections.abc import Callable, Iterable

from thrustline._base.spec import NEGATIVE
from thrustline.codegen.document.language import (
    PLACEHOLDER,
    numeral,
    separator,
    translated,
)
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition

MESSAGES = (
    "With the live load placed as {load}, a further 0.01 % of its weight leaves no solution: "
    "{message}",
    "With the live load placed as {load}: {message}",
    "With a load at {value} m: {message}",
    "Results superpose, so the line holds under any load.",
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
    "The utilisation of {name} is negative, {value}, so that check cannot fail. Mind the signs of "
    "the inputs; a derivation should check a size, as abs(M) / M_R.",
    "Equilibrium fails, so do not use these results: {name}. The two sides differ by {value} % of "
    "their terms.",
    "{name}: an equation reaches past the end of its array, and takes 0 there.",
    "{name}: a value is not finite, so a warning that rests on it could not be tested.",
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
    "Worked into the equations that use it.",
)
# Too short to be told from an author's words, so they are tried only where they are expected.
PLACEMENTS = (
    "no live load",
    "uniform {stretches} {unit}",
    "{count} axles from {first} to {last} {unit}",
    "axles at {places} {unit}",
    "axle at {places} {unit}",
)
RANGES = (
    "from {first} to {last}",
    "{name} from {first} to {last}",
    "{first} to {last}",
    "{name} at {count} of its {all} rows",
    "{name} at {count} listed values",
)
PREFIXES = ("combination {name}: {message}", "with {name}: {message}")
# What the vocabulary calls the quantities that it makes for a theory.
MEANINGS = (
    "Vertical point load",
    "Point load, downward",
    "Position of a point load",
    "Vertical load per metre of span",
    "Uniform load, downward",
    "Start of a uniform load",
    "End of a uniform load",
    "Uniform change of temperature",
    "Change of temperature, warming positive",
    "Integral of {name} up to a point",
    "Second derivative of {name} at a point",
    "Number of the point that starts the piece in which {name} lies",
    "Share of its piece that lies before {name}",
    "Shape of a mode",
    "{name}, as the shape of a mode",
)
CAUSES = ("{name} is {value}",)
COVERAGE = (
    "Proved by algebra, for every valid value.",
    "{count} point.",
    "{count} points.",
    "{count} point, with {ranges}.",
    "{count} points, with {ranges}.",
    "The search for switches stopped at its limit of work.",
    "Each switch that can be reached was tried, with both of its sides.",
    "The Python function was run in floats and sampled densely.",
    "Its own switches are hidden, so a very narrow branch of it can be missed.",
    "The printed form has no value at single points, as at {place}, and agrees beside them.",
    "Not covered: {count} more, where no solution was found.",
    "At {count} more, rounding left the answer open.",
)


def reworded(message: str, *models: Model) -> str:
    """Ours in the document's language. Of a warning of these theories, only values can change."""
    # A warning that opens with a value would take the live load's place for part of that.
    is_placed = any(_parts(sentence, message) for sentence in MESSAGES[:3])
    steps = (step for model in models for step in model.steps if isinstance(step, Condition))
    for step in () if is_placed else steps:
        own = step.message.text
        if not is_ours(own) and (parts := _parts(own, message)) is not None:
            return _filled(own, parts, lambda _, text: _value(text))
    return _recognised(message, MESSAGES, lambda inner: reworded(inner, *models))


def without_placement(message: str) -> str:
    """The warning itself, if the rest only says where the live load stands."""
    near_failure, placed = (_parts(sentence, message) for sentence in MESSAGES[:2])
    return placed["message"] if placed and not near_failure else message


def placement_in(message: str) -> str:
    """Where the live load stands for a warning, if that arises under it."""
    placed = without_placement(message) != message and _parts(MESSAGES[1], message)
    return placement(placed["load"]) if placed else ""


def is_ours(message: str) -> bool:
    return message.startswith(NEGATIVE.partition("{")[0])


def prefixed(message: str, *models: Model) -> str:
    """A message of a comparison, which may name its side and its combination first."""
    if all(_parts(prefix, message) is None for prefix in PREFIXES):
        return reworded(message, *models)
    return _recognised(message, PREFIXES, lambda inner: prefixed(inner, *models))


def status(words: str, model: Model) -> str:
    """Why a design of a sweep fails, and its warnings."""

    def cause(text: str) -> str:
        is_check = re.fullmatch(r"(.*: )?\w+ is (inf|\d[\d.e+]*)", text)
        return _recognised(prefixed(text), CAUSES) if is_check else prefixed(text, model)

    return "; ".join(map(cause, re.split(r"(?<=[.\d]); (?!axle|\d+ axles)", words)))


def meaning_of(words: str) -> str:
    """An author's words stay as they are."""
    return _recognised(words.removesuffix("."), MEANINGS) + "." * words.endswith(".")


def placement(words: str) -> str:
    """Where the live load stands."""
    return "; ".join(_recognised(part, PLACEMENTS) for part in words.split("; "))


def value_range(words: str) -> str:
    return _recognised(numeral(words), RANGES)


def coverage(words: str) -> str:
    """What an audit tried of a formula."""
    return " ".join(_recognised(x, COVERAGE) for x in re.split(r"(?<=\.) (?=[A-Z])", words))


def _recognised(message: str, known: Iterable[str], inner: Callable[[str], str] = str) -> str:
    """The name of a placeholder says what it holds."""

    def part(name: str, text: str) -> str:
        if name in ("stretches", "places", "ranges", "place"):
            return separator().join(map(value_range, text.split(", ")))
        return {"message": inner, "load": placement, "name": str}.get(name, numeral)(text)

    for sentence in known:
        if (parts := _parts(sentence, message)) is not None:
            return _filled(numeral(translated(sentence)), parts, part)
    return message


def _value(text: str) -> str:
    """A number with its unit, but not the name of a row."""
    return numeral(text) if re.fullmatch(r"[-−+]?\d+\.\d+(e[-+]?\d+)?(°| \S+)?", text) else text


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
