"""Formulas as Office Math, which Word edits as its own equations."""

from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

from .. import maths as m
from ..text import BREAK, COLOURS, unbroken
from .printer import primed

_FONT = '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>'
_STRONG = f'<w:b/><w:color w:val="{COLOURS["accent"]}"/>'
_OPERATORS = m.RELATIONS | m.ADDITIONS | set("·×/∈")
_NOTHING = m.Word(BREAK)  # LibreOffice shows an error for an operator that lacks an operand


def omml(math: m.Math, strong: bool = False) -> str:
    """What stands inside `m:oMath`."""
    return "".join(_row(_with_operands(m.items_of(math)), strong))


def as_runs(math: m.Math, looks: str = "", level: str = "") -> str | None:
    """A formula as running text, unless it needs more than one script at a time."""
    parts: Sequence[str | None]
    match math:
        case m.Row(items):
            parts = [as_runs(item, looks, level) for item in items]
        case m.Scripts() if primed(math) != math:
            return as_runs(primed(math), looks, level)
        case m.Scripts(base, lower, upper) if not level and not (lower and upper):
            place = f'<w:vertAlign w:val="{"subscript" if lower else "superscript"}"/>'
            parts = [as_runs(base, looks), as_runs(lower or upper or m.Row(()), looks, place)]
        case m.Strong(body):
            return as_runs(body, _STRONG, level)
        case m.Letters(text):
            return text_run(text, (looks.replace("<w:b/>", "<w:b/><w:i/>") or "<w:i/>") + level)
        case m.Sign(text) if text in m.RELATIONS and not level:
            return text_run(f" {text}\xa0", looks)
        case m.Sign(text) if text in m.ADDITIONS | set("·,;=′/"):
            return text_run(text, looks + level)
        case m.Digits(text) | m.Word(text):
            return text_run(unbroken(text).replace(" ", "\xa0"), looks + level)
        case m.Gap():
            return text_run("\xa0" if math == m.THIN else " ", looks + level)
        case _:
            return None
    return None if None in parts else "".join(filter(None, parts))


def text_run(text: str, looks: str = "") -> str:
    return f'<w:r><w:rPr>{looks}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def _is_operator(item: m.Math) -> bool:
    return isinstance(item, m.Sign) and item.text in _OPERATORS


def _with_operands(items: Sequence[m.Math]) -> list[m.Math]:
    if not items:
        return [_NOTHING]
    leading = _is_operator(items[0]) and (items[0] != m.MINUS or len(items) == 1)
    return [*[_NOTHING] * leading, *items, *[_NOTHING] * _is_operator(items[-1])]


def _row(items: Sequence[m.Math], strong: bool) -> Iterator[str]:
    """A sum or an integral holds its term, which ends at the next loose sign."""
    at = 0
    while at < len(items):
        item, end = items[at], at + 1
        if isinstance(item, m.Big) and len(item.sign) == 1:
            while end < len(items) and (end == at + 1 or not _ends_term(items[end])):
                end += 1
            place = "subSup" if item.sign == "∫" else "undOvr"
            hidden = {"subHide": not item.lower, "supHide": not item.upper}
            options = _values(chr=item.sign, limLoc=place, **{k: "1" for k in hidden if hidden[k]})
            term = m.Row(tuple(items[at + 1 : end]))
            yield _object("nary", options, strong, sub=item.lower, sup=item.upper, e=term)
        else:
            yield _item(item, strong)
        at = end


def _ends_term(item: m.Math) -> bool:
    if isinstance(item, m.Sign):
        return item.text in m.RELATIONS | m.ADDITIONS | set(",;")
    return isinstance(item, m.Gap) and item.em >= 1


def _item(math: m.Math, strong: bool) -> str:
    match math:
        case m.Letters(text):  # apart, or LibreOffice reads "in" and "to" as its keywords
            return "".join(_run(x, "p" if "Α" <= x <= "Ω" else "i", strong) for x in text)
        case m.Digits(text):
            simple = text.replace(".", "").isdecimal()  # as text, a comma gets no space after it
            return _run(text.replace(" ", "\u2009"), "p" if simple else "text", strong)
        case m.Word(text):
            return _run(unbroken(text) or BREAK, "text", strong)
        case m.Sign(";"):
            return _run("; ", "text", strong)
        case m.Sign(text):
            return _run(text, "p" if text in _OPERATORS or text == "," else "text", strong)
        case m.Gap(em):
            return _run("\u2003" * round(em) or ("\u2009" if em < 0.25 else " "), "text", strong)
        case m.Row():
            return omml(math, strong)
        case m.Fraction(above, below):
            return _object("f", "", strong, num=above, den=below)
        case m.Scripts() if primed(math) != math:
            return omml(primed(math), strong)
        case m.Scripts(base, lower, upper):
            given = {place: x for place, x in (("sub", lower), ("sup", upper)) if x}
            name = "s" + "".join(map(str.capitalize, given))
            return _object(name, "", strong, e=base, **given) if given else omml(base, strong)
        case m.Fenced(body, pair):
            return _fenced(pair[0], omml(body, strong), pair[1])
        case m.Bracket(text, tall):
            return _run(text, "text", False, '<w:sz w:val="32"/>' if tall else "")
        case m.Radical(body):
            return _object("rad", _values(degHide="1"), strong, deg=None, e=body)
        case m.Accent("bar", base):
            return _object("bar", _values(pos="top"), strong, e=base)
        case m.Accent(kind, base):
            return _object("acc", _values(chr=m.ACCENTS[kind]), strong, e=base)
        case m.Big(sign, lower, upper):
            name = omml(m.Word(sign), strong)
            for tag, limit in (("limLow", lower), ("limUpp", upper)):
                if limit:
                    name = _tag(tag, _tag("e", name), _tag("lim", omml(limit, strong)))
            return name + omml(m.THIN)
        case m.Cases(branches):
            rows = [(value, m.row(m.QUAD, where)) for value, where in branches]
            return _fenced("{", _matrix(rows, "left", strong), "")
        case m.Matrix(cells):
            return _fenced("[", _matrix(cells, "center", strong), "]")
        case m.Strong(body):
            return omml(body, True)
        case m.Phantom(body):
            return _object("phant", _values(show="0"), strong, e=body)
    raise TypeError(math)


def _run(text: str, style: str, strong: bool, more: str = "") -> str:
    """`style` is i for italic, p for upright, or text."""
    bold = {"i": "bi", "p": "b"}.get(style, "") if strong else style
    own = "<m:nor/>" if style == "text" else _values(sty=bold)
    looks = f"<w:rPr>{_FONT}{_STRONG if strong else ''}{more}</w:rPr>"
    return _tag("r", _tag("rPr", own), looks, f'<m:t xml:space="preserve">{escape(text)}</m:t>')


def _tag(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _values(**values: str) -> str:
    return "".join(f'<m:{name} m:val="{value}"/>' for name, value in values.items())


def _object(name: str, options: str, strong: bool, **parts: m.Math | None) -> str:
    inner = (_tag(part, omml(math, strong) if math else "") for part, math in parts.items())
    return _tag(name, options and _tag(f"{name}Pr", options), *inner)


def _fenced(left: str, body: str, right: str) -> str:
    return _tag("d", _tag("dPr", _values(begChr=left, endChr=right)), _tag("e", body))


def _matrix(rows: Sequence[Sequence[m.Math]], side: str, strong: bool) -> str:
    columns = _tag("mcs", _tag("mc", _tag("mcPr", _values(count=str(len(rows[0])), mcJc=side))))
    lines = (_tag("mr", *(_tag("e", omml(cell, strong)) for cell in cells)) for cells in rows)
    return _tag("m", _tag("mPr", columns), *lines)
