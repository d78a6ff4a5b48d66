"""A checker's calculator. It reads the LaTeX of a report, and shares no code with the report."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

_KIP, _FOOT = 4448.2216152605, 0.3048
IN_SI = {
    "si": {"kN": 1000, "m": 1, "K": 1},
    "tf": {"tf": 9806.65, "m": 1, "K": 1},
    "us": {"kip": _KIP, "ft": _FOOT, "°F": 5 / 9},
}
_SCALED = {"%": 0.01, "°": math.pi / 180, "mrad": 1e-3}
_SIZES = {
    **{name: size for sizes in IN_SI.values() for name, size in sizes.items()},
    **dict.fromkeys(["N", "Pa", "s", "kg", "rad", "Hz"], 1),
    **{
        "mm": 1e-3,
        "cm": 0.01,
        "in": 0.0254,
        "MN": 1e6,
        "kNm": 1e3,
        "kPa": 1e3,
        "MPa": 1e6,
        "GPa": 1e9,
    },
    **{"g": 1e-3, "t": 1e3, "lb": 0.45359237, "kgf": 9.80665, "ksi": _KIP / 0.0254**2, **_SCALED},
}
_WITH_UNIT = re.compile(
    r"(\d[\d.]*(?:\\,\d+)*(?:\.\d+)?(?:\\cdot 10\^\{-?\d+\})?)(?:\\,|(?=\\text\{°))"
    r"(\\mathrm\{[A-Za-z]+\}|\\text\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})"
)
_FUNCTIONS = {
    **{name: getattr(math, name) for name in dir(math)},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    **{f"ar{name}": getattr(math, f"a{name}") for name in ("sinh", "cosh", "tanh")},
    **{"max": max, "min": min, "ln": math.log, "mod": lambda a, b: a % b},
    **{"sech": lambda u: 1 / math.cosh(u), "cot": lambda u: 1 / math.tan(u)},
    **{"sinhc": lambda u: math.sinh(u) / u if u else 1, "sgn": lambda u: (u > 0) - (u < 0)},
}
_BRACKETS = {
    "(": (")", float), "[": ("]", float), "{": ("}", float), "|": ("|", abs),
    r"\lvert": (r"\rvert", abs), r"\lfloor": (r"\rfloor", math.floor),
    r"\lceil": (r"\rceil", math.ceil),
}  # fmt: skip


class Line(NamedTuple):
    """One worked line: its numbers, what they come to, and the result printed after them."""

    numbers: str
    retyped: float
    largest_term: float
    printed: Decimal
    unit: str

    def is_right(self, figures=4):
        if not self.printed:
            return abs(self.retyped) <= 10.0**-figures * self.largest_term
        half_a_place = 0.5 * 10.0 ** (self.printed.adjusted() - figures + 1)
        return abs(self.retyped - float(self.printed)) <= half_a_place * (1 + 1e-6)

    def in_si(self, system):
        """Raises KeyError for a unit that is not made of the system's own three."""
        sizes, value = IN_SI[system] | {"rad": 1, "s": 1}, float(self.printed)
        for sign, part in zip((1, -1), self.unit.split("/"), strict=False):
            for name, power in re.findall(r"([A-Za-z°]+)\^?([\d.]*)", part):
                value *= sizes[name] ** (sign * float(power or 1))
        return value


def worked_lines(tex, comma=False):
    """With a decimal `comma`, no formula may hold a point, and semicolons part the arguments."""
    lines = []
    for bare, block in re.findall(
        r"^% worked( in bare numbers)?\n(.*?)^% end", tex, re.MULTILINE | re.DOTALL
    ):
        text = "".join(re.findall(r"\\mathline\{(.*)\}(?:\\nobreak)?$", block, re.MULTILINE))
        while (start := text.find(r"\hphantom{")) >= 0:
            text = text[:start] + text[_closing(text, start) + 1 :]
        if comma:
            assert not re.search(r"\d\.\d++(?!em)", text), text
            assert not re.search(
                r"(?<![\\{]),", text.rpartition(r"=\result{")[0].rpartition("=")[2]
            )
            text = re.sub(r"(?<!\\);", ",", text.replace("{,}", "."))
        before, _, after = text.partition(r"=\result{")
        numbers, labels = _WITH_UNIT.subn(
            lambda x: rf"({x[1]}\cdot {Decimal(_size(_plain(x[2]))):f})", before.rpartition("=")[2]
        )
        numbers = re.sub(r"\\hspace\{.*?\}|\{\}|\\,", "", numbers)
        result = after[: _closing("{" + after, 0) - 1]
        value = re.match(r"(-?\d+(?:\\,\d+)*(?:\.\d+)?)(?:\\cdot 10\^\{(-?\d+)\})?", result)
        printed = Decimal(value[1].replace("\\,", "")).scaleb(int(value[2] or 0))
        unit = _plain(result[value.end() :])
        reader = _Reader(numbers)
        retyped = reader.sum()
        assert not reader.tokens, numbers
        size = _size(unit) if not bare and (labels or unit in _SCALED) else 1
        lines.append(Line(numbers, retyped / size, reader.size / size, printed, unit))
    return lines


def _plain(unit):
    unit = unit.replace(r"\cdot", "·")
    return re.sub(r"\\[a-z]+|\\,?|[{}^]", "", unit)


def _size(unit):
    """In SI. A slash divides by the next unit or bracket."""
    size = 1.0
    for slash, group in re.findall(r"(/?)(\(.*?\)|[^/·]+)", unit):
        for name, power in re.findall(r"([A-Za-z°%]+)([\d.]*)", group):
            size *= _SIZES[name] ** (float(power or 1) * (-1 if slash else 1))
    return size


def _closing(text, start):
    depth = 0
    for place in range(start, len(text)):
        depth += {"{": 1, "}": -1}.get(text[place], 0)
        if not depth and text[place] == "}":
            return place
    raise ValueError(text)


class _Reader:
    """Products need their dots, and a minus after an operator needs its brackets."""

    def __init__(self, text):
        text = re.sub(r"\\(left|right|bigg?[lr])(?![a-z])", "", text)
        self.tokens = re.findall(r"\\mathrm\{\w+\}|\\[a-z]+|[\d.]+|\S", text)
        self.size = 0.0  # of the last value read, if none of its terms had cancelled

    def take(self, *wanted):
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else None

    def sum(self):
        sign = -1 if self.take("-") else 1
        total, size = sign * self.product(), self.size
        while operator := self.take("+", "-"):
            total += self.product() * (1 if operator == "+" else -1)
            size += self.size
        self.size = size
        return total

    def product(self):
        value, size = self.power(), self.size
        while operator := self.take(r"\cdot", "/"):
            factor = self.power()
            value = value / factor if operator == "/" else value * factor
            size = size / abs(factor) if operator == "/" else size * self.size
        self.size = size
        return value

    def power(self):
        value = self.operand()
        if self.take("^"):
            size, exponent = self.size, self.operand()
            value **= exponent
            self.size = size**exponent if exponent > 0 else abs(value)
        return value

    def operand(self):
        token = self.tokens.pop(0)
        if token in _BRACKETS:
            closing, function = _BRACKETS[token]
            value = self.sum()
            assert self.take(closing)
            return function(value)
        if token == r"\frac":
            above, size, below = self.operand(), self.size, self.operand()
            self.size = size / abs(below)
            return above / below
        if token == r"\sqrt":
            value = math.sqrt(self.operand())
        elif token in (r"\pi", r"\mathrm{e}"):
            value = math.pi if token == r"\pi" else math.e
        elif token.startswith(r"\mathrm"):
            assert self.take("(")
            arguments, sizes = [self.sum()], [self.size]
            while self.take(","):
                arguments, sizes = [*arguments, self.sum()], [*sizes, self.size]
            assert self.take(")")
            value = _FUNCTIONS[token[8:-1]](*arguments)
            if value in arguments:
                self.size = sizes[arguments.index(value)]
                return value
        else:
            value = float(token)
        self.size = abs(value)
        return value
