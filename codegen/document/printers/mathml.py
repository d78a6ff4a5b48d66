"""Formulas as MathML Core, which browsers set without a script."""

from html import escape

from .. import maths as m
from ..measure import is_tall
from ..text import unbroken
from .printer import primed

_ACCENTS = {"hat": "ˆ", "tilde": "˜", "dot": "˙", "ddot": "¨"}
_TIGHT = ' lspace="0" rspace="0"'


def mathml(math: m.Math) -> str:
    """One element, to stand inside `<math>`."""
    match math:
        case m.Letters(text):
            letters = [
                _token("mi", x, ' mathvariant="normal"' if "Α" <= x <= "Ω" else "") for x in text
            ]
            return letters[0] if len(letters) == 1 else _group("mrow", *letters)
        case m.Digits(text):
            return _token("mn", text.replace(" ", "\u202f"))
        case m.Word(text):
            return _token("mtext", unbroken(text).replace(" ", "\xa0"))
        case m.Sign(text):
            return _token("mo", text, _TIGHT if text in "/′∞" else "")
        case m.Gap(em):
            return f'<mspace width="{em}em"></mspace>'
        case m.Row(items):
            return _group("mrow", *map(_in_row, (None, *items), items))
        case m.Fraction(above, below):
            return _group("mfrac", mathml(above), mathml(below))
        case m.Scripts() if primed(math) != math:
            return mathml(primed(math))
        case m.Scripts(base, lower, upper):
            return _scripts(mathml(base), lower, upper, "sub", "sup")
        case m.Fenced(body, pair):
            return _fenced(pair[0], mathml(body), pair[1], is_tall(body))
        case m.Bracket(text, tall):
            size = "2.3em" if tall else "1.15em"
            grown = f' stretchy="true" symmetric="true" minsize="{size}" maxsize="{size}"'
            return _group("mrow", _token("mo", text, grown + _TIGHT), "<mspace></mspace>")
        case m.Radical(body):
            return _group("msqrt", mathml(body))
        case m.Accent("bar", base):
            return f'<mrow class="bar">{mathml(base)}</mrow>'
        case m.Accent(kind, base):
            mark = _token("mo", _ACCENTS[kind], ' stretchy="false"')
            return f'<mover accent="true">{mathml(base)}{mark}</mover>'
        case m.Big(sign, lower, upper):
            places = ("sub", "sup") if sign == "∫" else ("under", "over")
            return _scripts(
                _token("mo", sign, ' lspace="0" rspace="0.17em"'), lower, upper, *places
            )
        case m.Cases(branches):
            return _fenced("{", _table(branches, "cases"), "", True)
        case m.Matrix(rows):
            return _fenced("[", _table(rows, "matrix"), "]", True)
        case m.Strong(body):
            return f'<mrow class="result">{mathml(body)}</mrow>'
        case m.Phantom(body):
            return _group("mphantom", mathml(body))
    raise TypeError(math)


def _in_row(before: m.Math | None, item: m.Math) -> str:
    """A browser takes only the first sign of a row for a leading one."""
    if item == m.MINUS and isinstance(before, m.Sign):
        return _token("mo", "−", _TIGHT)
    return mathml(item)


def _token(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{escape(text)}</{tag}>"


def _group(tag: str, *parts: str) -> str:
    return f"<{tag}>{''.join(parts)}</{tag}>"


def _scripts(base: str, lower: m.Math | None, upper: m.Math | None, below: str, above: str) -> str:
    given = {place: mathml(x) for place, x in ((below, lower), (above, upper)) if x}
    return _group("m" + "".join(given), base, *given.values()) if given else base


def _fenced(left: str, body: str, right: str, tall: bool) -> str:
    style = f' stretchy="{str(tall).lower()}"{_TIGHT}'
    halves = [half and _token("mo", half, style) for half in (left, right)]
    return _group("mrow", halves[0], body, halves[1])


def _table(rows: tuple[tuple[m.Math, ...], ...], kind: str) -> str:
    lines = (_group("mtr", *(_group("mtd", mathml(cell)) for cell in cells)) for cells in rows)
    return f'<mtable class="{kind}" displaystyle="true">{"".join(lines)}</mtable>'
