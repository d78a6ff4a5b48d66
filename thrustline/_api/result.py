"""The results of a case, for one design or a batch."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.extremes import Extremes
from thrustline._base.host import own_arithmetic
from thrustline._base.text import suggest
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.record import CaseData
from thrustline._studies.between import along_structure
from thrustline._studies.computing import Computed

from .errors import entry_point
from .notebook import explain, result_html

_WITHOUT_LIVE_LOAD = "live_load: is not in these results, but in their envelopes"


class _Extremes(Mapping[str, Extremes]):
    """Each is searched for when it is first read."""

    def __init__(self, computed: Computed) -> None:
        self._computed = computed

    @own_arithmetic()
    def __getitem__(self, name: str) -> Extremes:
        if name not in (names := list(self)):
            raise KeyError(f"{name}: no such result along the structure. {suggest(name, names)}")
        return self._computed.extremes([name])[name]

    def __iter__(self) -> Iterator[str]:
        return iter(along_structure(self._computed.case.spec, self._computed.available))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"<Extremes of {', '.join(self)}>"


class Result:
    """Each result of the theory is an attribute, in SI units, with the batch's axes first."""

    def __init__(self, computed: Computed) -> None:
        self._computed = computed

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        values = self._computed.values
        if name not in (specs := self._computed.case.spec.results):
            raise AttributeError(f"{name}: no such result. {suggest(name, specs)}")
        return specs[name].named((values if name in values else self._computed.get([name]))[name])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._computed.available]

    @property
    def status(self) -> Any:
        """0 for a solved design, 1 where there is no valid solution and 2 for bad input."""
        return self._computed.status

    @property
    def results(self) -> dict[str, Any]:
        """Every result that the case's inputs allow, by name."""
        specs, values = (
            self._computed.case.spec.results,
            self._computed.get(self._computed.available),
        )
        return {name: specs[name].named(value) for name, value in values.items()}

    @property
    def extremes(self) -> Mapping[str, Extremes]:
        """By result along the structure: `max`, `min`, `max_at`, `min_at`, between stations too."""
        if "extremes" in self._computed.case.spec.results:  # a theory's own result keeps its name
            own: Mapping[str, Extremes] = self.__getattr__("extremes")
            return own
        return _Extremes(self._computed)

    @property
    def backend(self) -> Any:
        """What solved it: "numpy" or "c"."""
        if "backend" in self._computed.case.spec.results:
            return self.__getattr__("backend")
        return self._computed.backend

    @property
    def warnings(self) -> list[str]:
        """Those of the file and of the solver. A batch has each once, for its first design."""
        live = [_WITHOUT_LIVE_LOAD] if self._computed.case.live_load else []
        return [*self._computed.read_warnings, *live, *self._computed.solver_warnings()]

    def notices(self, *design: int) -> list[str]:
        """Why the design at this place in the batch failed, or else its warnings."""
        shape = np.shape(self.status)
        if len(design) != len(shape):
            raise IndexError(f"give one index for each axis of the batch, whose shape is {shape}")
        place = tuple(range(size)[index] for index, size in zip(design, shape, strict=True))
        return self._computed.notices_at(place)

    @own_arithmetic()
    def plot(self, *results: str, units: str = "si") -> Any:
        """A Matplotlib figure of these results, or else of the theory's own figures."""
        from .plot import plot

        return plot(self._computed, result_names(self._computed.case, results), units)

    @entry_point
    def explain(self, name: str, *, all: bool = False, units: str = "si") -> Any:
        """The step that gives a result or a symbol, with its numbers, for Jupyter to typeset.

        With `all`, the inputs and every step behind it come first.
        """
        return explain(self._computed, str(name), units, bool(all))

    @own_arithmetic()
    def _repr_html_(self) -> str:
        return result_html(self._computed, self.warnings)

    def __repr__(self) -> str:
        batch = f", batch of shape {self.status.shape}" if np.ndim(self.status) else ""
        names = ", ".join(self._computed.available)
        return f"<Result of {self._computed.case.where}{batch}: {names}>"


def result_names(case: CaseData, given: Iterable[str], key: str = "results") -> list[str]:
    """The names of results that a caller gave: one, or several."""
    names = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"{case.where}: {key}: give each by name, not {quoted(name)}")
    return names
