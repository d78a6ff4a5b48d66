"""The stations of an arch, and what a formula at a station is anywhere between them."""

from collections.abc import Callable

from sympy import Expr, Indexed, Symbol
from sympy.core.function import AppliedUndef

from thrustline.vocabulary import Theory

from .arch_geometry import Along, Geometry


def station_index(t: Theory) -> tuple[Symbol, Expr]:
    """The index, and its last value."""
    meaning = "Equally spaced sections, both springings included"
    count = t.input(
        "stations", "n_s", "1", meaning, integer=True, at_least=2, at_most=5001, default=25
    )
    return t.index("i", 0, count - 1, "station"), count - 1


class Stations:
    """Each equation is stated for the station `i`, whose position is `x` and `xi`."""

    def __init__(self, t: Theory, arch: Geometry, i: Symbol, last: Expr) -> None:
        self.t, self.arch, self.i = t, arch, i
        self.x = self.define("x", "m", "Position from the left springing", arch.l * i / last)
        place = arch.xi_of(1 - 2 * i / last)
        self.xi = self.define("xi_s", "1", "Position of a station as ξ", place)
        self._between: dict[Expr, Along] = {self.x: arch.x_at, self.xi: lambda xi: xi}

    def define(
        self, symbol: str, unit: str, meaning: str, formula: Expr, says: str = "", source: str = ""
    ) -> Indexed:
        array = self.t.define(symbol, unit, meaning, formula, over=self.i, says=says, source=source)
        return array[self.i]

    def at(self, formula: Expr, xi: Expr) -> Expr:
        """A formula in entries at the station, for the section at ξ."""
        while unknown := [
            entry.base
            for entry in formula.atoms(Indexed)
            if entry.indices == (self.i,) and entry not in self._between
        ]:
            formula = self.t.expand(formula, *unknown)
        return formula.xreplace({entry: along(xi) for entry, along in self._between.items()})

    def name(self, entry: Indexed, unit: str, meaning: str) -> Along:
        """Make a function of an entry, which keeps the formulas that hold it short."""
        formula, xi = self.at(entry, self.arch.xi), self.arch.xi
        if isinstance(formula, AppliedUndef | Symbol):
            self._between[entry] = lambda at: formula.xreplace({xi: at})
        else:
            symbol = f"{entry.base}_a"
            self._between[entry] = self.t.define(symbol, unit, f"{meaning} at ξ", formula, of=xi)
        return self._between[entry]

    def publish(
        self,
        name: str,
        entry: Indexed,
        *,
        on_request: bool = True,
        by: Symbol | None = None,
        restated: Callable[[Expr, Expr], Expr] = lambda formula, xi: formula,
    ) -> None:
        """A result with its extremes. A formula that integrates over ξ needs another coordinate."""
        s = by or self.arch.xi
        self.t.result(name, entry.base, on_request=on_request)
        self.t.extremes(name, restated(self.at(entry, -s), -s), (s, -1, 1), at=self.arch.x_at(-s))
