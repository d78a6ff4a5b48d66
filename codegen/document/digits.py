"""Numbers to a count of significant figures, alone and in columns."""

import math
from collections.abc import Sequence
from decimal import Decimal

from thrustline._base.digits import is_count, rounded
from thrustline._base.host import own_decimals

from .language import say
from .maths import MINUS, TIMES, Digits, Math, Scripts, Sign, Word, row

_PLAIN = range(-3, 7)  # powers of ten that are written out


def number(value: float, figures: int = 4, *, whole: bool = False) -> Math:
    """A number without trailing zeros, with a power of ten if it is very large or small.

    With `whole`, one that is a whole number has all its digits.
    """
    if whole and is_count(value):
        return _written_out(Decimal(int(value)))
    if math.isnan(value):
        return Word(say("undefined"))
    if math.isinf(value):
        return row(MINUS, Sign("∞")) if value < 0 else Sign("∞")
    return decimal(rounded(value, figures))


@own_decimals()
def decimal(value: Decimal) -> Math:
    power = value.adjusted()
    if not value or power in _PLAIN:
        return _written_out(value)
    return row(_written_out(value.scaleb(-power).normalize()), TIMES, power_of_ten(power))


@own_decimals()
def power_of_ten(power: int) -> Math:
    return Scripts(Digits("10"), upper=_written_out(Decimal(power)))


@own_decimals()
def column(values: Sequence[float], figures: int) -> tuple[list[Math], int]:
    """Numbers with their decimal points in line, and the power of ten taken out of them all.

    The largest has `figures` figures. One that would keep fewer than two is written by itself.
    """
    top = rounded(max((abs(v) for v in values if math.isfinite(v)), default=0), figures).adjusted()
    power = 0 if -2 <= top < max(_PLAIN.stop, figures) else 3 * (top // 3)
    last = top - power - figures + 1

    def entry(value: float) -> Math:
        if not value or not math.isfinite(value):
            return number(value)
        scaled = rounded(value, 15).scaleb(-power)
        kept = scaled.adjusted() - min(last, 0) + 1
        if kept < 2:
            return number(float(scaled), min(figures, 2 if last < 0 else 3))
        scaled = rounded(float(scaled), min(kept, figures))
        return _written_out(scaled.quantize(Decimal(1).scaleb(min(last, 0))))

    if all(rounded(v, figures) == rounded(v, 12) for v in values if math.isfinite(v)):
        exact = (rounded(v, figures).scaleb(-power).normalize() for v in values if math.isfinite(v))
        shortest = min((int(v.as_tuple().exponent) for v in exact if v), default=0)
        last = max(last, shortest)
    return [entry(value) for value in values], power


def _written_out(value: Decimal) -> Math:
    text = f"{abs(value):,f}" if abs(value) >= 10_000 else f"{abs(value):f}"
    digits = Digits(text.replace(",", " "))
    return row(MINUS, digits) if value < 0 else digits
