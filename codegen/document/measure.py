"""Widths in Computer Modern, which both typesetters use, estimated in ems."""

import string
import unicodedata
from functools import lru_cache

from . import maths as m
from .text import BREAK, Mark, Text, cleaned, pieces


def _table(letters: str, hundredths: str) -> dict[str, float]:
    return {letter: int(w) / 100 for letter, w in zip(letters, hundredths.split(), strict=True)}


_ROMAN = _table(
    string.ascii_letters + " .,:;!'()[]/-|·%&@+=<>−#—_",
    "50 56 45 56 45 31 50 56 28 31 53 28 84 56 50 56 53 40 40 39 56 53 73 53 53 45 "
    "75 71 73 77 69 66 79 75 37 52 78 63 92 75 78 69 78 74 56 73 75 75 103 75 75 62 "
    "34 28 28 28 28 28 28 39 39 28 28 50 34 28 50 84 78 78 78 78 78 78 78 84 100 75",
) | dict.fromkeys(string.digits + '"*?\\{}$²³⁴–°', 0.5)
_ITALIC = _table(
    string.ascii_letters,
    "53 43 44 53 47 60 52 58 35 47 56 32 88 61 49 51 49 48 47 37 58 53 75 58 53 51 "
    "75 81 79 86 80 79 79 92 52 66 93 69 108 92 80 79 80 77 68 73 80 81 109 91 81 76",
)


def letters_width(text: str) -> float:
    def one(letter: str) -> float:
        if letter in _ROMAN or letter == BREAK:
            return _ROMAN.get(letter, 0)
        base = unicodedata.normalize("NFD", letter)[0]
        return _ROMAN.get(base, 0.75 if ord(letter) < 0x530 else 1.0 if letter < "⺀" else 4.3)

    return sum(map(one, text))


def text_width(text: Text) -> float:
    return sum(piece_width(piece, mark) for piece, mark in pieces(text))


def piece_width(piece: str | m.Math, mark: Mark | None) -> float:
    growth = 1.16 if mark in ("strong", "good", "bad", "inverse") else 1
    if isinstance(piece, m.Math):
        return growth * width(piece)
    if mark == "code":
        return 0.53 * len(piece)
    return growth * letters_width(cleaned(piece))


@lru_cache(maxsize=50_000)
def width(math: m.Math, small: bool = False) -> float:
    """The width of a displayed formula, or of a `small` one in a script."""

    def script(part: m.Math | None) -> float:
        return 0.8 * width(part, True) + 0.05 if part else 0

    match math:
        case m.Letters(text):
            return sum(_ITALIC.get(letter, 0.83 if letter.isupper() else 0.6) for letter in text)
        case m.Digits(text):
            return letters_width(text) - 0.17 * text.count(" ")
        case m.Word(text):
            return letters_width(text)
        case m.Sign(text):
            own = 0.28 if text in "·,;′" else 0.5 if text == "/" else 1.2 if text in "⋯…∞" else 0.78
            around = 0.56 if text in m.RELATIONS else 0.45 if text in "+−±·×" else 0.17
            return own + (0 if small else around)
        case m.Gap(em):
            return em
        case m.Row(items):
            leading_minus = 0.45 if items[:1] == (m.MINUS,) and not small else 0
            return sum(width(item, small) for item in items) - leading_minus
        case m.Fraction(above, below):
            return max(width(above, small), width(below, small)) + 0.24
        case m.Scripts(base, lower, upper):
            return width(base, small) + max(script(lower), script(upper))
        case m.Fenced(body):
            return width(body, small) + (1.7 if is_tall(body) else 0.9)
        case m.Bracket(_, tall):
            return 0.75 if tall else 0.46
        case m.Radical(body):
            return width(body, small) + 1
        case m.Big(sign, lower, upper):
            limits = max(script(lower), script(upper))
            return 0.2 + (1 + limits if sign == "∫" else max(1.45 if sign == "∑" else 1.9, limits))
        case m.Cases(branches):
            return 2.1 + sum(max(width(branch[side]) for branch in branches) for side in (0, 1))
        case m.Matrix(rows):
            return 0.7 + sum(max(map(width, column)) + 1 for column in zip(*rows, strict=True))
        case m.Strong(body):
            return 1.16 * width(body, small)
        case m.Accent(_, body) | m.Phantom(body):
            return width(body, small)
    raise TypeError(math)


def is_tall(math: m.Math) -> bool:
    match math:
        case m.Row(items):
            return any(map(is_tall, items))
        case m.Fenced(body) | m.Radical(body) | m.Scripts(body) | m.Strong(body):
            return is_tall(body)
    return isinstance(math, m.Fraction | m.Big | m.Cases | m.Matrix)
