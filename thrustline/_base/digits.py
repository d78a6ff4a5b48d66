"""Numbers to a count of significant figures, for the terminal and for documents."""

import math
import re
from decimal import ROUND_HALF_UP, Decimal, localcontext

import numpy as np
from numpy.typing import ArrayLike

from .host import DECIMALS


def rounded(value: float, figures: int) -> Decimal:
    """Half away from zero, as by hand, even where binary arithmetic fell just short of a half."""
    exact = Decimal(f"{value:.{max(figures + 1, 13)}e}")
    with localcontext(DECIMALS, prec=figures, rounding=ROUND_HALF_UP):
        exact = exact.normalize()
    return DECIMALS.add(exact, 0)


def figures_of_check(utilisation: float, least: int) -> int:
    """Enough figures for a utilisation that fails to print as more than 1."""
    if not 1 < utilisation < 2:
        return least
    return next((n for n in range(least, 17) if float(f"{utilisation:.{n}g}") > 1), 17)


def utilisation_text(utilisation: float, least: int) -> str:
    return f"{utilisation:.{figures_of_check(utilisation, least)}g}"


def is_count(number: float) -> bool:
    """Whether it is a whole number of which a float holds every digit."""
    return abs(number) < 1e15 and number % 1 == 0


def significant(number: float, figures: int = 4, *, whole: bool = False) -> str:
    """A number rounded to these significant figures, with an exponent only if it is far from 1.

    One that is `whole` by its nature has all its digits, and no decimals.
    """
    if whole and is_count(number):
        return str(int(number))
    if number == 0 or not math.isfinite(number):
        return f"{number + 0.0:g}"
    rounded = f"{number:.{figures - 1}e}"
    mantissa, exponent = rounded.split("e")
    if -4 <= int(exponent) < 7:
        return f"{float(rounded):.{max(figures - 1 - int(exponent), 0)}f}"
    return f"{mantissa}e{int(exponent)}"


def beside(value: float, size: float, figures: int = 4) -> str:
    """With the decimals that give these figures to a number of this size."""
    if not size or abs(value) < 1e-9 * size:
        return "0"
    decimals = max(figures - 1 - math.floor(math.log10(size)), 0)
    if decimals > figures + 4:
        return f"{value:.{figures - 1}e}"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def column(values: ArrayLike, size: float | None = None, figures: int = 4) -> list[str]:
    numbers = np.atleast_1d(values)
    size = float(np.abs(numbers).max()) if size is None else size
    return [beside(float(value), size, figures) for value in numbers]


def trimmed(digits: str) -> str:
    """Without the zeros that end its decimals."""
    return re.sub(r"(\.\d*?[1-9])0+\b|\.0+\b", r"\1", digits)
