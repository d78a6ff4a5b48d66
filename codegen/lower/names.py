"""Names in a program: the source's own symbols, as far as a back end allows."""

import re
import unicodedata
from collections.abc import Set

from thrustline.vocabulary._model import Model


class Names:
    """Hands out each name once, so temporaries never clash with quantities."""

    def __init__(self, model: Model, reserved: Set[str]) -> None:
        self._reserved, self._taken = reserved, set(reserved)
        wishes = {
            symbol: identifier(f"{quantity.name} loads" if quantity.counts_loads else symbol)
            for symbol, quantity in model.quantities.items()
        }
        # A symbol that is a valid name as it stands has the first claim on it.
        symbols = sorted(wishes, key=lambda symbol: wishes[symbol] != symbol)
        self.of = {symbol: self.fresh(wishes[symbol]) for symbol in symbols}

    def fresh(self, wish: str) -> str:
        name, number = wish, 1
        if name in self._reserved:
            name += "_"
        while name in self._taken:
            number += 1
            name = f"{wish}_{number}"
        self._taken.add(name)
        return name


def identifier(symbol: str) -> str:
    """`f'_c` gives f_prime_c, `Delta x` Delta_x and `η` eta."""

    def spelled(letter: str) -> str:
        name = unicodedata.name(letter, "x")
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.capitalize() if "CAPITAL" in name else word.lower()

    text = "".join(letter if letter.isascii() else spelled(letter) for letter in symbol)
    return re.sub(r"[\W_]+", "_", text.replace("'", "_prime")).strip("_")
