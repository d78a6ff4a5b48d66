"""What the words, commas and bars of a typed formula mean, given the names that are tied."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from lark import Token

from thrustline._base.errors import InputError
from thrustline._base.text import suggest

from .arithmetic import OF_ONE, Operation
from .spelling import COMMA, END_OF_SUBSCRIPT, ambiguous, spelled

FUNCTIONS: dict[str, Operation] = OF_ONE | {"lg": OF_ONE["log10"], "sgn": OF_ONE["sign"]}
OF_SEVERAL = ("min", "max")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


@dataclass
class _Bracket:
    lists: bool = False
    semicolons: bool = False
    commas: bool = False
    decimal: str = ""


def key_of(name: str) -> str:
    """A tied name as the formula's words are spelled."""
    return re.sub("[,.]", COMMA, spelled(name).replace(END_OF_SUBSCRIPT, "").replace(" ", ""))


def with_whole_names(text: str, names: Collection[str]) -> str:
    """The comma of a tied name such as V_Rd,c parts no arguments, nor a space ΔT."""
    for name in sorted(names, key=len, reverse=True):
        if COMMA in name:
            text = re.sub(re.escape(name).replace(COMMA, "[,.]") + r"(?!\w)", name, text)
        if len(name) > 1 and name[0] in "Δδ" and name[0] not in names:
            text = text.replace(f"{name[0]} {name[1:]}", name)
    return re.sub(rf"\blog\s*_(10|2){END_OF_SUBSCRIPT}?", r"log\1 ", text)


def understood(tokens: Iterable[Token], names: Collection[str]) -> Iterator[Token]:
    """Each word as a function or as the names in it, and each bar as opening or closing."""
    found = list(tokens)
    _check_numbers(found, names)
    bars, after_value = 0, False
    for token, following in zip(found, [*found[1:], ""], strict=False):
        meant = [token]
        if token.type == "WORD":
            meant = list(_words(token, following, names))
        elif token == "|":
            closes = bars > 0 and after_value
            bars += -1 if closes else 1
            meant = [token.update("_CLOSING_BAR")] if closes else meant
        last = meant[-1]
        after_value = last.type in ("WORD", "NUMBER", "_CLOSING_BAR", "SHARE") or last in _CLOSING
        yield from meant


def _words(token: Token, following: str, names: Collection[str]) -> Iterator[Token]:
    word = token.removesuffix(END_OF_SUBSCRIPT)
    shown = word.replace(COMMA, ",")
    if word not in names:
        if word.lower() == "log":
            raise ambiguous(word, "ln", "log10")
        if word.lower() in (*FUNCTIONS, *OF_SEVERAL):
            yield token.update("FUNCTION", word.lower())
            return
    known = {*names, "π", *(["e"] if word == "e" and following == "^" else [])}
    last_cut = word.rindex("_") if word != token and "_" in word else len(word)
    readings = list(islice(_partings(word, known, last_cut), 4))
    if len(readings) > 1:
        either = " or ".join(" * ".join(names) for names in readings)
        raise InputError(f"{shown} is ambiguous: it may be {either}. Write *, or rename one")
    if not readings and following == "(" and len(word) > 1:
        raise InputError(
            f"{shown} is not a known function. {suggest(word, [*FUNCTIONS, *OF_SEVERAL])}"
        )
    if not readings:
        tied = suggest(shown, (name.replace(COMMA, ",") for name in names)) if names else ""
        raise InputError(f"{shown} is not tied to a quantity. {tied}".strip())
    start = token.start_pos or 0
    for name in readings[0]:
        yield Token("WORD", name, start, 1, 1, 1, 1, start + len(name))
        start += len(name)


def _partings(word: str, names: set[str], last_cut: int) -> Iterator[list[str]]:
    """No name comes twice, so that mm is not taken for m * m."""
    if word in names:
        yield [word]
    for name in sorted(names):
        if word.startswith(name) and len(name) <= last_cut:
            for rest in _partings(word[len(name) :], names - {name}, last_cut - len(name)):
                yield [name, *rest]


def _check_numbers(tokens: list[Token], names: Collection[str]) -> None:
    numbers = [token for token in tokens if token.type == "NUMBER"]
    for number in numbers:
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
            raise ambiguous(number, number.replace(",", "."), number.replace(",", ""))
        if (parts := re.fullmatch(r"(.*)([eE])([-+].*)", number)) and parts[2] in names:
            raise ambiguous(
                number, f"{parts[1]} * 10^({parts[3]})", "{} * {} {}".format(*parts.groups())
            )
    brackets = [_Bracket()]
    for before, token in zip(["", *tokens], tokens, strict=False):
        inner = brackets[-1]
        inner.semicolons |= token == ";"
        inner.commas |= token == ","
        if token in _OPENING:
            brackets.append(_Bracket(lists=before.lower() in OF_SEVERAL))
        elif token in _CLOSING and len(brackets) > 1:
            brackets.pop()
            if inner.lists and inner.decimal and (inner.commas or not inner.semicolons):
                typed = inner.decimal
                raise ambiguous(typed, typed.replace(",", "."), typed.replace(",", "; "))
        elif token.type == "NUMBER" and "," in token:
            inner.decimal = token
    marks = [next((number for number in numbers if mark in number), "") for mark in ".,"]
    if all(marks):
        raise InputError(f"{marks[0]} and {marks[1]} have different decimal marks. Use one")
