"""Text and formulas as LaTeX that pdflatex sets with its stock fonts."""

import re
import unicodedata
from functools import cache

from .. import maths as m
from ..measure import is_tall
from ..symbols import GREEK
from ..text import BREAK, cleaned, code_point

_LOOKS_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_COMMANDS = {letter: name for name, letter in GREEK.items()} | {
    **{"λ": "lambda", "µ": "mu", "∆": "Delta", "ϕ": "phi", "ϵ": "epsilon"},
    **{"·": "cdot", "×": "times", "±": "pm", "∂": "partial", "∑": "sum", "∫": "int", "√": "surd"},
    **{"≠": "neq", "≤": "leq", "≥": "geq", "≈": "approx", "∈": "in", "∝": "propto", "≡": "equiv"},
    **{"⋯": "cdots", "…": "ldots", "∞": "infty", "′": "prime", "✓": "checkmark"},
    **{"⌊": "lfloor", "⌋": "rfloor", "⌈": "lceil", "⌉": "rceil"},
    **{"⟨": "langle", "⟩": "rangle"},
    **{"→": "rightarrow", "←": "leftarrow", "↔": "leftrightarrow", "⇒": "Rightarrow"},
}
_SYMBOLS = {sign: f"\\{name} " for sign, name in _COMMANDS.items()} | _LOOKS_LATIN
_SYMBOLS |= {"−": "-", "{": r"\{", "}": r"\}"}
_ESCAPES = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"'": r"\textquotesingle{}", "`": r"\textasciigrave{}", '"': r"\textquotedbl{}"},
    **{"<": "<{}", ">": ">{}", "[": "{[}", "]": "{]}", "*": "{*}", "\xa0": "~", "\xad": r"\-"},
    **{"′": r"\ensuremath{{}^{\prime}}", "″": r"\ensuremath{{}^{\prime\prime}}"},
    **{BREAK: r"\allowbreak{}", "\u2009": r"\,", "\u202f": r"\,", "·": r"\ensuremath{{\cdot}}"},
}
# Latin letters and signs that LaTeX reads by itself in the T1 encoding.
_NATIVE = {*map(chr, range(0xA1, 0x17F)), *"ȘșȚț–—‘’‚“”„†‡•…‰‹›€™"} - set("ĦħĸĿŀŉŦŧ")
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
# A word is upright and in one font, while a letter or two without accents are symbols.
_GREEK_WORD = re.compile("([Ά-ώ]{3,}|[Ά-ώ]?[Ά-ΐά-ΰϊ-ώ][Ά-ώ]?)")
# Of Matplotlib's fonts, the first is the nearer to TeX's. Each has its size at 1000 units an em.
_OUTLINES = {"STIXGeneral": 1000, "DejaVuSerif": 850}


def escaped(text: str) -> str:
    """Text that prints as typed."""
    parts = enumerate(_GREEK_WORD.split(cleaned(text)))
    letters = ((k % 2 and _outline(x)) or _character(x) for k, part in parts for x in part)
    return "".join(letters).replace("--", "-{}-{}").replace(",,", ",{},{}")


@cache
def _character(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if letter in _RAISED:
        return f"\\textsuperscript{{{_RAISED[letter]}}}"
    if letter in _LOWERED:
        return f"\\textsubscript{{{_LOWERED[letter]}}}"
    if letter.isascii() or letter in _NATIVE:
        return letter
    if letter in _SYMBOLS:
        return f"\\ensuremath{{{_SYMBOLS[letter].strip()}}}"
    if unicodedata.category(letter) == "Zs":
        return " "
    return _outline(letter) or f"\\allowbreak{{}}{code_point(letter)}"


@cache
def _outline(letter: str) -> str:
    """A letter that TeX has no font for, drawn from one that comes with Matplotlib."""
    from thrustline._base.plotting import bundled_font

    family = next((x for x in _OUTLINES if bundled_font(x).get_char_index(ord(letter))), None)
    if not family or unicodedata.bidirectional(letter) in ("R", "AL"):
        return ""
    font = bundled_font(family)
    font.set_size(_OUTLINES[family], 72)
    advance = font.load_char(ord(letter)).linearHoriAdvance / 65536
    points, codes = font.get_path()
    places = [f"{{{x / 1000:.3f}em}}{{{y / 1000:.3f}em}}" for x, y in points]
    strokes, at = [], 0
    while at < len(codes):
        name, count = {1: ("M", 1), 2: ("L", 1), 3: ("Q", 2)}.get(int(codes[at]), ("Z", 0))
        strokes.append(f"\\glyph{name}" + "".join(places[at : at + count]))
        at += count or 1
    actual = letter.encode("utf-16-be").hex()
    return f"\\glyph{{{actual}}}{{{advance / 1000:.3f}em}}{{%\n{''.join(strokes)}}}"


def formula(math: m.Math) -> str:
    """The LaTeX of a formula, without dollar signs. MathJax and KaTeX read it too."""
    match math:
        case m.Letters(text):
            letters = "".join(map(_letter, text))
            return f"{{{letters}}}" if len(text) > 1 else letters
        case m.Digits(text):
            return text.replace(",", "{,}").replace(" ", r"\,")
        case m.Word(text):
            simple = text.isascii() and text.isalnum()
            return f"\\mathrm{{{text}}}" if simple else f"\\text{{{escaped(text)}}}"
        case m.Sign(text):
            return _SYMBOLS.get(text, text)
        case m.Gap(em):
            named: dict[m.Math, str] = {m.THIN: r"\,", m.SPACE: r"\;", m.QUAD: r"\quad "}
            return named.get(math, f"\\hspace{{{em}em}}")
        case m.Row(items):
            # After a mere gap, TeX would take a sign that continues a sum for a leading one.
            blank = "{}" if items and isinstance(items[0], m.Gap | m.Phantom) else ""
            return "".join([*map(formula, items[:1]), blank, *map(formula, items[1:])])
        case m.Fraction(above, below):
            return f"\\frac{{{formula(above)}}}{{{formula(below)}}}"
        case m.Scripts(base, lower, upper):
            inner = formula(base)
            inner = f"{{{inner}}}" if isinstance(base, m.Scripts | m.Row) else inner
            return inner + _scripts(lower, upper)
        case m.Fenced(body, pair):
            left, right = (_SYMBOLS.get(half, half) for half in pair)
            if is_tall(body):
                return f"\\left{left}{formula(body)}\\right{right}"
            left, right = (r"\lvert ", r"\rvert ") if pair == "||" else (left, right)
            return left + formula(body) + right
        case m.Bracket(text, tall, opens):
            return f"\\{'bigg' if tall else 'big'}{'l' if opens else 'r'}{_SYMBOLS.get(text, text)}"
        case m.Radical(body):
            return f"\\sqrt{{{formula(body)}}}"
        case m.Accent(kind, base):
            return f"\\{'overline' if kind == 'bar' else kind}{{{formula(base)}}}"
        case m.Big(sign, lower, upper):
            return _SYMBOLS.get(sign, f"\\{sign} ") + _scripts(lower, upper)
        case m.Cases(branches):
            rows = (f"\\displaystyle {formula(a)}&{formula(b)}" for a, b in branches)
            between = r"\\[7pt]" if any(is_tall(value) for value, _ in branches) else r"\\"
            return f"\\begin{{cases}}{between.join(rows)}\\end{{cases}}"
        case m.Matrix(cells):
            # An array, since amsmath's matrices take ten columns at most.
            lines = ("&".join(f"\\displaystyle {formula(x)}" for x in line) for line in cells)
            between = r"\\[9pt]" if any(is_tall(x) for line in cells for x in line) else r"\\"
            array = f"\\begin{{array}}{{{'c' * len(cells[0])}}}{between.join(lines)}\\end{{array}}"
            return f"\\left[\\!\\!{array}\\!\\!\\right]"
        case m.Strong(body):
            return f"\\result{{{formula(body)}}}"
        case m.Phantom(body):
            return f"\\hphantom{{{formula(body)}}}"
    raise TypeError(math)


def _letter(letter: str) -> str:
    return letter if letter.isascii() else _SYMBOLS.get(letter) or f"\\text{{{escaped(letter)}}}"


def _scripts(lower: m.Math | None, upper: m.Math | None) -> str:
    return "".join(f"{mark}{{{formula(s)}}}" for mark, s in (("_", lower), ("^", upper)) if s)
