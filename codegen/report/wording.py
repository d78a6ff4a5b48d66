"""A derivation's words as text: its sentences, and the one that introduces each step."""

import re
from collections.abc import Callable, Mapping

from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import GREEK, symbol
from thrustline.codegen.document.text import Marked, Text
from thrustline.vocabulary import _steps as kinds
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition, Definition, Statement, Step

from .formulas.shown import empirical_note
from .messages import is_ours, meaning_of, reworded
from .sentences import filled

_WORD = re.compile(r"(?<![\w/'’.-])([^\W\d_][^\W²³]*'*(?:\^[^\W\d])?)(?![^\W²³]|[/’-]|\.\w)")


def prose(model: Model, sentence: str) -> Text:
    """A derivation's sentence, with the symbols in it typeset."""
    parts: list[Text] = []
    for place, part in enumerate(_WORD.split(meaning_of(sentence))):
        counted = place and re.search(r"\d $", str(parts[-1]))  # as in "10 m"
        declared = part in model.quantities and part not in ("a", "A", "I")
        plain_word = part.isalpha() and part.islower() and len(part) > 1 and part not in GREEK
        is_symbol = (declared and not plain_word) or re.fullmatch(r"[A-Zα-ω]{1,2}_\w{1,4}", part)
        parts.append(symbol(part) if place % 2 and is_symbol and not counted else part)
    return parts


def sentence_of(model: Model, step: Step) -> Text:
    sentence = _SENTENCES[type(step)](model, step)
    if change := model.changes.get(step):
        return [
            Marked(say("Follows a change. ") if change.follows else say("Changed. "), "strong"),
            sentence,
        ]
    return sentence


def _meaning(model: Model, step: Definition) -> Text:
    words = prose(model, f"{_ended(model.quantities[step.name].meaning)} {step.says}".strip())
    return [words, empirical_note(model, step)] if step.empirical else words


def _eigenvalue(model: Model, step: kinds.Modes) -> Text:
    return prose(model, f"{_ended(model.quantities[step.name].meaning)} {step.says}".strip())


def _name(model: Model, step: Statement) -> Text:
    return prose(model, f"{_ended(step.name[:1].upper() + step.name[1:])} {step.says}".strip())


def _own_words(model: Model, step: Step) -> Text:
    meanings = "; ".join(dict.fromkeys(model.quantities[name].meaning for name in step.gives))
    return prose(model, step.says or _ended(meanings))


def ruled_out(model: Model, step: Condition) -> Text:
    """The first clause of what the solver says if a condition is not met."""
    text = reworded(step.message.text) if is_ours(step.message.text) else step.message.text
    clause = re.split(r"[.:](?:\s|$)", text, maxsplit=1)[0]
    named = step.message.values
    return [
        symbol(named[part].name) if place % 2 and part in named else prose(model, part)
        for place, part in enumerate(re.split(r"\{(\w+)\}", clause))
    ]


def _purpose(model: Model, step: Condition) -> Text:
    kind = (
        say("Condition for a valid solution.")
        if step.kind == "refuse"
        else say("Limit of validity.")
    )
    return [
        kind,
        Marked(filled(" It guards against: “{fault}”.", fault=ruled_out(model, step)), "quiet"),
    ]


def _ended(words: str) -> str:
    return words if not words or words.endswith((".", "?", "!", ":")) else f"{words}."


_SENTENCES: Mapping[type[Step], Callable[..., Text]] = kinds.for_each_kind({
    kinds.Definition: _meaning,
    kinds.Statement: _name,
    kinds.Condition: _purpose,
    kinds.BoundaryValue: _own_words,
    kinds.Modes: _eigenvalue,
    **dict.fromkeys((kinds.System, kinds.Complementarity, kinds.Critical), _own_words),
    **dict.fromkeys((kinds.Balance, kinds.FixedPoint, kinds.Root, kinds.Nonlinear), _own_words),
})  # fmt: skip
